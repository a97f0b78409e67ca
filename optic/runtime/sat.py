"""A SAT solver over any variable numbers, which may be told to give up."""

from collections.abc import Iterable, Iterator, Sequence

from pysat.solvers import Solver

from optic.model.clauses import Clause
from optic.runtime.budget import Budget

QUICK, STRONG = "minisat22", "cadical195"
"""For many small questions, and for one hard one."""


def at_most_one(literals: Sequence[int], helpers: Iterator[int]) -> Iterator[Clause]:
    """A ladder, each of whose helpers is true if a literal so far is."""
    if not literals:
        return
    earlier = literals[0]
    for literal in literals[1:]:
        including = next(helpers)
        yield from ((-earlier, -literal), (-earlier, including), (-literal, including))
        earlier = including


class _Numbers(dict[int, int]):
    """The solver's literal for each of ours. They count from 1, since it takes memory for every number."""

    def __init__(self) -> None:
        self.originals = [0]

    def __missing__(self, literal: int) -> int:
        self[abs(literal)], self[-abs(literal)] = len(self.originals), -len(self.originals)
        self.originals.append(abs(literal))
        return self[literal]


class Oracle:
    """Clauses, and questions about them."""

    def __init__(self, clauses: Iterable[Iterable[int]], budget: Budget, solver: str = QUICK) -> None:
        self._solver, self._numbers, self._budget = Solver(name=solver), _Numbers(), budget
        self._model: Sequence[int] | None = None
        self.add(clauses)

    def add(self, clauses: Iterable[Iterable[int]]) -> None:
        """More clauses. The last model is lost, unless it has been read."""
        add, number = self._solver.solver.add_clause, self._numbers.__getitem__
        for clause in clauses:
            add(list(map(number, clause)))

    def prefer(self, literals: Iterable[int]) -> None:
        """The values to try first."""
        self._solver.set_phases(list(map(self._numbers.__getitem__, literals)))

    def solve(self, assumed: Iterable[int] = (), conflicts: int | None = None) -> bool | None:
        """Whether some model has these literals. None if that takes more `conflicts`."""
        self._budget.check()
        self._model, assumptions = None, list(map(self._numbers.__getitem__, assumed))
        if conflicts is None:
            return bool(self._solver.solve(assumptions))
        self._solver.conf_budget(conflicts)
        answer: bool | None = self._solver.solve_limited(assumptions)
        return answer

    def values(self, variables: Iterable[int]) -> list[int]:
        """Their literals in the model just found."""
        if self._model is None:
            self._model = self._solver.get_model() or ()
        model, numbers = self._model, self._numbers
        return [v if (n := numbers[v]) <= len(model) and model[n - 1] > 0 else -v for v in variables]

    def chosen(self, literals: Sequence[int], variables: Iterable[int]) -> list[int]:
        """Those of the literals whose variables, one for each, are true in the model just found."""
        return [literal for literal, value in zip(literals, self.values(variables), strict=True) if value > 0]

    def core(self) -> set[int]:
        """Some of the literals just assumed, which have no model either."""
        originals = self._numbers.originals
        return {originals[x] if x > 0 else -originals[-x] for x in self._solver.get_core() or ()}

    def shrunk(
        self, assumed: Sequence[int], others: Sequence[Sequence[int]], conflicts: int, calls: int
    ) -> list[int]:
        """Fewer of the literals, which still have no model together with any one of `others`.

        None of those that are left can go, unless more `calls` or `conflicts` were needed to tell.
        """

        def needed(literals: list[int]) -> list[int] | None:
            used: set[int] = set()
            for other in others:
                if self.solve([*other, *literals], conflicts) is not False:
                    return None
                used |= self.core()
            return [literal for literal in literals if literal in used]

        fewer = needed(list(assumed))
        kept = list(assumed) if fewer is None else fewer
        for literal in kept[::-1][:calls]:
            if literal in kept and (fewer := needed([x for x in kept if x != literal])) is not None:
                kept = fewer
        return kept
