"""Unit propagation from many valuations at once.

The state maps each literal to the set of starting valuations under which it is true. A set is
anything with `&` and `|`: a bitset with one bit a valuation, or a BDD. One sweep over the clauses
then advances every valuation together.

Solvers' own `propagate()` is of no use here: it hides root-level literals and depends on preprocessing.
"""

from collections.abc import Iterable, Mapping, Sequence

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.logic.set_protocol import Set


def propagate(
    clauses: Sequence[Clause],
    true: dict[int, Set],
    active: Set,
    budget: Budget,
    goals: Mapping[int, Set] | None = None,
) -> Set:
    """Extend `true` to the fixpoint for the `active` valuations, and return those still active.

    `true` has both literals of every variable. A valuation drops out at a conflict, or once it
    has derived a literal `x` for which it is a member of `goals[x]`.
    """
    nothing = active & ~active
    if () in clauses:
        active = nothing
    order: Iterable[Clause] = clauses
    while active != nothing:
        budget.check()
        before = dict(true)
        for clause in order:
            _fire(clause, true, active, nothing)
        for literal in true:
            if literal > 0:
                active &= ~(true[literal] & true[-literal])
        for literal, seekers in (goals or {}).items():
            active &= ~(true[literal] & seekers)
        for literal in true:
            true[literal] &= active
        if all(true[literal] == before[literal] & active for literal in true):
            break
        # Circuits propagate in both directions, so sweeping back and forth needs fewer sweeps.
        order = reversed(clauses) if order is clauses else clauses
    return active


def _fire(clause: Clause, true: dict[int, Set], active: Set, nothing: Set) -> None:
    """Make each literal of `clause` true under the active valuations that falsify all its other literals."""
    false_before = [active]
    for literal in clause[:-1]:
        false_before.append(false_before[-1] & true[-literal])
    false_after = active
    for literal in reversed(clause):
        others_false = false_before.pop() & false_after
        if others_false != nothing:
            true[literal] |= others_false
        false_after &= true[-literal]
        if false_after == nothing:
            return
