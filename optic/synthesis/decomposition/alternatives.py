"""Several ways to make one function of a constraint that leaves a choice, searched side by side."""

from collections.abc import Iterator, Mapping

from optic.base.errors import TooLarge
from optic.base.steps import Steps
from optic.synthesis.incumbents import Incumbent


def side_by_side(runs: Mapping[str, Iterator[Incumbent | None]]) -> Iterator[dict[str, Incumbent] | None]:
    """After each step that gives a draft, the latest draft of each way. A way that is too large drops out."""
    waiting = {way: Steps[Incumbent | None](run, None) for way, run in runs.items()}
    latest: dict[str, Incumbent] = {}
    try:
        while waiting:
            for way, steps in list(waiting.items()):
                try:
                    steps.step()
                except TooLarge:
                    if len(waiting) == 1 and not latest:
                        raise
                    steps.close()
                if steps.finished:
                    del waiting[way]
                elif steps.latest:
                    latest[way] = steps.latest
                    yield {name: latest[name] for name in runs if name in latest}
            yield None
    finally:
        for steps in waiting.values():
            steps.close()


def smallest(latest: Mapping[str, Incumbent]) -> tuple[str, Incumbent, str]:
    """The best way, its draft, and in words whether that is the best there is for this way."""
    way, incumbent = min(latest.items(), key=lambda item: len(item[1].clauses))
    return (
        way,
        incumbent,
        "proved smallest" if incumbent.bound == len(incumbent.clauses) else "not proved smallest",
    )
