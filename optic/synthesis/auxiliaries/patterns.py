"""Small gates that an encoding's clauses spell out again and again.

Clauses that differ only in two or three variables say together that the rest of them implies some
function of those. If that function is a gate with a variable of its own, one clause can replace them
all. This is bounded variable addition (Manthey, Heule and Biere, 2012), widened to any small gate.
The count of clauses saved only ranks the gates; the search measures each one that it tries.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, permutations, product
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, variables_of

_SHAPES: dict[str, tuple[int, Callable[..., object]]] = {
    "{} & {}": (2, lambda a, b: a and b),
    "{} | {}": (2, lambda a, b: a or b),
    "{} ^ {}": (2, lambda a, b: a != b),
    "{} & {} & {}": (3, lambda a, b, c: a and b and c),
    "{} | {} | {}": (3, lambda a, b, c: a or b or c),
    "{} ^ {} ^ {}": (3, lambda a, b, c: (a + b + c) % 2),
    "count({}, {}, {}) >= 2": (3, lambda a, b, c: a + b + c >= 2),
    "ite({}, {}, {})": (3, lambda a, b, c: b if a else c),
}
_MOST_CLAUSES = 600
"""The shortest, which are looked at. The next four limits, too, keep a ranking quicker than a measurement."""
_COMMONEST_GROUPS = 3000
"""Pairs and triples of variables, by how many clauses hold them."""
_MOST_PAIRS = 200
"""Of variables, each tried with every two-input gate."""
_VARIABLES_IN_TRIPLES = 40
"""Of the variables in those pairs. Their triples grow with the cube."""
_MOST_TRIPLES = 500
"""Of variables, each tried with every three-input gate."""


class SmallGate(NamedTuple):
    """A function of two or three variables, and how to write it."""

    shape: str
    """A formula with a `{}` for each input."""
    literals: tuple[int, ...]
    """Counted from 1 among the variables at hand."""
    table: int
    """Bit i is the value when the variables spell i, lowest first."""


@cache
def small_gates(arity: int) -> list[SmallGate]:
    """Every gate on this many variables, each function once, those with fewest negations first."""
    found: dict[int, SmallGate] = {}
    for signs in sorted(product((1, -1), repeat=arity), key=sum, reverse=True):
        for (shape, (inputs, value)), order in product(_SHAPES.items(), permutations(range(arity))):
            if inputs == arity:
                rows = ([bool(i >> v & 1) == (signs[v] > 0) for v in order] for i in range(1 << arity))
                table = sum(bool(value(*row)) << i for i, row in enumerate(rows))
                found.setdefault(table, SmallGate(shape, tuple(signs[v] * (v + 1) for v in order), table))
    return list(found.values())


def ranked(clauses: Sequence[Clause], budget: Budget) -> Iterator[tuple[tuple[int, ...], SmallGate]]:
    """Gates with their variables, those that save most first."""
    variables = sorted(variables_of(clauses))
    bit = {sign * v: 1 << 2 * i + (sign > 0) for i, v in enumerate(variables) for sign in (1, -1)}
    masks = [sum(map(bit.__getitem__, clause)) for clause in clauses[:_MOST_CLAUSES]]
    together = Counter(
        group for c in clauses[:_MOST_CLAUSES] for n in (2, 3) for group in combinations(map(abs, c), n)
    )
    scored = []
    for group in _groups(together):
        budget.check()
        pieces = _pieces(masks, group, bit)
        everything = (1 << (1 << len(group))) - 1
        for gate in small_gates(len(group)):
            if gate.table & 1 == 0:  # The others are the negations of these.
                saved = sum(
                    n * _saving(piece, side)
                    for piece, n in pieces.items()
                    for side in (gate.table, everything ^ gate.table)
                )
                scored.append((-saved + len(group), group, gate))
    return ((group, gate) for _, group, gate in sorted(scored))


def _groups(together: Counter[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Sets of variables that meet in clauses: all at once, or each pair of them."""
    pairs = [group for group, _ in together.most_common(_COMMONEST_GROUPS) if len(group) == 2][:_MOST_PAIRS]
    linked = set(pairs)
    variables = sorted({variable for pair in pairs for variable in pair})[:_VARIABLES_IN_TRIPLES]
    triples = [
        t for t in combinations(variables, 3) if sum(pair in linked for pair in combinations(t, 2)) > 1
    ]
    return [*pairs, *sorted(triples, key=lambda triple: -together[triple])[:_MOST_TRIPLES]]


def _pieces(masks: list[int], group: tuple[int, ...], bit: dict[int, int]) -> Counter[tuple[int, ...]]:
    """How often each set of clauses over the group has a common rest. A clause is the rows it excludes."""
    inside = sum(bit[variable] | bit[-variable] for variable in group)
    by_rest: dict[int, list[int]] = {}
    for mask in masks:
        if mask & inside:
            by_rest.setdefault(mask & ~inside, []).append(mask & inside)
    shared = Counter(tuple(sorted(parts)) for rest, parts in by_rest.items() if rest and len(parts) > 1)

    @cache
    def excluded(part: int) -> int:
        satisfying = [
            sum(bit[v if i >> k & 1 else -v] for k, v in enumerate(group)) for i in range(1 << len(group))
        ]
        return sum(1 << i for i, literals in enumerate(satisfying) if not literals & part)

    return Counter({tuple(map(excluded, parts)): n for parts, n in shared.items()})


@cache
def _saving(piece: tuple[int, ...], rows: int) -> int:
    """How many of these clauses are saved by one that excludes `rows`."""
    inside, covered = 0, 0
    for clause in piece:
        covered |= clause
        inside += clause & rows == clause
    return max(0, inside - 1) if covered & rows == rows else 0
