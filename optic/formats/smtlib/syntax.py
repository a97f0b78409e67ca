"""Parses the text of a script into S-expressions, one command at a time."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from optic.base import limits
from optic.base.errors import quoted

_SIMPLE = r"[A-Za-z~!@$%^&*_+=<>.?/-][A-Za-z0-9~!@$%^&*_+=<>.?/-]*+"
_TOKEN = re.compile(r"""(?:\s|;[^\n]*+)*+(\(|\)|\|[^|]*+\||"(?:[^"]|"")*+"|[^\s;()|"]++|[|"]|\Z)""")
RESERVED = frozenset(["!", "_", "as", "exists", "forall", "lambda", "let", "match", "par"])
_ALSO_RESERVED = (
    "BINARY|DECIMAL|HEXADECIMAL|NUMERAL|STRING|assert|echo|exit|pop|push|reset(-.*)?"
    "|(check|declare|define|get|set)-.*"
)
"""Words that solvers and this reader accept as names, but that the standard wants between bars."""


class ScriptFault(Exception):
    """An error in a script: its `cause`, and its offset `at` in the text."""

    def __init__(self, at: int, cause: str) -> None:
        self.at, self.cause = at, cause


class Atom(NamedTuple):
    """A token as it is written, bars and quotes included."""

    text: str
    at: int

    @property
    def end(self) -> int:
        """The offset just after the token."""
        return self.at + len(self.text)


class Group(list["Atom | Group"]):
    """A list of expressions in parentheses. It runs from the offset `at` to just before `end`."""

    __slots__ = ("at", "end")
    at: int
    end: int
    text = "("


Expression: TypeAlias = Atom | Group


def commands(text: str) -> Iterator[Group]:
    """Yield the outermost groups of `text`, which are the script's commands."""
    open_groups: list[Group] = []
    for count, match in enumerate(_TOKEN.finditer(text)):
        token, at = match[1], match.start(1)
        if count > limits.SMT_TOKENS:
            raise ScriptFault(at, f"the script has more than the limit of {limits.SMT_TOKENS:,} tokens")
        if token == "(":
            open_groups.append(group := Group())
            group.at = at
        elif token in ("|", '"'):
            raise ScriptFault(at, f"this {token} is never closed")
        elif not token:
            break
        elif not open_groups:
            raise ScriptFault(
                at, "this ')' closes nothing" if token == ")" else f"expected '(' but found {quoted(token)}"
            )
        elif token != ")":
            open_groups[-1].append(Atom(token, at))
        else:
            (group := open_groups.pop()).end = at + 1
            if open_groups:
                open_groups[-1].append(group)
            else:
                yield group
    if open_groups:
        raise ScriptFault(open_groups[0].at, "this '(' is never closed; the file may be cut short")


def head(expression: Expression) -> str:
    """Return the first token of a group as it is written, or "" for an atom or an empty group."""
    return expression[0].text if isinstance(expression, Group) and expression else ""


def symbol(expression: Expression) -> str:
    """Return the name that `expression` denotes. `|x|` and `x` are the same name."""
    text = expression.text
    if text[0] == "|":
        return text[1:-1]
    if text[0] in '(#:"0123456789' or text in RESERVED:
        raise ScriptFault(expression.at, f"expected a name but found {quoted(text)}")
    return text


def spelled(name: str) -> str:
    """Return `name` as an SMT-LIB symbol, between bars if it needs them."""
    is_reserved = name in RESERVED or re.fullmatch(_ALSO_RESERVED, name)
    return name if re.fullmatch(_SIMPLE, name) and not is_reserved else f"|{name}|"


def numeral(expression: Expression, prefix: str = "") -> int:
    """Return the decimal number that follows `prefix` in the atom `expression`."""
    digits = expression.text.strip("|").removeprefix(prefix) if prefix else expression.text
    if not (digits.isascii() and digits.isdigit()):
        raise ScriptFault(expression.at, f"expected a number but found {quoted(expression.text)}")
    most = limits.SMT_VALUE_DIGITS if prefix else limits.DECIMAL_DIGITS
    if len(digits) > most:
        raise ScriptFault(expression.at, f"a decimal number's limit is {most:,} digits")
    return int(digits if len(digits) <= limits.DECIMAL_DIGITS else Decimal(digits))


def parts(expression: Expression, count: int | None, form: str) -> Group:
    """Return `expression`, which must be a group, and must have `count` members unless that is None.

    `form` shows the expected syntax, for the error message.
    """
    if not isinstance(expression, Group) or count not in (None, len(expression)):
        raise ScriptFault(expression.at, f"expected {form}")
    return expression
