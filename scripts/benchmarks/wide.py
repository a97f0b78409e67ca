"""Wide constraints: sliced encodings, beside those of PySAT and Pindakaas, and how their time grows."""

import re
import time
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from typing import Any

from pysat.card import CardEnc, EncType

import optic
from benchmarks.measuring import ROOT, Bench, empty_cache
from optic.base.names import dimacs_text

_SECONDS = 10
_WIDTHS = (4, 7, 16, 33)
_COUNTS = {"at_most_1_of_50": (50, 1), "at_most_5_of_30": (30, 5), "at_most_10_of_100": (100, 10)}
_CARDINALITY = ("seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer")
_PSEUDO_BOOLEAN = ("bdd", "seqcounter", "totalizer", "adder", "watchdog", "mixedradix")
_GROWING = {
    "adder": ((128, 256, 512, 1024), "var a[{0}], b[{0}], s[{1}] \n encode = s == a + b"),
    "at most 10": ((125, 250, 500, 1000), "var x[{0}] \n encode = count(x) <= 10"),
}


def wide(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for path in sorted((ROOT / "specs" / "wide").glob("*.bool")):
            run = bench.optic("synth", path, "--aux", "auto", "--time-limit", _SECONDS, "--json")
            compiled, adders = (
                bench.optic("compile", path, "--slices", policy, "--json").json
                for policy in ("auto", "never")
            )
            sizes = (f"{made['size']}{'' if made['whole_quality'] else '*'}" for made in (compiled, adders))
            counts = (len(run.json[field]) for field in ("variables", "auxiliary", "clauses"))
            yield path.stem, *counts, run.seconds, run.megabytes, *sizes

    method = (
        f"Each row is one run of `optic synth specs/wide/SPEC.bool --aux auto --time-limit {_SECONDS}`, "
        "whose result is `pc` over all variables. The last two columns give the clauses of `optic compile` "
        "for the same spec. With `--slices never`, that command only joins small gadgets, such as full "
        "adders. A star means that optic claims no quality for that CNF as a whole."
    )
    header = [
        "spec",
        "visible variables",
        "auxiliary variables",
        "clauses",
        "seconds",
        "MB",
        "clauses of `compile`",
        "with `--slices never`",
    ]
    bench.table("wide", method, header, rows())


def widths(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for family, (sizes, spec) in _GROWING.items():
            for size in sizes:
                run = bench.optic("synth", "-", "--aux", "auto", "--json", text=spec.format(size, size + 1))
                yield family, size, run.json["size"], run.seconds, run.megabytes

    method = (
        "Each row is one run of `optic synth --aux auto`, which ended before its time limit. One constraint "
        "is the addition of two numbers, and the other says that at most 10 of the bits are true."
    )
    header = ["constraint", "bits", "clauses", "seconds", "MB"]
    bench.table("widths", method, header, rows())


def _peers(name: str) -> Iterator[tuple[str, Any]]:
    if name in _COUNTS:
        bits, most = _COUNTS[name]
        for method in _CARDINALITY:
            yield (
                f"PySAT {method}",
                CardEnc.atmost(range(1, bits + 1), most, encoding=getattr(EncType, method)),
            )
        weights = [1] * bits
    else:
        weights, most = _weighted_sum(name)
    if find_spec("pindakaas"):
        from pysat import pb

        for method in _PSEUDO_BOOLEAN if name not in _COUNTS else ("best", "sortnetwrk"):
            literals = list(range(1, len(weights) + 1))
            yield (
                f"Pindakaas {method}",
                pb.PBEnc.leq(literals, weights, most, encoding=getattr(pb.EncType, method)),
            )


def _weighted_sum(name: str) -> tuple[list[int], int]:
    """The weights and the bound of a spec that spells out one such sum."""
    text = Bench.spec(f"wide/{name}").read_text()
    return list(map(int, re.findall(r"(\d+)\*", text))), int(text.rpartition("<=")[2])


def _graded(bench: Bench, name: str, encoding: str, dimacs: str) -> Sequence[object]:
    run = bench.optic("check", "-", "--json", "--time-limit", 2 * _SECONDS, text=dimacs)
    grade, shares = run.json, ["100", "100"]
    if strength := grade["sampled"]["strength"]:
        shares = [
            f"{100 * strength[k]['found'] / strength[k]['total']:.0f}" for k in ("implied", "conflicts")
        ]
    refuted = grade["refuted"]
    visible = _verdict(grade if grade["qp"] and grade["qc"] else None, refuted["at_best"])
    whole = _verdict(grade["all_variables"], refuted["all_variables_at_best"])
    clauses = dimacs.partition("p cnf")[2].split()[1]
    return name, encoding, grade["hidden"], clauses, visible, whole, *shares, run.seconds


def _verdict(exact: dict[str, Any] | None, at_best: dict[str, Any] | None) -> str:
    if exact:
        return f"{exact['qp']},{exact['qc']}"
    is_refuted = at_best and (at_best["qp"], at_best["qc"]) != (1, "inf")
    return f"at best {at_best['qp']},{at_best['qc']}" if at_best and is_refuted else "undecided"


def cardinality(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name in (*_COUNTS, "knapsack_24"):
            for options in ((), ("--loose",)):
                made = bench.optic("compile", bench.spec(f"wide/{name}"), *options)
                yield _graded(bench, name, "**optic**, loose" if options else "**optic**", made.output)
            shown = " ".join(map(str, optic.load(bench.spec(f"wide/{name}")).variables.values()))
            for encoding, cnf in _peers(name):
                lines = map(dimacs_text, cnf.clauses)
                header = f"c p show {shown} 0\np cnf {cnf.nv} {len(cnf.clauses)}"
                yield _graded(bench, name, encoding, "\n".join([header, *lines]))

    method = (
        "This table compares `optic compile specs/wide/SPEC.bool` with the encodings of PySAT and of "
        "Pindakaas. `optic check` grades each CNF from its clauses alone. A quality of 1,inf over the "
        "visible variables is arc consistency, and every 1,inf in the table is proved. The two percentages "
        "say how many of the implied literals unit propagation derives, and how many of the conflicts it "
        "finds. They are [sampled](../docs/explanation/grading.md#counted-and-sampled-percentages), unless "
        "they are proved to be 100. Of all these encodings, only optic's without `--loose` are sure to have "
        "as many models as the constraint.\n\n"
        "*At best* gives the best quality that the counterexamples leave possible, and *undecided* means "
        f"that optic neither proved nor refuted `pc`, with a limit of {2 * _SECONDS} s. A qc of -1 means "
        "that propagation can miss a conflict even when all visible variables are assigned. The name after "
        "PySAT or Pindakaas is that of the `EncType`, where `best` is the default."
    )
    header = [
        "spec",
        "encoding",
        "auxiliary variables",
        "clauses",
        "quality over the visible variables",
        "quality over all variables",
        "% of implied literals",
        "% of conflicts",
        "seconds to grade",
    ]
    bench.table("cardinality", method, header, rows())


def any_width(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for path in sorted((ROOT / "specs" / "any_width").glob("*.bool")):
            with empty_cache():
                start = time.perf_counter()
                family = optic.synthesize(optic.load(path), any_width="n")
                seconds, pairs = time.perf_counter() - start, []
            for width in _WIDTHS:
                alone = bench.optic(
                    "synth", path, "--set", f"n={width}", "--aux", "auto", "--time-limit", 5, "--json"
                )
                pairs.append(f"{family.size(width)} ({alone.json['size']})")
            yield path.stem, *pairs, family.to_c().count("\n"), seconds

    method = (
        "Each row is a spec of `specs/any_width/`. For each width n, the first number counts the clauses of "
        "the function that `optic synth --any-width n` makes. The number in brackets counts those that "
        "`--aux auto` finds in 5 s for that width alone. The last two columns give the length of the "
        "function in C, and the time that `optic.synthesize` takes for it, with an empty cache and the "
        "default limit of 60 s. Most lines of a long function are for widths that get clauses of their own."
    )
    header = ["spec", *(f"n = {width}" for width in _WIDTHS), "lines of C", "seconds"]
    bench.table("any_width", method, header, rows())
