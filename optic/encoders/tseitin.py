"""Tseitin's clauses, which make a variable equal to one gate."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from optic.base.gates import Operator


def gate_clauses(operator: Operator, inputs: Sequence[int], out: int) -> Iterator[list[int]]:
    """Yield the clauses that make `out` equal to a gate. `inputs` and `out` may be literals or wires.

    A `var` gate needs no clauses. Sums, tables and quantifiers are not supported.
    """
    if operator in ("and", "true"):
        yield from ([-out, literal] for literal in inputs)
        yield [out, *(-literal for literal in inputs)]
    elif operator == "xor":
        for signs in product((1, -1), repeat=len(inputs)):
            odd = signs.count(-1) % 2
            yield [out if odd else -out, *(sign * x for sign, x in zip(signs, inputs, strict=True))]
    elif operator == "majority":
        yield from ([s * out, -s * a, -s * b] for a, b in combinations(inputs, 2) for s in (1, -1))
    elif operator == "ite":
        condition, then, otherwise = inputs
        for chosen, branch in ((condition, then), (-condition, otherwise)):
            yield from ([-chosen, s * out, -s * branch] for s in (1, -1))
    elif operator != "var":
        raise AssertionError(f"no clauses for {operator}")
