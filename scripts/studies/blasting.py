"""Bit-blasting

QF_BV files are turned into CNFs by optic and by the SMT solvers Bitwuzla and Z3, as in section 5 of Brain et
al. (2016). The full study takes its files with `--files`, and needs the extra `peers`. Each file must state
its status.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import optic
from optic.formats.clausal import dimacs
from optic.formats.smtlib import script as scripts
from optic.formats.smtlib.values import evaluated
from studies import harness

_OURS: dict[str, dict[str, Any]] = {
    "tseitin": {"tseitin": True},
    "pc": {},
    "3,3": {"quality": "3,3"},
    "urc": {"quality": "urc"},
    "min": {"quality": "min"},
    "pc, loose": {"loose": True},
    **{f"pc, cells of {size}": {"cell_size": size} for size in (3, 4, 8)},
}
_BITWUZLA_MILLISECONDS = 2000
"""It writes its CNF as it begins to solve, and is stopped after this long."""
_QUICK = """
(set-info :status {status})
(declare-const a (_ BitVec 3)) (declare-const b (_ BitVec 3))
(assert (distinct a ({join} (bvmul (bvudiv a b) b) (bvurem a b))))
"""


def bitwuzla_cnf(text: str) -> str:
    import bitwuzla

    with tempfile.TemporaryDirectory() as folder:
        options, path = bitwuzla.Options(), Path(folder) / "out.cnf"
        options.set(bitwuzla.Option.WRITE_CNF, str(path))
        options.set(bitwuzla.Option.ABSTRACTION, False)
        options.set(bitwuzla.Option.TIME_LIMIT_PER, _BITWUZLA_MILLISECONDS)
        parser = bitwuzla.Parser(bitwuzla.TermManager(), options)
        parser.parse(text, True, False)
        answer = parser.bitwuzla().check_sat()
        if path.exists():
            return path.read_text()
    return "p cnf 0 0\n" if answer == bitwuzla.Result.SAT else "p cnf 0 1\n0\n"  # Its rewriting decided it.


def _z3(text: str) -> str:
    import z3

    goal = z3.Goal()
    goal.add(z3.parse_smt2_string(text))
    steps = z3.Then(
        "simplify", "propagate-values", "solve-eqs", "simplify", "bit-blast", "aig", "tseitin-cnf"
    )
    (blasted,) = steps(goal)
    return "p cnf 0 1\n0\n" if blasted.inconsistent() else str(blasted.dimacs(include_names=False))


_PEERS = {"Bitwuzla": bitwuzla_cnf, "Z3": _z3}


def _built(text: str, variant: str) -> harness.Built:
    """A peer's answer must be the file's status. Ours must too, and a model must satisfy the assertions."""
    script = scripts.read(text, variant)

    def has_the_status(true: set[int] | None) -> bool:
        return script.queries[0].status == ("unsat" if true is None else "sat")

    if variant in _PEERS:
        return harness.Built(
            list(map(list, dimacs.read(_PEERS[variant](text), variant).clauses)), has_the_status
        )
    builder = optic.Builder(**_OURS[variant])
    words = builder.include(optic.parse(text, format="smt2"))
    literals = {name: builder.literals(word) for name, word in words.items()}

    def is_right(true: set[int] | None) -> bool:
        if true is None:
            return has_the_status(true)
        model = {name: sum((x in true) << i for i, x in enumerate(own)) for name, own in literals.items()}
        return has_the_status(true) and all(evaluated(script, model, script.assertions))

    return harness.Built(builder.clauses, is_right)


def _instances(files: Sequence[Path], full: bool) -> Iterator[harness.Instance]:
    if full and not files:
        raise SystemExit("the long run needs --files")
    texts = {path.stem: path.read_text() for path in files} or {
        "division": _QUICK.format(status="unsat", join="bvadd"),
        "broken division": _QUICK.format(status="sat", join="bvor"),
    }
    return (harness.Instance(name, partial(_built, text)) for name, text in texts.items())


def main() -> None:
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--files", type=Path, nargs="+", default=[])
    own, others = parser.parse_known_args()
    variants = [*_PEERS, *_OURS] if own.files else list(_OURS)
    shuffles = 3 if own.files else 1
    harness.main(
        "blasting",
        variants,
        partial(_instances, own.files),
        10,
        solvers=("cadical195", "kissat404"),
        shuffles=shuffles,
        command_line=others,
    )


if __name__ == "__main__":
    main()
