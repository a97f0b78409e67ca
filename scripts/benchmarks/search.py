"""Optima and lists of models, beside RC2, CP-SAT and programs written by hand."""

import csv
import sys
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from statistics import median

from benchmarks.counts import problem_of, program, timed
from benchmarks.measuring import Bench, Run, measured

_SECONDS = 15
_SHOP_SEEDS = (1, 2, 3, 11, 12, 13, 14, 15)
_ROUNDS, _TRAIL_RUNS = 12, 3


def _told(run: Run, is_proved: bool = True) -> object:
    return run.seconds if run.status is not None and is_proved else "-"


def optima(bench: Bench) -> None:
    if not bench.options.opb or not find_spec("pindakaas"):
        return
    table, folder = bench.options.opb
    with table.open() as file:
        listed = [row for row in csv.DictReader(file, delimiter="\t") if row["optimum"] != "-"]

    def rows() -> Iterator[Sequence[object]]:
        for row in listed:
            path, optimum = folder / row["file"], int(row["optimum"])
            ours, problem = (
                bench.optic("solve", path, "--json", "--time-limit", _SECONDS),
                problem_of(path, None),
            )
            if not ours.json["bound"] <= optimum <= ours.json["objective"]:
                raise SystemExit(f"a wrong answer for {row['file']}")
            peers = [program("by_rc2", problem=problem, seconds=_SECONDS)]
            if python := bench.options.cp_sat:
                peers.append(program("by_cp_sat", problem=problem, python=python, seconds=_SECONDS))
            if any(run.status for run in peers) or len({run.output for run in peers if run.output}) > 1:
                raise SystemExit(
                    f"the peers fail or disagree on {row['file']}: {[run.errors for run in peers]}"
                )
            found = ours.json["objective"], ours.json["bound"], _told(ours, ours.json["optimal"])
            yield row["file"], optimum, *found, *map(_told, peers)

    method = (
        "The table gives the seconds that each solver needs to prove the optimum of a file. A dash means "
        f"that there was no proof in {_SECONDS} s. The solvers are `optic solve FILE`, stratified RC2 on the "
        "clauses of PySAT's `PBEnc`, and CP-SAT with eight workers. Only optic's time includes parsing the "
        "file. The files are those of [Solving pseudo-Boolean files](solving.md), and more from the same "
        "projects and from MiniSat+."
    )
    header = [
        "file",
        "optimum",
        "optic's best value",
        "optic's lower bound",
        "optic's seconds",
        "RC2's seconds",
        *["CP-SAT's seconds"] * bool(bench.options.cp_sat),
    ]
    bench.table("optima", method, header, rows())


def search(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for seed in _SHOP_SEEDS:
            (ours, seconds), (theirs, by_hand) = (timed("shop", way, seed) for way in ("loose", "hand"))
            if ours != theirs:
                raise SystemExit(f"two makespans for seed {seed}: {ours} and {theirs}")
            yield f"least makespan of a 9 by 9 job shop, seed {seed}", seconds, by_hand, seconds / by_hand
        listing = median(program("queens").json["seconds"] for _ in range(5))
        yield (
            "listing the 92 placements of eight queens, once they are built, with the worker's start",
            listing,
            "",
            "",
        )
        if trails := bench.options.trails:
            runs = [
                [measured([sys.executable, trails, way, _ROUNDS]) for way in ("optic", "practice")]
                for _ in range(_TRAIL_RUNS)
            ]
            if len({run.output.splitlines()[0] for pair in runs for run in pair}) > 1:
                raise SystemExit("two lists of weights")
            seconds, by_hand = (median(run.seconds for run in own) for own in zip(*runs, strict=True))
            yield f"PRESENT's best trails of 1 to {_ROUNDS} rounds", seconds, by_hand, seconds / by_hand

    method = (
        "A program that uses optic's `Builder` is compared with one whose clauses are written by hand. Each "
        "figure is the median seconds of several runs, and includes building the clauses. The ratio is "
        "optic's time divided by the other's.\n\n"
        "By hand, the job shop is in the order encoding, and one instance of CaDiCaL is asked for ever "
        "shorter schedules. optic was tuned on the job shops with seeds below 10. By hand, the trails are "
        "found by the method of Sun, Wang and Wang (ToSC 2021). optic finds them as [the "
        "manual](../docs/how-to/trails.md) describes."
    )
    header = ["task", "optic", "by hand", "ratio"]
    bench.table("search", method, header, rows())
