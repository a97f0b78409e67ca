"""Merge trees: where the first variables are interchangeable, two groups are counted apart and then merged.

That is the totalizer of Bailleux and Boufkhad (2003) for cardinality constraints. Any m of those variables
have the states of cut m, so the best encoding of the first m levels serves for any group of m. The slices
still form no cycle.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product

from optic.base.errors import InternalError
from optic.synthesis.slices.chain import DEAD, Chain, widths

_NARROW = 16
"""With at most this many states, uneven splits are measured too. Wider merges are slow to make, so they only
split in halves."""


class SymmetricPrefix:
    """The first cuts of a chain, at which the state depends only on how many literals were true.

    For each such cut it holds the state that each count leads to.
    """

    def __init__(self, chain: Chain) -> None:
        rising: list[tuple[int, ...]] = [(0,)]
        for level in chain:
            low, high = (
                [DEAD if state == DEAD else branch[state] for state in rising[-1]] for branch in level[1:]
            )
            states = (*low, high[-1])
            live = [state for state in states if state != DEAD]
            if low[1:] != high[:-1] or live != sorted(live):
                break
            rising.append(states)
        self.last = len(rising) - 1
        """The last cut whose state depends only on the count."""
        # Large counts all come to the same state, or else small ones do. Count from the end that matters.
        ends = [[_trimmed(states[::step]) for states in rising] for step in (1, -1)]
        self._states = min(ends, key=lambda lists: sum(map(len, lists)))
        self._widths = widths(chain)[: self.last + 1]
        self._halves: set[int] = set()
        sizes = {self.last}
        while sizes:
            self._halves |= sizes
            sizes = {half for size in sizes if size > 2 for half in (size // 2, size - size // 2)}

    def splits(self, cut: int) -> Iterator[tuple[int, int]]:
        """Yield the pairs of group sizes that add up to `cut` and are worth merging."""
        if cut > self.last:
            return
        widest = max(self._widths[cut // 2], self._widths[cut])
        smaller = set(range(2, min(cut // 2, 2 * widest + 2) + 1)) if widest <= _NARROW else set()
        if cut >= 4 and (widest <= _NARROW or cut in self._halves):
            smaller.add(cut // 2)
        yield from ((cut - size, size) for size in sorted(smaller))

    def merged(self, first: int, second: int) -> tuple[int, ...]:
        """Return the rows of the slice that merges two groups of `first` and `second` variables."""
        lists = self._states[first], self._states[second], self._states[first + second]
        longest = max(map(len, lists))
        return _merged(*lists, min(first, longest), min(second, longest))


def _trimmed(states: tuple[int, ...]) -> tuple[int, ...]:
    """Return `states` without repeats of the last state, which then stands for every higher count."""
    end = len(states)
    while end > 1 and states[end - 2] == states[-1]:
        end -= 1
    return states[:end]


@cache
def _merged(
    first: tuple[int, ...], second: tuple[int, ...], both: tuple[int, ...], *most: int
) -> tuple[int, ...]:
    """Return the rows of a merge, given the state for each count in the two groups and in their union.

    Every pair of counts up to `most` is tried, which checks that the groups' states decide that of the union.
    """

    def state(states: tuple[int, ...], count: int) -> int:
        return states[min(count, len(states) - 1)]

    rows: dict[tuple[int, int], int] = {}
    for a, b in product(*(range(count + 1) for count in most)):
        pair, target = (state(first, a), state(second, b)), state(both, a + b)
        if target != (DEAD if DEAD in pair else rows.setdefault(pair, target)):
            raise InternalError("the states of two parts of a count do not decide the state of both")
    return tuple(rows[pair] for pair in sorted(rows))
