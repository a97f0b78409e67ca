"""Which of a fixed list of clauses fire under a valuation.

The primes that fire under a valuation form its hard clause in the hitting set problem: if the quality makes a
demand of the valuation, an encoding needs one of them.

With one bitset of clauses for each literal, the answer costs a few bitset operations per variable. When the
list holds every prime, it also tells whether the valuation is satisfiable (no clause is falsified) and what
it implies (the unassigned variables of the clauses that fire).
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, members, occurrences
from optic.base.quality import PC, Quality, demands_conflict, demands_propagation
from optic.logic.bdd import Function
from optic.logic.clause_list import ClauseList


class FoundHardClause(NamedTuple):
    """A hard clause, and the properties of the valuation that it comes from."""

    positions: tuple[int, ...]
    """The positions of the clauses that fire under the valuation."""
    implied: int
    """How many literals the valuation implies if it is satisfiable, and otherwise 0."""
    unassigned: int | None
    """How many variables the valuation leaves unassigned if it is unsatisfiable, and otherwise None."""
    is_unmet: bool
    """Whether no clause picked so far is in `positions`. If so, the first of them is picked."""


class Firing(NamedTuple):
    """A valuation, the clauses that fire under it, and whether one of them is falsified."""

    valuation: Valuation
    clauses: int
    """The bitset of the positions of the clauses that fire."""
    conflict: bool


class FiringIndex:
    """All the primes of a function, and some kept clauses after them, indexed by literal."""

    def __init__(self, function: Function, listed: ClauseList, budget: Budget) -> None:
        self._function, self._primes, self._budget = function, listed.primes, budget
        self.variables = variables = sorted(listed.variables)
        self._all = (1 << len(listed.clauses)) - 1
        containing = occurrences(listed.clauses, variables)
        self._lacking = {literal: self._all ^ bits for literal, bits in containing.items()}
        self._touching = {v: containing[v] | containing[-v] for v in variables}
        self._ignoring = {v: self._all ^ bits for v, bits in self._touching.items()}

    def essential_primes(self, budget: Budget | None = None) -> list[int]:
        """Return the positions of the essential primes at `pc`. `budget` replaces that of the index.

        Such a prime is the only clause that fires when all its literals but some one are false.
        """
        found = []
        for position, prime in enumerate(self._primes):
            (budget or self._budget).check()
            if self._is_essential(position, prime):
                found.append(position)
        return found

    def hard_clauses(
        self, batches: Iterable[Sequence[Valuation]], quality: Quality, picked: int = 0
    ) -> Iterator[FoundHardClause]:
        """Yield, for each valuation, a short hard clause that is a subset of that valuation's hard clause.

        `quality` must make a demand of every valuation in `batches`. At `pc` they are fixpoints of
        propagation, whose hard clauses are short already. Many have the same one, so a hard clause that
        contains a picked clause is skipped. `picked` is the bitset of the clauses picked beforehand.
        """
        for valuation in chain.from_iterable(batches):
            self._budget.check()
            firing = self.firing(valuation)
            if quality != PC:
                firing = self._shrunk(firing, quality)
            elif firing.clauses & picked:
                continue
            hard_clause, is_unmet = tuple(members(firing.clauses)), not firing.clauses & picked
            picked |= is_unmet << hard_clause[0]
            if firing.conflict:
                yield FoundHardClause(hard_clause, 0, len(self.variables) - len(firing.valuation), is_unmet)
            else:
                yield FoundHardClause(hard_clause, self.implied(firing), None, is_unmet)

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

    def _is_essential(self, position: int, clause: Clause) -> bool:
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
        """Change the valuation step by step, so that fewer clauses fire and `quality` still demands one."""
        while firing.clauses.bit_count() > 1:
            before = firing.clauses
            firing = self._shrink_once(firing, quality)
            if firing.clauses == before:
                break
        return firing

    def _shrink_once(self, best: Firing, quality: Quality) -> Firing:
        # The state of a set of variables is the pair of bitsets (falsified, firing), counting only those
        # variables' literals. Joining the states of the variables before and after the one that is changed
        # makes each try cost a constant number of bitset operations.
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
        """Extend the state (`falsified`, `firing`) by `variable`. `value` is its true literal, or 0."""
        if value:
            return falsified & self._lacking[value], firing & self._lacking[value]
        return falsified & self._ignoring[variable], falsified | (firing & self._ignoring[variable])
