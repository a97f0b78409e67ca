"""The auxiliaries that one function can have, and the function with some of them added."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from optic.logic.bdd import Diagrams, Function, Node

AuxiliarySet: TypeAlias = tuple[Node, ...]
"""Distinct auxiliaries, each as the BDD that `AuxiliarySpace` takes for its canonical form."""


class AuxiliarySpace:
    """The possible auxiliaries of `function`. The variables that are added are numbered from `first`."""

    def __init__(self, function: Function, first: int) -> None:
        self.function, self._first = function, first
        diagrams = function.diagrams
        self._first_model = set(diagrams.point(function.required, function.variables))
        self._trivial = [diagrams.false, *(self._canonical(diagrams.literal(v)) for v in function.variables)]

    def _canonical(self, node: Node) -> Node:
        """Return the models where `node` is true, or where it is false, whichever lack a fixed model."""
        holds_first = self.function.diagrams.holds(node, self._first_model)
        return self.function.required & (~node if holds_first else node)

    def distinct(self, nodes: Iterable[Node]) -> AuxiliarySet:
        """Return `nodes` in canonical form, without constants, duplicates and copies of visible variables."""
        found = {int(node): node for node in map(self._canonical, nodes) if node not in self._trivial}
        return tuple(found.values())

    def numbers(self, chosen: Sequence[Node]) -> range:
        """Return the numbers of the variables that the auxiliaries `chosen` get."""
        return range(self._first, self._first + len(chosen))

    def extended(self, chosen: Sequence[Node]) -> Function:
        """Return the constraint with a variable defined for each of `chosen`, in a sifted order."""
        source, added = self.function.diagrams, self.numbers(chosen)
        diagrams = Diagrams([*self.function.variables, *added])
        node = diagrams.copy(source, self.function.required)
        for variable, true in zip(added, chosen, strict=True):
            node &= diagrams.ite(
                diagrams.copy(source, true), diagrams.literal(variable), diagrams.literal(-variable)
            )
        diagrams.sift()
        return Function.exact(diagrams, node)
