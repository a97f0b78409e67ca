"""Inprocessing

Does `pc` pay once the solver may no longer remove its clauses? CaDiCaL runs with its defaults, without the
two techniques that undo propagation completeness, and without any inprocessing. The instances of the full
study are unsatisfiable, so that no lucky guess decides a time.
"""

import random
from collections.abc import Iterator
from functools import partial

import optic
from studies import factoring, harness
from studies.formulas import Formula

_BOX = """
table box = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2]
var a[4], b[4], p[3]
entry = ddt(box, a, b)
encode = entry != 0 & p == ite(entry == 16, 0, ite(entry == 4, 3, 7))
"""
"""One S-box of a differential trail. As many bits of `p` are set as the transition's weight."""
_BEST_WEIGHTS = dict(enumerate((2, 4, 8, 12, 20, 24, 28, 32, 36, 41, 46, 52), start=1))
"""The weight of PRESENT's best trail, by its number of rounds (Sun, Wang and Wang, ToSC 2021)."""
_SOLVERS = {
    "default": harness.Setting("cadical195", {}),
    "no vivify, no elim": harness.Setting("cadical195", {"vivify": 0, "elim": 0}),
    "no inprocessing": harness.Setting("cadical195", {"inprocessing": 0}),
}


def _trail(rounds: int, weight: int, variant: str) -> harness.Built:
    """Is there a differential trail of PRESENT with at most this weight?"""
    formula, weight_bits = Formula(variant), []
    difference = formula.fresh(64)
    formula.clauses.append(difference)
    for _ in range(rounds):
        after_boxes = formula.fresh(64)
        for at in range(0, 64, 4):
            weight_bits += (own := formula.fresh(3))
            formula.stamp(_BOX, {"a": difference[at : at + 4], "b": after_boxes[at : at + 4], "p": own})
        difference = [after_boxes[4 * (bit % 16) + bit // 16] for bit in range(64)]
    formula.clauses += optic.CardEnc.atmost(weight_bits, weight, vpool=formula.pool).clauses
    return harness.Built(formula.clauses, lambda model: (model is None) == (weight < _BEST_WEIGHTS[rounds]))


def instances(full: bool) -> Iterator[harness.Instance]:
    for rounds, weight in ((10, 40), (11, 43), (12, 44), (12, 46)) if full else ((2, 3), (2, 4)):
        name = f"PRESENT, {rounds} rounds, weight {weight}"
        yield harness.Instance(name, partial(_trail, rounds, weight), "differential trails")
    rng = random.Random(2027)
    for size in (20,) * 4 if full else ():
        p, q = factoring.prime(size, rng), factoring.prime(size + 1, rng)
        name = f"{p * q} with a factor of {size - 1} bits"
        yield harness.Instance(name, partial(factoring.build, p, q, size - 1), "factoring")


if __name__ == "__main__":
    harness.main("inprocessing", ("pc", "urc", "min"), instances, timeout=120, solvers=_SOLVERS)
