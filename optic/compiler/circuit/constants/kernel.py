"""The kernels of the exhaustive search behind `recipes.py`. The search solves every odd multiple at once.

`combine` joins the best recipes of two operands. That is optimal unless both cost something and share a
prefix of steps. It returns an upper bound on the cost of a shared prefix that could improve any recipe.
`explore` then tries every prefix below that bound, up to a number of paid steps (those of non-zero cost).
Free steps are always taken, and of two orders of steps that reach the same multiples only one is tried.

Multiple 2i+1 has index i. A step is packed as `cost << 32 | a << 20 | b << 8 | shift << 1 | subtracting`,
and makes `abs((a << shift) +- b)`. `bits` has the width of each multiple; without widths (all 0) every
step costs 1. `best` has each multiple's cost, and `steps` its steps, the last one first.
"""

from typing import NamedTuple

from optic.base.kernels.machine import Longs

LEVELS = 12
"""The most paid steps in a shared prefix."""
MOST_STEPS = 32
"""The most steps of one recipe, free steps included."""
UNREACHED = 1 << 20
"""A cost above that of any recipe."""
_STEP = 0xFFFFFFFF
"""The mask for the bits of a packed step that are not its cost."""


class BestRecipes(NamedTuple):
    """The best recipes so far."""

    bits: Longs
    best: Longs
    steps: Longs
    """The packed steps, with `MOST_STEPS` entries for each multiple."""
    size: int


class PrefixSearch(NamedTuple):
    """The state of the depth-first search in `explore`, which has a level for each paid step."""

    how: Longs
    """For each level and each multiple, the cheapest step that makes it from the members."""
    members: Longs
    """The multiples that the prefix has made, in order."""
    chosen: Longs
    """For each level, the multiple that its paid step makes."""
    spent: Longs
    """For each level, the cost so far."""
    held: Longs
    """For each level, the number of members so far."""
    cursor: Longs
    """For each level, the next multiple to try."""
    needed: Longs
    """Scratch space for `_note_steps`."""


def _made(a: int, b: int, shift: int, subtracting: int) -> int:
    shifted, other = (2 * a + 1) << shift, 2 * b + 1
    return (abs(shifted - other) if subtracting else shifted + other) >> 1


def _shifts(table: BestRecipes, a: int, b: int) -> int:
    """Return the first shift of `a` for which every result is too large for the table."""
    shift = 1
    while ((2 * a + 1) << shift) - (2 * b + 1) < 2 * table.size:
        shift += 1
    return shift


def _cost(table: BestRecipes, a: int, b: int, shift: int, subtracting: int) -> int:
    bits = table.bits
    cost: int = max(bits[_made(a, b, shift, subtracting)], 1)
    if bits[0] and not subtracting:
        cost = 0 if shift >= bits[b] else max(bits[a], bits[b] - shift)
    return cost


def combine(table: BestRecipes, targets: int) -> int:
    """Improve `table` by joining pairs of recipes, and return the upper bound for `explore`.

    A recipe that is made here lists just its last step, marked by a -1 after it.
    """
    best, changed, upper_bound = table.best, True, 0
    while changed:
        changed, upper_bound = False, 0
        for a in range(table.size):
            for b in range(table.size):
                for way in range(2, 2 * _shifts(table, a, b)):
                    made = _made(a, b, way >> 1, way & 1)
                    if made >= table.size:
                        continue
                    cost = _cost(table, a, b, way >> 1, way & 1)
                    total = cost + best[a] + (best[b] if a != b else 0)
                    if total < best[made]:
                        best[made], changed = total, True
                        table.steps[made * MOST_STEPS] = a << 20 | b << 8 | way
                        table.steps[made * MOST_STEPS + 1] = -1
                    # Only the costs of targets become exact, so only they can serve as lower bounds.
                    least = max(best[a] if a < targets else 0, best[b] if b < targets else 0)
                    may_share = (a != b and best[a] > 0 and best[b] > 0) or max(a, b) >= targets
                    if made < targets and may_share and cost + least < best[made]:
                        upper_bound = max(upper_bound, best[made] - cost)
    return upper_bound


def explore(table: BestRecipes, upper_bound: int, depth: int, state: PrefixSearch) -> int:
    """Try the prefixes of up to `depth` paid steps below `upper_bound`. Return whether longer ones exist."""
    size, how, level, deeper = table.size, state.how, 0, 0
    entering = True
    while level >= 0:
        if entering:
            _enter(table, state, level)
        i, at = state.cursor[level], level * size
        while i < size and not (
            0 < how[at + i] >> 32 < upper_bound - state.spent[level]
            and (level == 0 or i > state.chosen[level] or how[at + i] != how[at - size + i])
        ):
            i += 1
        entering = i < size and level < depth
        if entering:
            state.cursor[level] = i + 1
            level += 1
            state.chosen[level], state.spent[level] = i, state.spent[level - 1] + (how[at + i] >> 32)
        else:
            deeper |= i < size
            level -= 1
    return deeper


def _enter(table: BestRecipes, state: PrefixSearch, level: int) -> None:
    """Add the level's paid step to the members, and every step that is then free."""
    how, at = state.how, level * table.size
    for i in range(table.size):
        how[at + i] = how[at - table.size + i] if level else UNREACHED << 32
    done = state.held[level - 1] if level else 0
    state.members[done], held = state.chosen[level], done + 1
    how[at + state.chosen[level]] &= _STEP
    while done < held:
        for pair in range(2 * done + 1):
            a, b = state.members[done], state.members[pair >> 1]
            if pair & 1:
                a, b = b, a
            for way in range(2, 2 * _shifts(table, a, b)):
                made = _made(a, b, way >> 1, way & 1)
                if made >= table.size:
                    continue
                cost = _cost(table, a, b, way >> 1, way & 1)
                # A step that costs more than a whole recipe is never needed.
                if cost >= how[at + made] >> 32 or cost > table.best[made]:
                    continue
                how[at + made] = cost << 32 | a << 20 | b << 8 | way
                if cost == 0:
                    state.members[held] = made
                    held += 1
                if state.spent[level] + cost < table.best[made]:
                    table.best[made] = state.spent[level] + cost
                    _note_steps(table, state, at, made)
        done += 1
    state.held[level], state.cursor[level] = held, 0


def _note_steps(table: BestRecipes, state: PrefixSearch, at: int, made: int) -> None:
    """Write the steps that the multiple `made` needs into the table, the last one first."""
    needed = state.needed
    needed[0], listed = made, 1
    for i in range(MOST_STEPS):
        step = state.how[at + needed[i]] & _STEP if i < listed else 0
        table.steps[made * MOST_STEPS + i] = step
        for side in range(2):
            operand = step >> 8 & 0xFFF if side else step >> 20
            known = operand == 0
            for j in range(listed):
                known = known or needed[j] == operand
            if not known:
                needed[listed] = operand
                listed += 1
