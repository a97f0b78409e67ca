"""Gates as clauses, for the SAT solvers that optic asks its own questions of."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from optic.model.gates import TRUE, Gate, Wire


def gate_clauses(gates: Sequence[Gate], out: int) -> Iterator[list[Wire]]:
    """Tseitin's clauses for one gate, over wires."""
    operator, inputs = gates[out]
    if out == TRUE:
        yield [out]
    elif operator == "and":
        yield from ([-out, wire] for wire in inputs)
        yield [out, *(-wire for wire in inputs)]
    elif operator == "xor":
        for signs in product((1, -1), repeat=len(inputs)):
            odd = signs.count(-1) % 2
            yield [out if odd else -out, *(sign * wire for sign, wire in zip(signs, inputs, strict=True))]
    elif operator == "majority":
        yield from ([s * out, -s * a, -s * b] for a, b in combinations(inputs, 2) for s in (1, -1))
    elif operator == "ite":
        condition, then, otherwise = inputs
        for chosen, branch in ((condition, then), (-condition, otherwise)):
            yield from ([-chosen, s * out, -s * branch] for s in (1, -1))
