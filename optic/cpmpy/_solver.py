"""`CPM_optic`: CPMpy's interface of a solver, on a `Builder`."""

import contextlib
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.utils import flatlist
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.get_variables import get_variables

from optic.base.errors import Unanswered
from optic.base.garbage_collection import without_collecting
from optic.base.version import VERSION
from optic.compiler.builder import Builder
from optic.compiler.solving.optimum import Optimum
from optic.compiler.terms import Operand
from optic.cpmpy._operators import GLOBAL_NAMES
from optic.cpmpy._translation import Translation, Variables


class CPM_optic(SolverInterface):  # type: ignore[misc]
    """Solves a CPMpy model with optic's encodings and CaDiCaL. It is incremental.

    Args:
        cpm_model: The model whose constraints and objective are added at once.
        subsolver: Must be None.
        options: Keyword arguments for the `Builder`, which is the `native_model`. The defaults here are
            `loose=True` and `slices="direct"`, which suit solving.

    >>> import cpmpy as cp
    >>> x = cp.intvar(1, 3, shape=3)
    >>> CPM_optic(cp.Model(cp.AllDifferent(x), maximize=x[0] - x[1])).solve()
    True
    >>> x.value().tolist()
    [3, 1, 2]
    """

    supported_global_constraints = supported_reified_global_constraints = GLOBAL_NAMES

    @staticmethod
    def supported() -> bool:
        """Whether the solver is installed, which it is wherever this class is."""
        return True

    @classmethod
    def version(cls) -> str:
        """The version of optic."""
        return VERSION

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None, **options: Any) -> None:
        if subsolver is not None:
            raise ValueError(
                f"optic has no subsolver {subsolver!r}; to_dimacs gives the CNF for another solver"
            )
        self._builder = Builder(**{"loose": True, "slices": "direct", **options})
        self._builder._session.warm_up()
        self._variables = Variables(self._builder)
        self._objective: tuple[Operand, bool] | None = None
        self._objective_conditions: list[Operand] = []
        """The conditions under which the objective is defined."""
        self._hint: dict[str, int] = {}
        self._refuted: list[Any] | None = None
        """The assumptions of the last call, if that found no solution."""
        super().__init__(name="optic", cpm_model=cpm_model)

    @property
    def native_model(self) -> Builder:
        """The `Builder` that holds the constraints. `solver_var` gives its term for a variable."""
        return self._builder

    def solver_var(self, cpm_var: Any) -> Any:
        """Return the builder's term for a variable or its negation, or the integer for a constant."""
        return self._variables.term(cpm_var)

    def transform(self, cpm_expr: Any) -> list[Any]:
        """Return the constraints as one list. optic reads CPMpy's expressions as they are."""
        return list(super().transform(cpm_expr))

    def add(self, cpm_expr: Any) -> "CPM_optic":
        """Add a constraint, or a list of them. If one is refused, none is added."""
        with self._all_or_nothing(), without_collecting():
            constraints, translation = self.transform(cpm_expr), Translation(self._builder, self._variables)
            variables = get_variables(cpm_expr)
            # A circuit comes last, since it needs no gates for the arcs that the other constraints forbid.
            for is_late in (False, True):
                own = [c for c in constraints if (c.name == "circuit") == is_late]
                terms = [
                    self._called(c) if isinstance(c, DirectConstraint) else translation.condition(c)
                    for c in own
                ]
                self._builder.require(terms, translation.take_definitions())
            self._adopt(variables)
        return self

    __add__ = add

    def _called(self, direct: Any) -> Operand:
        """Call the builder's method that a `DirectConstraint` names. Return any condition that it gives."""
        result = direct.callSolver(self, self._builder)
        return True if result is None else result

    def _adopt(self, variables: Iterable[Any]) -> None:
        """Make `variables` the user's, so that each solution gives them values."""
        for variable in variables:
            self._variables.term(variable)
        self.user_vars.update(variables)

    @contextlib.contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        journal = self._builder._arithmetic.journal
        mark = journal.mark()
        try:
            yield
        except BaseException:
            journal.undo(mark)
            raise

    def objective(self, expr: Any, minimize: bool) -> None:
        """Set the objective, in place of any earlier one. Only solutions in which it is defined count."""
        with self._all_or_nothing():
            translation = Translation(self._builder, self._variables)
            term, conditions = translation.number(expr)
            self._builder.require(translation.take_definitions())
            self._adopt(get_variables(expr))
        self._objective, self._objective_conditions = (term, minimize), conditions

    def has_objective(self) -> bool:
        """Whether an objective is set."""
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Have later calls try these values first. A value outside its variable's domain is ignored."""
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError(f"the hint has {len(variables)} variables and {len(values)} values")
        self._hint = dict(self._variables.hinted(variables, values))

    def solve(self, time_limit: float | None = None, assumptions: Iterable[Any] | None = None) -> bool:
        """Find a solution, or the best one if there is an objective, and give the variables its values.

        At the time limit, the best solution so far counts. Ctrl-C gives it to the variables too.

        Args:
            assumptions: Boolean variables, or their negations, that must hold in this call alone.
        """
        _check_time_limit(time_limit)
        began, assumed = time.monotonic(), flatlist(list(assumptions)) if assumptions is not None else []
        with self._all_or_nothing():
            conditions = [*map(self._variables.term, assumed), *self._objective_conditions]
            self._adopt(get_variables(assumed))
        status, values, best = ExitStatus.UNKNOWN, None, None
        with contextlib.suppress(Unanswered):
            if self._objective is None:
                values = self._builder.solve(assume=conditions, time_limit=time_limit, hint=self._hint)
            elif best := self._optimum(conditions, time_limit):
                values = best.values
            status = ExitStatus.UNSATISFIABLE if values is None else ExitStatus.FEASIBLE
        self._refuted = assumed if status is ExitStatus.UNSATISFIABLE else None
        self._report(ExitStatus.OPTIMAL if best and best.optimal else status, began)
        self._assign(values, best.value if best else None)
        if best and best.interrupted:
            raise KeyboardInterrupt
        return values is not None

    def _optimum(self, conditions: Sequence[Operand], time_limit: float | None) -> Optimum | None:
        assert self._objective
        term, is_minimized = self._objective
        search = self._builder.minimize if is_minimized else self._builder.maximize
        return search(term, assume=conditions, time_limit=time_limit, hint=self._hint)

    def _report(self, status: Any, began: float) -> None:
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus = status
        self.cpm_status.runtime = self.cpm_status.solve_time = time.monotonic() - began

    def _assign(self, values: Mapping[str, int] | None, objective: int | None) -> None:
        self._variables.assign(self.user_vars, values)
        self.objective_value_ = objective

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
    ) -> int:
        """Count the solutions, or the optimal ones if there is an objective, and `display` each.

        The solver can be used again afterwards. The variables keep the values of the last solution.
        """
        _check_time_limit(time_limit)
        began, count, status = time.monotonic(), 0, ExitStatus.UNKNOWN
        self._refuted = None
        self._assign(None, None)
        with contextlib.suppress(Unanswered):
            for values, objective in self._solutions(time_limit):
                count, status = count + 1, ExitStatus.FEASIBLE
                self._assign(values, objective)
                self.print_display(display)
                if count == solution_limit:
                    break
            else:
                status = ExitStatus.OPTIMAL if count else ExitStatus.UNSATISFIABLE
        self._report(status, began)
        return count

    def _solutions(self, time_limit: float | None) -> Iterator[tuple[dict[str, int], int | None]]:
        """Yield each solution that `solveAll` counts, with its objective value."""
        began, conditions, value = time.monotonic(), list(self._objective_conditions), None
        if self._objective:
            if not (best := self._optimum(conditions, time_limit)):
                return
            if best.interrupted:
                raise KeyboardInterrupt
            if not best.optimal:
                raise Unanswered("the optimum is not proved")
            conditions.append(self._objective[0] == (value := best.value))
            time_limit = time_limit and max(time_limit - (time.monotonic() - began), 1e-3)
        shown = list(map(self._variables.term, self.user_vars))
        for values in self._builder.solutions(shown, assume=conditions, time_limit=time_limit):
            yield values, value

    def get_core(self) -> list[Any]:
        """Return a minimal subset of the last call's assumptions that cannot all hold."""
        if self._refuted is None:
            raise NotSupportedError("get_core needs a call of solve that found no solution")
        conditions = [*map(self._variables.term, self._refuted), *self._objective_conditions]
        core = self._builder.clashing(conditions) or ()
        return [self._refuted[position] for position in core if position < len(self._refuted)]

    @property
    def clauses(self) -> list[list[int]]:
        """The CNF of the constraints, for any other SAT solver. It leaves out the objective."""
        return self._builder.clauses

    def to_dimacs(self) -> str:
        """Return `clauses` in the DIMACS format, with the names of the variables in comments."""
        return self._builder.to_dimacs()

    def decode(self, model: Iterable[int]) -> None:
        """Give the variables their values in another solver's model of `clauses`: a list of literals."""
        values = self._builder.decode(model)
        self._assign(values, self._objective and self._builder.value(self._objective[0], values))


def _check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and not time_limit > 0:
        raise ValueError(f"the time limit must be positive, not {time_limit}")
