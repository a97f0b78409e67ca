"""Warns of likely mistakes in a spec: text that is legal, but is usually not what its author meant.

A warning never changes the meaning of the spec.
"""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from optic.base.errors import first_few, suggestion
from optic.base.gates import TRUE
from optic.formats.language.functions import count_of_domain_warning
from optic.formats.language.statements import COMPARISONS, Instruction
from optic.formats.language.tokens import Token
from optic.formats.words.numbers import Number
from optic.formats.words.sums import addends_of, leaves

_LONGEST_QUOTE = 40
"""The most characters of an operand that a warning quotes."""
_EQUALITIES = ("==", "!=")
_RESULTS = ("encode", "dontcare")


class OperandText(NamedTuple):
    """The text of an operand, rebuilt from its steps, and what the warnings need to know about its form."""

    text: str
    compares: bool = False
    """Whether the operand contains a comparison."""
    sides: tuple[str, str, str] | None = None
    """The left side, operator and right side, if the operand is `==` or `!=` of two bits, not in brackets."""


class Linter:
    """Collects the warnings for one spec. `Spec` and `Evaluator` call its methods as they read the spec."""

    def __init__(self) -> None:
        self._by_kind: dict[str, dict[str, None]] = {}
        self._unused: dict[str, tuple[Token, str]] = {}
        """For each name that has not been read since it was bound: where it was bound, and by what."""
        self._comparing: set[str] = set()
        """The names and functions whose definitions contain a comparison."""

    def _warn(self, kind: str, token: Token, cause: str) -> None:
        self._by_kind.setdefault(kind, {})[token.place.warning(cause)] = None

    def used(self, name: str) -> None:
        """Note that a formula reads `name`."""
        self._unused.pop(name, None)

    def bound(self, name: Token, by: str, formula: Sequence[Instruction] = ()) -> None:
        """Note that a statement binds `name`, and warn if that replaces an unused meaning.

        `by` is the kind of statement: `var`, `aux`, `table` or `=`.
        """
        if name.text in self._unused:
            earlier, earlier_by = self._unused.pop(name.text)
            if earlier_by == "var":
                cause = (
                    f"this makes {name} the name of a formula, and leaves the variable of line "
                    f"{earlier.line} free; to tie the two, write encode = {name.text} == (...)"
                )
            else:
                advice = f"write {name.text} = {name.text} & (...)" if name.text == "encode" else "rename one"
                cause = f"the {name} of line {earlier.line} is replaced here unused; to keep both, {advice}"
            self._warn("overwritten", name, cause)
        if by != "aux":
            self._unused[name.text] = (name, by)
        if self._compares(formula):
            self._comparing.add(name.text)
        else:
            self._comparing.discard(name.text)

    def function(self, name: Token, formula: Sequence[Instruction]) -> None:
        """Note that a statement defines the function `name` as `formula`."""
        if self._compares(formula):
            self._comparing.add(name.text)

    def _compares(self, formula: Sequence[Instruction]) -> bool:
        return any(
            self._compares(step.loop.body)
            if step.loop
            else step.token.text in COMPARISONS or step.token.text in self._comparing
            for step in formula
        )

    def descending(self, low: Token, high: Token) -> None:
        """Warn of an empty range from the numeral `low`, if `high` is a numeral too."""
        if high.text.isdigit():
            cause = f"the range {low.text}..{high.text} is empty, since a range only counts upwards"
            self._warn("descending", low, cause)

    def lone_summand(self, token: Token, term: Number) -> None:
        """Warn of `sum` with the one argument `term` and no range, where `count` was probably meant."""
        if term.high > max(term.low, 1):
            self._warn("sum", token, "the sum of one word is its value; write count(...) to add up its bits")

    def counted_domain(self, token: Token) -> None:
        """Warn that `count` is applied to an integer of a domain."""
        self._warn("count", token, count_of_domain_warning("count(x == k, y == k)"))

    def number(self, token: Token) -> None:
        """Warn of a numeral such as `0101`, which is read as decimal but looks binary."""
        if re.fullmatch("0[01]+", token.text) and int(token.text, 2) > 1:
            self._binary(token)

    def _binary(self, token: Token) -> None:
        cause = f"{token} is read as decimal; write 0b{token.text[:_LONGEST_QUOTE]} if it is binary"
        self._warn("binary", token, cause)

    def check_step(
        self,
        step: Instruction,
        operands: Sequence[OperandText],
        values: Sequence[object],
        bound_names: Container[str],
    ) -> OperandText:
        """Check one step of a formula that contains a comparison, and return the text of the step.

        `operands` and `values` are the texts and the values of the step's operands. `bound_names` are the
        names that the spec has bound.
        """
        symbol, compares = step.token.text, any(operand.compares for operand in operands)
        if step.kind != "infix":
            return OperandText(_step_text(step, operands), compares or self._compares([step]))
        left, right = operands
        text = _short(f"{left.text} {symbol} {right.text}")
        if symbol in COMPARISONS:
            for operand, other in zip(operands, reversed(values), strict=True):
                self._compared(step.token._replace(text=operand.text), other, bound_names)
            if symbol == "==" and (_overflows_a_bit(*values) or _overflows_a_bit(*reversed(values))):
                cause = "this sum of bits can exceed the bit that it must equal; '^' adds modulo 2"
                self._warn("parity", step.token, cause)
            of_bits = symbol in _EQUALITIES and all(map(_is_variable_bit, values))
            return OperandText(text, True, (left.text, symbol, right.text) if of_bits else None)
        if symbol in ("&", "|", "^") and all(map(_is_variable_bit, values)):
            return OperandText(text, compares, self._regrouped(step.token, left, right))
        return OperandText(text, compares)

    def _compared(self, operand: Token, other: object, bound_names: Container[str]) -> None:
        """Warn if `operand`, which is compared with `other`, looks like an undeclared name or like binary."""
        if operand.text in bound_names:
            return
        if operand.text in ("t", "T", "f", "F"):
            cause = (
                f"{operand} is not declared, so it is a constant; declare it with 'var' if it is a variable"
            )
            self._warn("constant", operand, cause)
        elif re.fullmatch("1[01]{1,99}", operand.text) and isinstance(other, Number):
            fits_only_as_binary = int(operand.text, 2) <= other.high < int(operand.text)
            if fits_only_as_binary:
                self._out_of_reach(operand, other.high)

    def _out_of_reach(self, token: Token, highest: int) -> None:
        """Warn of a decimal numeral that is above `highest`, but would fit if it were read as binary.

        A round one, such as 100, is taken to be meant as binary only if it has one digit for each bit.
        """
        if token.text.count("1") > 1 or len(token.text) == highest.bit_length():
            self._binary(token)
        else:
            cause = (
                f"{token} is above {highest}, the most that the other side can be; that may need more bits"
            )
            self._warn("binary", token, cause)

    def _regrouped(
        self, operator: Token, left: OperandText, right: OperandText
    ) -> tuple[str, str, str] | None:
        """Warn of `y == a & b`, which is read as `(y == a) & b`.

        Under `^` both groupings agree, so the sides are returned for the check of the next operator.
        """
        symbol = operator.text
        if left.sides and not right.compares:
            first, equality, second = left.sides
            read, inner = f"({left.text}) {symbol} {right.text}", f"{second} {symbol} {right.text}"
            sides, meant = (first, equality, inner), f"{first} {equality} ({inner})"
        elif right.sides and not left.compares:
            first, equality, second = right.sides
            read, inner = f"{left.text} {symbol} ({right.text})", f"{left.text} {symbol} {first}"
            sides, meant = (inner, equality, second), f"({inner}) {equality} {second}"
        else:
            return None
        if symbol == "^":
            return sides
        self._warn("grouping", operator, f"this is read as {read}; write that, or else {meant}")
        return None

    def warnings(self) -> tuple[str, ...]:
        """Return the first few warnings of each kind. Call this after the whole spec has been read."""
        for name, (token, by) in self._unused.items():
            if by != "=" or name in _RESULTS or len(name) <= 5:
                continue
            if near := suggestion(name, _RESULTS):
                cause = f"{token} is never used, so it is no part of the constraint{near}"
                self._warn("unused", token, cause)
        return tuple(warning for warnings in self._by_kind.values() for warning in first_few(list(warnings)))


