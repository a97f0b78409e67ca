"""A cover's cells -> gadgets on literals.

Conjunctions that feed only each other become one, of any width. Cells on the same few leaves share a
gadget where that costs no more. Nodes that are asserted equal share a variable. An asserted cell has none.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from optic.compiler.circuit.tables import CellFunction, input_table
from optic.compiler.mapping.covering import Cell
from optic.compiler.mapping.network import Network
from optic.compiler.planning.library import Library
from optic.compiler.planning.plan import EQUAL, Plan, Trait, clause_of, tseitin
from optic.encoders.gadgets import Gadget

_SHARED_LEAVES, _SHARING = 3, 3
"""The most leaves and outputs of a joint gadget. Larger ones are slow to synthesize, and seldom smaller."""
_SAME, _DIFFERENT = 0b1001, 0b0110
_BOTH = frozenset((1, -1))


class _Conjunction(NamedTuple):
    """`output` is the conjunction of the literals. All are signed nodes."""

    output: int
    literals: list[int]


def encoded(network: Network, cells: Sequence[Cell], loose: bool, library: Library) -> Plan:
    """Its first variables are the network's inputs.

    With `loose`, a cell gets only the directions that the cells above it need.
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
        """The whole cover."""
        self._walk_down()
        pieces = self._merge_equals()
        pieces += [(clause_of(1), [self._literal(r)]) if r else (clause_of(0), []) for r in self._units()]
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
                pieces.append(self._piece(tseitin("and", len(wide.literals)), wide.literals, wide.output))
            elif cell.node not in joint:
                pieces.append(self._piece(gadget([cell]), cell.leaves, cell.node))
            elif (group := joint[cell.node])[0] is cell:
                nodes = [*cell.leaves, *(own.node for own in group)]
                pieces.append((gadget(group), list(map(self._literal, nodes))))
        is_loose = any(self._needs[cell.node] != _BOTH and cell.node not in self._asserted for cell in cells)
        traits = {Trait.GADGETS, Trait.LOOSE} if is_loose else {Trait.GADGETS}
        return Plan(variables=self._top, pieces=list(pieces), traits=traits)

    def _units(self) -> list[int]:
        return [root for root in self._roots if abs(root) not in self._asserted]

    def _need(self, literal: int, directions: Iterable[int]) -> None:
        node = abs(literal)
        if self._loose or node in self._asserted:
            own = {direction if literal > 0 else -direction for direction in directions}
            self._needs[node] = self._needs.get(node, frozenset()) | own
        else:
            self._needs[node] = _BOTH

    def _walk_down(self) -> None:
        """Find the wide conjunctions, and what each cell that is left needs."""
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
                for leaf, sign in zip(cell.leaves, _leanings(cell.table, len(cell.leaves)), strict=True):
                    self._need((sign or 1) * leaf, needs if sign else _BOTH)

    def _widened(self, cell: Cell) -> _Conjunction | None:
        """None unless it is a conjunction that takes in another, or is too wide to share a gadget."""
        if not (own := _as_conjunction(cell)):
            return None
        literals, stack = [], own.literals[::-1]
        while stack:
            node = abs(literal := stack.pop())
            inner = (
                _as_conjunction(self._cells[node]) if node in self._cells and self._uses[node] == 1 else None
            )
            if inner and inner.output == literal:
                stack += reversed(inner.literals)
            else:
                literals.append(literal)
        if literals == own.literals and len(literals) <= _SHARED_LEAVES:
            return None
        return _Conjunction(own.output, list(dict.fromkeys(literals)))

    def _merge_equals(self) -> list[tuple[Gadget, list[int]]]:
        """Asserted equalities lose their cells. Returns clauses for those whose sides both have variables."""
        pieces = []
        for node, root in self._asserted.items():
            cell = self._cells[node]
            if len(cell.leaves) == 2 and cell.table in (_SAME, _DIFFERENT):
                sign = 1 if (cell.table == _SAME) == (root > 0) else -1
                known, other = sorted(cell.leaves, key=lambda leaf: leaf not in self._literals)
                if self._literals.setdefault(other, same := sign * self._literal(known)) != same:
                    pieces.append((EQUAL, [same, self._literals[other]]))
                del self._needs[node]
        return pieces

    def _groups(self, cells: Iterable[Cell]) -> list[list[Cell]]:
        groups: dict[object, list[Cell]] = {}
        for cell in cells:
            may_share = len(cell.leaves) <= _SHARED_LEAVES and self._needs[cell.node] == _BOTH
            groups.setdefault(cell.leaves if may_share else cell.node, []).append(cell)
        return [own[at : at + _SHARING] for own in groups.values() for at in range(0, len(own), _SHARING)]

    def _literal(self, signed_node: int) -> int:
        if abs(signed_node) not in self._literals:
            self._top += 1
            self._literals[abs(signed_node)] = self._top
        return self._literals[signed_node] if signed_node > 0 else -self._literals[-signed_node]

    def _piece(self, gadget: Gadget, inputs: Sequence[int], output: int) -> tuple[Gadget, list[int]]:
        """Of one cell. The output is the clauses' last variable."""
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
def _leanings(table: int, inputs: int) -> list[int]:
    """For each input: 1 if the function never falls as it rises, -1 if it never rises, and otherwise 0."""
    leanings = []
    for place in range(inputs):
        high = input_table(place, inputs)
        above, below = (table & high) >> (1 << place), table & ~high
        leanings.append((not below & ~above) - (not above & ~below))
    return leanings
