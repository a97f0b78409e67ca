"""Turns the cells of a cover into a plan: gadgets, and the literals on which each is placed.

A conjunction that feeds only another conjunction is merged into it, up to any width. Cells on the same few
leaves share a gadget where that costs no more. Nodes that are asserted equal share a variable. An asserted
cell has no variable.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from optic.compiler.circuit.tables import CellFunction, input_table
from optic.compiler.mapping.covering import Cell
from optic.compiler.mapping.network import Network
from optic.compiler.planning.library import Library
from optic.compiler.planning.plan import Plan, Trait, clause_of
from optic.compiler.planning.planner import EQUAL, tseitin
from optic.encoders.gadgets import Gadget

_SHARED_LEAVES, _SHARING = 3, 3
"""The most leaves and outputs of a joint gadget. Larger ones are slow to synthesize, and seldom smaller."""
_SAME, _DIFFERENT = 0b1001, 0b0110
_BOTH = frozenset((1, -1))


class _Conjunction(NamedTuple):
    """A node as a conjunction: `output` is true exactly if all `literals` are. All are signed nodes."""

    output: int
    literals: list[int]


def encoded(network: Network, cells: Sequence[Cell], loose: bool, library: Library) -> Plan:
    """Return the plan that encodes `cells`. Its first variables are the network's inputs.

    With `loose`, a cell gets only the directions of its definition that the cells above it need, as in the
    encoding of Plaisted and Greenbaum.
    """
    return _Encoder(network, cells, loose).encoded(library)


class _Encoder:
    def __init__(self, network: Network, cells: Sequence[Cell], loose: bool) -> None:
        self._loose, self._cells = loose, {cell.node: cell for cell in cells}
        self._uses = Counter(leaf for cell in cells for leaf in cell.leaves)
        self._roots = [-(root >> 1) if root & 1 else root >> 1 for root in network.roots]
        self._asserted = {abs(r): r for r in self._roots if abs(r) in self._cells and not self._uses[abs(r)]}
        """The roots that no cell reads, which need no variable."""
        self._uses.update(map(abs, self._roots))
        self._literals = {node: node for node in range(1, network.first)}
        self._top = network.first - 1
        self._wide: dict[int, _Conjunction] = {}
        self._needs: dict[int, frozenset[int]] = {}
        """For each node, 1 if its variable must imply its function, and -1 for the other way."""

    def encoded(self, library: Library) -> Plan:
        """Return the plan for the whole cover, with the cells' gadgets from `library`."""
        self._walk_down()
        placed = self._merge_equals()
        placed += [(clause_of(1), [self._literal(r)]) if r else (clause_of(0), []) for r in self._units()]
        cells = [cell for cell in self._cells.values() if cell.node in self._needs]
        groups = self._groups(cell for cell in cells if cell.node not in self._wide)
        shared = [group for group in groups if len(group) > 1]
        alone = {(len(cell.leaves), cell.table): cell for group in groups for cell in group}
        gadgets = library.cells({*map(_function, shared), *(_function([cell]) for cell in alone.values())})

        def gadget(group: Sequence[Cell]) -> Gadget:
            return gadgets[_function(group)]

        joint: dict[int, list[Cell]] = {}
        for group in shared:
            if len(gadget(group).clauses) <= sum(len(gadget([cell]).clauses) for cell in group):
                joint |= {cell.node: group for cell in group}
        for cell in cells:
            if wide := self._wide.get(cell.node):
                placed.append(
                    self._placed_gadget(tseitin("and", len(wide.literals)), wide.literals, wide.output)
                )
            elif cell.node not in joint:
                placed.append(self._placed_gadget(gadget([cell]), cell.leaves, cell.node))
            elif (group := joint[cell.node])[0] is cell:
                nodes = [*cell.leaves, *(member.node for member in group)]
                placed.append((gadget(group), list(map(self._literal, nodes))))
        is_loose = any(self._needs[cell.node] != _BOTH and cell.node not in self._asserted for cell in cells)
        traits = {Trait.GADGETS, Trait.LOOSE} if is_loose else {Trait.GADGETS}
        return Plan(variables=self._top, placed=list(placed), traits=traits)

    def _units(self) -> list[int]:
        """Return the roots that are not asserted cells, each of which needs a clause of its own."""
        return [root for root in self._roots if abs(root) not in self._asserted]

    def _need(self, literal: int, directions: Iterable[int]) -> None:
        """Record that `directions` of the definition of the signed node `literal` are needed."""
        node = abs(literal)
        if self._loose or node in self._asserted:
            signed = {direction if literal > 0 else -direction for direction in directions}
            self._needs[node] = self._needs.get(node, frozenset()) | signed
        else:
            self._needs[node] = _BOTH

    def _walk_down(self) -> None:
        """From the roots down, find the wide conjunctions and the directions that each other cell needs."""
        for root in self._roots:
            self._need(root, [1])
        for cell in reversed(self._cells.values()):
            if not (needs := self._needs.get(cell.node)):
                continue
            if wide := self._widened(cell):
                self._wide[cell.node] = wide
                for literal in wide.literals:
                    self._need(literal if wide.output > 0 else -literal, needs)
            else:
                for leaf, sign in zip(cell.leaves, _polarities(cell.table, len(cell.leaves)), strict=True):
                    self._need((sign or 1) * leaf, needs if sign else _BOTH)

    def _widened(self, cell: Cell) -> _Conjunction | None:
        """Return `cell` as a conjunction that takes in the conjunctions which feed only it.

        Return None if it is no conjunction, or if it takes in none and is narrow enough to share a gadget.
        """
        if not (conjunction := _as_conjunction(cell)):
            return None
        literals, stack = [], conjunction.literals[::-1]
        while stack:
            node = abs(literal := stack.pop())
            inner = (
                _as_conjunction(self._cells[node]) if node in self._cells and self._uses[node] == 1 else None
            )
            if inner and inner.output == literal:
                stack += reversed(inner.literals)
            else:
                literals.append(literal)
        if literals == conjunction.literals and len(literals) <= _SHARED_LEAVES:
            return None
        return _Conjunction(conjunction.output, list(dict.fromkeys(literals)))

    def _merge_equals(self) -> list[tuple[Gadget, list[int]]]:
        """Drop the cells of asserted equalities, and give both sides one variable.

        Return gadgets for the equalities whose sides already have different literals.
        """
        placed = []
        for node, root in self._asserted.items():
            cell = self._cells[node]
            if len(cell.leaves) == 2 and cell.table in (_SAME, _DIFFERENT):
                sign = 1 if (cell.table == _SAME) == (root > 0) else -1
                known, other = sorted(cell.leaves, key=lambda leaf: leaf not in self._literals)
                if self._literals.setdefault(other, same := sign * self._literal(known)) != same:
                    placed.append((EQUAL, [same, self._literals[other]]))
                del self._needs[node]
        return placed

    def _groups(self, cells: Iterable[Cell]) -> list[list[Cell]]:
        """Group the cells that may share a gadget: those on the same few leaves, needed both ways."""
        groups: dict[object, list[Cell]] = {}
        for cell in cells:
            may_share = len(cell.leaves) <= _SHARED_LEAVES and self._needs[cell.node] == _BOTH
            groups.setdefault(cell.leaves if may_share else cell.node, []).append(cell)
        return [
            group[at : at + _SHARING] for group in groups.values() for at in range(0, len(group), _SHARING)
        ]

    def _literal(self, signed_node: int) -> int:
        if abs(signed_node) not in self._literals:
            self._top += 1
            self._literals[abs(signed_node)] = self._top
        return self._literals[signed_node] if signed_node > 0 else -self._literals[-signed_node]

    def _placed_gadget(self, gadget: Gadget, inputs: Sequence[int], output: int) -> tuple[Gadget, list[int]]:
        """Return the clauses of `gadget` that one cell needs, and the literals to place them on.

        The cell's output is the gadget's last variable. An asserted output is removed from the clauses.
        """
        needs, last, literals = self._needs[abs(output)], len(inputs) + 1, list(map(self._literal, inputs))
        if needs != _BOTH:
            (direction,) = needs
            kept = -last if (direction > 0) == (output > 0) else last
            gadget = Gadget([clause for clause in gadget.clauses if kept in clause])
            if abs(output) in self._asserted:
                return Gadget([[x for x in clause if x != kept] for clause in gadget.clauses]), literals
        return gadget, [*literals, self._literal(output)]


def _function(group: Sequence[Cell]) -> CellFunction:
    return CellFunction(len(group[0].leaves), tuple([cell.table for cell in group]))


def _as_conjunction(cell: Cell) -> _Conjunction | None:
    for sign, table in ((1, cell.table), (-1, cell.table ^ (1 << (1 << len(cell.leaves))) - 1)):
        if table.bit_count() == 1:
            row = table.bit_length() - 1
            return _Conjunction(
                sign * cell.node, [x if row >> i & 1 else -x for i, x in enumerate(cell.leaves)]
            )
    return None


@cache
def _polarities(table: int, inputs: int) -> list[int]:
    """Return, for each input, 1 if the function is positive unate in it, -1 if negative unate, else 0."""
    polarities = []
    for place in range(inputs):
        high = input_table(place, inputs)
        above, below = (table & high) >> (1 << place), table & ~high
        polarities.append((not below & ~above) - (not above & ~below))
    return polarities
