"""Splits a spec into the tokens of each statement, which ends with its line unless a bracket is open."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from optic.base import limits
from optic.base.errors import Place, quoted

_TOKEN = re.compile(r"([A-Za-z0-9_]+)|//.*|<->|<=>|->|=>|<<|>>|[<>=!]=|\.\.|&&|\|\||\*\*|\S")
_CLOSERS = {"(": ")", "[": "]"}
END = ""


class Token(NamedTuple):
    """A token of a spec, and where it stands."""

    text: str
    is_word: bool
    """Whether this is a name or a number. The declarations decide which, since `2` is a legal name."""
    source: str
    line: int
    column: int

    @property
    def place(self) -> Place:
        """The place of the token's first character."""
        return Place(self.source, self.line, self.column)

    def __str__(self) -> str:
        return quoted(self.text) if self.text else "the end of the line"


def statements(text: str, source: str) -> Iterator[list[Token]]:
    """Yield the tokens of each statement, followed by an `END` token. Unmatched brackets are an error."""
    tokens: list[Token] = []
    brackets: list[Token] = []
    for number, line in enumerate(text.split("\n"), start=1):
        for match in _TOKEN.finditer(line):
            token = Token(match[0], match[1] is not None, source, number, match.start() + 1)
            if not token.is_word:
                if token.text.startswith("//"):
                    break
                _track(token, brackets)
            tokens.append(token)
        if tokens and not brackets:
            yield [*tokens, Token(END, False, source, number, tokens[-1].column + len(tokens[-1].text))]
            tokens = []
    if brackets:
        raise brackets[-1].place.error(f"this {brackets[-1]} is never closed")


def _track(token: Token, brackets: list[Token]) -> None:
    """Update `brackets`, the stack of open brackets, for `token`."""
    if token.text in _CLOSERS:
        brackets.append(token)
        if len(brackets) > limits.NESTING:
            raise token.place.error(f"brackets nest deeper than the limit of {limits.NESTING:,}")
    elif token.text in (")", "]"):
        if not brackets:
            raise token.place.error(f"this {token} closes nothing")
        opener = brackets.pop()
        if _CLOSERS[opener.text] != token.text:
            raise token.place.error(f"this {token} does not match the {opener} on line {opener.line}")
