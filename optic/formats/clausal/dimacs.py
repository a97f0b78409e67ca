"""Reads and writes DIMACS CNF.

The reader also takes XOR lines, and the cardinality and pseudo-Boolean constraints of KNF and CNF+. Many
published headers are wrong, so none is trusted.
"""

import enum
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from optic.base import limits
from optic.base.clauses import LITERALS, highest_variable, size_of, variables_of
from optic.base.cnf import Cnf, SumLine
from optic.base.errors import TOO_MANY_VARIABLES, Place, first_few, quoted
from optic.base.packed_clauses import flat_batches
from optic.base.text import counted, one_line
from optic.formats.clausal import sum_lines
from optic.formats.clausal.literals import LITERAL, LITERAL_LIST, REMARK, closed_line, literals_in

_VISIBLE = re.compile(r"c\s+(i|ind|p\s+show)(?:\s+|$)(.*)", re.IGNORECASE)
_NAME_COMMENTS = [
    re.compile(r"c (?:var|aux) ([0-9]{1,10}) = (.+?)(?: := .*)?"),
    re.compile(r"c\s+varname\s+([0-9]{1,10})\s+(\S.*)"),
    re.compile(r"c ([0-9]{1,10})\s+: (\S{1,40})"),
]
"""The comments in which optic, CNFgen and GenPCE name a variable. The first kind that a file has is used."""
_HEADER = re.compile(r"p\s+(?:cnf\+?|knf)\s+([0-9]{1,18})(?:\s+([0-9]{1,100}))?", re.IGNORECASE)
_BATCH = 10_000
"""The number of clauses that are turned into text in one step."""
_MOST_GAPS = 100_000
"""The most unused numbers that still count as variables. A lone 2000000000 must not make that many."""


class _Header(NamedTuple):
    place: Place
    variables: int
    clauses: int | None


def read(text: str, source: str) -> Cnf:
    """Return the clauses of a DIMACS file, with the names and visible variables that its comments give."""
    reader = DimacsReader(source)
    lines = enumerate(text.split("\n"), start=1)
    for number, raw in lines:
        line, place = raw.strip(), Place(source, number, 1)
        if line.startswith(("c", "C")):
            reader.comment(line, place)
        elif line.startswith(("p", "P")):
            reader.header(line, place)
        elif line.startswith(("x", "X")):
            reader.xor(raw, place)
        elif sum_lines.is_sum_line(line):
            reader.sum(raw, place)
        elif line == "%":  # SATLIB ends its files with this line and a lone 0.
            for later, rest in lines:
                if rest.strip() not in ("", "0") and not rest.lstrip().startswith("c"):
                    raise Place(source, later, 1).error(f"more follows the closing '%' of line {number}")
        elif line:
            reader.clauses(raw, place)
    return reader.cnf()


