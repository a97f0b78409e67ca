"""Interleaves searches for alternative functions, where a constraint leaves a choice of which to encode.

`dontcares.py` and `undetermined.py` name the alternatives. Each alternative is called a way.
"""

from collections.abc import Iterator, Mapping

from optic.base.errors import TooLarge
from optic.base.steps import Steps
from optic.synthesis.incumbents import Incumbent


def interleaved(runs: Mapping[str, Iterator[Incumbent | None]]) -> Iterator[dict[str, Incumbent] | None]:
    """Give each of `runs` a step in turn. After each new incumbent, yield the latest incumbent of each way.

    None is yielded after each round. A way that is too large drops out, unless no other way can give a
    result.
    """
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
    """Return the way with the fewest clauses, its incumbent,
    and the words for whether that size is proved."""
    way, incumbent = min(latest.items(), key=lambda item: len(item[1].clauses))
    return (
        way,
        incumbent,
        "proved smallest" if incumbent.bound == len(incumbent.clauses) else "not proved smallest",
    )
