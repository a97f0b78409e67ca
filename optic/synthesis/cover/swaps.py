"""The kernel of the local search: swaps of one column for another, under weights on the rows.

It follows the description of Luo, Zhang, Su and Lü (PACE 2025). The search holds one column fewer than the
best cover known. Each step takes a random uncovered row, and makes the swap that covers it and leaves the
least weight uncovered. If that gains nothing, one uncovered row gets heavier.

Two things are added, which matter most on large tables. Weights start high, so that each raise changes
little, and they fade back, so that the search does not forget where it is. Work is counted in array
entries visited, never in seconds, which makes every run repeatable.
"""

from typing import NamedTuple

from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import Ints, Longs, below

ROW_FIELDS = 4
_COVERING, _OWNER, WEIGHT, _SLOT = range(ROW_FIELDS)
"""A row's fields in `by_row`: the number of chosen columns that meet it, the exclusive or of those columns
(which is the column itself if there is one), its weight, and its position in `uncovered` if it is there."""
COUNTERS = 6
BEST, _SIZE, _UNCOVERED, _STEP, _RAISES, _WORK = range(COUNTERS)
CANDIDATES = 8
"""Only this many of a row's columns, those that gain most, are tried with each partner."""
_SAMPLE = 96
"""The number of chosen columns that compete to be dropped,
besides those that share a row with the added one."""
_TENURE = 1
"""The tabu tenure: the number of steps for which a column stays as it is after a swap."""
_STEP_WORK = 100


class State(NamedTuple):
    """The state of one search. All its arrays start at 0."""

    rows: Lines
    columns: Lines
    height: int
    width: int
    weight: int
    """The initial weight of each row. Weights fade when their mean has doubled."""
    by_row: Ints
    uncovered: Ints
    score: Ints
    """For a chosen column, the weight that only it covers.
    For any other, the uncovered weight it would cover."""
    moved_at: Longs
    chosen: Ints
    place: Ints
    """The position of each chosen column in `chosen`."""
    best: Ints
    relief: Ints
    """While a column is tried: by how much adding it would lower the score of each of its `partners`."""
    partners: Ints
    """While a column is tried: the chosen columns that are the only one to meet one of its rows."""
    candidates: Ints
    counters: Longs
    random: Longs


def search(walk: State, work: int, lower_bound: int) -> int:
    """Go on until `work` is spent, or there is a cover of size `lower_bound`. Return the work done.

    Afterwards, the first `counters[BEST]` columns of `best` are a cover. Before the first call they are the
    start, which need not be a cover.
    """
    counters = walk.counters
    counters[_WORK] = 0
    if counters[_STEP] == 0:
        _begin(walk)
    while True:
        counters[_STEP] += 1
        if counters[_UNCOVERED] == 0:
            _drop_from_cover(walk)
        elif counters[_WORK] >= work or counters[BEST] <= max(lower_bound, 1):
            spent: int = counters[_WORK]
            return spent
        elif _swap(walk) <= 0 and counters[_UNCOVERED]:
            _raise_weight(walk, _any_uncovered(walk), 1)
            counters[_RAISES] += 1
            if counters[_RAISES] > walk.weight * walk.height:
                _fade(walk)


def _begin(walk: State) -> None:
    """Choose the columns of the start, and complete them greedily to a cover."""
    walk.counters[_UNCOVERED], walk.counters[_STEP] = walk.height, _TENURE + 1
    for row in range(walk.height):
        walk.uncovered[row] = walk.by_row[ROW_FIELDS * row + _SLOT] = row
        walk.by_row[ROW_FIELDS * row + WEIGHT] = walk.weight
    for column in range(walk.width):
        walk.score[column] = walk.weight * (walk.columns.starts[column + 1] - walk.columns.starts[column])
    while walk.counters[_SIZE] < walk.counters[BEST] or walk.counters[_UNCOVERED]:
        if walk.counters[_SIZE] < walk.counters[BEST]:
            column = walk.best[walk.counters[_SIZE]]
        else:
            _rank(walk, _any_uncovered(walk))
            column = walk.candidates[0]
        _add(walk, column)
    walk.counters[BEST] = walk.width + 1


