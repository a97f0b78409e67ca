"""The fixpoints of unit propagation, as the models of a formula with a variable for each literal."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, variables_of
from optic.base.sat import Oracle

_MOST_DIRECT = 8
"""The most literals of a clause that is encoded directly, at quadratic size, with no auxiliary variables."""


def assigned(literal: int) -> int:
    """Return the query's variable that says that the partial valuation makes `literal` true."""
    return 2 * literal if literal > 0 else -2 * literal + 1


def stuck_clauses(clauses: Sequence[Clause], auxiliaries: Iterator[int]) -> list[Clause]:
    """Return clauses over the `assigned` variables whose models are the stuck valuations of `clauses`.

    Under such a valuation each clause is satisfied, or has at least two unassigned literals.
    """
    found: list[Clause] = [(-assigned(v), -assigned(-v)) for v in sorted(variables_of(clauses))]
    for clause in clauses:
        false = [-assigned(-literal) for literal in clause]
        if len(clause) <= _MOST_DIRECT:
            found += [(*false[:i], assigned(x), *false[i + 1 :]) for i, x in enumerate(clause)]
            continue
        before, after = _not_all(false, auxiliaries, found), _not_all(false[::-1], auxiliaries, found)[::-1]
        found += [(*before[i], assigned(x), *after[i]) for i, x in enumerate(clause)]
    return found


def _not_all(literals: Sequence[int], auxiliaries: Iterator[int], clauses: list[Clause]) -> list[Clause]:
    """Return for each position a clause of at most one literal that implies some literal before it.

    The clauses that define the new auxiliary variables are appended to `clauses`.
    """
    prefixes: list[Clause] = [()]
    for literal in literals[:-1]:
        auxiliary = next(auxiliaries)
        clauses.append((-auxiliary, *prefixes[-1], literal))
        prefixes.append((auxiliary,))
    return prefixes


class Fixpoints:
    """SAT queries about which `models` of a piece the fixpoints of `clauses` can contradict.

    A fixpoint contradicts a model if it has the negation of one of the model's literals, and that negation is
    not in `harmless`. See `tree_proof.py` for pieces and states.
    """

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
        """Return a variable that implies that the fixpoint contradicts one of `literals`.

        A long list is split into halves, since most models of a wide piece have a half in common.
        """
        if literals not in self._known:
            self._known[literals], half = next(self._auxiliaries), len(literals) // 2
            if len(literals) <= _MOST_DIRECT:
                ways = self._against(literals)
            else:
                ways = [self._contradiction(literals[:half]), self._contradiction(literals[half:])]
            self._oracle.add([(-self._known[literals], *ways)])
        return self._known[literals]

    def _against(self, literals: Valuation) -> list[int]:
        return [assigned(-literal) for literal in literals if -literal not in self._harmless]

    def by_state(self, boundary: Sequence[int]) -> dict[Valuation, list[int]]:
        """Group the models by their values on `boundary`, each as its "is contradicted" variable."""
        places, found = [self._place[variable] for variable in boundary], dict[Valuation, list[int]]()
        for model, variable in zip(self._models, self._contradicted, strict=True):
            found.setdefault(tuple(map(model.__getitem__, places)), []).append(variable)
        return found

    def _can_miss(self, literals: Valuation, contradicted: Sequence[int]) -> bool:
        """Whether some fixpoint makes all of `contradicted` true, but contradicts none of `literals`."""
        return bool(self._oracle.solve([*(-variable for variable in self._against(literals)), *contradicted]))

    def miss_a_state(self, boundary: Sequence[int], states: Iterable[Valuation]) -> bool:
        """Whether some fixpoint contradicts all the models of one of `states`, but not that state."""
        found = self.by_state(boundary)
        return any(self._can_miss(state, found.get(state, ())) for state in sorted(states))

    def missed_literal(self, variables: Iterable[int]) -> int | None:
        """Return a literal whose negation some fixpoint implies but lacks, or None if there is none.

        That fixpoint contradicts all the models that have the literal.
        """
        for variable in variables:
            found = self.by_state([variable])
            for literal in (variable, -variable):
                if self._can_miss((literal,), found.get((literal,), ())):
                    return literal
        return None

    def last(self) -> Valuation:
        """Return the fixpoint that was just found, over the piece's variables."""
        literals = [literal for variable in self._variables for literal in (variable, -variable)]
        return tuple(self._oracle.chosen(literals, map(assigned, literals)))
