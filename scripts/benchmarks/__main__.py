"""Runs the chosen sections. Each writes its own table in results/."""

import argparse
from pathlib import Path

from benchmarks import (
    checking,
    circuits,
    counts,
    first_use,
    large_files,
    modelling,
    open_instances,
    peers,
    sboxes,
    search,
    sizes,
    smallest,
    speed,
    split_proofs,
    wide,
)
from benchmarks.measuring import ROOT, Bench

_SECTIONS = {
    "families": sizes.families,
    "split_proofs": split_proofs.split_proofs,
    "open_instances": open_instances.open_instances,
    "records": sizes.records,
    "sboxes": sboxes.sboxes,
    "auxiliaries": sizes.auxiliaries,
    "scaling": speed.scaling,
    "operations": speed.operations,
    "first_use": first_use.first_use,
    "seeds": speed.seeds,
    "frontier": speed.frontier,
    "cardinality": wide.cardinality,
    "counts": counts.counts,
    "sums": counts.sums,
    "problems": counts.problems,
    "solving": counts.solving,
    "smallest": smallest.smallest,
    "large_files": large_files.large_files,
    "optima": search.optima,
    "search": search.search,
    "models": modelling.models,
    "wide": wide.wide,
    "widths": wide.widths,
    "any_width": wide.any_width,
    "checking": checking.checking,
    "circuits": circuits.circuits,
    "unseen": circuits.unseen,
    "growth": circuits.growth,
    "espresso": peers.espresso,
    "genpce": peers.genpce,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark", description="Measure optic, and any peers given."
    )
    parser.add_argument(
        "--only", nargs="+", choices=_SECTIONS, default=list(_SECTIONS), help="sections to run"
    )
    parser.add_argument("--out", type=Path, default=ROOT / "results", help="the folder to write to")
    parser.add_argument(
        "--time-limit", type=float, default=60, help="for each run of the families (default: 60)"
    )
    parser.add_argument(
        "--proof-folders",
        type=Path,
        metavar="FOLDER",
        help="keep the long proofs here, so that they can go on",
    )
    parser.add_argument("--espresso", type=Path, help="the path of Espresso")
    parser.add_argument("--genpce", type=Path, help="the path of GenPCE")
    parser.add_argument(
        "--genpce-files", type=Path, nargs="+", default=[], help="the circuits to give to both tools"
    )
    parser.add_argument(
        "--circuits",
        type=Path,
        nargs=2,
        metavar=("TABLE", "FOLDER"),
        help="a TSV file with the columns file and peer_clauses, and where those files are",
    )
    parser.add_argument(
        "--opb",
        type=Path,
        nargs=2,
        metavar=("TABLE", "FOLDER"),
        help="a TSV file with the columns file, answer, optimum and timed, and where those files are",
    )
    parser.add_argument("--cp-sat", type=Path, metavar="PYTHON", help="an interpreter that has OR-Tools")
    parser.add_argument(
        "--trails",
        type=Path,
        metavar="SCRIPT",
        help="one that prints best weights, given optic or practice and the rounds",
    )
    options = parser.parse_args()
    bench = Bench(options)
    for name in options.only:
        _SECTIONS[name](bench)


main()
