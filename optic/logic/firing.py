"""Which of a fixed list of clauses fire under a valuation.

With one bitset of clauses for each literal, the answer costs a few bitset operations a variable.
When the list holds every prime, it also tells whether the valuation is satisfiable (no clause is
falsified) and what it implies (the unassigned variables of the clauses that fire).
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, members, occurrences
from optic.base.quality import PC, Quality, demands_conflict, demands_propagation
from optic.logic.bdd import Function
from optic.logic.listed import Listed


class FoundRow(NamedTuple):
    """The positions of the clauses that fire under a valuation, and what that valuation is like."""

    row: tuple[int, ...]
    implied: int
    """How many literals it implies, if it is satisfiable."""
    unassigned: int | None
    """How many variables it leaves, if it is not."""
    is_unmet: bool
    """Whether it lacks the first clause of each earlier row that was unmet."""


class Firing(NamedTuple):
    """A valuation and what happens under it."""

    valuation: Valuation
    clauses: int
    """A bitset of positions in the list."""
    conflict: bool


class FiringIndex:
    """All the primes of a function, and some kept clauses after them, indexed by literal."""

    def __init__(self, function: Function, listed: Listed, budget: Budget) -> None:
        self._function, self._primes, self._budget = function, listed.primes, budget
        self.variables = variables = sorted(listed.variables)
        self._all = (1 << len(listed.clauses)) - 1
        holding = occurrences(listed.clauses, variables)
        self._lacking = {literal: self._all ^ bits for literal, bits in holding.items()}
        self._touching = {v: holding[v] | holding[-v] for v in variables}
        self._ignoring = {v: self._all ^ bits for v, bits in self._touching.items()}

    def lone_primes(self) -> list[int]:
        """The positions of the primes that fire alone when all their literals but one are false."""
        return [position for position, prime in enumerate(self._primes) if self._is_lone(position, prime)]

    def rows(self, batches: Iterable[Sequence[Valuation]], quality: Quality) -> Iterator[FoundRow]:
        """For valuations that the quality makes a demand of, a short row inside that of each.

        At `pc` they are fixpoints, whose rows are short already. Many have the same one, so a row that
        is met is passed over.
        """
        picked = 0
        for valuation in chain.from_iterable(batches):
            self._budget.check()
            firing = self.firing(valuation)
            if quality != PC:
                firing = self._shrunk(firing, quality)
            elif firing.clauses & picked:
                continue
            row, is_unmet = tuple(members(firing.clauses)), not firing.clauses & picked
            picked |= is_unmet << row[0]
            if firing.conflict:
                yield FoundRow(row, 0, len(self.variables) - len(firing.valuation), is_unmet)
            else:
                yield FoundRow(row, self.implied(firing), None, is_unmet)

    def _is_demanded(self, firing: Firing, quality: Quality) -> bool:
        function, free = self._function, len(self.variables) - len(firing.valuation)
        if function.has_dontcares:
            return free == 0 and not function.diagrams.holds(function.allowed, set(firing.valuation))
        if firing.conflict:
            return demands_conflict(quality, free)
        # Counting the implied literals is the costly part, and there are at most `free` of them.
        return demands_propagation(quality, free) and demands_propagation(quality, self.implied(firing))

    def firing(self, valuation: Valuation) -> Firing:
        """The clauses that fire under the valuation."""
        falsified = self._all
        for literal in valuation:
            falsified &= self._lacking[literal]
        firing = falsified
        for variable in self.unassigned(valuation):
            firing = falsified | (firing & self._ignoring[variable])
            falsified &= self._ignoring[variable]
        return Firing(valuation, firing, falsified != 0)

    def _is_lone(self, position: int, clause: Clause) -> bool:
        """Whether falsifying all but one of the clause's literals can make it fire and no other."""
        falsified, firing = self._all, self._all
        for variable in self.unassigned(clause):
            falsified, firing = self._step(falsified, firing, variable, 0)
        unsatisfied = [firing]
        for literal in clause[:-1]:
            unsatisfied.append(unsatisfied[-1] & self._lacking[-literal])
        after, itself = self._all, 1 << position
        for literal in reversed(clause):
            if unsatisfied.pop() & after & (falsified | self._ignoring[abs(literal)]) == itself:
                return True
            after &= self._lacking[-literal]
        return False

    def unassigned(self, valuation: Valuation) -> set[int]:
        """The variables that the valuation leaves out."""
        return self._touching.keys() - map(abs, valuation)

    def implied(self, firing: Firing) -> int:
        """How many literals a satisfiable valuation implies."""
        return sum(1 for v in self.unassigned(firing.valuation) if firing.clauses & self._touching[v])

    def _shrunk(self, firing: Firing, quality: Quality) -> Firing:
        """Change a valuation step by step while the quality makes a demand of it and no new clause fires."""
        while firing.clauses.bit_count() > 1:
            before = firing.clauses
            firing = self._shrink_once(firing, quality)
            if firing.clauses == before:
                break
        return firing

    def _shrink_once(self, best: Firing, quality: Quality) -> Firing:
        # A state is (falsified, firing) as far as some of the variables go. Joining the state of the
        # variables before one with that of those after it makes each try cost constant work.
        values = dict.fromkeys(self.variables, 0) | {abs(literal): literal for literal in best.valuation}
        after = [(self._all, self._all)]
        for variable in self.variables[:0:-1]:
            after.append(self._step(*after[-1], variable, values[variable]))
        falsified, firing = self._all, self._all
        for variable in self.variables:
            rest_falsified, rest_firing = after.pop()
            others = (falsified & rest_falsified, (falsified & rest_firing) | (firing & rest_falsified))
            current = values[variable]
            for value in (variable, -variable, 0):
                if value == current:
                    continue
                conflict, clauses = self._step(*others, variable, value)
                if clauses and clauses | best.clauses == best.clauses:
                    valuation = tuple(filter(None, {**values, variable: value}.values()))
                    if self._is_demanded(candidate := Firing(valuation, clauses, conflict != 0), quality):
                        best, values[variable] = candidate, value
            falsified, firing = self._step(falsified, firing, variable, values[variable])
        return best

    def _step(self, falsified: int, firing: int, variable: int, value: int) -> tuple[int, int]:
        if value:
            return falsified & self._lacking[value], firing & self._lacking[value]
        return falsified & self._ignoring[variable], falsified | (firing & self._ignoring[variable])
