"""Counts and weighted sums beside PySAT and Pindakaas: their sizes, their times, and whole problems."""

import csv
import json
import random
import sys
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import optic
from benchmarks.measuring import Bench, Run, empty_cache, measured
from optic.base.gates import Circuit, Wire, cone, conjuncts, inputs_of, signed
from optic.base.linear import Linear
from optic.encoders.tseitin import gate_clauses
from optic.formats.constraint import parsed_of

_TUNED = [(10, 1), (12, 3), (30, 5), (50, 1), (100, 2), (100, 10), (100, 50), (300, 7), (500, 1), (1000, 3)]
_TUNED += [(1000, 30), (1000, 500), (3000, 1), (5000, 200), (10_000, 20)]
_OTHERS = [(21, 4), (45, 13), (77, 70), (180, 1), (240, 6), (420, 95), (850, 12), (2200, 64)]
_PYSAT = {"seqcounter": 1, "sortnetwrk": 2, "cardnetwrk": 3, "totalizer": 6}
_PINDAKAAS = {"best": 0, "bdd": 1, "seqcounter": 2, "sortnetwrk": 3, "totalizer": 8}
"""The encodings of each that are arc consistent. The sorting networks are so only on counts."""
_FOR_SOLVING = {"default": 0, "bdd": 1, "adder": 4, "binmerge": 5, "watchdog": 7, "mixedradix": 9}
_SECONDS, _PICKING_SECONDS, _RUNS = 10, 2, 3
_CARD, _PB = "pysat.card.CardEnc", "pysat.pb.PBEnc"


def program(
    *arguments: object, problem: object = None, python: object = sys.executable, seconds: float = _SECONDS
) -> Run:
    command = [python, "-P", Path(__file__).with_name("encoding.py"), *arguments]
    return measured(command, json.dumps(problem), seconds)


def timed(*arguments: object, problem: object = None) -> tuple[Any, float]:
    runs = [program(*arguments, problem=problem) for _ in range(_RUNS)]
    return runs[0].json, median(run.seconds for run in runs)


def _at_most(weights: Sequence[int], bound: int) -> dict[str, Any]:
    literals = list(range(1, len(weights) + 1))
    return {"top": len(weights), "clauses": [], "sums": [["atmost", literals, weights, bound]]}


def _best_peer(weights: Sequence[int], bound: int) -> tuple[int, str]:
    """Encodings that would take gigabytes are left out, since they cannot be the smallest."""
    n, is_count = len(weights), max(weights) == 1
    peers = [(f"PySAT {name}", _CARD, number) for name, number in _PYSAT.items() if is_count]
    peers += [(f"Pindakaas {name}", _PB, number) for name, number in _PINDAKAAS.items()]
    sizes = []
    for name, library, number in peers:
        is_network = "netwrk" in name
        is_huge = n * (n if name == "PySAT totalizer" else bound) > 300_000 and not is_network
        is_possible = (library == _CARD or find_spec("pindakaas")) and (is_count or not is_network)
        if is_possible and not is_huge and (name != "PySAT sortnetwrk" or n <= 1000):
            run = program("sums", library, number, problem=_at_most(weights, bound))
            sizes += [(run.json["clauses"], name)] if run.status == 0 else []
    return min([*sizes, *_product(n, bound)] if is_count else sizes)


def _fastest_of_pysat(n: int, bound: int) -> tuple[float, str]:
    """One run of each arc-consistent encoding picks the fastest, which is then timed."""
    problem, tried = _at_most([1] * n, bound), []
    for name, number in _PYSAT.items():
        run = program("sums", _CARD, number, problem=problem, seconds=_PICKING_SECONDS)
        tried += [(run.seconds, name)] if run.status == 0 else []
    _, name = min(tried)
    return timed("sums", _CARD, _PYSAT[name], problem=problem)[1], name


def _product(n: int, bound: int) -> Iterator[tuple[int, str]]:
    """PySAT does not offer this one of Pindakaas's."""
    if bound == 1 and find_spec("pindakaas"):
        import pindakaas

        cnf = pindakaas.CNF()
        cnf.add_encoding(sum(cnf.new_vars(n)) <= 1, pindakaas.Encoder.PRODUCT)
        yield sum(1 for _ in cnf.clauses()), "Pindakaas product"


