"""Decides whether a constraint is encoded by technology mapping, and runs the steps of the mapping."""

from collections.abc import Sequence

from optic.base.budget import Budget
from optic.base.errors import InputError, whole_number
from optic.base.gates import TRUE, Gate, Wire, cone, conjuncts
from optic.base.linear import Linear
from optic.base.quality import PC
from optic.compiler.circuit.operations import RecordingArithmetic
from optic.compiler.circuit.tables import CellFunction
from optic.compiler.mapping import cells, covering, network
from optic.compiler.mapping.simplifying import simplified
from optic.compiler.mapping.truth_tables import MOST_VARIABLES
from optic.compiler.planning.library import Library
from optic.compiler.planning.plan import Plan
from optic.compiler.planning.planner import Planner
from optic.encoders import adders

_CELL_SIZE = 6
"""The default for the most leaves of a cell, chosen by results/studies/blasting.md."""
_FULL_ADDER = CellFunction(3, (0b10010110, 0b11101000))
_ADDER_APART = 14
"""The clauses of a full adder whose sum and carry have separate gadgets, at any quality."""
_MOST_GATES_OF_A_TREE = 10_000
"""A circuit of more gates is not also planned gate by gate just to see whether that plan has no cycle."""


class Mapper:
    """The technology mapper of one builder. Given a `cell_size`, it maps every constraint that it gets."""

    def __init__(
        self,
        arithmetic: RecordingArithmetic,
        library: Library,
        loose: bool,
        cell_size: int | None,
        budget: Budget,
    ) -> None:
        self._arithmetic, self._circuit, self._library = arithmetic, arithmetic.circuit, library
        self._loose, self._budget = loose, budget
        self.maps_all = cell_size is not None
        self._cell_size = whole_number("the cell size", _CELL_SIZE if cell_size is None else cell_size, 2)
        if self._cell_size > MOST_VARIABLES:
            raise InputError(f"the cell size must be at most {MOST_VARIABLES}, not {cell_size}")

    def plan(self, root: Wire) -> Plan | None:
        """Return a plan of cells that asserts `root`, or None if the constraint is better not mapped.

        Unless `maps_all` is set, the result is None for a constant, for a spec's arithmetic, for plain
        clauses, and where a gadget for each gate makes the whole encoding `pc` and cells do not.
        """
        if self.maps_all:
            return self._mapped(adders.without_sums(self._circuit, root))
        gates = cone(self._circuit.gates, [root])
        if (
            abs(root) == TRUE
            or any(map(self._is_arithmetic, gates))
            or _is_clausal(self._circuit.gates, root)
        ):
            return None
        plan = self._mapped(root)
        may_be_a_tree = (
            self._library.quality == PC and len(gates) <= _MOST_GATES_OF_A_TREE and not plan.is_acyclic
        )
        return (
            None
            if may_be_a_tree and Planner(self._circuit, self._library).asserting(root).is_acyclic
            else plan
        )

    def _is_arithmetic(self, gate: int) -> bool:
        """Whether `gate` is arithmetic. Its cells are then known, and it may belong to a subconstraint."""
        arithmetic = self._arithmetic
        if gate in arithmetic.products or isinstance(self._circuit.gates[gate][0], Linear):
            return True
        return gate in arithmetic.makers and not arithmetic.maker_of(gate).is_bitwise

    def _mapped(self, root: Wire) -> Plan:
        self._budget.phase("mapping the circuit")
        lowered, inputs = network.lowered(self._circuit.gates, root, self._budget)
        small = simplified(lowered, self._budget)
        saving = _ADDER_APART - len(self._library.cells([_FULL_ADDER])[_FULL_ADDER].clauses)
        chosen = covering.cells(
            small, self._library.quality, self._cell_size, self._loose, saving, self._budget
        )
        plan = cells.encoded(small, chosen, self._loose, self._library)
        plan.literals.update((gate, variable) for variable, gate in enumerate(inputs, start=1))
        return plan


def _is_clausal(gates: Sequence[Gate], root: Wire) -> bool:
    """Whether `root` is a conjunction of clauses over variables."""
    literals = (literal for clause in conjuncts(gates, root) for literal in conjuncts(gates, -clause))
    return all(gates[abs(literal)][0] == "var" for literal in literals)