def _is_variable_bit(value: object) -> bool:
    return isinstance(value, int) and abs(value) != TRUE


def _overflows_a_bit(bit: object, total: object) -> bool:
    """Return whether `bit` is a variable bit, and `total` is a plain sum of bits that can exceed 1."""
    if not _is_variable_bit(bit) or not isinstance(total, Number) or not addends_of(total):
        return False
    return total.high > 1 and all(
        factor == 1 and leaf.high <= 1 and leaf.low >= 0 for factor, leaf in leaves([(1, total)])
    )


def _short(text: str) -> str:
    if len(text) <= _LONGEST_QUOTE:
        return text
    return f"{text[: _LONGEST_QUOTE // 2]}...{text[-_LONGEST_QUOTE // 4 :]}"


def _step_text(step: Instruction, operands: Sequence[OperandText]) -> str:
    """Return the text of a step that is not a binary operator, given the texts of its operands."""
    texts = [operand.text for operand in operands]
    if step.kind in ("index", "slice"):
        return _short(f"{texts[0]}[{':'.join(texts[1:])}]")
    if step.kind in ("call", "group"):
        return _short(f"{step.token.text.strip('(')}({', '.join(texts)})")
    if step.kind == "for":
        return "..."
    return "" if step.kind == "absent" else _short(step.token.text + "".join(texts))
