"""Connects a user's theory to CaDiCaL, through PySAT's user-propagator interface (IPASIR-UP)."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from pysat.engines import Propagator

from optic.model.errors import InputError, quoted
from optic.solving.relevancy import Relevancy
from optic.solving.sat import solver_named

Theory: TypeAlias = Callable[[dict[str, bool]], Mapping[str, bool] | None]


def solve(
    clauses: Sequence[Sequence[int]],
    relevancy: Relevancy,
    atoms: Mapping[int, tuple[str, int]],
    theory: Theory,
    top: int,
) -> tuple[list[int], list[int]] | None:
    """A model that the theory accepts, with the gates of its relevant atoms.

    `atoms` has the name and literal of each atom's gate, and no variable is above `top`.
    """
    bridge = _Bridge(relevancy, atoms, theory, top + 1)
    with solver_named("cadical195") as solver:
        solver.connect_propagator(bridge)
        for variable in sorted({*relevancy.variables, top + 1}):
            solver.observe(variable)
        solver.append_formula([*clauses, [top + 1]])
        satisfiable = solver.solve()
        if bridge.failure:
            raise bridge.failure
        return (solver.get_model(), bridge.accepted) if satisfiable else None


class _Bridge(Propagator):  # type: ignore[misc]
    def __init__(
        self, relevancy: Relevancy, atoms: Mapping[int, tuple[str, int]], theory: Theory, true: int
    ) -> None:
        super().__init__()
        self._relevancy, self._atoms, self._theory, self._true = relevancy, atoms, theory, true
        self._literals = dict(atoms.values())
        self._level = 0
        self._fixed: list[int] = []
        self._consistent: dict[str, bool] | None = None
        self._clause: list[int] = []
        self.accepted: list[int] = []
        self.failure: BaseException | None = None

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
        for literal in self._fixed:  # The solver tells of these only once.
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
        told = {
            self._atoms[gate][0]: bool(relevancy.value(gate))
            for gate in relevancy.atoms
            if gate in self._atoms
        }
        if self._clause or (self._consistent is not None and told.items() <= self._consistent.items()):
            return
        try:
            answer = {} if self.failure else self._theory(dict(told))
            if answer is None:
                self._consistent = told
            else:
                self._clause = self._literals_of(answer, told) or [-self._true]
        except BaseException as error:  # It must not pass through the solver, so it ends the search instead.
            self.failure, self._clause = error, [-self._true]

    def _literals_of(self, clause: Any, told: Mapping[str, bool]) -> list[int]:
        if not isinstance(clause, Mapping):
            raise InputError("a theory returns None, or a clause as a dict from atoms' names to values")
        for name, value in clause.items():
            if told.get(name) is not (not value):
                raise InputError(
                    f"the theory's clause must be false under its atoms, but {quoted(str(name))} is not"
                )
        return [self._literals[name] if value else -self._literals[name] for name, value in clause.items()]
