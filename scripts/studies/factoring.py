"""Factoring

Does a number have a factor of exactly so many bits? This follows section 5.1 of Ehlers and Palau Romero
(2018). The product is built from 3-bit multipliers and 3-bit adders, and each variant is one encoding of
those: a quality, the greedy baseline, or the plain Tseitin encoding.
"""

import math
import random
from collections.abc import Iterator
from functools import partial

from studies import harness
from studies.formulas import VARIANTS, Bit, Formula, constant, value_of

_MULTIPLIER = "var a[3], b[3], p[6] \n encode = p == a * b"


def prime(bits: int, rng: random.Random) -> int:
    while True:
        number = rng.randrange(1 << bits - 1, 1 << bits)
        if all(number % divisor for divisor in range(2, math.isqrt(number) + 1)):
            return number


def build(p: int, q: int, bits: int, variant: str) -> harness.Built:
    formula, target = Formula(variant), p * q
    x, y = formula.fresh(bits), formula.fresh(target.bit_length() - bits + 1)
    formula.clauses.append([x[-1]])
    total: list[Bit] = []
    for i in range(0, len(x), 3):
        # The products of even and of odd digits do not overlap among themselves, so each set is one word.
        rows: list[list[Bit]] = [[False] * i, [False] * (i + 3)]
        for j in range(0, len(y), 3):
            a, b, product = (
                [*x[i : i + 3], False, False][:3],
                [*y[j : j + 3], False, False][:3],
                formula.fresh(6),
            )
            formula.stamp(_MULTIPLIER, {"a": a, "b": b, "p": product})
            rows[j // 3 % 2] += product
        for row in rows:
            total = formula.add(total, row, i + 3 + len(y))
    formula.fix(total, constant(target, target.bit_length()))

    def is_right(model: set[int] | None) -> bool:
        if model is None:
            return bits not in (p.bit_length(), q.bit_length())
        return value_of(x, model) * value_of(y, model) == target and value_of(x, model) in (p, q)

    return harness.Built(formula.clauses, is_right)


def instances(full: bool) -> Iterator[harness.Instance]:
    rng = random.Random(2018)
    for size in (15, 16, 16, 17, 17, 17, 18) if full else (8,):
        p, q = prime(size, rng), prime(size + 1, rng)
        for bits in range(size - 3, size + 1):
            yield harness.Instance(f"{p * q} with a factor of {bits} bits", partial(build, p, q, bits))


if __name__ == "__main__":
    harness.main("factoring", VARIANTS, instances, timeout=10)
