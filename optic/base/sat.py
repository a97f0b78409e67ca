"""An incremental SAT oracle on PySAT's solvers, with arbitrary variable numbers and limits on its effort."""

from collections.abc import Iterable, Sequence
from typing import Any

from pysat.solvers import NoSuchSolverError, Solver

from optic.base.budget import Budget
from optic.base.clauses import variables_of
from optic.base.errors import InputError, quoted
from optic.base.packed_clauses import PackedClauses

QUICK, STRONG = "minisat22", "cadical195"
"""The solver for many easy queries, and the solver for one hard query."""
_ADVICE = "try cadical195, glucose4 or minisat22"


def solver_named(name: str) -> Any:
    """Return a new PySAT solver, or raise `InputError` if `name` is unknown or not installed."""
    try:
        return Solver(name=name)
    except NoSuchSolverError:
        raise InputError(f"PySAT has no solver {quoted(name)}; {_ADVICE}") from None
    except (AssertionError, AttributeError, NameError) as error:
        # PySAT knows the name, but the solver needs a further package or was left out of this build.
        raise InputError(f"the solver {quoted(name)} is not installed ({error}); {_ADVICE}") from None


class _Numbers(dict[int, int]):
    """Maps the caller's literals to the solver's.

    The solver's variables are numbered consecutively from 1, since it takes memory for every number.
    """

    def __init__(self) -> None:
        self.originals = [0]

    def __missing__(self, literal: int) -> int:
        self[abs(literal)], self[-abs(literal)] = len(self.originals), -len(self.originals)
        self.originals.append(abs(literal))
        return self[literal]


class Oracle:
    """An incremental SAT solver that answers queries under assumptions."""

    def __init__(self, clauses: Iterable[Iterable[int]], budget: Budget, solver: str = QUICK) -> None:
        self._solver, self._numbers, self._budget = solver_named(solver), _Numbers(), budget
        self._model: Sequence[int] | None = None
        self.add(clauses)

    def declare(self, variables: Iterable[int]) -> None:
        """Give `variables` the solver's next numbers. Their order guides the solver's first decisions."""
        for variable in variables:
            self._numbers[variable]

    def add(self, clauses: Iterable[Iterable[int]]) -> None:
        """Add clauses. The last model is lost, unless it has already been read."""
        add, number = self._solver.solver.add_clause, self._numbers.__getitem__
        for clause in clauses:
            add(list(map(number, clause)))

    def add_packed(self, clauses: PackedClauses) -> None:
        """Add many clauses quickly. Their new variables get the solver's next numbers, from the lowest."""
        self.declare(sorted(variables_of(clauses)))
        add = self._solver.solver.add_clause
        for clause in clauses.split(list(map(self._numbers.__getitem__, clauses.literals))):
            add(clause)

    def prefer(self, literals: Iterable[int]) -> None:
        """Set the phases that the solver tries first to those of `literals`."""
        self._solver.set_phases(list(map(self._numbers.__getitem__, literals)))

    @property
    def has_model(self) -> bool:
        """Whether the last query found a model, and that model has been read."""
        return bool(self._model)

    def prefer_last_model(self) -> None:
        """Set the phases that the solver tries first to those of the last model."""
        if self._model is None:
            self._model = self._solver.get_model() or ()
        self._solver.set_phases(self._model)

    def solve(self, assumed: Iterable[int] = (), conflicts: int | None = None) -> bool | None:
        """Whether the clauses have a model under `assumed`, or None if that takes more than `conflicts`."""
        self._budget.check()
        self._model, assumptions = None, list(map(self._numbers.__getitem__, assumed))
        if conflicts is None:
            return bool(self._solver.solve(assumptions))
        self._solver.conf_budget(conflicts)
        answer: bool | None = self._solver.solve_limited(assumptions)
        return answer

    def solve_within(self, propagations: int, assumed: Iterable[int] = ()) -> bool | None:
        """Solve under `assumed`, but return None once all calls together have used up `propagations`."""
        self._budget.check()
        self._model, left = None, propagations - self._solver.accum_stats()["propagations"]
        if left <= 0:
            return None
        self._solver.prop_budget(left)
        answer: bool | None = self._solver.solve_limited(list(map(self._numbers.__getitem__, assumed)))
        return answer

    def values(self, variables: Iterable[int]) -> list[int]:
        """Return the literal of each of `variables` that is true in the last model."""
        if self._model is None:
            self._model = self._solver.get_model() or ()
        model, numbers = self._model, self._numbers
        return [v if (n := numbers[v]) <= len(model) and model[n - 1] > 0 else -v for v in variables]

    def holds(self, literal: int) -> bool:
        """Whether `literal` is true in the last model. A variable that is in no clause is false."""
        if self._model is None:
            self._model = self._solver.get_model() or ()
        number = self._numbers.get(abs(literal), 0)
        return (0 < number <= len(self._model) and self._model[number - 1] > 0) == (literal > 0)

    def chosen(self, literals: Sequence[int], variables: Iterable[int]) -> list[int]:
        """Return each `literals[i]` for which `variables[i]` is true in the last model."""
        return [literal for literal, value in zip(literals, self.values(variables), strict=True) if value > 0]

    def core(self) -> set[int]:
        """Return an unsatisfiable core of the last call's assumptions."""
        originals = self._numbers.originals
        return {originals[x] if x > 0 else -originals[-x] for x in self._solver.get_core() or ()}

    def shrunk(
        self, assumed: Sequence[int], others: Sequence[Sequence[int]], conflicts: int | None, calls: int
    ) -> list[int]:
        """Return a subset of `assumed` that is still unsatisfiable together with each one of `others`.

        This is deletion-based core minimization. The result is minimal, unless showing that would take more
        than `calls` deletions, or more than `conflicts` in one query.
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
