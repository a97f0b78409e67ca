"""A BDD as arrays, for kernels to walk."""

from array import array
from typing import NamedTuple

from optic.base.kernels.machine import Ints
from optic.logic.bdd import Diagrams, Node
from optic.logic.codes import Codes

FALSE, TRUE = 0, 1


class Diagram(NamedTuple):
    """A BDD with one array for each field. The two constants come first, and each node after its branches."""

    level: Ints
    low: Ints
    high: Ints
    code: Ints
    """For each level, the code of its variable's positive literal."""
    root: int


def flattened(diagrams: Diagrams, root: Node, codes: Codes) -> Diagram:
    """Return the BDD `root` as arrays. It may depend only on variables that are in `codes`."""
    order = [variable for variable in diagrams.order if variable in codes.of]
    level_of = {variable: level for level, variable in enumerate(order)}
    levels, lows, highs = array("i", [len(order)] * 2), array("i", [FALSE, TRUE]), array("i", [FALSE, TRUE])
    numbers = {int(diagrams.false): FALSE, int(diagrams.true): TRUE}
    waiting = [root]
    while waiting:
        if int(node := waiting.pop()) in numbers:
            continue
        variable, low, high = diagrams.branches(node)
        if int(low) in numbers and int(high) in numbers:
            numbers[int(node)] = len(levels)
            levels.append(level_of[variable])
            lows.append(numbers[int(low)])
            highs.append(numbers[int(high)])
        else:
            waiting += [node, high, low]
    return Diagram(levels, lows, highs, array("i", map(codes.of.__getitem__, order)), numbers[int(root)])
