"""Reads and writes WCNF, the format of MaxSAT.

Both the classic form, with a header, and the newer one, with `h` before hard clauses, are read. The classic
form is written, since both old and new solvers read it.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from optic.base import files
from optic.base.cnf import Cnf
from optic.base.errors import Place, quoted
from optic.formats.clausal import sum_lines
from optic.formats.clausal.dimacs import DimacsReader, Weighting, clause_pieces, weighting
from optic.formats.clausal.literals import REMARK, closed_line, integer

_HEADER = re.compile(r"p\s+wcnf\+?\s+([0-9]{1,18})\s+([0-9]{1,18})(?:\s+(\S+))?", re.IGNORECASE)
_WEIGHT = re.compile(r"\s*(\S+)")
_SOFT_LINE = re.compile(r"\s*[0-9]{1,100}(?:\s+-?[0-9]{1,10})+\s+0\s*")


def read(text: str, source: str) -> Cnf:
    """Return the hard and the soft clauses of a WCNF file.

    A clause is hard if its weight is `h`, or at least the header's top weight. A soft clause adds its weight
    to the cost where it is false. Weights may be negative, as PySAT writes such weights.
    """
    reader, soft = DimacsReader(source), list[tuple[int, list[int]]]()
    top: float = math.inf
    may_have_header = True
    for number, raw in enumerate(text.split("\n"), start=1):
        line, place = raw.strip(), Place(source, number, 1)
        if line.startswith(("c", "C")):
            reader.comment(line, place)
        elif line.startswith(("p", "P")):
            header = _HEADER.fullmatch(REMARK.sub("", line))
            if not header:
                raise place.error(f"expected 'p wcnf VARIABLES CLAUSES TOP' but found {quoted(line)}")
            if not may_have_header:
                raise place.error("a header must come first, and only once; give one formula to a file")
            reader.set_header(place, int(header[1]), int(header[2]))
            top = _top_weight(header[3], place) if header[3] else math.inf
            may_have_header = False
        elif first := _WEIGHT.match(raw):
            cost = None if first[1] in ("h", "H") else integer(first[1], "a weight", place)
            rest, may_have_header = " " * first.end() + raw[first.end() :], False
            if cost is not None and cost < top:
                soft.append((cost, _clause(rest, place)))
            elif sum_lines.is_sum_line(rest):
                reader.sum(rest, place)
            else:
                reader.add([*_clause(rest, place), 0], place)
    # A file without any clause asks to minimize the constant 0, which an empty clause without weight states.
    cnf = reader.cnf([(0, [])] if reader.is_empty and not soft else soft)
    if files.split_name(source)[1] != ".wcnf" and not cnf.clauses and is_only_soft(text):
        cause = (
            "this is read as WCNF, with a weight first on each line; if it is DIMACS, add a 'p cnf' header"
        )
        return replace(cnf, notes=(Place(source).warning(cause), *cnf.notes))
    return cnf


def _top_weight(word: str, place: Place) -> int:
    if (weight := integer(word, "a weight", place)) < 0:
        raise place.error(f"the weight of hard clauses cannot be negative, as {quoted(word)} is")
    return weight


def _clause(line: str, place: Place) -> list[int]:
    return closed_line(line, "a weighted clause", place)


def is_only_soft(text: str) -> bool:
    """Whether a text without header or `h`, which could be DIMACS, is surely a list of soft clauses."""
    lines = [line for line in text.split("\n") if line.strip() and line.lstrip()[0] not in "cC"]
    if not all(map(_SOFT_LINE.fullmatch, lines)):
        return False
    return weighting([list(map(int, line.split()[:-1])) for line in lines]) is Weighting.SURELY


def written(
    hard: Sequence[Sequence[int]],
    soft: Sequence[tuple[int, Sequence[int]]],
    variables: int,
    comment_lines: str,
) -> list[str]:
    """Return the text of a WCNF file, in pieces. Each item of `soft` is a weight and a clause."""
    top = sum(cost for cost, _ in soft) + 1
    return [
        f"{comment_lines}p wcnf {variables} {len(hard) + len(soft)} {top}\n",
        *clause_pieces(hard, f"{top} "),
        *clause_pieces((weight, *clause) for weight, clause in soft),
    ]


def of_cover(rows: Sequence[Iterable[int]], costs: Sequence[int], comments: Iterable[str] = ()) -> str:
    """Return a set covering problem as WCNF.

    Each row is a hard clause, and each column has a soft unit clause against choosing it, of the weight
    `costs[i]`. Column i is variable i + 1.
    """
    hard = [[column + 1 for column in row] for row in rows]
    soft = [(cost, [-1 - column]) for column, cost in enumerate(costs) if cost]
    return "".join(written(hard, soft, len(costs), "".join(f"c {comment}\n" for comment in comments)))
