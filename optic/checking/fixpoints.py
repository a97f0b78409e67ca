"""The fixpoints of unit propagation, as the models of a formula with a variable for each literal."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, variables_of
from optic.base.sat import Oracle

_SPELLED = 8
"""Literals of a clause. A longer one gets helpers, so that it does not take their square."""


def assigned(literal: int) -> int:
    """The variable, of a query about partial valuations, that says that this literal is true."""
    return 2 * literal if literal > 0 else -2 * literal + 1


def stuck_clauses(clauses: Sequence[Clause], auxiliaries: Iterator[int]) -> list[Clause]:
    """Over `assigned`: a valuation under which each clause is satisfied, or has two literals left."""
    found: list[Clause] = [(-assigned(v), -assigned(-v)) for v in sorted(variables_of(clauses))]
    for clause in clauses:
        false = [-assigned(-literal) for literal in clause]
        if len(clause) <= _SPELLED:
            found += [(*false[:i], assigned(x), *false[i + 1 :]) for i, x in enumerate(clause)]
            continue
        before, after = _not_all(false, auxiliaries, found), _not_all(false[::-1], auxiliaries, found)[::-1]
        found += [(*before[i], assigned(x), *after[i]) for i, x in enumerate(clause)]
    return found


def _not_all(literals: Sequence[int], auxiliaries: Iterator[int], clauses: list[Clause]) -> list[Clause]:
    """For each position, a clause that implies one of the literals before it."""
    prefixes: list[Clause] = [()]
    for literal in literals[:-1]:
        auxiliary = next(auxiliaries)
        clauses.append((-auxiliary, *prefixes[-1], literal))
        prefixes.append((auxiliary,))
    return prefixes


class Fixpoints:
    """Questions about the fixpoints of some clauses, and the models that they contradict."""

    def __init__(
        self,
        clauses: Sequence[Clause],
        variables: list[int],
        models: Sequence[Valuation],
        harmless: Collection[int],
        budget: Budget,
    ) -> None:
        self._variables, self._models, self._harmless = variables, models, harmless
        self._place = {variable: place for place, variable in enumerate(variables)}
        self._auxiliaries = count(assigned(-max(variables_of(clauses).union(variables))) + 1)
        self._oracle = Oracle(stuck_clauses(clauses, self._auxiliaries), budget)
        self._known: dict[Valuation, int] = {}
        self._contradicted = list(map(self._contradiction, models))

    def _contradiction(self, literals: Valuation) -> int:
        """A variable that says that one of them is contradicted. Most models of a wide piece share halves."""
        if literals not in self._known:
            self._known[literals], half = next(self._auxiliaries), len(literals) // 2
            if len(literals) <= _SPELLED:
                ways = self._against(literals)
            else:
                ways = [self._contradiction(literals[:half]), self._contradiction(literals[half:])]
            self._oracle.add([(-self._known[literals], *ways)])
        return self._known[literals]

    def _against(self, literals: Valuation) -> list[int]:
        return [assigned(-literal) for literal in literals if -literal not in self._harmless]

    def by_state(self, boundary: Sequence[int]) -> dict[Valuation, list[int]]:
        """For each state that the models have, the variables that say that those are contradicted."""
        places, found = [self._place[variable] for variable in boundary], dict[Valuation, list[int]]()
        for model, variable in zip(self._models, self._contradicted, strict=True):
            found.setdefault(tuple(map(model.__getitem__, places)), []).append(variable)
        return found

    def _can_miss(self, literals: Valuation, contradicted: Sequence[int]) -> bool:
        return bool(self._oracle.solve([*(-variable for variable in self._against(literals)), *contradicted]))

    def miss_a_state(self, boundary: Sequence[int], states: Iterable[Valuation]) -> bool:
        """Whether one contradicts all the models of a state, but not the state."""
        found = self.by_state(boundary)
        return any(self._can_miss(state, found.get(state, ())) for state in sorted(states))

    def missed_literal(self, variables: Iterable[int]) -> int | None:
        """One whose models some fixpoint contradicts, though it does not hold the negation."""
        for variable in variables:
            found = self.by_state([variable])
            for literal in (variable, -variable):
                if self._can_miss((literal,), found.get((literal,), ())):
                    return literal
        return None

    def last(self) -> Valuation:
        """The fixpoint that was just found, over the piece's variables."""
        literals = [literal for variable in self._variables for literal in (variable, -variable)]
        return tuple(self._oracle.chosen(literals, map(assigned, literals)))
