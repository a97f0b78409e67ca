"""Text -> S-expressions, one command at a time."""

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
"""Solvers take these as names, and so does the reader, but the standard wants them in bars."""


class ScriptFault(Exception):
    """What is wrong, and the offset in the text."""

    def __init__(self, at: int, cause: str) -> None:
        self.at, self.cause = at, cause


class Atom(NamedTuple):
    """A token as it is written, bars and quotes included."""

    text: str
    at: int

    @property
    def end(self) -> int:
        """The offset just after it."""
        return self.at + len(self.text)


class Group(list["Atom | Group"]):
    """What stands in parentheses, which run from `at` to just before `end`."""

    __slots__ = ("at", "end")
    at: int
    end: int
    text = "("


Expression: TypeAlias = Atom | Group


def commands(text: str) -> Iterator[Group]:
    """The outermost groups."""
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
    """The first token of a group as it is written, or nothing."""
    return expression[0].text if isinstance(expression, Group) and expression else ""


def symbol(expression: Expression) -> str:
    """The name that it spells. `|x|` and `x` are the same."""
    text = expression.text
    if text[0] == "|":
        return text[1:-1]
    if text[0] in '(#:"0123456789' or text in RESERVED:
        raise ScriptFault(expression.at, f"expected a name but found {quoted(text)}")
    return text


def spelled(name: str) -> str:
    """As a symbol: in bars where it needs them."""
    is_reserved = name in RESERVED or re.fullmatch(_ALSO_RESERVED, name)
    return name if re.fullmatch(_SIMPLE, name) and not is_reserved else f"|{name}|"


def numeral(expression: Expression, prefix: str = "") -> int:
    """The number that follows the prefix."""
    digits = expression.text.strip("|").removeprefix(prefix) if prefix else expression.text
    if not (digits.isascii() and digits.isdigit()):
        raise ScriptFault(expression.at, f"expected a number but found {quoted(expression.text)}")
    most = limits.SMT_VALUE_DIGITS if prefix else limits.DECIMAL_DIGITS
    if len(digits) > most:
        raise ScriptFault(expression.at, f"a decimal number's limit is {most:,} digits")
    return int(digits if len(digits) <= limits.DECIMAL_DIGITS else Decimal(digits))


def parts(expression: Expression, count: int | None, form: str) -> Group:
    """It must be a group, of this many if that is given. `form` shows one, for the error."""
    if not isinstance(expression, Group) or count not in (None, len(expression)):
        raise ScriptFault(expression.at, f"expected {form}")
    return expression
