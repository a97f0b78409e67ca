"""`optic compile` on SMT-LIB and AIGER files, beside the clauses of Bitwuzla and ABC."""

import csv
import importlib.util
import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks import programs
from benchmarks.measuring import Bench, Run, empty_cache

_KINDS = {".smt2": ("SMT-LIB", "pc"), ".aig": ("AIGER", "min")}


def _cold_and_warm(bench: Bench, path: Path, quality: str) -> tuple[Run, Run]:
    command = ("compile", path, "-q", quality, "--json")
    with empty_cache():
        return bench.optic(*command), bench.optic(*command)


def circuits(bench: Bench) -> None:
    def rows(table: Path, folder: Path) -> Iterator[Sequence[object]]:
        listed = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
        peers = {folder / row["file"]: int(row["peer_clauses"]) for row in listed}
        for suffix, (kind, quality) in _KINDS.items():
            ratios = []
            for path in (path for path in peers if path.suffix == suffix):
                cold, warm = _cold_and_warm(bench, path, quality)
                size = warm.json["size"]
                ratios.append(size / peers[path])
                yield path.name, size, peers[path], ratios[-1], cold.seconds, warm.seconds, warm.megabytes
            if ratios:
                yield f"**{kind}, median**", "", "", statistics.median(ratios), "", "", ""
                yield f"**{kind}, geometric mean**", "", "", statistics.geometric_mean(ratios), "", "", ""

    method = (
        "`optic compile` is run twice on each file: first with an empty cache of gadgets, and then with the "
        "cache that the first run filled. SMT-LIB files are compiled at `pc`, and the other tool is "
        "Bitwuzla 0.10, with `WRITE_CNF` and without abstraction. AIGER files are compiled at `min`, and "
        "the other tool is ABC, with `&write_cnf -K 8 -o`. The ratio is optic's clauses divided by the "
        "other tool's, which were counted beforehand. The files are from SMT-LIB/benchmark-submission and "
        "from the EPFL suite (lsils/benchmarks)."
    )
    header = [
        "file",
        "optic's clauses",
        "other tool's clauses",
        "ratio",
        "seconds, first run",
        "seconds, second run",
        "MB",
    ]
    if bench.options.circuits:
        bench.table("circuits", method, header, rows(*bench.options.circuits))


def unseen(bench: Bench) -> None:
    from studies.blasting import bitwuzla_cnf

    def rows() -> Iterator[Sequence[object]]:
        ratios = []
        for name, text in programs.scripts():
            path = bench.scratch(f"{name}.smt2", text)
            peer = int(bitwuzla_cnf(text).partition("p cnf")[2].split()[1])
            named, hidden = (
                bench.optic("compile", path, "--json", *more) for more in ([], ["--hide-defined"])
            )
            ratios.append(hidden.json["size"] / peer)
            yield name, peer, named.json["size"], hidden.json["size"], ratios[-1], hidden.seconds
        yield "**median**", "", "", "", statistics.median(ratios), ""

    method = (
        "`optic compile` at `pc` is compared with Bitwuzla, with `WRITE_CNF` and without abstraction. "
        "`scripts/benchmarks/programs.py` writes the scripts, and optic was not tuned on them. The scripts "
        "of 32 bits give a name to each intermediate value, by asserting an equation. Bitwuzla leaves such "
        "names out of its CNF, and so does optic with `--hide-defined`. The ratio is therefore optic's "
        "clauses with that option, divided by Bitwuzla's, and the seconds are for that run too."
    )
    header = [
        "script",
        "Bitwuzla's clauses",
        "optic's clauses",
        "with `--hide-defined`",
        "ratio",
        "optic's seconds",
    ]
    if importlib.util.find_spec("bitwuzla"):
        bench.table("unseen", method, header, rows())


def _hashing(rounds: int) -> str:
    lines = [f"(declare-const x{i} (_ BitVec 16))" for i in range(rounds + 2)]
    for i in range(rounds):
        mixed = f"(ite (bvult x{i} x{i + 1}) (bvmul x{i} x{i + 1}) (bvlshr x{i} x{i + 1}))"
        lines.append(f"(assert (= x{i + 2} (bvadd {mixed} (bvxor x{i} (_ bv{i} 16)))))")
    return "\n".join(lines)


def growth(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for rounds in (15, 50, 150, 500):
            _, run = _cold_and_warm(bench, bench.scratch("rounds.smt2", _hashing(rounds)), "pc")
            yield rounds, run.json["size"], run.seconds, run.megabytes

    method = (
        "`optic compile` is run on an SMT-LIB script of the logic QF_BV, with its gadgets already in the "
        "cache. Each round of the script multiplies, shifts, compares and adds words of 16 bits."
    )
    header = ["rounds", "clauses", "seconds", "MB"]
    bench.table("growth", method, header, rows())
