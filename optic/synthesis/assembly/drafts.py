"""One synthesis in the worker process: from a request to BDDs, and from those to the method it needs."""

import math
import threading
from collections.abc import Iterator

from optic.cover.solver import Solver
from optic.logic import parts
from optic.logic.bdd import Function
from optic.model.clauses import proper
from optic.model.drafts import Draft
from optic.model.quality import MIN
from optic.model.requests import Request
from optic.runtime.budget import Budget
from optic.synthesis.assembly import dontcares
from optic.synthesis.assembly.exact import Exact, joined
from optic.synthesis.assembly.keeping import strengthened
from optic.synthesis.greedy import greedy
from optic.synthesis.verify import checked


class Synthesis:
    """A request being worked on."""

    def __init__(self, request: Request, budget: Budget) -> None:
        self._request, self._budget = request, budget
        solver = Solver(request.solver, threading.Semaphore(budget.jobs - 1), request.wcnf)
        self.exact = Exact(proper(request.base.clauses) if request.base else [], solver, budget)

    def whole(self) -> Function:
        """The constraint over all its variables."""
        request = self._request
        self._budget.phase("building BDDs")
        function = parts.whole(parts.with_definitions(request.logic), self._budget)
        return strengthened(function, request.base, request.names) if request.base else function

    def _functions(self) -> list[Function]:
        """Its independent parts, unless kept clauses may tie them or one WCNF must state their slack."""
        request = self._request
        if request.base or (request.wcnf and 1 < request.quality.qp < math.inf):
            return [self.whole()]
        self._budget.phase("building BDDs")
        return parts.parts(parts.with_definitions(request.logic), self._budget) or [self.whole()]

    def drafts(self) -> Iterator[Draft | None]:
        """Short steps, each of which gives a draft if there is a better one."""
        request, functions = self._request, self._functions()
        if request.greedy:
            self._budget.phase("finding primes")
            yield joined([checked(function, greedy(function, self._budget)) for function in functions])
        elif functions[0].has_dontcares and not MIN.meets(request.quality):  # Then it is the only part.
            yield from dontcares.drafts(self.exact, functions[0], request.quality, request.wcnf)
        else:
            yield from self.exact.drafts(functions, request.quality, request.wcnf)