def _drop_from_cover(walk: State) -> None:
    """Drop the cover's redundant columns, record it as the best, and then drop its cheapest column."""
    size, cheapest = walk.counters[_SIZE], -1
    for place in range(size - 1, -1, -1):
        column = walk.chosen[place]
        if walk.score[column] == 0:
            _drop(walk, column)
        elif cheapest < 0 or walk.score[column] < walk.score[cheapest]:
            cheapest = column
    walk.counters[BEST] = walk.counters[_SIZE]
    for place in range(walk.counters[BEST]):
        walk.best[place] = walk.chosen[place]
    walk.counters[_WORK] += 2 * size
    _drop(walk, cheapest)


def _swap(walk: State) -> int:
    """Make the best swap for a random uncovered row, and return the weight that it gains."""
    count, fallback = _rank(walk, _any_uncovered(walk)), _cheap_column(walk)
    added = dropped = -1
    most = oldest = 0
    for rank in range(count):
        column = walk.candidates[rank]
        if added >= 0 and walk.score[column] < most:
            break
        partners = _relieve(walk, column)
        walk.partners[partners] = fallback
        for i in range(partners + 1):
            partner = walk.partners[i]
            gain = walk.score[column] - walk.score[partner] + walk.relief[partner]
            age = walk.moved_at[column] + walk.moved_at[partner]
            walk.relief[partner] = 0
            is_better = added < 0 or gain > most or (gain == most and age < oldest)
            if is_better and (partner == fallback or _may_move(walk, partner)):
                added, dropped, most, oldest = column, partner, gain, age
    _add(walk, added)
    _drop(walk, dropped)
    walk.moved_at[added] = walk.moved_at[dropped] = walk.counters[_STEP]
    walk.counters[_WORK] += _STEP_WORK
    return most


def _any_uncovered(walk: State) -> int:
    row: int = walk.uncovered[below(walk.random, walk.counters[_UNCOVERED])]
    return row


def _may_move(walk: State, column: int) -> bool:
    return bool(walk.moved_at[column] + _TENURE < walk.counters[_STEP])


def _rank(walk: State, row: int) -> int:
    """List the best columns of an uncovered row in `candidates`, best first.
    Return their number, at least 1."""
    count, least, score, candidates = 0, 0, walk.score, walk.candidates
    candidates[0] = walk.rows.entries[walk.rows.starts[row]]
    for i in range(walk.rows.starts[row], walk.rows.starts[row + 1]):
        column = walk.rows.entries[i]
        if score[column] < least or not _may_move(walk, column):
            continue
        rank = count
        while rank and _gains_more(walk, column, candidates[rank - 1]):
            candidates[rank] = candidates[rank - 1]
            rank -= 1
        candidates[rank] = column
        count = min(count + 1, CANDIDATES)
        least = score[candidates[count - 1]] if count == CANDIDATES else 0
    walk.counters[_WORK] += 2 * (walk.rows.starts[row + 1] - walk.rows.starts[row])
    return max(count, 1)


def _gains_more(walk: State, column: int, other: int) -> bool:
    if walk.score[column] == walk.score[other]:
        return bool(walk.moved_at[column] < walk.moved_at[other])
    return bool(walk.score[column] > walk.score[other])


def _cheap_column(walk: State) -> int:
    """Return the column with the least score in a random stretch of `chosen`."""
    size = walk.counters[_SIZE]
    place = below(walk.random, size)
    cheapest: int = walk.chosen[place]
    least = 1 << 40
    for _ in range(min(size, _SAMPLE)):
        column = walk.chosen[place]
        place = place + 1 if place + 1 < size else 0
        score = walk.score[column]
        is_cheaper = score < least or (score == least and walk.moved_at[column] < walk.moved_at[cheapest])
        if is_cheaper and _may_move(walk, column):
            cheapest, least = column, score
    walk.counters[_WORK] += 2 * min(size, _SAMPLE)
    return cheapest


