"""Other variable orders for a chain: its reverse, and sifting (Rudell, 1993) for the fewest states.

CUDD sifts too, but it counts nodes that complement edges share, and no state that skips a level. It
also takes quadratic time, where this gives up on a move soon after it stops paying.
"""

from functools import lru_cache

from optic.runtime.budget import Budget
from optic.slices.chain import DEAD, Branch, Chain, Level, nodes, normalised, widths

_PATIENCE = 8
"""Levels that a variable moves on without a gain: more than one bit of each of several words."""
_SHORT_CHAIN = 64
"""Levels. Up to here every variable tries every place."""
_LONGEST_BLOCK = 2
"""Levels that move together."""
_NARROW = 16
"""States at the widest cut. With more, moving blocks takes seconds and a few states hardly matter."""
_MOST_GROWTH = 2
"""A factor on the widest cut. A move that passes it, or a reversal that passes its square, is given up."""
_SIFTING_WORK = 3_000_000
"""States handled in swaps that are not remembered: a few seconds."""
_REVERSAL_WORK = 5_000_000
"""States times the widest cut, which is what reversing takes: about a second."""


def reverse(chain: Chain) -> Chain | None:
    """The same constraint read from the other end, unless that is much wider.

    A new state is the set of old states from which what has been read leads to the end. These are all
    different, by Brzozowski's theorem.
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


def sifted(chain: Chain, budget: Budget) -> Chain:
    """Each variable in turn moves to where the states are fewest, until none gains.

    In a narrow chain it then takes its neighbours along, since two operands' bits may only gain together.
    """
    sifter, length = _Sifter(chain), 1
    while True:
        before = nodes(tuple(sifter.levels))
        for variable in [abs(level.literal) for level in sifter.levels]:
            budget.check()
            if sifter.work <= _SIFTING_WORK:
                sifter.settle(variable, length)
        if nodes(tuple(sifter.levels)) < before:
            length = 1
        elif length < _LONGEST_BLOCK and max(widths(tuple(sifter.levels))) <= _NARROW:
            length += 1
        else:
            return normalised(tuple(sifter.levels))


class _Sifter:
    def __init__(self, chain: Chain) -> None:
        self.levels, self.work = list(chain), 0
        self._place = {abs(level.literal): place for place, level in enumerate(chain)}
        self._widest = _MOST_GROWTH * max(widths(chain))
        self._exchanged = lru_cache(maxsize=1 << 14)(_exchanged)

    def settle(self, variable: int, length: int) -> None:
        """Move this many levels from the variable's on, up or down, if that gains."""
        place = self._place[variable]
        moves = (self._best_move(place, length, direction) for direction in (-1, 1))
        _, start, levels = max(moves, key=lambda move: move[0])
        self.levels[start : start + len(levels)] = levels
        self._place |= {abs(level.literal): i for i, level in enumerate(levels, start=start)}

    def _best_move(self, place: int, length: int, direction: int) -> tuple[int, int, list[Level]]:
        """The states saved, and the levels that change, with the place of the first of them."""
        moving, passed, gain = self.levels[place : place + length][::direction], list[Level](), 0
        best_gain, best_distance, best_moving = 0, 0, list(moving)
        patience = len(self.levels) if len(self.levels) <= _SHORT_CHAIN and length == 1 else _PATIENCE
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
        """The other level and the moving one after their exchange, and the states saved."""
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
    """Two levels with their variables exchanged. A state between them is the pair that it leads to."""
    between: dict[tuple[int, int], int] = {}

    def leading(lower: Branch) -> Branch:
        extended = (*lower, DEAD)  # DEAD is -1, so it leads to itself.
        pairs = ((extended[low], extended[high]) for low, high in zip(upper_low, upper_high, strict=True))
        return tuple(
            DEAD if pair == (DEAD, DEAD) else between.setdefault(pair, len(between)) for pair in pairs
        )

    top_low, top_high = leading(lower_low), leading(lower_high)
    return top_low, top_high, tuple(low for low, _ in between), tuple(high for _, high in between)
