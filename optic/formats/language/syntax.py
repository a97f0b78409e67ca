"""Parses the tokens of a spec into statements.

This is an operator-precedence parser with an explicit stack. It is not generated, because loading a parser
generator would take longer than a small synthesis, and because no name may be reserved: the first two tokens
of a statement decide its kind.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

from optic.base import limits
from optic.base.errors import suggestion
from optic.formats.language.statements import (
    COMPARISONS,
    REPRESENTATIONS,
    Declaration,
    Definition,
    Formula,
    FunctionDefinition,
    Instruction,
    Loop,
    Statement,
    TableDefinition,
)
from optic.formats.language.tokens import END, Token, statements

_LEVELS = ["$", "<->", "->", "|", "^", "&", " ".join(COMPARISONS), "<< >>", "+ -", "* / %"]
"""The binary operators, from the loosest binding to the tightest."""
_BINDING = {symbol: level for level, symbols in enumerate(_LEVELS, start=1) for symbol in symbols.split()}
_PREFIX_BINDING = len(_LEVELS) + 1
_HINTS = {
    "&&": "write '&'",
    "and": "write '&'",
    "||": "write '|'",
    "or": "write '|'",
    "xor": "write '^'",
    "=": "write '==' to compare, and give each statement its own line",
    "=>": "write '->'",
    "<=>": "write '<->'",
    "**": "write '1 << n' for a power of two",
    "#": "a comment starts with '//'",
    ";": "a statement ends with its line",
    "?": "write ite(condition, x, y)",
    "for": "a range stands right inside a call, as in all(x[i] for i in 0..7)",
    "in": "each range starts with 'for', as in all(x[i] | x[j] for i in 0..7 for j in 0..7)",
    "[": "there are no lists, so write all(x[i] for i in 0..7)",
    "if": "write 'condition -> formula' inside all(...), or 'condition & formula' inside any(...)",
    END: "to go on in the next line, put the formula in parentheses",
}
"""Hints for unexpected tokens, most of which come from the habits of other languages."""


def parse(text: str, source: str) -> Iterator[Statement]:
    """Yield the statements of a spec, in order."""
    for tokens in statements(text, source):
        yield from _SpecParser(tokens).statement()


@dataclass
class _Pending:
    """An operator that waits for its right operand, or an open bracket (which binds at 0)."""

    kind: str
    token: Token
    binding: int = 0
    operands: int = 1
    start: int = 0
    """In a call, the first step of the argument that is being read."""


class _SpecParser:
    """Parses the tokens of one statement."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens, self._at = tokens, 0
        self._open_ranges = 0

    def _unexpected(self, wanted: str) -> NoReturn:
        token = self._tokens[self._at]
        hint = f"; {_HINTS[token.text]}" if token.text in _HINTS else ""
        raise token.place.error(f"expected {wanted} but found {token}{hint}")

    def _accept(self, text: str) -> bool:
        found = self._tokens[self._at].text == text
        self._at += found
        return found

    def _expect(self, text: str, wanted: str = "") -> None:
        if not self._accept(text):
            self._unexpected(wanted or repr(text))

    def _name(self) -> Token:
        if not self._tokens[self._at].is_word:
            self._unexpected("a name")
        self._at += 1
        return self._tokens[self._at - 1]

    def statement(self) -> Iterator[Statement]:
        first = self._name()
        if self._accept("="):
            yield Definition(first, self._last_formula())
        elif first.text == "var":
            yield self._declaration()
            while self._accept(","):
                yield self._declaration()
            self._expect(END, "',' or the end of the line")
        elif first.text == "table":
            yield self._table()
        elif first.text == "aux":
            name = self._name()
            self._expect("=")
            yield Definition(name, self._last_formula(), _source_text(self._tokens[3:-1]))
        elif first.text == "def":
            yield self._function()
        else:
            hint = suggestion(first.text, ("var", "table", "aux", "def")) if self._tokens[1].is_word else ""
            raise first.place.error(
                f"a statement is 'var ...', 'table ...', 'aux ...', 'def ...' or 'NAME = formula'"
                f"{hint or '; a constraint goes after encode ='}"
            )

    def _declaration(self) -> Declaration:
        name = self._name()
        if self._accept("["):
            width = self._formula()
            self._expect("]")
            return Declaration(name, width)
        if not self._accept("in"):
            return Declaration(name)
        low = self._formula()
        self._expect("..")
        bounds = (low, self._formula())
        if not self._tokens[self._at].is_word:
            return Declaration(name, None, bounds)
        kind = self._name()
        if kind.text not in REPRESENTATIONS:
            hint = suggestion(kind.text, REPRESENTATIONS)
            raise kind.place.error(f"a domain is binary, onehot or order, not {kind}{hint}")
        return Declaration(name, None, bounds, kind.text)

    def _table(self) -> TableDefinition:
        name = self._name()
        self._expect("=")
        self._expect("[")
        entries = [self._formula()]
        while self._accept(",") and self._tokens[self._at].text != "]":
            entries.append(self._formula())
        self._expect("]", "',' or ']'")
        self._expect(END, "the end of the line")
        return TableDefinition(name, entries)

    def _function(self) -> FunctionDefinition:
        name = self._name()
        self._expect("(", "its parameters, as in def f(x, y) = ...,")
        parameters = [self._name()]
        while self._accept(","):
            parameters.append(self._name())
        self._expect(")", "',' or ')'")
        self._expect("=", "'=' and a formula")
        return FunctionDefinition(name, parameters, self._last_formula())

    def _last_formula(self) -> Formula:
        formula = self._formula()
        self._expect(END, "an operator or the end of the line")
        return formula

    def _formula(self) -> Formula:
        steps: Formula = []
        pending: list[_Pending] = []
        self._operand(steps, pending)
        while True:
            token = self._tokens[self._at]
            if token.text == "[":
                pending.append(_Pending("index", token, operands=2))
            elif token.text in _BINDING:
                binding = _BINDING[token.text]
                self._reduce(steps, pending, binding + 1)
                if token.text in COMPARISONS and pending and pending[-1].binding == binding:
                    raise token.place.error("comparisons do not chain; write a < b & b < c")
                self._reduce(steps, pending, binding + (token.text in ("->", "$")))
                pending.append(_Pending("infix", token, binding, 2))
            else:
                self._reduce(steps, pending, 1)
                if not pending:
                    return steps
                if self._closes(steps, pending):
                    self._at += 1
                    continue
            self._at += 1
            self._operand(steps, pending)

    def _operand(self, steps: Formula, pending: list[_Pending]) -> None:
        """Read on to the next name or number, past prefix operators and opening brackets."""
        while True:
            token = self._tokens[self._at]
            if token.is_word:
                self._at += 1
                if not self._accept("("):
                    steps.append(Instruction("word", token))
                    return
                if self._accept(")"):
                    steps.append(Instruction("call", token))
                    return
                pending.append(_Pending("call", token, start=len(steps)))
            elif self._accept("("):
                pending.append(_Pending("group", token))
            elif token.text in ("!", "~", "-"):
                self._at += 1
                pending.append(_Pending("prefix", token, _PREFIX_BINDING))
            elif pending and (pending[-1].kind, token.text) in (("index", ":"), ("slice", "]")):
                steps.append(Instruction("absent", token))
                return
            else:
                self._unexpected("a name, a number or '('")

    def _closes(self, steps: Formula, pending: list[_Pending]) -> bool:
        """Handle a token inside brackets. Return True if it closes them, and False if an operand follows."""
        bracket = pending[-1]
        if bracket.kind == "call" and self._tokens[self._at].text == "for":
            steps[bracket.start :] = self._looped(steps[bracket.start :])
        if bracket.kind == "call" and self._tokens[self._at].text == ",":
            self._at += self._tokens[self._at + 1].text == ")"
        text = self._tokens[self._at].text
        if text in (")", "]"):
            pending.pop()
            steps.append(Instruction(bracket.kind, bracket.token, bracket.operands))
            return True
        if (bracket.kind, text) not in (("call", ","), ("index", ":")):
            self._unexpected(f"an operator or the end of the bracket from line {bracket.token.line}")
        bracket.kind = "slice" if text == ":" else "call"
        bracket.operands += 1
        bracket.start = len(steps)
        return False

    def _looped(self, body: Formula) -> Formula:
        """Parse the `for` ranges that follow `body`, and wrap it in them. The first is the outermost."""
        token = self._tokens[self._at]
        self._expect("for")
        self._open_ranges += 1
        self._check_depth(self._open_ranges, token)
        name = self._name()
        self._expect("in")
        if self._tokens[self._at].text == "range" and self._tokens[self._at + 1].text == "(":
            raise self._tokens[self._at].place.error("write a range as 0..7, which includes its end")
        low = self._formula()
        self._expect("..", "'..', as in 0..7,")
        high = self._formula()
        if self._tokens[self._at].text == "for":
            body = self._looped(body)
        self._open_ranges -= 1
        depth = 1 + max((step.loop.depth for step in (*low, *high, *body) if step.loop), default=0)
        self._check_depth(depth, token)
        return [Instruction("for", token, loop=Loop(name, low, high, body, depth))]

    def _check_depth(self, depth: int, token: Token) -> None:
        if depth > limits.EXPANSION_DEPTH:
            raise token.place.error(f"ranges nest deeper than the limit of {limits.EXPANSION_DEPTH}")

    @staticmethod
    def _reduce(steps: Formula, pending: list[_Pending], binding: int) -> None:
        """Move the pending operators that bind at least as tightly as `binding` to `steps`."""
        while pending and pending[-1].binding >= binding:
            operator = pending.pop()
            steps.append(Instruction(operator.kind, operator.token, operator.operands))


def _source_text(tokens: list[Token]) -> str:
    """Return the text of `tokens` on one line, with one space wherever the source had white space."""
    texts, end = [], (0, 0)
    for token in tokens:
        texts.append(token.text if (token.line, token.column) == end else " " + token.text)
        end = (token.line, token.column + len(token.text))
    return "".join(texts).strip()
