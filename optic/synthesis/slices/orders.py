"""Other variable orders for a chain: reversed, by influence, and sifted (Rudell, 1993).

CUDD sifts too, but by another measure: it counts once the nodes that complement edges share, and it does not
count a state that skips a level. It also takes quadratic time, whereas this sifting gives up on a move soon
after the move stops paying.
"""

from functools import lru_cache
from itertools import pairwise

from optic.base.budget import Budget
from optic.synthesis.slices.chain import DEAD, Branch, Chain, Level, nodes, normalised, widths

_PATIENCE = 8
"""How many levels a variable moves on without a gain. It is enough to pass more than one bit of each of
several words."""
_SHORT_CHAIN = 64
"""In a chain of at most this many levels, every variable tries every place."""
_LONGEST_BLOCK = 2
"""The most levels that move together in a narrow chain."""
_NARROW = 16
"""A chain is narrow if no cut has more states than this. With more, moving blocks of levels takes seconds,
and a few states hardly matter."""
_MOST_GROWTH = 2
"""A move ends if it widens the widest cut by more than this factor. A whole new order is given up if it does
so by more than the square."""
_SIFTING_WORK = 3_000_000
"""The most states that sifting handles in swaps that are not cached. That takes a few seconds."""
_REVERSAL_WORK = 5_000_000
"""The limit on the cost of reversing, which is all states times those of the widest cut: about a second."""


def reverse(chain: Chain) -> Chain | None:
    """Return the chain of the same constraint in the reverse order, or None if that is too wide or slow.

    This is the subset construction: a new state is the set of the old states from which the values read so
    far lead to the end. No two new states are equivalent, by Brzozowski's theorem.
    """
    widest = max(widths(chain))
    if nodes(chain) * widest > _REVERSAL_WORK:
        return None
    states, levels = [frozenset([0])], []
    for level in reversed(chain):
        number: dict[frozenset[int], int] = {}
        branches = []
        for branch in (level.low, level.high):
            sources = (frozenset(s for s, target in enumerate(branch) if target in state) for state in states)
            branches.append(
                tuple(number.setdefault(found, len(number)) if found else DEAD for found in sources)
            )
        if len(number) > _MOST_GROWTH**2 * widest:
            return None
        levels.append(Level(level.literal, *branches))
        states = list(number)
    return normalised(tuple(levels))


def by_influence(chain: Chain) -> Chain | None:
    """Return a wide and short chain with its most influential variables first: a sum's heaviest terms.

    Sifting from that order often ends with fewer states. Return None if `chain` is narrow or long, or if it
    grows much wider on the way.
    """
    widest = max(widths(chain))
    if widest <= _NARROW or len(chain) > _SHORT_CHAIN:
        return None
    levels, influence = list(chain), _influences(chain)
    for last in range(1, len(levels)):
        for place in range(last, 0, -1):
            upper, lower = levels[place - 1 : place + 1]
            if influence[upper.literal] >= influence[lower.literal]:
                break
            top_low, top_high, *bottom = _exchanged(upper.low, upper.high, lower.low, lower.high)
            if len(bottom[0]) > _MOST_GROWTH**2 * widest:
                return None
            levels[place - 1] = Level(lower.literal, top_low, top_high)
            levels[place] = Level(upper.literal, *bottom)
    return normalised(tuple(levels))


def _influences(chain: Chain) -> dict[int, int]:
    """Return, for each literal, by how many models its two values differ: its Chow parameter."""
    paths_to_end = [[1, 0]]  # The paths to the end from each state of each cut. The last entry is for DEAD.
    for level in reversed(chain):
        pairs = zip(level.low, level.high, strict=True)
        paths_to_end.append([*(paths_to_end[-1][low] + paths_to_end[-1][high] for low, high in pairs), 0])
    paths_from_start, influences = [1], {}
    for level, onward in zip(chain, reversed(paths_to_end[:-1]), strict=True):
        reached, difference = [0] * len(onward), 0
        for paths, low, high in zip(paths_from_start, level.low, level.high, strict=True):
            difference += paths * (onward[high] - onward[low])
            reached[low] += paths
            reached[high] += paths
        paths_from_start, influences[level.literal] = reached[:-1], abs(difference)
    return influences


def sifted(chain: Chain, budget: Budget) -> Chain:
    """Return `chain` with each variable in turn moved to where the states are fewest, until no move gains.

    In a narrow chain, a variable then moves together with its neighbour, since the bits of two operands may
    only gain together. In a wide and short chain, such as that of a pseudo-Boolean constraint, symmetric
    neighbours move together.
    """
    sifter, length = _Sifter(chain), 1
    while True:
        before = nodes(tuple(sifter.levels))
        for variable in [abs(level.literal) for level in sifter.levels]:
            budget.check()
            if sifter.work <= _SIFTING_WORK:
                sifter.settle(variable, length)
        is_narrow = max(widths(tuple(sifter.levels))) <= _NARROW
        if not is_narrow and len(chain) <= _SHORT_CHAIN and nodes(tuple(sifter.levels)) == before:
            for block in _symmetric_runs(sifter.levels):
                budget.check()
                if sifter.work <= _SIFTING_WORK and sifter.settle(block[0], len(block)):
                    break
        if nodes(tuple(sifter.levels)) < before:
            length = 1
        elif length < _LONGEST_BLOCK and is_narrow:
            length += 1
        else:
            return normalised(tuple(sifter.levels))


