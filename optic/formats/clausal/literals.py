"""Reads the numbers on a line of DIMACS, or of a format like it."""

import re

from optic.base import limits
from optic.base.errors import Place, quoted

REMARK = re.compile(r"(?<=[0-9])\s+(?:[cC](?:\s|$)|#|%|//).*")
"""A comment after the numbers of a line."""
ZERO_IS_NO_LITERAL = "0 is no literal, as variables start at 1"
LITERAL = re.compile(r"[-+]?[0-9]+")
LITERAL_LIST = re.compile(r"(?:[-+]?[0-9]{1,9}(?:\s+|$))*+")


def literals_in(line: str, place: Place) -> list[int]:
    """Return the literals on `line`, including any zeros."""
    if not LITERAL_LIST.fullmatch(line.lstrip()):
        line = REMARK.sub("", line)
        for token in re.finditer(r"\S+", line):
            literal(token[0], place._replace(column=token.start() + 1))
    return list(map(int, line.split()))


def closed_line(line: str, what: str, place: Place) -> list[int]:
    """Return the literals of a line that must have one 0, at its end. `what` names the line in errors."""
    literals = literals_in(line, place)
    if 0 in literals[:-1]:
        zero = list(re.finditer(r"\S+", line))[literals.index(0)]
        raise place._replace(column=zero.start() + 1).error(
            f"{ZERO_IS_NO_LITERAL}; {what} stands on a line of its own, with a 0 only at its end"
        )
    if literals[-1:] != [0]:
        raise place.error(f"{what} stands on a line of its own, and ends with 0")
    return literals[:-1]


def literal(word: str, place: Place) -> int:
    """Return `word` as a literal or as 0, or raise an error at `place`."""
    if not LITERAL.fullmatch(word):
        raise place.error(f"expected a literal such as 3 or -3 but found {quoted(word)}")
    if len(word) > 20 or abs(int(word)) > limits.VARIABLE_NUMBER:
        raise place.error(f"a variable's number is past the limit of {limits.VARIABLE_NUMBER:,}")
    return int(word)


def integer(word: str, what: str, place: Place) -> int:
    """Return `word` as an integer. `what` names it in errors, as a weight or a bound."""
    if not LITERAL.fullmatch(word):
        raise place.error(f"expected {what}, a whole number, but found {quoted(word) if word else 'nothing'}")
    if len(word) > limits.DECIMAL_DIGITS:
        raise place.error(f"this number has more than the limit of {limits.DECIMAL_DIGITS:,} digits")
    return int(word)
