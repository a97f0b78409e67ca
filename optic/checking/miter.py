"""A SAT solver over the wires of a circuit. A gate gets its clauses when it is first asked about."""

from collections.abc import Iterable

from optic.base.budget import Budget
from optic.base.gates import Circuit, Wire, conjuncts, inputs_of
from optic.base.sat import Oracle
from optic.encoders.tseitin import gate_clauses


class Miter(Oracle):
    """A solver whose literals are the wires of `circuit`, with `root` asserted.

    Quantifiers and linear gates are not supported.
    """

    def __init__(self, circuit: Circuit, root: Wire, budget: Budget, solver: str) -> None:
        super().__init__((), budget, solver)
        self._gates, self._defined = circuit.gates, set[int]()
        self.require(root)

    def define(self, wires: Iterable[Wire]) -> None:
        """Add the Tseitin clauses of `wires` and of all the gates that they depend on."""
        waiting = list(map(abs, wires))
        while waiting:
            if (index := waiting.pop()) not in self._defined:
                self._defined.add(index)
                self.add(gate_clauses(*self._gates[index], index))
                waiting += map(abs, inputs_of(self._gates[index]))

    def require(self, root: Wire) -> None:
        """Assert the wire `root`. If it is a CNF, just its clauses are added, with no gates for them."""
        for wire in conjuncts(self._gates, root):
            clause = [-other for other in conjuncts(self._gates, -wire)]
            self.define(clause)
            self.add([clause])
