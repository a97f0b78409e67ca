"""A covering problem as MaxSAT, in the classic WCNF format, which old and new solvers read."""

from collections.abc import Iterable, Sequence


def written(rows: Sequence[Iterable[int]], columns: int, comments: Iterable[str] = ()) -> str:
    """A hard clause for each row and a soft one against each column. Column i is variable i + 1."""
    top = columns + 1
    spelled = [f"{column + 1} " for column in range(columns)]
    lines = [f"c {comment}\n" for comment in comments]
    lines.append(f"p wcnf {columns} {len(rows) + columns} {top}\n")
    lines += [f"{top} {''.join(map(spelled.__getitem__, row))}0\n" for row in rows]
    lines += [f"1 -{variable}0\n" for variable in spelled]
    return "".join(lines)
