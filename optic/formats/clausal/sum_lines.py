"""Reads the cardinality and pseudo-Boolean constraints that KNF and CNF+ add to DIMACS.

KNF writes `k 2 1 -2 3 0` for at least two of three literals. CNF+ writes `1 -2 3 <= 2`, and with weights
`w 5*1 3*-2 >= 4`.
"""

import re

from optic.base.cnf import SumLine
from optic.base.errors import Place, quoted
from optic.formats.clausal.literals import REMARK, ZERO_IS_NO_LITERAL, integer, literal

_WORD = re.compile(r"[<>=]+|[^\s<>=*]+(?:\s*\*\s*[^\s<>=]*)?|\*")
_SUM = re.compile(r"\s*[kKwW][\s0-9+-]|[-+0-9\s]*+[<>=]")


def is_sum_line(line: str) -> bool:
    """Whether `line` is meant as a cardinality or pseudo-Boolean constraint, even if it is malformed."""
    return bool(_SUM.match(line))


def read(line: str, place: Place) -> SumLine:
    """Return the constraint on a line for which `is_sum_line` holds."""
    kind = line.lstrip()[0].lower()
    plain = REMARK.sub("", re.sub("[kKwW]", " ", line, count=1) if kind in "kw" else line)
    words = [(word[0], place._replace(column=word.start() + 1)) for word in _WORD.finditer(plain)]
    end = "", place._replace(column=len(plain.rstrip()) + 1)
    if kind == "k":
        (bound, where), *terms = words or [end]
        least = integer(bound, "the count's bound", where)
        if not terms or terms.pop()[0] != "0":
            raise end[1].error("a count stands on a line of its own, and ends with 0")
        return SumLine([_term(*term, False) for term in terms], least, None)
    at = next((i for i, (word, _) in enumerate(words) if word[0] in "<>="), len(words))
    listed = [_term(*term, kind == "w") for term in words[:at]]
    rest = iter(words[at:])
    (relation, where), (bound, bound_at), (extra, extra_at) = (
        next(rest, end),
        next(rest, end),
        next(rest, end),
    )
    if relation not in ("<=", ">=", "="):
        raise where.error(f"expected '<=' or '>=' but found {quoted(relation) if relation else 'nothing'}")
    value = integer(bound, "the bound", bound_at)
    if extra:
        raise extra_at.error(f"the line should end after its bound, but {quoted(extra)} follows")
    return SumLine(listed, None if relation == "<=" else value, None if relation == ">=" else value)


def _term(word: str, place: Place, is_weighted: bool) -> tuple[int, int]:
    weight, star, rest = word.partition("*") if is_weighted else ("1", "*", word)
    if not star:
        raise place.error(f"expected a weight and a literal, as in 3*-7, but found {quoted(word)}")
    if not (found := literal(rest.strip(), place)):
        raise place.error(f"{ZERO_IS_NO_LITERAL}; a count or a sum stands on a line of its own")
    return integer(weight.strip(), "a weight", place), found
