"""One synthesis in the worker process: it builds the BDDs of a request, and picks the method for them."""

import math
import threading
from collections.abc import Iterator, Sequence

from optic.base.budget import Budget
from optic.base.clauses import LITERALS, proper, variables_of
from optic.base.errors import InputError
from optic.base.progress import BUILDING, FINDING_PRIMES
from optic.base.quality import MIN
from optic.logic import components
from optic.logic.bdd import Function
from optic.logic.triviality import remarks
from optic.synthesis.cover.solver import Solver
from optic.synthesis.decomposition import dontcares, undetermined
from optic.synthesis.decomposition.exact import ExactSearch, best_after, joined
from optic.synthesis.decomposition.kept_clauses import strengthened
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.minimization.greedy import greedy
from optic.synthesis.minimization.method_choice import Prover
from optic.synthesis.minimization.model_check import checked
from optic.synthesis.requests import Request

_FEW_STEPS = 40
"""The steps of a brief search. They prove nearly every cell of a circuit,
and take about a second otherwise."""


class Synthesis:
    """The work on one request. `is_final` says that its results go to the user, not into another search."""

    def __init__(
        self, request: Request, budget: Budget, is_final: bool = False, prover: Prover | None = None
    ) -> None:
        self._request, self._budget = request, budget
        self._notes_on_kept: tuple[str, ...] = ()
        solver = Solver(
            request.solver,
            threading.Semaphore(budget.jobs - 1),
            request.exported,
            request.minimize == LITERALS,
        )
        self.exact = ExactSearch(
            proper(request.kept.clauses) if request.kept else [], solver, budget, is_final, prover
        )

    def whole(self, narrow_nodes: int | None = None) -> Function:
        """Return the constraint as one function of all its variables, conjoined with any kept clauses."""
        request = self._request
        self._budget.phase(BUILDING)
        function = components.whole(
            components.with_definitions(request.circuit), self._budget, request.names, narrow_nodes
        )
        if request.kept:
            declared = request.circuit.auxiliaries.keys()
            function, self._notes_on_kept = strengthened(function, request.kept, request.names, declared)
        return function

    def functions(self) -> list[Function]:
        """Return the constraint's independent components.

        The constraint stays whole if there are kept clauses, which may tie the components together, or if one
        exported MaxSAT instance would have to state how they share the slack.
        """
        request = self._request
        if request.kept or (request.exported and 1 < request.quality.qp < math.inf):
            return [self.whole()]
        self._budget.phase(BUILDING)
        found = components.independent_components(
            components.with_definitions(request.circuit), self._budget, request.names
        )
        return found or [self.whole()]

    def remarks(self, functions: Sequence[Function]) -> tuple[str, ...]:
        """Return a warning if the constraint is trivial, and a note if the kept clauses have extra models."""
        visible = self._request.names.keys() - self._request.circuit.auxiliaries.keys()
        return (*remarks(functions, "the constraint", visible), *self._notes_on_kept)

    def undetermined(self, function: Function) -> list[int]:
        """Return the auxiliary variables of the kept clauses,
        or none if the visible ones determine them all."""
        variables = sorted(variables_of(self.exact.kept) - self._request.names.keys())
        return [] if undetermined.are_determined(function, variables) else variables

    def incumbents(self, functions: Sequence[Function] = ()) -> Iterator[Incumbent | None]:
        """Search in short steps. After each, yield a better incumbent or None.

        `functions` may pass in the result of `self.functions()`, to save building it again.
        """
        functions = functions or self.functions()
        notes = self.remarks(functions)
        for incumbent in self._incumbents(functions):
            yield incumbent and incumbent._replace(notes=(*notes, *incumbent.notes))

    def brief_result(self) -> Incumbent:
        """Return the best incumbent of a brief search. Steps and not time limit it, so it is repeatable."""
        return best_after(_FEW_STEPS, self.incumbents())

    def _incumbents(self, functions: Sequence[Function]) -> Iterator[Incumbent | None]:
        if self._request.greedy:
            self._budget.phase(FINDING_PRIMES)
            incumbent = joined([checked(function, greedy(function, self._budget)) for function in functions])
            # An exported bound must come from hard clauses, and the greedy baseline has none.
            yield incumbent._replace(bound=0) if self._request.exported else incumbent
        elif variables := self.undetermined(functions[0]):  # Kept clauses leave just one component.
            self._refuse_literals("the visible variables do not determine the kept clauses' other variables")
            yield from undetermined.incumbents(
                functions[0],
                variables,
                self.exact.kept,
                lambda way: self._search([way]),
                self._request.exported,
            )
        else:
            yield from self._search(functions)

    def _search(self, functions: Sequence[Function]) -> Iterator[Incumbent | None]:
        quality, exported = self._request.quality, self._request.exported
        if functions[0].has_dontcares and not MIN.meets(quality):  # Don't-cares leave just one component.
            self._refuse_literals("there are don't-cares and the quality is above min")
            if self._request.folder:
                raise InputError(
                    "a long proof with don't-cares needs the quality min; or make them models or non-models"
                )
            return dontcares.incumbents(self.exact, functions[0], quality, exported)
        return self.exact.incumbents(functions, quality, exported)

    def _refuse_literals(self, cause: str) -> None:
        if self._request.minimize == LITERALS:
            raise InputError(f"literals cannot be minimized here, since {cause}; minimize the clauses")
