"""The exhaustive search behind `recipes`, written for Numba. It solves every odd multiple at once.

`combine` joins the best recipes of two operands, which is optimal unless both cost something and
share a step. It tells how cheap such a shared beginning would have to be to improve anything.
`explore` then tries every beginning below that ceiling, up to a number of paid steps. Free steps are
always taken, and of two orders that reach the same multiples only one is tried.

Multiple 2i+1 has index i. A step is packed as `cost << 32 | a << 20 | b << 8 | shift << 1 | subtracting`,
and makes `abs((a << shift) +- b)`. `bits` has the width of each multiple; without widths (all 0) every
step costs 1. `best` has each multiple's cost, and `steps` its steps, the last one first.
"""

from typing import Any

LEVELS = 12
"""The most paid steps in a shared beginning, and so the rows of `how`."""
MOST_STEPS = 32
"""Of one recipe, free steps included: the columns of `steps`."""
UNREACHED = 1 << 20
"""A cost above that of any recipe."""


def combine(bits: Any, best: Any, steps: Any, targets: int) -> int:
    """Return the ceiling. A recipe made here lists just its last step, marked by a -1 after it."""
    size, changed, ceiling = len(bits), True, 0
    while changed:
        changed, ceiling = False, 0
        for a in range(size):
            for b in range(size):
                shifted, shift, other = 4 * a + 2, 1, 2 * b + 1
                while shifted - other < 2 * size:
                    for subtracting in range(2):
                        made = (abs(shifted - other) if subtracting else shifted + other) >> 1
                        if made >= size:
                            continue
                        cost = max(bits[made], 1)
                        if bits[0] and not subtracting:
                            cost = 0 if shift >= bits[b] else max(bits[a], bits[b] - shift)
                        total = cost + best[a] + (best[b] if a != b else 0)
                        if total < best[made]:
                            best[made], changed = total, True
                            steps[made, 0], steps[made, 1] = a << 20 | b << 8 | shift << 1 | subtracting, -1
                        # Only the costs of targets come to be exact, so only they can bound.
                        least = max(best[a] if a < targets else 0, best[b] if b < targets else 0)
                        may_share = (a != b and best[a] > 0 and best[b] > 0) or max(a, b) >= targets
                        if made < targets and may_share and cost + least < best[made]:
                            ceiling = max(ceiling, best[made] - cost)
                    shifted, shift = 2 * shifted, shift + 1
    return ceiling


def explore(bits: Any, best: Any, steps: Any, ceiling: int, depth: int, how: Any, scratch: Any) -> bool:
    """Return whether there are beginnings of more than `depth` paid steps. `how` has a row for each level."""
    size, level, entering, deeper = len(bits), 0, True, False
    members, chosen, spent, count, cursor, needed = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
        scratch[5],
    )
    while level >= 0:
        if entering:
            entering = False
            for i in range(size):
                how[level, i] = how[level - 1, i] if level else UNREACHED << 32
            done = count[level - 1] if level else 0
            members[done], held = chosen[level], done + 1
            how[level, chosen[level]] &= 0xFFFFFFFF
            while done < held:
                for pair in range(2 * done + 1):
                    a, b = members[done], members[pair >> 1]
                    if pair & 1:
                        a, b = b, a
                    shifted, shift, other = 4 * a + 2, 1, 2 * b + 1
                    while shifted - other < 2 * size:
                        for subtracting in range(2):
                            made = (abs(shifted - other) if subtracting else shifted + other) >> 1
                            if made >= size:
                                continue
                            cost = max(bits[made], 1)
                            if bits[0] and not subtracting:
                                cost = 0 if shift >= bits[b] else max(bits[a], bits[b] - shift)
                            # A step that costs more than a whole recipe is never needed.
                            if cost >= how[level, made] >> 32 or cost > best[made]:
                                continue
                            how[level, made] = cost << 32 | a << 20 | b << 8 | shift << 1 | subtracting
                            if cost == 0:
                                members[held] = made
                                held += 1
                            if spent[level] + cost < best[made]:
                                best[made] = spent[level] + cost
                                needed[0], listed = made, 1
                                for i in range(MOST_STEPS):
                                    step = how[level, needed[i]] & 0xFFFFFFFF if i < listed else 0
                                    steps[made, i] = step
                                    for operand in (step >> 20, step >> 8 & 0xFFF):
                                        known = operand == 0
                                        for j in range(listed):
                                            known = known or needed[j] == operand
                                        if not known:
                                            needed[listed] = operand
                                            listed += 1
                        shifted, shift = 2 * shifted, shift + 1
                done += 1
            count[level], cursor[level] = held, 0
        i = cursor[level]
        while i < size and not (
            0 < how[level, i] >> 32 < ceiling - spent[level]
            and (level == 0 or i > chosen[level] or how[level, i] != how[level - 1, i])
        ):
            i += 1
        if i == size or level == depth:
            deeper = deeper or i < size
            level -= 1
        else:
            cursor[level] = i + 1
            level, entering = level + 1, True
            chosen[level], spent[level] = i, spent[level - 1] + (how[level - 1, i] >> 32)
    return deeper


SIGNATURES = {
    combine: "i8(i8[::1], i8[::1], i8[:, ::1], i8)",
    explore: "b1(i8[::1], i8[::1], i8[:, ::1], i8, i8, i8[:, ::1], i8[:, ::1])",
}
