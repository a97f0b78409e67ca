"""Unit propagation from one valuation that grows and shrinks, by watched literals.

A solver's own `propagate()` will not do: it hides the literals of unit clauses, and uses learned ones.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from optic.base.clauses import Clause


class Trail:
    """A partial valuation that is kept closed under unit propagation. No clause may repeat a variable."""

    def __init__(self, clauses: Sequence[Clause]) -> None:
        self.true: set[int] = set()
        self.literals: list[int] = []
        """The true literals, in the order of their assignment."""
        self.work = 0
        """The number of visits to literals and clauses so far."""
        self._watching: defaultdict[int, list[list[int]]] = defaultdict(list)
        self._clauses = list(map(list, clauses))
        for position, clause in enumerate(clauses):
            if len(clause) > 1:
                self.restore(position)
        self.consistent = all(clause and self.assume(clause[0]) for clause in clauses if len(clause) <= 1)
        """False if the clauses propagate a conflict by themselves. The trail is then of no use."""
        self._root = len(self.literals)

    def set_aside(self, position: int) -> None:
        """Leave the clause at `position` out of propagation. No literal may be assigned at the time."""
        removed = self._clauses[position]
        for literal in removed[:2]:
            self._watching[literal] = [clause for clause in self._watching[literal] if clause is not removed]

    def restore(self, position: int) -> None:
        """Undo `set_aside` for the clause at `position`. No literal may be assigned at the time."""
        clause = self._clauses[position]
        self._watching[clause[0]].append(clause)
        self._watching[clause[1]].append(clause)

    def is_free(self, variable: int) -> bool:
        """Whether `variable` is unassigned."""
        return variable not in self.true and -variable not in self.true

    def undo(self, size: int) -> None:
        """Backtrack until only the first `size` literals are true."""
        self.true.difference_update(self.literals[size:])
        del self.literals[size:]

    def start(self, assumed: Iterable[int] = ()) -> bool:
        """Backtrack to the root and assume the literals in `assumed`. Return False at a conflict."""
        self.undo(self._root)
        return all(map(self.assume, assumed))

    def fails(self, literal: int) -> bool:
        """Whether `literal` is a failed literal: assuming it would give a conflict."""
        size = len(self.literals)
        failed = not self.assume(literal)
        self.undo(size)
        return failed

    def assume(self, literal: int) -> bool:
        """Add a literal and what it propagates. At a conflict, add nothing and return False."""
        if not self.is_free(literal):
            return literal in self.true
        size = position = len(self.literals)
        self.true.add(literal)
        self.literals.append(literal)
        while position < len(self.literals):
            if not self._visit(-self.literals[position]):
                self.undo(size)
                return False
            position += 1
        return True

    def run_from(self, literals: Iterable[int]) -> bool:
        """Add all `literals` before any is propagated. At a conflict, return False and undo nothing."""
        position = len(self.literals)
        for literal in literals:
            if -literal in self.true:
                return False
            if literal not in self.true:
                self.true.add(literal)
                self.literals.append(literal)
        while position < len(self.literals):
            if not self._visit(-self.literals[position]):
                return False
            position += 1
        return True

    def _visit(self, false: int) -> bool:
        """Visit the clauses that watch the falsified literal `false`, and return False at a conflict.

        Each clause that is not satisfied finds another literal to watch, or fires. It watches its first two.
        """
        true, watching = self.true, self._watching
        kept, consistent = [], True
        self.work += 1 + len(watching[false])
        for clause in watching[false]:
            other = clause[1] if clause[0] == false else clause[0]
            if other in true or not consistent:
                kept.append(clause)
                continue
            for position in range(2, len(clause)):
                replacement = clause[position]
                if -replacement not in true:
                    clause[0], clause[1], clause[position] = other, replacement, false
                    watching[replacement].append(clause)
                    break
            else:
                kept.append(clause)
                if -other in true:
                    consistent = False
                else:
                    true.add(other)
                    self.literals.append(other)
        watching[false] = kept
        return consistent
