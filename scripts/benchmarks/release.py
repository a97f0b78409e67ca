"""optic against its release a47bc6f. The section is skipped unless a checkout of that is given."""

import statistics
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.measuring import ROOT, Bench, Run, measured

_MANY_PRIMES = {
    "7-bit adder with carry": "var a[7], b[7], s[8] \n encode = s == a + b",
    "count of 11 bits": "var x[11], c[4] \n encode = c == count(x)",
    "5-bit multiplier cut to 5 bits": "var a[5], b[5], p[5] \n encode = p == a * b % 32",
    "square of 6 bits": "var a[6], s[12] \n encode = s == a * a",
    "at most one of 50": "var x[50] \n encode = count(x) <= 1",
}
_RUNS, _START_UP_RUNS = 3, 21

_Job = tuple[str, Path, str]
"""A label, a spec and a quality."""


def _synthesized(checkout: Path, spec: Path, quality: str) -> Run:
    command = [sys.executable, "-P", "-m", "optic", "synth", spec, "-q", quality, "--json"]
    return measured(["env", f"PYTHONPATH={checkout}", *command])


def _compared(job: _Job, release: Path, runs: int) -> tuple[str, int, float, float, float]:
    label, spec, quality = job
    pairs = [[_synthesized(checkout, spec, quality) for checkout in (release, ROOT)] for _ in range(runs)]
    (size,) = {run.json["size"] for pair in pairs for run in pair if run.json["optimal"]}
    if not all(now.json["optimal"] for _, now in pairs):
        raise SystemExit(f"not proved: {label}")
    before, now = (statistics.median(run.seconds for run in side) for side in zip(*pairs, strict=True))
    return label, size, before, now, before / now


def _small_jobs(release: Path) -> Iterator[_Job]:
    """The rows of the release's own table of families that took 1 to 3 s."""
    for line in (release / "results" / "families.md").read_text().splitlines():
        if "| yes |" in line:
            name, quality, _, _, _, seconds, *_ = line.strip("| ").split(" | ")
            if quality != "greedy" and 1 <= float(seconds) <= 3:
                yield f"{name} at {quality}", Bench.spec(name), quality


def release(bench: Bench) -> None:
    checkout = bench.options.release

    def group(title: str, jobs: Sequence[_Job]) -> Iterator[Sequence[object]]:
        ratios = []
        for job in jobs:
            yield (row := _compared(job, checkout, _RUNS))
            ratios.append(row[-1])
        yield f"**{title}: geometric mean**", "", "", "", statistics.geometric_mean(ratios)

    def rows() -> Iterator[Sequence[object]]:
        _synthesized(checkout, bench.spec("add_4"), "min")  # So that its kernels are compiled too.
        yield _compared(("start-up: mux at pc", bench.spec("mux"), "pc"), checkout, _START_UP_RUNS)
        large = [(name, bench.scratch(f"{name}.bool", text), "pc") for name, text in _MANY_PRIMES.items()]
        yield from group("many primes", large)
        yield from group("small jobs", list(_small_jobs(checkout)))

    method = (
        f"`optic synth` to the proved optimum, as whole processes in turn: medians of {_RUNS} runs, and of "
        f"{_START_UP_RUNS} for the start-up. The five with many primes are at `pc`. The small jobs are those "
        "that took 1 to 3 s in the release's own `results/families.md`."
    )
    if checkout:
        bench.table("release", method, ("job", "clauses", "a47bc6f", "now", "speed-up"), rows())
