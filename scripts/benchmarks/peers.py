"""optic against Espresso and GenPCE. A section is skipped unless its peer's path is given."""

import re
import statistics
from collections.abc import Iterator, Sequence
from itertools import product

from pysat.solvers import Solver

import optic
from benchmarks.measuring import ROOT, Bench, measured

_EXACT_SECONDS = 5


def _models(constraint: optic.Constraint) -> Iterator[str]:
    """Over all variables, as rows of a PLA."""
    size = len(constraint.variables) + len(constraint.auxiliary)
    with Solver(bootstrap_with=optic.synthesize(constraint, greedy=True).clauses) as solver:
        for model in solver.enum_models():
            for rest in product("01", repeat=size - len(model)):
                yield "".join(["01"[literal > 0] for literal in model] + list(rest))


def _truth_table(text: str) -> str:
    free = "dontcare" if re.search("^dontcare", text, re.MULTILINE) else "false"
    on, optional = (
        list(_models(optic.parse(f"{text}\nencode = {formula}\ndontcare = 0 > 1")))
        for formula in (f"encode & !{free}", free)
    )
    return "\n".join(
        [f".i {len(on[0])}", ".o 1", *(f"{r} 1" for r in on), *(f"{r} -" for r in optional), ".e", ""]
    )


def espresso(bench: Bench) -> None:
    program = bench.options.espresso

    def clauses(table: str, timeout: float | None, *options: str) -> tuple[int | str, float]:
        run = measured([program, *options, "-epos"], table, timeout)
        found = re.search(r"^\.p (\d+)", run.output, re.MULTILINE)
        return int(found[1]) if found else "", run.seconds

    def rows() -> Iterator[Sequence[object]]:
        for spec in sorted((ROOT / "specs").glob("*.bool")):
            table = _truth_table(spec.read_text())
            ours = bench.optic("synth", spec, "-q", "min", "--time-limit", 5, "--json")
            size, proved = ours.json["size"], ours.json["optimal"]
            checked = bench.optic(
                "check", "-", "--spec", spec, "--time-limit", 15, "--json", text=ours.output
            )
            (heuristic, seconds), (exact, _) = clauses(table, 60), clauses(table, _EXACT_SECONDS, "-Dexact")
            qp, qc = checked.json["qp"], checked.json["qc"]
            graded = "out of reach" if None in (qp, qc) else f"{qp},{qc}"
            yield (
                spec.stem,
                size,
                "yes" if proved else "no",
                ours.seconds,
                heuristic,
                seconds,
                exact,
                graded,
                checked.seconds,
            )

    method = (
        "Each spec in `specs/` is given to `optic synth -q min --time-limit 5`. Its truth table is given to "
        "`espresso -epos`, which has 60 s, and to Espresso's exact mode, `espresso -Dexact -epos`, which "
        f"has {_EXACT_SECONDS} s. A size is missing where Espresso did not end in time. The last two columns "
        "give the quality that `optic check` measures for optic's result within 15 s, and the time that it "
        "takes. *Out of reach* means that it did not find the exact quality in that time."
    )
    header = [
        "spec",
        "optic's clauses",
        "proved smallest",
        "optic's seconds",
        "Espresso's clauses",
        "Espresso's seconds",
        "clauses of the exact mode",
        "measured quality",
        "seconds to grade",
    ]
    if program:
        bench.table("espresso", method, header, rows())


def genpce(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        ratios = []
        for path in bench.options.genpce_files:
            theirs = measured([bench.options.genpce, path, "-minimal"])
            runs = (bench.optic("synth", path, "--json") for _ in range(3))
            ours = sorted(runs, key=lambda run: run.seconds)[1]
            ratios.append(theirs.seconds / ours.seconds)
            size = re.findall(r"^p cnf \d+ (\d+)", theirs.output, re.MULTILINE)[-1]
            yield path.stem, size, theirs.seconds, ours.json["size"], ours.seconds, ratios[-1]
        yield "**geometric mean**", "", "", "", "", statistics.geometric_mean(ratios)

    method = (
        "Each circuit is a CNF that comes with GenPCE, and both tools make a propagation-complete encoding "
        "of it. `GenPCE FILE -minimal` is run once. optic's time is the median of three runs of `optic "
        "synth FILE`. The speed-up is GenPCE's time divided by optic's."
    )
    header = [
        "circuit",
        "GenPCE's clauses",
        "GenPCE's seconds",
        "optic's clauses",
        "optic's seconds",
        "speed-up",
    ]
    if bench.options.genpce and bench.options.genpce_files:
        bench.table("genpce", method, header, rows())
