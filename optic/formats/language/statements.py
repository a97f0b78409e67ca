"""A spec as the parser gives it: statements, whose formulas are in postfix order."""

from typing import NamedTuple, TypeAlias

from optic.formats.language.tokens import Token

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
REPRESENTATIONS = ("binary", "onehot", "order")


class Instruction(NamedTuple):
    """One step of a formula. It takes its operands from a stack and leaves its value there."""

    kind: str
    """`word` (a name or a numeral), `prefix`, `infix`, `call`, `index`, `slice`, `group`, `for` or `absent`.

    An `absent` step stands for an omitted bound of a slice.
    """
    token: Token
    operands: int = 0
    loop: "Loop | None" = None


Formula: TypeAlias = list[Instruction]


class Loop(NamedTuple):
    """A range, `body for name in low..high`. In a call, it gives one argument for each value of `name`."""

    name: Token
    low: Formula
    high: Formula
    body: Formula
    depth: int
    """How deep the ranges nest inside this one, counting this one too."""


class Declaration(NamedTuple):
    """One name of a `var` line: a bit, a word with its width, or a domain with its bounds."""

    name: Token
    width: Formula | None = None
    bounds: tuple[Formula, Formula] | None = None
    representation: str = "binary"


class TableDefinition(NamedTuple):
    """The statement `table NAME = [...]`."""

    name: Token
    entries: list[Formula]


class Definition(NamedTuple):
    """The statement `NAME = formula`, with or without `aux`."""

    name: Token
    formula: Formula
    aux_text: str | None = None
    """The formula as written, if this defines an auxiliary variable."""


class FunctionDefinition(NamedTuple):
    """The statement `def NAME(parameter, ...) = formula`."""

    name: Token
    parameters: list[Token]
    formula: Formula


Statement: TypeAlias = Declaration | TableDefinition | Definition | FunctionDefinition
