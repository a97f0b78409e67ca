"""Clauses that share their first literals, so that one literal that is true rules out all below it.

The nodes stand in depth-first order. A walk needs no stack: it goes on to the next node, or skips to `after`.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from optic.logic.compiled.codes import Codes
from optic.model.clauses import Clause
from optic.runtime.budget import Budget
from optic.runtime.kernels import compiled
from optic.runtime.lines import Lines
from optic.runtime.machine import Ints, ints


class Trie(NamedTuple):
    """An array for each field of a node."""

    code: Ints
    """A literal; or `~position` at the leaf that ends the clause of that position."""
    depth: Ints
    after: Ints
    """The first node that is not below this one."""
    size: int


def trie_of(clauses: Sequence[Clause], lines: Lines, codes: Codes, budget: Budget) -> Trie:
    """`lines` are the same clauses in codes."""
    order = array("i", sorted(range(len(clauses)), key=clauses.__getitem__))
    room = len(lines.entries) + len(clauses)
    trie = Trie(ints(room), ints(room), ints(room), 0)
    return trie._replace(size=compiled(fill, budget)(trie, lines, order, len(order), ints(codes.count + 1)))


def fill(trie: Trie, clauses: Lines, order: Ints, count: int, path: Ints) -> int:
    """Add the clauses in an order that has equal beginnings together. Return the number of nodes."""
    size = height = 0
    for index in range(count):
        start = clauses.starts[order[index]]
        length = clauses.starts[order[index] + 1] - start
        shared = 0
        while shared < min(height, length) and trie.code[path[shared]] == clauses.entries[start + shared]:
            shared += 1
        for depth in range(shared, length + 1):
            trie.code[size] = clauses.entries[start + depth] if depth < length else ~order[index]
            trie.depth[size], path[depth] = depth, size
            size += 1
        for depth in range(length + 1):
            trie.after[path[depth]] = size
        height = length
    return size