def _symmetric_runs(levels: list[Level]) -> list[list[int]]:
    """Return the runs of adjacent symmetric variables, such as equal weights. CUDD sifts these too."""
    runs = [[abs(levels[0].literal)]]
    for upper, lower in pairwise(levels):
        low, high = (*lower.low, DEAD), (*lower.high, DEAD)
        if any(high[off] != low[on] for off, on in zip(upper.low, upper.high, strict=True)):
            runs.append([])
        runs[-1].append(abs(lower.literal))
    return [run for run in runs if 1 < len(run) < len(levels)]


class _Sifter:
    """The levels of a chain while it is sifted, and the work spent on them."""

    def __init__(self, chain: Chain) -> None:
        self.levels, self.work = list(chain), 0
        self._place = {abs(level.literal): place for place, level in enumerate(chain)}
        self._widest = _MOST_GROWTH * max(widths(chain))
        self._is_wide = max(widths(chain)) > _NARROW
        self._exchanged = lru_cache(maxsize=1 << 14)(_exchanged)

    def settle(self, variable: int, length: int) -> bool:
        """Move the `length` levels that start at `variable` to their best place. Return whether it gained."""
        place = self._place[variable]
        moves = (self._best_move(place, length, direction) for direction in (-1, 1))
        gain, start, levels = max(moves, key=lambda move: move[0])
        self.levels[start : start + len(levels)] = levels
        self._place |= {abs(level.literal): i for i, level in enumerate(levels, start=start)}
        return gain > 0

    def _best_move(self, place: int, length: int, direction: int) -> tuple[int, int, list[Level]]:
        """Return the states that the best move saves, the first place that changes, and the new levels."""
        moving, passed, gain = self.levels[place : place + length][::direction], list[Level](), 0
        best_gain, best_distance, best_moving = 0, 0, list(moving)
        tries_all = len(self.levels) <= _SHORT_CHAIN and (length == 1 or self._is_wide)
        patience = len(self.levels) if tries_all else _PATIENCE
        other = place + length if direction > 0 else place - 1
        while 0 <= other < len(self.levels) and len(passed) - best_distance < patience:
            behind, saved = self.levels[other], 0
            for i in reversed(range(len(moving))):
                behind, moving[i], saved = self._pass(moving[i], behind, direction)
                gain += saved
            if max(len(level.low) for level in (behind, *moving)) > self._widest:
                break
            passed.append(behind)
            if gain > best_gain:
                best_gain, best_distance, best_moving = gain, len(passed), list(moving)
            other += direction
        changed = [*passed[:best_distance], *best_moving]
        return best_gain, place if direction > 0 else place - best_distance, changed[::direction]

    def _pass(self, moving: Level, other: Level, direction: int) -> tuple[Level, Level, int]:
        """Swap `moving` past `other`. Return the new `other`, the new `moving`, and the states saved."""
        upper, lower = (moving, other) if direction > 0 else (other, moving)
        misses = self._exchanged.cache_info().misses
        top_low, top_high, *bottom = self._exchanged(upper.low, upper.high, lower.low, lower.high)
        self.work += len(upper.low) * (self._exchanged.cache_info().misses - misses)
        levels = Level(lower.literal, top_low, top_high), Level(upper.literal, *bottom)
        behind, ahead = levels[::direction]
        return behind, ahead, len(lower.low) - len(bottom[0])


def _exchanged(
    upper_low: Branch, upper_high: Branch, lower_low: Branch, lower_high: Branch
) -> tuple[Branch, Branch, Branch, Branch]:
    """Return the branches of two adjacent levels after their variables are swapped, the upper level first.

    A new state between the levels is identified by the pair of states that it leads to.
    """
    between: dict[tuple[int, int], int] = {}

    def leading(lower: Branch) -> Branch:
        extended = (*lower, DEAD)  # DEAD is -1, so it leads to itself.
        pairs = ((extended[low], extended[high]) for low, high in zip(upper_low, upper_high, strict=True))
        return tuple(
            DEAD if pair == (DEAD, DEAD) else between.setdefault(pair, len(between)) for pair in pairs
        )

    top_low, top_high = leading(lower_low), leading(lower_high)
    return top_low, top_high, tuple(low for low, _ in between), tuple(high for _, high in between)
