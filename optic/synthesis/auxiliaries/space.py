"""The auxiliaries that one function can have, and the function with some of them added."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from optic.logic.bdd import Diagrams, Function, Node

Choice: TypeAlias = tuple[Node, ...]
"""Distinct auxiliaries, each in its canonical form."""


class AuxiliarySpace:
    """Added variables are numbered from `first`."""

    def __init__(self, function: Function, first: int) -> None:
        self.function, self._first = function, first
        diagrams = function.diagrams
        self._first_model = set(diagrams.point(function.required, function.variables))
        self._trivial = [diagrams.false, *(self._canonical(diagrams.literal(v)) for v in function.variables)]

    def _canonical(self, node: Node) -> Node:
        """The models where the auxiliary is true, or else false: whichever leaves out the first one."""
        holds_first = self.function.diagrams.holds(node, self._first_model)
        return self.function.required & (~node if holds_first else node)

    def distinct(self, nodes: Iterable[Node]) -> Choice:
        """Without constants, copies, and copies of the constraint's own variables."""
        found = {int(node): node for node in map(self._canonical, nodes) if node not in self._trivial}
        return tuple(found.values())

    def numbers(self, chosen: Sequence[Node]) -> range:
        """The variables that these auxiliaries get."""
        return range(self._first, self._first + len(chosen))

    def extended(self, chosen: Sequence[Node]) -> Function:
        """The constraint with a variable for each auxiliary, in a variable order of its own."""
        source, added = self.function.diagrams, self.numbers(chosen)
        diagrams = Diagrams([*self.function.variables, *added])
        node = diagrams.copy(source, self.function.required)
        for variable, true in zip(added, chosen, strict=True):
            node &= diagrams.ite(
                diagrams.copy(source, true), diagrams.literal(variable), diagrams.literal(-variable)
            )
        diagrams.sift()
        return Function.exact(diagrams, node)
