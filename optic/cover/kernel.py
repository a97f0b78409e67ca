"""The inner loop of row weighting local search (RWLS; Gao, Yao, Weise and Li, 2015), for Numba.

The search holds one column fewer than the best cover known. Each step drops the column that costs
least, adds the best column of a random uncovered row, and raises the weight of every row that is
still uncovered, so that hard rows come to be covered first. Work is counted in array entries
visited, never in seconds, which makes every run repeatable.
"""

from typing import Any

STATE_SIZE = 7
CHOSEN, UNCOVERED, BEST, STEP, RANDOM, TENURE, FLOOR = range(STATE_SIZE)
"""With TENURE 1 a dropped column may come straight back; with 2 it sits out a step half of the time."""
_SAMPLE = 64
"""Of a larger cover only this many columns, picked at random, compete to be dropped."""


def search(
    row_start: Any,
    row_columns: Any,
    column_start: Any,
    column_rows: Any,
    by_row: Any,
    by_column: Any,
    state: Any,
    work: int,
) -> None:
    """Go on from `state` until `work` is spent and there is a cover, or one of size `state[FLOOR]`."""
    weight, covering, owner, uncovered, slot = by_row[0], by_row[1], by_row[2], by_row[3], by_row[4]
    score, stamp, blocked, chosen, best = by_column[0], by_column[1], by_column[2], by_column[3], by_column[4]
    size, open_rows, step, random = state[CHOSEN], state[UNCOVERED], state[STEP], state[RANDOM]
    while work > 0 or state[BEST] > len(score):
        if open_rows == 0 and size < state[BEST]:
            state[BEST] = size
            for i in range(size):
                best[i] = chosen[i]
            work -= size
        if state[BEST] <= state[FLOOR] or state[BEST] == 1:
            break
        step += 1
        random = (random * 1103515245 + 12345) & 0xFFFFFFFFFF

        if size >= state[BEST] - 1:
            # The score of a chosen column is the weight that only it covers.
            position, column = 0, -1
            for i in range(size if size <= 8 * _SAMPLE else _SAMPLE):
                at = i
                if size > 8 * _SAMPLE:
                    random = (random * 1103515245 + 12345) & 0xFFFFFFFFFF
                    at = (random >> 16) % size
                other = chosen[at]
                if stamp[other] < step - 1 and (
                    column < 0
                    or score[other] < score[column]
                    or (score[other] == score[column] and stamp[other] < stamp[column])
                ):
                    position, column = at, other
            work -= min(size, 8 * _SAMPLE)
            column = chosen[position]
            size -= 1
            chosen[position] = chosen[size]
            for i in range(column_start[column], column_start[column + 1]):
                row = column_rows[i]
                covering[row] -= 1
                owner[row] ^= column
                if covering[row] == 1:
                    score[owner[row]] += weight[row]
                elif covering[row] == 0:
                    uncovered[open_rows], slot[row] = row, open_rows
                    open_rows += 1
                    gain = weight[row]
                    score[column] -= gain
                    for j in range(row_start[row], row_start[row + 1]):
                        score[row_columns[j]] += gain
                    work -= row_start[row + 1] - row_start[row]
            work -= 4 * (column_start[column + 1] - column_start[column])
            stamp[column], blocked[column] = step, step + (random >> 20) % state[TENURE]
            continue

        # The score of any other column is the uncovered weight that it would cover.
        row, column = uncovered[(random >> 16) % open_rows], -1
        for j in range(row_start[row], row_start[row + 1]):
            other = row_columns[j]
            if blocked[other] < step and (
                column < 0
                or score[other] > score[column]
                or (score[other] == score[column] and stamp[other] < stamp[column])
            ):
                column = other
        if column < 0:
            column = row_columns[row_start[row]]
        work -= (
            row_start[row + 1] - row_start[row] + 4 * (column_start[column + 1] - column_start[column]) + 20
        )
        for i in range(column_start[column], column_start[column + 1]):
            row = column_rows[i]
            covering[row] += 1
            if covering[row] == 2:
                score[owner[row]] -= weight[row]
            elif covering[row] == 1:
                open_rows -= 1
                last = uncovered[open_rows]
                uncovered[slot[row]], slot[last] = last, slot[row]
                gain = weight[row]
                score[column] += gain
                for j in range(row_start[row], row_start[row + 1]):
                    score[row_columns[j]] -= gain
                work -= row_start[row + 1] - row_start[row]
            owner[row] ^= column
        chosen[size], stamp[column] = column, step
        size += 1
        if size == state[BEST] - 1:
            for i in range(open_rows):
                row = uncovered[i]
                weight[row] += 1
                for j in range(row_start[row], row_start[row + 1]):
                    score[row_columns[j]] += 1
                work -= row_start[row + 1] - row_start[row]
    state[CHOSEN], state[UNCOVERED], state[STEP], state[RANDOM] = size, open_rows, step, random


def transpose(starts: Any, entries: Any, cursors: Any, transposed: Any) -> None:
    """Write each line's number at the cursor of each of its entries."""
    for line in range(len(starts) - 1):
        for i in range(starts[line], starts[line + 1]):
            transposed[cursors[entries[i]]] = line
            cursors[entries[i]] += 1


SIGNATURES = {
    search: "void(u4[::1], u4[::1], u4[::1], u4[::1], i8[:, ::1], i8[:, ::1], i8[::1], i8)",
    transpose: "void(u4[::1], u4[::1], u4[::1], u4[::1])",
}
