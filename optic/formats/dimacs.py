"""DIMACS CNF. The header's counts are not trusted: many published files have them wrong."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from optic.model import limits
from optic.model.cnf import Cnf
from optic.model.errors import Place, quoted
from optic.model.text import one_line

_VISIBLE = re.compile(r"c\s+(i|ind|p\s+show)(?:\s+|$)(.*)", re.IGNORECASE)
_OUR_NAME = re.compile(r"c (?:var|aux) ([0-9]{1,10}) = (.+?)(?: := .*)?")
_GENPCE_NAME = re.compile(r"c ([0-9]{1,10})\s+: (\S{1,40})")
_HEADER = re.compile(r"p\s+cnf\+?\s+([0-9]{1,18})(?:\s+[0-9]+)?", re.IGNORECASE)
_LITERAL = re.compile(r"[-+]?[0-9]+")
_LITERALS = re.compile(r"(?:[-+]?[0-9]{1,9}(?:\s+|$))*+")
_MOST_GAPS = 100_000
"""Unused numbers that still count as variables. A lone 2000000000 must not make that many."""


def read(text: str, source: str) -> Cnf:
    """The clauses, with what the comments say of their variables."""
    literals: list[int] = []
    shown: set[int] | None = None
    ours: dict[int, str] = {}
    theirs: dict[int, str] = {}
    declared: int | None = None
    lines = enumerate(text.split("\n"), start=1)
    for number, raw in lines:
        line, place = raw.strip(), Place(source, number, 1)
        if line.startswith(("c", "C")):
            if (listed := _visible(line, place)) is not None:
                shown = shown or set()
                shown.update(listed)
            elif match := _OUR_NAME.fullmatch(line):
                ours[int(match[1])] = match[2]
            elif match := _GENPCE_NAME.fullmatch(line):
                theirs.setdefault(int(match[1]), match[2])
        elif line.startswith(("p", "P")):
            declared = _header(line, place, declared)
        elif line == "%":  # SATLIB ends its files with this line and a lone 0.
            for later, rest in lines:
                if rest.strip() not in ("", "0") and not rest.lstrip().startswith("c"):
                    raise Place(source, later, 1).error(f"more follows the closing '%' of line {number}")
        else:
            literals += _literals(raw, place)
    if declared is None and not literals:
        raise Place(source).error("there are no clauses and no 'p cnf' header")
    used = set(map(abs, literals)) - {0}
    if len(shown or used) > limits.VARIABLES:
        raise Place(source).error(f"there are more variables than the limit of {limits.VARIABLES:,}")
    names = ours or theirs
    uses = Counter(names.values())
    visible = sorted(shown) if shown is not None else all_variables(used, declared or 0)
    return Cnf(_clauses(literals), visible, {v: name for v, name in names.items() if uses[name] == 1})


def all_variables(used: set[int], declared: int = 0) -> Sequence[int]:
    """Every number up to the highest, unless that would be mostly gaps."""
    top = max(declared, max(used, default=0))
    return range(1, top + 1) if top <= len(used) + _MOST_GAPS else sorted(used)


def _visible(line: str, place: Place) -> list[int] | None:
    match = _VISIBLE.fullmatch(line)
    if not match or not _LITERAL.match(match[2]):
        return None
    if match[1].lower() == "i" and not _LITERALS.fullmatch(match[2]):
        return None  # An English sentence.
    return [abs(literal) for literal in _literals(" " * match.start(2) + match[2], place) if literal]


def _header(line: str, place: Place, earlier: int | None) -> int:
    match = _HEADER.fullmatch(line)
    if not match:
        raise place.error(f"expected 'p cnf VARIABLES CLAUSES' but found {quoted(line)}")
    if earlier is not None:
        raise place.error("this is a second 'p cnf' header; give one formula to a file")
    return int(match[1])


def _literals(line: str, place: Place) -> list[int]:
    if not _LITERALS.fullmatch(line.lstrip()):
        for token in re.finditer(r"\S+", line):
            here = place._replace(column=token.start() + 1)
            if not _LITERAL.fullmatch(token[0]):
                hint = "; XOR clauses are not supported" if token[0].startswith("x") else ""
                raise here.error(f"expected a literal such as 3 or -3 but found {quoted(token[0])}{hint}")
            if len(token[0]) > 20 or abs(int(token[0])) > limits.VARIABLE_NUMBER:
                raise here.error(f"a variable's number is past the limit of {limits.VARIABLE_NUMBER:,}")
    return list(map(int, line.split()))


def _clauses(literals: list[int]) -> list[list[int]]:
    """Cut at each 0. The last clause may lack its 0, as the original DIMACS format allows."""
    clauses, start = [], 0
    for end, literal in enumerate(literals):
        if literal == 0:
            clauses.append(literals[start:end])
            start = end + 1
    return [*clauses, literals[start:]] if start < len(literals) else clauses


def clause_lines(clauses: Iterable[Sequence[int]]) -> str:
    """One line for each clause, ended by 0."""
    return "".join([" ".join([*map(str, clause), "0\n"]) for clause in clauses])


def written(
    clauses: Sequence[Sequence[int]],
    variables: Mapping[str, int],
    auxiliary: Mapping[str, int],
    definitions: Mapping[str, str],
    comments: Iterable[str],
) -> str:
    """A whole file, with comments that `read` takes the names and the visible variables from."""
    used = max((max(map(abs, clause)) for clause in clauses if clause), default=0)
    top = max([used, *variables.values(), *auxiliary.values()])
    lines = [*comments, *(f"var {number} = {name}" for name, number in variables.items())]
    for name, number in auxiliary.items():
        lines.append(f"aux {number} = {name}" + (f" := {definitions[name]}" if name in definitions else ""))
    if len(variables) < top:
        lines.append(" ".join(["p show", *map(str, variables.values()), "0"]))
    head = "".join(f"c {one_line(line)}\n" for line in lines)
    return f"{head}p cnf {top} {len(clauses)}\n{clause_lines(clauses)}"