def counts(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for n, k in (*_TUNED, *_OTHERS):
            problem = _at_most([1] * n, k)
            ours, seconds = timed("sums", "optic.CardEnc", "default", problem=problem)
            theirs, fastest = _fastest_of_pysat(n, k)
            spec = bench.scratch("count.bool", _count_spec(n, k))
            with empty_cache():
                compiled = bench.optic("compile", spec, "--loose", "-o", spec.with_suffix(".cnf"))
            size, peer = _best_peer([1] * n, k)
            determined = len(optic.CardEnc.atmost(range(1, n + 1), k, loose=False).clauses)
            name = f"{k} of {n}" + ("" if (n, k) in _TUNED else " *")
            yield (
                name,
                ours["clauses"],
                size,
                peer,
                ours["clauses"] / size,
                seconds,
                theirs,
                fastest,
                compiled.seconds,
                determined,
            )

    method = (
        "Each row is the constraint that at most k of n literals are true. optic was not tuned on the rows "
        "with a star. `optic.CardEnc` is compared with the smallest arc-consistent encoding of PySAT and "
        "Pindakaas, and the ratio is optic's clauses divided by that encoding's. Its time is compared with "
        "that of the fastest arc-consistent encoding of PySAT's `CardEnc`. Both times are the median of "
        f"{_RUNS} runs.\n\n"
        "The last but one column times one run of `optic compile --loose` on the same constraint, with an "
        "empty cache. The last column is the size with `loose=False`, which gives the CNF as many models as "
        "the constraint has."
    )
    header = [
        "k of n",
        "optic's clauses",
        "fewest clauses of the others",
        "their encoding",
        "ratio",
        "optic's seconds",
        "PySAT's seconds",
        "PySAT's fastest encoding",
        "seconds for `optic compile`",
        "clauses with `loose=False`",
    ]
    bench.table("counts", method, header, rows())


def _count_spec(n: int, k: int) -> str:
    widths = [min(n - first, 4000) for first in range(0, n, 4000)]
    declared = ", ".join(f"x{number}[{width}]" for number, width in enumerate(widths))
    return f"var {declared}\nencode = count({', '.join(f'x{i}' for i in range(len(widths)))}) <= {k}"


def sums(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        rng = random.Random(2026)
        for n, heaviest, share in [
            (12, 50, 0.4),
            (20, 200, 0.3),
            (35, 8, 0.5),
            (60, 25, 0.15),
            (150, 4, 0.3),
            (400, 12, 0.03),
        ]:
            weights = [rng.randint(1, heaviest) for _ in range(n)]
            bound = int(share * sum(weights))
            ours, seconds = timed("sums", "optic.PBEnc", "default", problem=_at_most(weights, bound))
            size, peer = _best_peer(weights, bound)
            form = ours["notes"][0].removeprefix("c optic: ").removesuffix(" over the literals")
            yield n, heaviest, bound, ours["clauses"], form, size, peer, ours["clauses"] / size, seconds

    method = (
        "Each row is an upper bound on a sum of literals, whose random weights lie between 1 and the "
        "largest weight. optic was not tuned on these constraints. `optic.PBEnc` is compared with the "
        "smallest arc-consistent encoding of Pindakaas, and the ratio is optic's clauses divided by that "
        "encoding's."
    )
    header = [
        "literals",
        "largest weight",
        "bound",
        "optic's clauses",
        "optic's encoding",
        "fewest clauses of Pindakaas",
        "its encoding",
        "ratio",
        "optic's seconds",
    ]
    if find_spec("pindakaas"):
        bench.table("sums", method, header, rows())


def problems(bench: Bench) -> None:
    builders = {"loose": "`Builder(loose=True)`", "determined": "`Builder()`"}
    ways = {
        "roster": {_CARD: "PySAT's `CardEnc`", "optic.CardEnc": "`optic.CardEnc`", **builders},
        "shop": {"hand": "by hand", **builders},
    }

    def rows() -> Iterator[Sequence[object]]:
        for problem, libraries in ways.items():
            for library, name in libraries.items():
                found, seconds = timed(problem, library)
                yield problem, name, found["clauses"], seconds

    method = (
        "The table gives the time to build the clauses of two problems, without solving them, as the median "
        f"of {_RUNS} runs. The roster is for 100 people over eight weeks, and has 556 cardinality "
        "constraints. The job shop has 9 jobs on 9 machines, and its start times are in the order encoding. "
        "Both are in `scripts/benchmarks/encoding.py`."
    )
    header = ["problem", "built with", "clauses", "seconds"]
    bench.table("problems", method, header, rows())


def problem_of(path: Path, optimum: str | None) -> dict[str, Any]:
    """A file's clauses and sums, with its objective held below an optimum, or else as soft clauses."""
    constraint = optic.load(path)
    constraint_circuit, top = parsed_of(constraint).circuit, max(constraint.variables.values())
    circuit = Circuit.holding(constraint_circuit.gates)
    wires = conjuncts(circuit.gates, constraint_circuit.required)
    costs = constraint_circuit.objective.terms if constraint_circuit.objective else ()
    wires += [circuit.linear(costs, None, int(optimum) - 1)] if costs and optimum else []
    failing = [
        (abs(w), conjuncts(circuit.gates, wire if w > 0 else -wire)) for w, wire in costs if w and not optimum
    ]
    gates, literals, clauses, sums = circuit.gates, dict[int, int](), list[list[int]](), []

    def inputs(wire: Wire) -> list[int]:
        return [signed(literals, own) for own in inputs_of(gates[abs(wire)])]

    read = [own for wire in wires for own in inputs_of(gates[abs(wire)]) or [wire]]
    for gate in cone(gates, [*read, *(wire for _, own in failing for wire in own)]):
        operator, own = gates[gate]
        literals[gate] = own[0] if operator == "var" else (top := top + 1)
        clauses += gate_clauses(operator, inputs(gate), literals[gate])
    for wire in wires:
        if isinstance(linear := gates[abs(wire)][0], Linear):
            weights, low, high = linear.positive()
            raising = [sign * literal for sign, literal in zip(linear.signs, inputs(wire), strict=True)]
            method, bound = ("atleast", high + 1) if wire < 0 else ("equals" if low else "atmost", high)
            sums.append([method, raising, weights, bound])
        else:
            clauses.append([-literal for literal in inputs(wire)] or [signed(literals, wire)])
    soft = [(cost, [-signed(literals, wire) for wire in own]) for cost, own in failing]
    return {"top": top, "clauses": clauses, "sums": sums, "soft": soft}


def solving(bench: Bench) -> None:
    if not bench.options.opb or not find_spec("pindakaas"):
        return
    table, folder = bench.options.opb
    with table.open() as file:
        listed = [row for row in csv.DictReader(file, delimiter="\t") if row["timed"] == "yes"]
    ways = [("optic.PBEnc", 0), *((_PB, number) for number in _FOR_SOLVING.values())]

    def rows() -> Iterator[Sequence[object]]:
        found = []
        for row in listed:
            problem = problem_of(folder / row["file"], row["optimum"])
            runs = [program("sums", *way, "solve", problem=problem) for way in ways]
            expected = row["answer"] == "sat" and row["optimum"] == "-"
            if any(run.status == 0 and run.json["satisfiable"] != expected for run in runs):
                raise SystemExit(f"a wrong answer for {row['file']}")
            found.append([run.seconds if run.status == 0 else 2.0 * _SECONDS for run in runs])
            yield row["file"], *found[-1]
        yield "geometric mean", *map(geometric_mean, zip(*found, strict=True))

    method = (
        "Each figure is the seconds to encode a file's constraints and to solve them with CaDiCaL 1.9.5. "
        "The first column of figures is for `optic.PBEnc`, and the others are for the settings of PySAT's "
        "`PBEnc`. If a file has an objective, the solver is asked for a value below the known optimum, so "
        f"it must prove that there is none. A run without an answer in {_SECONDS} s is shown and counted as "
        f"{2 * _SECONDS} s. The files are from RoundingSat, toysolver, RustSAT and Cardinality-CDCL, and "
        "optic's speed was tuned on them."
    )
    header = ["file", "optic", *_FOR_SOLVING]
    bench.table("solving", method, header, rows())
