"""Small gates that recur in the clauses of an encoding, as candidates for auxiliary variables.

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
"""How many clauses are looked at, from the start of the encoding, where the shortest are. This limit and the
next four keep a ranking quicker than a measurement."""
_COMMONEST_GROUPS = 3000
"""How many pairs and triples of variables are considered, of those that occur in the most clauses."""
_MOST_PAIRS = 200
"""The most pairs of variables that are tried, each with every two-input gate."""
_VARIABLES_IN_TRIPLES = 40
"""How many variables of those pairs are combined into triples, whose number grows with the cube."""
_MOST_TRIPLES = 500
"""The most triples of variables that are tried, each with every three-input gate."""


class SmallGate(NamedTuple):
    """A function of two or three variables, and how to write it."""

    shape: str
    """A formula with a `{}` for each input."""
    literals: tuple[int, ...]
    """The literal for each `{}` of `shape`. The gate's variables count from 1."""
    table: int
    """The truth table. Bit i is the value when the variables are the binary digits of i, lowest first."""


@cache
def small_gates(arity: int) -> list[SmallGate]:
    """Return every gate on `arity` variables, each function once, those with fewest negations first."""
    found: dict[int, SmallGate] = {}
    for signs in sorted(product((1, -1), repeat=arity), key=sum, reverse=True):
        for (shape, (inputs, value)), order in product(_SHAPES.items(), permutations(range(arity))):
            if inputs == arity:
                rows = ([bool(i >> v & 1) == (signs[v] > 0) for v in order] for i in range(1 << arity))
                table = sum(bool(value(*row)) << i for i, row in enumerate(rows))
                found.setdefault(table, SmallGate(shape, tuple(signs[v] * (v + 1) for v in order), table))
    return list(found.values())


def ranked(clauses: Sequence[Clause], budget: Budget) -> Iterator[tuple[tuple[int, ...], SmallGate]]:
    """Return candidate gates, each after its variables, with those that would save most clauses first."""
    variables = sorted(variables_of(clauses))
    bit = {sign * v: 1 << 2 * i + (sign > 0) for i, v in enumerate(variables) for sign in (1, -1)}
    masks = [sum(map(bit.__getitem__, clause)) for clause in clauses[:_MOST_CLAUSES]]
    together = Counter(
        group for c in clauses[:_MOST_CLAUSES] for n in (2, 3) for group in combinations(map(abs, c), n)
    )
    scored = []
    for group in _groups(together):
        budget.check()
        subclause_sets = _subclause_sets(masks, group, bit)
        everything = (1 << (1 << len(group))) - 1
        for gate in small_gates(len(group)):
            if gate.table & 1 == 0:  # The others are the negations of these.
                saved = sum(
                    n * _saving(subclauses, side)
                    for subclauses, n in subclause_sets.items()
                    for side in (gate.table, everything ^ gate.table)
                )
                scored.append((-saved + len(group), group, gate))
    return ((group, gate) for _, group, gate in sorted(scored))


def _groups(together: Counter[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Return the commonest pairs of variables in clauses, and triples that contain two of those pairs.

    `together` counts the clauses that contain each pair and each triple.
    """
    pairs = [group for group, _ in together.most_common(_COMMONEST_GROUPS) if len(group) == 2][:_MOST_PAIRS]
    linked = set(pairs)
    variables = sorted({variable for pair in pairs for variable in pair})[:_VARIABLES_IN_TRIPLES]
    triples = [
        t for t in combinations(variables, 3) if sum(pair in linked for pair in combinations(t, 2)) > 1
    ]
    return [*pairs, *sorted(triples, key=lambda triple: -together[triple])[:_MOST_TRIPLES]]


def _subclause_sets(
    masks: list[int], group: tuple[int, ...], bit: dict[int, int]
) -> Counter[tuple[int, ...]]:
    """Count the sets of subclauses over `group` that occur with one and the same rest of a clause.

    `masks` are the clauses, with `bit` for each literal. In the result, a subclause is the set of the rows of
    the group's truth table that it excludes.
    """
    inside = sum(bit[variable] | bit[-variable] for variable in group)
    by_rest: dict[int, list[int]] = {}
    for mask in masks:
        if mask & inside:
            by_rest.setdefault(mask & ~inside, []).append(mask & inside)
    shared = Counter(
        tuple(sorted(subclauses)) for rest, subclauses in by_rest.items() if rest and len(subclauses) > 1
    )

    @cache
    def excluded(subclause: int) -> int:
        satisfying = [
            sum(bit[v if i >> k & 1 else -v] for k, v in enumerate(group)) for i in range(1 << len(group))
        ]
        return sum(1 << i for i, literals in enumerate(satisfying) if not literals & subclause)

    return Counter({tuple(map(excluded, subclauses)): n for subclauses, n in shared.items()})


@cache
def _saving(subclauses: tuple[int, ...], rows: int) -> int:
    """Return how many of `subclauses` are saved by replacing them with one that excludes `rows`."""
    inside, covered = 0, 0
    for clause in subclauses:
        covered |= clause
        inside += clause & rows == clause
    return max(0, inside - 1) if covered & rows == rows else 0
