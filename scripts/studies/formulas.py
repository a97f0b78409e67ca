"""A CNF under construction, stamped together from one variant's encodings of small specs."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import zip_longest
from typing import TypeAlias

from pysat.formula import IDPool

import optic

VARIANTS = ("pc", "3,3", "urc", "min", "greedy", "tseitin")
_SYNTHESIS_SECONDS = 4
_ADDER = "var a[3], b[3], cin, s[3], cout \n encode = 8 * cout + s == a + b + cin"

Bit: TypeAlias = int
"""A literal, or True or False."""

patience: float | None = None
"""The seconds for which a gadget's size may stand before its search ends. Only a quick run sets it."""


@cache
def gadget(spec: str, variant: str) -> optic.Encoding:
    if variant != "tseitin":
        quality = "min" if variant == "greedy" else variant
        return optic.synthesize(
            optic.parse(spec),
            quality,
            greedy=variant == "greedy",
            time_limit=_SYNTHESIS_SECONDS,
            patience=patience,
            jobs=1,
        )
    builder = optic.Builder(tseitin=True)
    builder.include(spec)
    gates = {abs(literal) for clause in builder.clauses for literal in clause} - set(
        builder.variables.values()
    )
    return optic.Encoding(
        clauses=builder.clauses,
        variables=builder.variables,
        auxiliary={f"gate{number}": number for number in sorted(gates)},
        quality=optic.Quality.of("min"),
        lower_bound=0,
    )


def constant(value: int, width: int) -> list[Bit]:
    return [bool(value >> place & 1) for place in range(width)]


def negated(bit: Bit) -> Bit:
    return not bit if isinstance(bit, bool) else -bit


def value_of(bits: Sequence[int], model: set[int]) -> int:
    return sum(1 << place for place, literal in enumerate(bits) if literal in model)


class Formula:
    def __init__(self, variant: str) -> None:
        self.variant, self.pool = variant, IDPool()
        self.clauses: list[list[int]] = []

    def fresh(self, width: int) -> list[int]:
        return [self.pool.id() for _ in range(width)]

    def stamp(self, spec: str, literals: Mapping[str, object] | Sequence[Bit]) -> None:
        self.clauses += gadget(spec, self.variant).stamp(literals, self.pool)

    def fix(self, bits: Iterable[Bit], values: Iterable[Bit]) -> None:
        """Make each bit equal a constant. Missing ones on either side are false."""
        for bit, value in zip_longest(bits, values, fillvalue=False):
            if not isinstance(bit, bool):
                self.clauses.append([bit if value else -bit])
            elif bit != value:
                self.clauses.append([])

    def add(self, a: Sequence[Bit], b: Sequence[Bit], width: int, carry: Bit = False) -> list[Bit]:
        """The low `width` bits of the sum, by a chain of 3-bit adders."""
        left, right = ([*word[:width], *[False] * (width + 2)] for word in (a, b))
        total: list[Bit] = []
        while (
            carry is False
            and len(total) < width
            and (left[len(total)] is False or right[len(total)] is False)
        ):
            total.append(right[len(total)] if left[len(total)] is False else left[len(total)])
        while (at := len(total)) < width:
            *digits, cout = self.fresh(4)
            self.stamp(
                _ADDER,
                {"a": left[at : at + 3], "b": right[at : at + 3], "cin": carry, "s": digits, "cout": cout},
            )
            total, carry = total + digits, cout
        return total[:width]
