"""A trie of clauses: they share their first literals, so one true literal skips all clauses below it.

The nodes stand in depth-first order. A walk needs no stack: it goes on to the next node, or skips to `after`.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import Bytes, Ints, ints
from optic.base.kernels.running import compiled
from optic.logic.clause_list import ClauseList

END = -1


class Trie(NamedTuple):
    """A trie of clauses, with one array for each field of a node."""

    code: Ints
    """The code of the node's literal, or `END` at the leaf below a clause's last literal."""
    depth: Ints
    after: Ints
    """The first node that is not below this one."""
    size: int


class _Selection(NamedTuple):
    """The clauses to put into a trie: `chosen` many, at `positions`."""

    order: Ints
    """The positions of all clauses, in lexicographic order."""
    listed: int
    """The number of all clauses."""
    positions: Ints
    chosen: int


class Tries:
    """Builds the trie of any subset of the listed clauses. Each trie overwrites the previous one."""

    def __init__(self, listed: ClauseList, budget: Budget) -> None:
        self._listed, self._budget = listed, budget
        count, room = len(listed.clauses), listed.codes.count + 2
        self._order, longest = array("i", range(count)), max(map(len, listed.clauses), default=0)
        compiled(sort, budget)(listed.lines, count, longest, self._order, ints(count), ints(room), room)
        nodes = len(listed.lines.entries) + count
        self._trie, self._chosen = Trie(ints(nodes), ints(nodes), ints(nodes), 0), list[int]()

    def of(self, positions: Sequence[int]) -> Trie:
        """The trie of the clauses at these positions."""
        if positions != self._chosen:
            self._chosen, listed = list(positions), self._listed
            choice = _Selection(self._order, len(self._order), array("i", positions), len(positions))
            is_chosen, path = bytearray(choice.listed), ints(listed.codes.count + 1)
            size = compiled(fill, self._budget)(self._trie, listed.lines, choice, is_chosen, path)
            self._trie = self._trie._replace(size=size)
        return self._trie


def sort(clauses: Lines, count: int, longest: int, order: Ints, spare: Ints, starts: Ints, keys: int) -> int:
    """Sort the positions in `order` lexicographically by their clauses, with a radix sort."""
    for place in range(longest - 1, -1, -1):
        for key in range(keys):
            starts[key] = 0
        for clause in range(count):
            starts[_key(clauses, clause, place) + 1] += 1
            spare[clause] = order[clause]
        for key in range(1, keys):
            starts[key] += starts[key - 1]
        for index in range(count):
            key = _key(clauses, spare[index], place)
            order[starts[key]] = spare[index]
            starts[key] += 1
    return 0


def _key(clauses: Lines, clause: int, place: int) -> int:
    at = clauses.starts[clause] + place
    key: int = clauses.entries[at] + 1 if at < clauses.starts[clause + 1] else 0
    return key


def fill(trie: Trie, clauses: Lines, choice: _Selection, is_chosen: Bytes, path: Ints) -> int:
    """Fill `trie` with the chosen clauses, in lexicographic order, and return the number of nodes."""
    for index in range(choice.chosen):
        is_chosen[choice.positions[index]] = 1
    size = height = 0
    for index in range(choice.listed):
        clause = choice.order[index]
        if not is_chosen[clause]:
            continue
        start, length = clauses.starts[clause], clauses.starts[clause + 1] - clauses.starts[clause]
        shared = 0
        while shared < min(height, length) and trie.code[path[shared]] == clauses.entries[start + shared]:
            shared += 1
        for depth in range(shared, length + 1):
            trie.code[size] = clauses.entries[start + depth] if depth < length else END
            trie.depth[size], path[depth] = depth, size
            size += 1
        for depth in range(length + 1):
            trie.after[path[depth]] = size
        height = length
    return size