def _relieve(walk: State, column: int) -> int:
    """Fill `relief` and `partners` as if the column were added, and count the partners."""
    count = 0
    for i in range(walk.columns.starts[column], walk.columns.starts[column + 1]):
        row = ROW_FIELDS * walk.columns.entries[i]
        if walk.by_row[row + _COVERING] == 1:
            owner = walk.by_row[row + _OWNER]
            walk.partners[count] = owner
            count += walk.relief[owner] == 0
            walk.relief[owner] += walk.by_row[row + WEIGHT]
    walk.counters[_WORK] += 2 * (walk.columns.starts[column + 1] - walk.columns.starts[column]) + 8 * count
    return count


def _add(walk: State, column: int) -> None:
    by_row, counters = walk.by_row, walk.counters
    for i in range(walk.columns.starts[column], walk.columns.starts[column + 1]):
        row = walk.columns.entries[i]
        at = ROW_FIELDS * row
        if by_row[at + _COVERING] == 1:
            walk.score[by_row[at + _OWNER]] -= by_row[at + WEIGHT]
        elif by_row[at + _COVERING] == 0:
            counters[_UNCOVERED] -= 1
            last, slot = walk.uncovered[counters[_UNCOVERED]], by_row[at + _SLOT]
            walk.uncovered[slot], by_row[ROW_FIELDS * last + _SLOT] = last, slot
            walk.score[column] += by_row[at + WEIGHT]
            _credit(walk, row, -by_row[at + WEIGHT])
        by_row[at + _COVERING] += 1
        by_row[at + _OWNER] ^= column
    walk.chosen[counters[_SIZE]], walk.place[column] = column, counters[_SIZE]
    counters[_SIZE] += 1
    counters[_WORK] += 3 * (walk.columns.starts[column + 1] - walk.columns.starts[column])


def _drop(walk: State, column: int) -> None:
    by_row, counters = walk.by_row, walk.counters
    for i in range(walk.columns.starts[column], walk.columns.starts[column + 1]):
        row = walk.columns.entries[i]
        at = ROW_FIELDS * row
        by_row[at + _COVERING] -= 1
        by_row[at + _OWNER] ^= column
        if by_row[at + _COVERING] == 1:
            walk.score[by_row[at + _OWNER]] += by_row[at + WEIGHT]
        elif by_row[at + _COVERING] == 0:
            walk.uncovered[counters[_UNCOVERED]], by_row[at + _SLOT] = row, counters[_UNCOVERED]
            counters[_UNCOVERED] += 1
            walk.score[column] -= by_row[at + WEIGHT]
            _credit(walk, row, by_row[at + WEIGHT])
    counters[_SIZE] -= 1
    last = walk.chosen[counters[_SIZE]]
    walk.chosen[walk.place[column]], walk.place[last] = last, walk.place[column]
    counters[_WORK] += 3 * (walk.columns.starts[column + 1] - walk.columns.starts[column])


def _credit(walk: State, row: int, weight: int) -> None:
    """Add `weight` to the score of every column of `row`."""
    for i in range(walk.rows.starts[row], walk.rows.starts[row + 1]):
        walk.score[walk.rows.entries[i]] += weight
    walk.counters[_WORK] += walk.rows.starts[row + 1] - walk.rows.starts[row]


def _raise_weight(walk: State, row: int, change: int) -> None:
    at = ROW_FIELDS * row
    walk.by_row[at + WEIGHT] += change
    if walk.by_row[at + _COVERING] == 0:
        _credit(walk, row, change)
    elif walk.by_row[at + _COVERING] == 1:
        walk.score[walk.by_row[at + _OWNER]] += change


def _fade(walk: State) -> None:
    """Take back a quarter of each row's raises."""
    for row in range(walk.height):
        faded = (walk.by_row[ROW_FIELDS * row + WEIGHT] - walk.weight + 3) >> 2
        walk.counters[_RAISES] -= faded
        _raise_weight(walk, row, -faded)
    walk.counters[_WORK] += 3 * walk.height
