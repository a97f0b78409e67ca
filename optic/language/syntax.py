"""Tokens -> statements, whose formulas are in postfix order.

The parser is an operator-precedence one with its own stack. It is not generated, because loading a
parser generator would take longer than a small synthesis, and because no name may be reserved: a
statement's kind is told from its first two tokens.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, NoReturn, TypeAlias

from optic.language.tokens import END, Token, statements
from optic.model.errors import suggestion

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
REPRESENTATIONS = ("binary", "onehot", "order")
_LEVELS = ["$", "<->", "->", "|", "^", "&", " ".join(COMPARISONS), "<< >>", "+ -", "* / %"]
_BINDING = {symbol: level for level, symbols in enumerate(_LEVELS, start=1) for symbol in symbols.split()}
_PREFIX_BINDING = len(_LEVELS) + 1
_MEANT = {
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
    END: "to go on in the next line, put the formula in parentheses",
}


class Step(NamedTuple):
    """One step of a formula. It takes its operands from a stack and leaves its value there."""

    kind: str
    """`word`, `prefix`, `infix`, `call`, `index`, `slice`, `group`, or `absent` for a bound left out."""
    token: Token
    operands: int = 0


Formula: TypeAlias = list[Step]


class Declaration(NamedTuple):
    """One name of a `var` line: a bit, a word with its width, or a domain with its bounds."""

    name: Token
    width: Formula | None = None
    bounds: tuple[Formula, Formula] | None = None
    representation: str = "binary"


class TableDefinition(NamedTuple):
    """`table NAME = [...]`."""

    name: Token
    entries: list[Formula]


class Definition(NamedTuple):
    """`NAME = formula`, with or without `aux`."""

    name: Token
    formula: Formula
    aux_text: str | None = None
    """The formula as written, if this defines an auxiliary variable."""


Statement: TypeAlias = Declaration | TableDefinition | Definition


def parse(text: str, source: str) -> Iterator[Statement]:
    """The statements of a spec, in order."""
    for tokens in statements(text, source):
        yield from _Parser(tokens, source).statement()


@dataclass
class _Pending:
    """An operator that waits for its right operand, or an open bracket (which binds at 0)."""

    kind: str
    token: Token
    binding: int = 0
    operands: int = 1


class _Parser:
    def __init__(self, tokens: list[Token], source: str) -> None:
        self._tokens, self._source, self._at = tokens, source, 0

    def _unexpected(self, wanted: str) -> NoReturn:
        token = self._tokens[self._at]
        hint = f"; {_MEANT[token.text]}" if token.text in _MEANT else ""
        raise token.error(self._source, f"expected {wanted} but found {token}{hint}")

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
            yield Definition(name, self._last_formula(), _spelled(self._tokens[3:-1]))
        else:
            hint = suggestion(first.text, ("var", "table", "aux")) if self._tokens[1].is_word else ""
            raise first.error(
                self._source,
                f"a statement is 'var ...', 'table ...', 'aux ...' or 'NAME = formula'"
                f"{hint or '; a constraint goes after encode ='}",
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
            raise kind.error(self._source, f"a domain is binary, onehot or order, not {kind}{hint}")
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
                    raise token.error(self._source, "comparisons do not chain; write a < b & b < c")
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
                    steps.append(Step("word", token))
                    return
                pending.append(_Pending("call", token))
            elif token.text in ("!", "~", "-", "("):
                self._at += 1
                group = token.text == "("
                pending.append(
                    _Pending("group", token) if group else _Pending("prefix", token, _PREFIX_BINDING)
                )
            elif pending and (pending[-1].kind, token.text) in (("index", ":"), ("slice", "]")):
                steps.append(Step("absent", token))
                return
            else:
                self._unexpected("a name, a number or '('")

    def _closes(self, steps: Formula, pending: list[_Pending]) -> bool:
        """Handle a token inside a bracket: true if it closes it, false if another operand follows."""
        text, bracket = self._tokens[self._at].text, pending[-1]
        if text in (")", "]"):
            pending.pop()
            steps.append(Step(bracket.kind, bracket.token, bracket.operands))
            return True
        if (bracket.kind, text) not in (("call", ","), ("index", ":")):
            self._unexpected(f"an operator or the end of the bracket from line {bracket.token.line}")
        bracket.kind = "slice" if text == ":" else "call"
        bracket.operands += 1
        return False

    @staticmethod
    def _reduce(steps: Formula, pending: list[_Pending], binding: int) -> None:
        while pending and pending[-1].binding >= binding:
            operator = pending.pop()
            steps.append(Step(operator.kind, operator.token, operator.operands))


def _spelled(tokens: list[Token]) -> str:
    """Tokens on one line, with a space wherever the source had any."""
    pieces, end = [], (0, 0)
    for token in tokens:
        pieces.append(token.text if (token.line, token.column) == end else " " + token.text)
        end = (token.line, token.column + len(token.text))
    return "".join(pieces).strip()
