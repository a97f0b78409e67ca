"""CPMpy models on optic, on CPMpy's own SAT back ends and on CP-SAT."""

import statistics
import sys
from collections.abc import Iterator, Sequence
from importlib.util import find_spec

from benchmarks.measuring import Bench, Run, measured

_SECONDS = 20


def _fastest(name: str, settings: Sequence[Sequence[object]]) -> Run | None:
    """Return the fastest run of the model under these settings, or None if none of them answers."""
    command = (sys.executable, "-m", "benchmarks.cp_models", name)
    runs = [measured([*command, *setting], timeout=_SECONDS) for setting in settings]
    return min((run for run in runs if run.status == 0), key=lambda run: run.seconds, default=None)


def models(bench: Bench) -> None:
    if not find_spec("cpmpy") or not find_spec("pindakaas"):
        return
    from benchmarks.cp_models import MODELS

    def rows() -> Iterator[Sequence[object]]:
        times = []
        for name, make in MODELS.items():
            by_sat = [["rc2"]] if make().has_objective() else [["pysat:cadical195"], ["pindakaas"]]
            by_cp_sat = [("ortools", workers) for workers in (1, 2, 8)]
            runs = [_fastest(name, [["optic"]]), _fastest(name, by_sat), _fastest(name, by_cp_sat)]
            answers = {run.output.strip() for run in runs if run}
            if len(answers) > 1 or "a wrong solution" in answers:
                raise SystemExit(f"the solvers disagree on {name}: {answers}")
            times.append([run.seconds if run else 2 * _SECONDS for run in runs])
            yield name, min(answers, default="-"), *(run.seconds if run else "-" for run in runs)
        yield "geometric mean", "", *map(statistics.geometric_mean, zip(*times, strict=True))

    method = (
        "Each figure is the seconds of one run, from Python's start until a solution is found or an optimum "
        "is proved. The models are in `scripts/benchmarks/cp_models.py`, and optic was not tuned on them. "
        f"CPMpy checks each solution. A dash means that there was no answer in {_SECONDS} s, and counts as "
        f"{2 * _SECONDS} s in the mean.\n\n"
        "For CPMpy's SAT back ends, the table shows the faster of `pysat` with CaDiCaL 1.9.5 and "
        "`pindakaas`. For a model with an objective it shows `rc2`. For CP-SAT, it shows the fastest run "
        "with 1, 2 or 8 workers."
    )
    header = ["model", "answer", "optic", "CPMpy's SAT back ends", "CP-SAT"]
    bench.table("models", method, header, rows())
