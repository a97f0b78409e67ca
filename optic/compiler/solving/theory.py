"""Connects a user's theory to CaDiCaL, through PySAT's user-propagator interface (IPASIR-UP).

An exception in a callback aborts the whole process, and Ctrl-C can raise one anywhere in the main thread. So
the solver and its callbacks have a thread of their own, which hands each question to the caller's thread.
"""

import contextlib
import threading
from collections.abc import Callable, Mapping, Sequence
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

from pysat.engines import Propagator

from optic.base.errors import InputError, quoted
from optic.base.sat import STRONG, solver_named
from optic.compiler.solving.relevancy import Relevancy

Theory: TypeAlias = Callable[[dict[str, bool]], Mapping[str, bool] | None]

_TICK_SECONDS = 0.1
"""The longest single wait for a question. On Windows, Ctrl-C does not end a wait."""


def solve(
    clauses: Sequence[Sequence[int]],
    relevancy: Relevancy,
    atoms: Mapping[int, tuple[str, int]],
    theory: Theory,
    top: int,
) -> tuple[list[int], list[int]] | None:
    """Return a model that the theory accepts and the gates of its relevant atoms, or None if there is none.

    `atoms` has the name and literal of each atom's gate, and no variable is above `top`.
    """
    bridge = _Bridge(relevancy, atoms, top + 1)
    thread = threading.Thread(target=bridge.search, args=(clauses,), daemon=True)
    try:
        thread.start()
        while (assignment := bridge.next_question()) is not None:
            answer = theory(dict(assignment))
            bridge.answers.put(None if answer is None else _literals_of(answer, assignment, bridge.literals))
    finally:
        bridge.give_up()
        if thread.is_alive():
            thread.join()
    if bridge.failure:
        raise bridge.failure
    return None if bridge.model is None else (bridge.model, bridge.accepted)


def _literals_of(clause: Any, assignment: Mapping[str, bool], literals: Mapping[str, int]) -> list[int]:
    if not isinstance(clause, Mapping):
        raise InputError("a theory returns None, or a clause as a dict from atoms' names to values")
    for name, value in clause.items():
        if assignment.get(name) is not (not value):
            raise InputError(
                f"the theory's clause must be false under its atoms, but {quoted(str(name))} is not"
            )
    return [literals[name] if value else -literals[name] for name, value in clause.items()]


class _Bridge(Propagator):  # type: ignore[misc]
    """The user propagator. It runs in the solver's thread, and reaches the theory through two queues."""

    def __init__(self, relevancy: Relevancy, atoms: Mapping[int, tuple[str, int]], true: int) -> None:
        super().__init__()
        self._relevancy, self._atoms, self._true = relevancy, atoms, true
        self.literals = dict(atoms.values())
        self._questions: SimpleQueue[dict[str, bool] | None] = SimpleQueue()
        self.answers: SimpleQueue[list[int] | None] = SimpleQueue()
        """The theory's answers: None accepts the atoms, and the empty clause ends the search."""
        self._is_given_up = False
        self._level = 0
        self._fixed: list[int] = []
        self._consistent: dict[str, bool] | None = None
        self._clause: list[int] = []
        self.accepted: list[int] = []
        self.model: list[int] | None = None
        self.failure: Exception | None = None

    def search(self, clauses: Sequence[Sequence[int]]) -> None:
        """Run the solver. This is the body of the solver's thread."""
        try:
            with solver_named(STRONG) as solver:
                solver.connect_propagator(self)
                for variable in sorted({*self._relevancy.variables, self._true}):
                    solver.observe(variable)
                solver.append_formula([*clauses, [self._true]])
                self.model = solver.get_model() if solver.solve() else None
        except Exception as error:
            self.failure = error
        finally:
            self._questions.put(None)

    def next_question(self) -> dict[str, bool] | None:
        """In the caller's thread, wait for the next atoms to judge. Return None once the search has ended."""
        while True:
            with contextlib.suppress(Empty):
                return self._questions.get(timeout=_TICK_SECONDS)

    def give_up(self) -> None:
        """In the caller's thread, tell the solver that no more answers will come."""
        self._is_given_up = True
        self.answers.put([])

    def on_assignment(self, lit: int, fixed: bool = False) -> None:
        self._relevancy.assign(lit)
        if fixed and self._level:
            self._fixed.append(lit)

    def on_new_level(self) -> None:
        self._level += 1
        self._relevancy.push()

    def on_backtrack(self, to: int) -> None:
        self._level = min(self._level, to)
        self._relevancy.backtrack(to)
        for literal in self._fixed:  # The solver reports fixed literals only once.
            self._relevancy.assign(literal)
        if to == 0:
            self._fixed.clear()

    def check_model(self, model: list[int]) -> bool:
        self._relevancy.push()
        for literal in model:
            self._relevancy.assign(literal)
        self._consult()
        self.accepted = list(self._relevancy.atoms)
        self._relevancy.backtrack(self._level)
        return not self._clause

    def add_clause(self) -> list[int]:
        self._consult()
        clause, self._clause = self._clause, []
        return clause

    def _consult(self) -> None:
        """Ask the theory, unless it has accepted these atoms already."""
        relevancy = self._relevancy
        assignment = {
            self._atoms[gate][0]: bool(relevancy.value(gate))
            for gate in relevancy.atoms
            if gate in self._atoms
        }
        if self._is_given_up:
            self._clause = [-self._true]
        if self._clause or (self._consistent is not None and assignment.items() <= self._consistent.items()):
            return
        self._questions.put(assignment)
        answer = self.answers.get()
        if answer is None:
            self._consistent = assignment
        else:
            self._clause = answer or [-self._true]