class DimacsReader:
    """Collects a DIMACS file line by line, with a method for each kind of line."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._literals: list[int] = []
        self._xors: list[list[int]] = []
        self._sums: list[SumLine] = []
        self._listed_visible: dict[int, None] | None = None
        self._names: list[dict[int, str]] = [{} for _ in _NAME_COMMENTS]
        self._renamings: list[str] = []
        self._header: _Header | None = None
        self._empty_clause: Place | None = None
        self._open_lines: list[Place] = []
        """The lines of the clause that no 0 has closed yet."""

    def comment(self, line: str, place: Place) -> None:
        """Read a comment, which may list visible variables or name a variable."""
        if (listed := _visible(line, place)) is not None:
            self._listed_visible = self._listed_visible or {}
            self._listed_visible.update(dict.fromkeys(listed))
        for pattern, names in zip(_NAME_COMMENTS, self._names, strict=True):
            match = pattern.fullmatch(line)
            if match and (first := names.setdefault(int(match[1]), match[2])) != match[2]:
                cause = f"variable {match[1]} is named {quoted(first)} already, and keeps that name"
                self._renamings.append(place.warning(cause))

    def header(self, line: str, place: Place) -> None:
        """Read the line `p cnf VARIABLES CLAUSES`."""
        match = _HEADER.fullmatch(REMARK.sub("", line))
        if not match:
            raise place.error(f"expected 'p cnf VARIABLES CLAUSES' but found {quoted(line)}")
        if self._header:
            raise place.error("this is a second 'p cnf' header; give one formula to a file")
        self.set_header(place, int(match[1]), int(match[2]) if match[2] else None)

    def set_header(self, place: Place, variables: int, clauses: int | None) -> None:
        """Record the numbers that a header declares."""
        self._header = _Header(place, variables, clauses)

    def sum(self, line: str, place: Place) -> None:
        """Read a cardinality or pseudo-Boolean constraint."""
        if self._open_lines:
            raise self._open_lines[0].error(f"this clause needs its 0 before the count of line {place.line}")
        self._sums.append(sum_lines.read(line, place))

    def xor(self, line: str, place: Place) -> None:
        """Read an XOR constraint as CryptoMiniSat writes it: `x1 -2 3 0`."""
        if self._open_lines:
            raise self._open_lines[0].error(f"this clause needs its 0 before the XOR of line {place.line}")
        self._xors.append(closed_line(re.sub("[xX]", " ", line, count=1), "an XOR", place))

    def clauses(self, line: str, place: Place) -> None:
        """Read a line of literals, which may hold several clauses or a part of one."""
        self.add(literals_in(line, place), place)

    def add(self, literals: list[int], place: Place) -> None:
        """Add the literals of one line, with the zeros that end its clauses."""
        starts_empty = literals[:1] == [0] and not self._open_lines
        holds_empty = starts_empty or (literals.count(0) > 1 and (0, 0) in pairwise(literals))
        if holds_empty and not self._empty_clause:
            self._empty_clause = place
        if 0 in literals:
            self._open_lines.clear()
        if literals and literals[-1] != 0:
            self._open_lines.append(place)
        self._literals += literals

    @property
    def is_empty(self) -> bool:
        """Whether there has been neither a header nor a constraint."""
        return not (self._header or self._literals or self._xors or self._sums)

    def cnf(self, soft: Sequence[tuple[int, Sequence[int]]] | None = None) -> Cnf:
        """Return all that has been read. The reader of WCNF passes its soft clauses as `soft`."""
        if self.is_empty and not soft:
            raise Place(self._source).error("there are no clauses and no 'p cnf' header")
        others = [*([x for _, x in line.terms] for line in self._sums), *(clause for _, clause in soft or ())]
        used = variables_of([self._literals, *self._xors, *others]) - {0}
        if len(self._listed_visible or used) > limits.VARIABLES:
            raise Place(self._source).error(TOO_MANY_VARIABLES)
        names = next(filter(None, self._names), {})
        uses, clauses = Counter(names.values()), _clauses(self._literals)
        declared = self._header.variables if self._header else 0
        return Cnf(
            clauses,
            all_variables(used, declared) if self._listed_visible is None else list(self._listed_visible),
            {number: name for number, name in names.items() if uses[name] == 1 and number},
            listed=self._listed_visible is not None,
            xors=self._xors,
            notes=(*first_few(self._renamings), *self._warnings(clauses, soft), *self._undeclared(used)),
            sums=self._sums,
            soft=soft or (),
            declared=declared,
        )

    def _undeclared(self, used: set[int]) -> Iterator[str]:
        """Yield a warning for a variable that looks mistyped: it is above the header's number, and used once.

        If it is used more often, the header is more likely wrong, as in GenPCE's files.
        """
        if not self._header or not 0 < self._header.variables < max(used, default=0):
            return
        uses = Counter(abs(literal) for literal in self._literals if abs(literal) > self._header.variables)
        if stray := [variable for variable, count in uses.items() if count == 1]:
            yield self._header.place.warning(
                f"the header declares {counted(self._header.variables, 'variable')}, but one clause has "
                f"variable {stray[0]}; correct the header, or the clause if that number is mistyped"
            )

    def _warnings(self, listed: Sequence[Sequence[int]], soft: Sequence[object] | None) -> Iterator[str]:
        if soft is None and not self._header and weighting(listed):
            yield Place(self._source).warning(
                "this is read as DIMACS, though each line may begin with a weight; "
                "add a 'p cnf' header if that is right, and otherwise name the file .wcnf"
            )
        clauses = len(listed)
        promised = self._header.clauses if self._header else None
        found = clauses + len(self._xors) + len(self._sums) + len(soft or ())
        if self._empty_clause and clauses > 1 and promised != found and soft is None:
            yield self._empty_clause.warning(
                "this 0 is an empty clause, which leaves no model; delete it if it only ends the file"
            )
        if len(self._open_lines) > 1:
            yield self._open_lines[0].warning(
                f"the last {len(self._open_lines)} lines have no 0, so they are one clause; "
                "end each clause with 0"
            )
        elif self._header and promised is not None and promised > found:
            yield self._header.place.warning(
                f"the header promises {promised:,} clauses but {found:,} follow; "
                "see that the file is whole, and that each clause ends with 0"
            )


class Weighting(enum.IntEnum):
    """How likely it is that clauses with no header are the soft clauses of WCNF, each led by its weight."""

    NO = 0
    PERHAPS = 1
    SURELY = 2


def weighting(clauses: Sequence[Sequence[int]]) -> Weighting:
    """Judge whether the first number of each clause is really a weight.

    The signs are a first number that is larger than every variable, or one that occurs again in its clause,
    since nobody writes a variable twice in a clause.
    """
    if not clauses or not all(len(clause) > 1 and clause[0] > 0 for clause in clauses):
        return Weighting.NO
    if any(clause[0] in map(abs, clause[1:]) for clause in clauses):
        return Weighting.SURELY if len(clauses) > 1 else Weighting.PERHAPS
    is_large = max(clause[0] for clause in clauses) > max(variables_of(clause[1:] for clause in clauses))
    return Weighting.PERHAPS if is_large else Weighting.NO


def all_variables(used: set[int], declared: int = 0) -> Sequence[int]:
    """Return every number up to the highest that is used or declared.

    If that would add more than `_MOST_GAPS` unused numbers, return only those in `used`.
    """
    top = max(declared, max(used, default=0))
    return range(1, top + 1) if top <= len(used) + _MOST_GAPS else sorted(used)


def _visible(line: str, place: Place) -> list[int] | None:
    """Return the variables that a comment lists as visible, or None if it is no such list."""
    match = _VISIBLE.fullmatch(line)
    if not match or not LITERAL.match(match[2]):
        return None
    if match[1].lower() == "i" and not LITERAL_LIST.fullmatch(match[2]):
        return None  # An English sentence.
    return [abs(literal) for literal in literals_in(" " * match.start(2) + match[2], place) if literal]


def _clauses(literals: list[int]) -> list[list[int]]:
    """Split `literals` at each 0. The last clause may lack its 0, as the original DIMACS format allows."""
    clauses, start = [], 0
    for end, literal in enumerate(literals):
        if literal == 0:
            clauses.append(literals[start:end])
            start = end + 1
    return [*clauses, literals[start:]] if start < len(literals) else clauses


def clause_lines(clauses: Iterable[Sequence[int]]) -> str:
    """Return one line for each clause, ended by 0."""
    return "".join(clause_pieces(clauses))


def clause_pieces(clauses: Iterable[Sequence[int]], prefix: str = "") -> Iterator[str]:
    """Yield the text of `clause_lines` in pieces of many lines, with `prefix` at the start of each line."""
    pattern = cache(lambda size: f"{prefix}{'%s ' * size}0\n")
    for literals, lengths in flat_batches(clauses, _BATCH):
        yield "".join(map(pattern, lengths)) % tuple(literals)


def written(
    clauses: Sequence[Sequence[int]],
    variables: Mapping[str, int],
    auxiliary: Mapping[str, int],
    definitions: Mapping[str, str],
    comments: Iterable[str],
) -> list[str]:
    """Return the text of a DIMACS file, with `comments` and the variables' names above the header.

    The text comes in pieces, since joining those of a large file would double the memory that they take.
    """
    top = max([highest_variable(clauses), *variables.values(), *auxiliary.values()])
    head = comment_lines(top, variables, auxiliary, definitions, comments)
    return [head, f"p cnf {top} {len(clauses)}\n", *clause_pieces(clauses)]


def literals_comment(clauses: Sequence[Sequence[int]]) -> str:
    """Return the comment that gives the number of literals, which the header leaves out."""
    return counted(size_of(clauses, LITERALS), "literal")


def comment_lines(
    top: int,
    variables: Mapping[str, int],
    auxiliary: Mapping[str, int],
    definitions: Mapping[str, str],
    comments: Iterable[str],
) -> str:
    """Return `comments`, and then the comments from which `read` takes names and visible variables.

    `top` is the highest variable number.
    """
    lines = [*comments, *(f"var {number} = {name}" for name, number in variables.items())]
    for name, number in auxiliary.items():
        lines.append(f"aux {number} = {name}" + (f" := {definitions[name]}" if name in definitions else ""))
    if len(variables) < top:
        lines.append(" ".join(["p show", *map(str, variables.values()), "0"]))
    return "".join(f"c {one_line(line)}\n" for line in lines)
