"""Every cover up to a given size, from one branch-and-bound tree of SCIP.

SCIP never gets to accept a solution. Whenever its relaxation gives a cover, it waits while the caller looks
at that cover, takes the caller's new constraints, and goes on. When the tree is exhausted, no cover is left.
SCIP cannot be left and entered again, so it runs in a thread, and the two threads take turns.
"""

import threading
from collections.abc import Collection, Sequence
from queue import SimpleQueue
from typing import Any, NamedTuple

from optic.base.errors import InternalError
from optic.synthesis.cover import scip
from optic.synthesis.cover.programs import Inequality, Program
from optic.synthesis.cover.reduce import Row

_LAST = -10_000_000
"""A priority below those of SCIP's own constraints, so that only covers of all rows are handed over."""


class _Requirement(NamedTuple):
    some_of: Collection[int]
    not_all_of: Collection[int]


class ScipListing:
    """The covers of `rows` that have at most `size` of `columns`."""

    def __init__(self, rows: Sequence[Row], columns: Sequence[int], size: int) -> None:
        self._columns, self._size = columns, size
        self._place = {column: at for at, column in enumerate(columns)}
        inequalities = [Inequality([self._place[column] for column in row]) for row in rows]
        self._program = Program(inequalities, [1] * len(columns))
        self._new: list[_Requirement] = []
        self._covers = SimpleQueue[list[int] | Exception | None]()
        self._requests = SimpleQueue[list[_Requirement]]()
        threading.Thread(target=self._run, daemon=True).start()

    def require(self, some_of: Collection[int], not_all_of: Collection[int]) -> None:
        """Keep only the covers that have a column of `some_of`, or lack one of `not_all_of`."""
        self._new.append(_Requirement(some_of, not_all_of))

    def any(self) -> list[int] | None:
        """Return a cover that is left. After None, which says that there is none, it must not be called."""
        self._requests.put(self._new)
        self._new = []
        if isinstance(cover := self._covers.get(), Exception):
            raise cover
        return cover

    def _run(self) -> None:
        try:
            self._search()
        except Exception as error:
            self._covers.put(error)
        else:
            self._covers.put(None)

    def _search(self) -> None:
        import pyscipopt

        model, variables = scip.model_of(self._program)
        results, failures = pyscipopt.SCIP_RESULT, list[Exception]()

        def take_requirements() -> None:
            for some_of, not_all_of in self._requests.get():
                present = (variables[self._place[column]] for column in some_of)
                absent = (1 - variables[self._place[column]] for column in not_all_of)
                model.addCons(pyscipopt.quicksum([*present, *absent]) >= 1)

        def hand_over() -> dict[str, Any]:
            try:
                values = (model.getSolVal(None, variable) for variable in variables)
                self._covers.put([c for c, value in zip(self._columns, values, strict=True) if value > 0.5])
                take_requirements()
            except Exception as error:  # It must not pass through SCIP's C frames.
                failures.append(error)
                model.interruptSolve()
            return {"result": results.CONSADDED}

        class Refusal(pyscipopt.Conshdlr):  # type: ignore[misc]
            """The constraint that no cover satisfies."""

            def conscheck(self, *_: object) -> dict[str, Any]:
                return {"result": results.INFEASIBLE}

            def consenfolp(self, *_: object) -> dict[str, Any]:
                return hand_over()

            def consenfops(self, *_: object) -> dict[str, Any]:
                return {"result": results.SOLVELP}

            def conslock(self, _: object, kind: object, up: int, down: int) -> None:
                for variable in variables:  # SCIP may fix no variable on the grounds that this does no harm.
                    model.addVarLocksType(variable, kind, up + down, up + down)

        model.includeConshdlr(
            Refusal(), "refusal", "", enfopriority=_LAST, chckpriority=_LAST, needscons=False
        )
        model.setParams({"misc/usesymmetry": 0, "misc/allowstrongdualreds": False})
        model.setObjlimit(self._size + 0.5)
        take_requirements()
        model.optimize()
        if failures:
            raise failures[0]
        if model.getStatus() != "infeasible":
            raise InternalError(f"SCIP's listing of covers ended with the status {model.getStatus()}")
