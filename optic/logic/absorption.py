"""Whether other clauses do all that a clause does for unit propagation (Atserias, Fichte and Thurley, 2011).

Such a clause is **absorbed**. Dropping it changes neither the models nor any fixpoint of propagation.
"""

from collections.abc import Iterable, Sequence

from optic.model.clauses import Clause, negated


class Propagator:
    """Unit propagation from one valuation at a time, over clauses that can be switched off."""

    def __init__(self, clauses: Sequence[Clause]) -> None:
        self._clauses = clauses
        self.off: set[int] = set()
        """The positions of the clauses to leave out."""
        self._holding: dict[int, list[int]] = {}
        for position, clause in enumerate(clauses):
            for literal in clause:
                self._holding.setdefault(literal, []).append(position)

    def reaches(self, assumed: Iterable[int], goal: int = 0) -> bool:
        """Whether propagation from these literals comes to the goal or to a conflict."""
        queue = list(assumed)
        true = set(queue)
        for assigned in queue:
            for position in self._holding.get(-assigned, ()):
                if position not in self.off:
                    left = [literal for literal in self._clauses[position] if -literal not in true]
                    if not left or left == [goal]:
                        return True
                    if len(left) == 1 and left[0] not in true:
                        true.add(left[0])
                        queue.append(left[0])
        return False

    def absorbs(self, clause: Clause) -> bool:
        """Whether each literal follows from the negations of the others."""
        return all(self.reaches((-other for other in clause if other != goal), goal) for goal in clause)

    def implies(self, clause: Clause) -> bool:
        """Whether propagation refutes the clause's negation. That is enough where only the models matter."""
        return self.reaches(negated(clause))
