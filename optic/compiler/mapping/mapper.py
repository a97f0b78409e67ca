"""Whether a constraint is mapped, and the steps of that."""

from collections.abc import Sequence
from itertools import count

from optic.compiler.emitter import Emitter
from optic.compiler.forest import Forest
from optic.compiler.gadgets import Gadget, Maker
from optic.compiler.mapping import cells, covering, network
from optic.compiler.mapping.classes import CellFunction, classified
from optic.compiler.mapping.simplifying import simplified
from optic.compiler.mapping.tables import MOST_VARIABLES
from optic.compiler.operations import RecordingArithmetic
from optic.model.errors import InputError, whole_number
from optic.model.gates import TRUE, Gate, Wire, cone, conjuncts
from optic.model.quality import PC, Quality
from optic.runtime.budget import Budget

_CELL_SIZE = 6
"""Chosen by results/studies/blasting.md."""
_FULL_ADDER = CellFunction(3, (0b10010110, 0b11101000))
_ADDER_APART = 14
"""Clauses of a sum and a carry with a gadget each, at any quality."""
_MOST_GATES_OF_A_TREE = 10_000
"""A larger circuit is not also encoded gate by gate, just to see whether that has no cycle."""


class Mapper:
    """That of one builder. With a `cell_size` it maps all that it is given."""

    def __init__(
        self,
        arithmetic: RecordingArithmetic,
        quality: Quality,
        loose: bool,
        cell_size: int | None,
        maker: Maker,
        library: cells.Library,
        budget: Budget,
    ) -> None:
        self._arithmetic, self._quality, self._loose = arithmetic, quality, loose
        self._maker, self._library, self._budget = maker, library, budget
        self.maps_all = cell_size is not None
        self._cell_size = whole_number("the cell size", _CELL_SIZE if cell_size is None else cell_size, 2)
        if self._cell_size > MOST_VARIABLES:
            raise InputError(f"the cell size must be at most {MOST_VARIABLES}, not {cell_size}")

    def _has_words(self, root: Wire) -> bool:
        """Whether it holds arithmetic, whose cells are known and whose parts may get slices."""
        makers, products = self._arithmetic.makers, self._arithmetic.products
        gates = cone(self._arithmetic.circuit.gates, [root])
        return any(gate in products or (gate in makers and not makers[gate].is_bitwise) for gate in gates)

    def _mapped(self, root: Wire) -> tuple[cells.Mapped, Sequence[int]]:
        self._budget.phase("mapping the circuit")
        lowered, variables = network.lowered(self._arithmetic.circuit.gates, root)
        small, adder = simplified(lowered, self._budget), classified(_FULL_ADDER).function
        saving = _ADDER_APART - len(self._library([adder])[adder])
        chosen = covering.cells(small, self._quality, self._cell_size, self._loose, saving, self._budget)
        return cells.encoded(small, chosen, self._loose, self._library), variables

    def mapped(self, root: Wire) -> tuple[cells.Mapped, Sequence[int]] | None:
        """The gadgets that assert a wire, and the variables that are their inputs.

        Unless it maps all, None for a spec's arithmetic, for plain clauses, and where a gadget for each gate
        makes the whole `pc` and cells do not.
        """
        if self.maps_all:
            return self._mapped(root)
        circuit = self._arithmetic.circuit
        if abs(root) == TRUE or self._has_words(root) or _is_clausal(circuit.gates, root):
            return None
        found = self._mapped(root)
        if (
            self._quality == PC
            and not _is_tree(found[0].pieces)
            and len(circuit.gates) <= _MOST_GATES_OF_A_TREE
        ):
            plain = Emitter(circuit, self._maker, count(max(found[1], default=0) + 1).__next__)
            plain.require(root)
            if plain.acyclic:
                return None
        return found


def _is_clausal(gates: Sequence[Gate], root: Wire) -> bool:
    literals = (literal for clause in conjuncts(gates, root) for literal in conjuncts(gates, -clause))
    return all(gates[abs(literal)][0] == "var" for literal in literals)


def _is_tree(pieces: Sequence[tuple[Gadget, list[int]]]) -> bool:
    forest = Forest()
    for _, literals in pieces:
        forest.add(literals)
    return forest.acyclic
