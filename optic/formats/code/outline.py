"""The outline of a function that adds clauses. Each subclass says how its language writes one step."""

import abc
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from optic.base.names import respelled, unused_name
from optic.base.text import counted, one_line
from optic.formats.code import identifiers
from optic.formats.code.routines import (
    AUXILIARY,
    EVERY,
    LoopEnds,
    Parameter,
    Reference,
    Rotation,
    Routine,
    Section,
)

Text: TypeAlias = list[str]
"""Lines of code."""
_COMMENT_WIDTH = 100


class About(NamedTuple):
    """What the function is called, and what its comment says."""

    name: str
    claims: Sequence[str]
    """Paragraphs. The first must be optic's own words, since Python reads the first two lines' "coding"."""
    spec: str
    width: str | None = None
    """The name of the constant that is a parameter."""
    auxiliaries: Sequence[str] = ()
    """What each means."""


def indented(lines: Iterable[str]) -> Text:
    """One level deeper."""
    return [f"    {line}" if line else "" for line in lines]


def _plus(origin: str, offset: int) -> str:
    if not origin or not offset:
        return origin or str(offset)
    return f"{origin} + {offset}" if offset > 0 else f"{origin} - {-offset}"


def _bracketed(expression: str) -> str:
    return f"({expression})" if " " in expression else expression


class Outline(abc.ABC):
    """One function. Where the languages with braces agree, their way is the default."""

    reserved: frozenset[str]
    library: frozenset[str] = frozenset()
    """The names that a parameter may have, but not the function."""
    comment_sign, semicolon, either = "//", ";", " || "
    too_narrow: str
    """What a call with too low a width does."""
    calling: str
    """How to call the function, with a field for each of its own names."""

    def __init__(self, routine: Routine, about: About) -> None:
        self.routine, self.about = routine, about
        given = [parameter.name for parameter in routine.parameters]
        if about.width:
            given.append(unused_name(about.width, given))
        numbered = {name: position for position, name in enumerate(given)}
        self.names, self.renamed = respelled(numbered, lambda name: identifiers.legal(name, self.reserved))
        self.function = identifiers.legal(about.name, self.reserved | self.library)
        self.n = self.names.get(len(routine.parameters), "")
        self.columns = _plus(self.n, routine.columns(0))
        """How many bits of each word a long clause has."""
        self.add, self.top, self.aux, self.carry = map(self.local, ("add", "top", "aux", "carry"))
        self.solver, self.i, self.k, self.end = map(self.local, ("solver", "i", "k", "end"))

    def local(self, name: str) -> str:
        """One of the function's own names. They give way to the spec's."""
        return unused_name(name, self.names.values())

    def lines(self) -> Text:
        """The comment and the function."""
        remarks = [f"{self.comment_sign} {self.remark(one_line(line))}".rstrip() for line in self._comment()]
        return [*remarks, *self.definition(self._body())]

    def _comment(self) -> Text:
        about = self.about
        lines, *paragraphs = (textwrap.wrap(one_line(claim), _COMMENT_WIDTH) for claim in about.claims)
        for paragraph in paragraphs:
            lines += ["", *paragraph]
        if self.routine.ends:
            lines += ["", f"{self.n} must be at least {self.routine.least}. With less, {self.too_narrow}."]
        if about.spec.strip():
            lines += ["", *(f"    {line.expandtabs(4)}" for line in about.spec.strip("\n").split("\n"))]
        lines += [
            "",
            *textwrap.wrap(
                self.calling.format(add=self.add, top=self.top, solver=self.solver), _COMMENT_WIDTH
            ),
        ]
        arrays = [(self.names[at], own) for at, own in enumerate(self.routine.parameters) if own.is_array]
        lines.append(
            "A bit is a literal" + (", and a word an array of them from its lowest bit:" if arrays else ".")
        )
        lines += (f"    {name} has {self._contents(parameter)}" for name, parameter in arrays)
        if self.renamed:
            lines += textwrap.wrap(f"In this language, {self.renamed}.", _COMMENT_WIDTH)
        if about.auxiliaries:
            lines += [
                "The auxiliaries:",
                *(f"    {self.aux}[{at}] is {own}" for at, own in enumerate(about.auxiliaries)),
            ]
        return lines

    def _contents(self, parameter: Parameter) -> str:
        if parameter.extra is not None:
            return f"{_plus(self.n, parameter.extra)} bits"
        is_word = parameter.bits[0] == f"{parameter.name}[0]"
        return counted(len(parameter.bits), "bit") if is_word else ", ".join(parameter.bits)

    def _body(self) -> Text:
        routine, step = self.routine, len(self.routine.ends)
        if not routine.ends:
            return self._section(routine.own[0], None)
        lines = self.guard(routine.least)
        for width, section in sorted(routine.own.items()):
            lines += self.choice({f"{self.n} == {width}": [*self._section(section, None), self.leave()]})
        starts = {ends.start for ends in routine.ends}
        # The loop stops short of the last bits. One limit may serve all remainders, since it goes in steps.
        left = [ends.least - ends.start for ends in routine.ends]
        beyond = max(0, -min(left))  # Words that are longer than the width take it past that.
        has_one_end = max(left) - min(left) < step

        def first(ends: LoopEnds) -> Text:
            bounds = {self.i: str(ends.start)} if len(starts) > 1 else {}
            bounds |= {} if has_one_end else {self.end: str(ends.least - ends.start + beyond)}
            return [
                *self._section(ends.first, ""),
                *(f"{x} = {y}{self.semicolon}" for x, y in bounds.items()),
            ]

        lines += self.counters(None if len(starts) > 1 else min(starts), has_end=not has_one_end)
        lines += self._titled("The first bits.", self._by_remainder(first))
        reach = _plus(self.i, max(left) + beyond) if has_one_end else f"{self.i} + {self.end}"
        body = [*self._section(routine.loop, self.i), f"{self.i} += {step}{self.semicolon}"]
        title = "One bit at a time." if step == 1 else f"{step} bits at a time."
        lines += self._titled(title, self.loop(f"{reach} < {_plus(self.n, beyond)}", body))
        return lines + self._titled(
            "The last bits.", self._by_remainder(lambda ends: self._section(ends.last, self.n))
        )

    def _titled(self, title: str, lines: Text) -> Text:
        return [f"{self.comment_sign} {title}", *lines] if lines else []

    def _by_remainder(self, part: Callable[[LoopEnds], Text]) -> Text:
        """Remainders that get the same lines share them."""
        step, tests = len(self.routine.ends), dict[tuple[str, ...], list[str]]()
        for remainder, ends in enumerate(self.routine.ends):
            tests.setdefault(tuple(part(ends)), []).append(f"{self.n} % {step} == {remainder}")
        if len(tests) == 1:
            (lines,) = tests
            return self.block(list(lines)) if lines else []
        cases = {self.either.join(own): list(lines) for lines, own in tests.items()}
        cases[""] = cases.pop(list(cases)[-1])
        return self.choice(cases)

    def _section(self, section: Section, origin: str | None) -> Text:
        """The section's statements. Without an origin it serves one width, and its offsets are indices."""
        references = {reference for clause in section.clauses for reference in clause}
        older = sorted({offset for owner, offset, _ in references if owner == AUXILIARY and offset < 0})

        def literal(reference: Reference) -> str:
            variable = self._variable(reference, origin, older)
            return variable if reference.is_positive else f"-{variable}"

        lines: Text = []
        if older:
            lines.append(self.array(self.carry, [_plus(self.highest, offset + 1) for offset in older]))
        if section.auxiliaries:
            lines += self.fresh(section.auxiliaries)
        for clause in section.clauses:
            spread = [literal(reference) for reference in clause if reference.offset == EVERY]
            others = ", ".join(literal(reference) for reference in clause if reference.offset != EVERY)
            lines += self.long_clause(spread, origin or "", others) if spread else [self.clause(others)]
        return lines

    def _variable(self, reference: Reference, origin: str | None, older: Sequence[int]) -> str:
        owner, offset, _ = reference
        if owner == AUXILIARY:
            return f"{self.aux}[{offset}]" if offset >= 0 else f"{self.carry}[{older.index(offset)}]"
        name, parameter = self.names[owner], self.routine.parameters[owner]
        if parameter.extra is None:
            return f"{name}[{offset}]" if parameter.is_array else name
        if offset == EVERY:
            origin, offset = self.k, 0
        if origin is None or parameter.rotation is None:
            return f"{name}[{_plus(origin or '', offset)}]"
        return f"{name}[{self._rotated_index(parameter.rotation, parameter.extra, origin, offset)}]"

    def _rotated_index(self, rotation: Rotation, extra: int, origin: str, offset: int) -> str:
        """An index modulo the word's length. No step is negative, as Rust's indices and C's `%` need."""
        if rotation.is_reversed:
            if origin == self.n:
                origin, offset = "", extra - 1 - offset
            else:
                highest = _plus(self.n, extra - 1 - offset)
                origin, offset = f"{highest} - {origin}" if origin else highest, 0
            if not rotation.turn:
                return _plus(origin, offset)
        if origin == self.n:
            origin, offset = "", offset - extra
        offset, length = offset + rotation.turn, _plus(self.n, extra)
        modulo = f"% {_bracketed(length)}"
        if offset >= 0:
            return f"{_bracketed(_plus(origin, offset))} {modulo}" if origin or offset else "0"
        back = "1" if offset == -1 else f"{-offset} {modulo}"
        return f"({f'{origin} + ' if origin else ''}{length} - {back}) {modulo}"

    def declared(self, width: str, bit: str, array: str) -> list[str]:
        """The width and the spec's variables as parameters. Each form has a place for the name."""
        forms = [array if parameter.is_array else bit for parameter in self.routine.parameters]
        variables = [form.format(self.names[position]) for position, form in enumerate(forms)]
        return [width.format(self.n), *variables] if self.n else variables

    @property
    def highest(self) -> str:
        """The highest variable in use."""
        return f"*{self.top}"

    def remark(self, line: str) -> str:
        """A line of text, such that a comment ends with it."""
        return line

    def leave(self) -> str:
        """The early return."""
        return "return;"

    def test(self, condition: str) -> str:
        """A condition, as `if` and `while` take it."""
        return condition

    def block(self, lines: Text) -> Text:
        """With a scope of their own."""
        return ["{", *indented(lines), "}"]

    def loop(self, condition: str, body: Text) -> Text:
        """A `while`."""
        return [f"while {self.test(condition)} {{", *indented(body), "}"]

    def choice(self, cases: Mapping[str, Text]) -> Text:
        """An empty condition stands for all other cases."""
        lines: Text = []
        for condition, own in cases.items():
            opening = f"if {self.test(condition)} {{" if condition else "{"
            lines += [f"}} else {opening}" if lines else opening, *indented(own)]
        return [*lines, "}"]

    @abc.abstractmethod
    def definition(self, body: Text) -> Text:
        """The function around its body."""

    @abc.abstractmethod
    def guard(self, least: int) -> Text:
        """What becomes of a lower width."""

    @abc.abstractmethod
    def counters(self, start: int | None, has_end: bool) -> Text:
        """Declares the loop's origin, with its start if that is known, and how many bits it leaves."""

    @abc.abstractmethod
    def array(self, name: str, values: Sequence[str]) -> str:
        """Declares one."""

    @abc.abstractmethod
    def fresh(self, count: int) -> Text:
        """Takes new auxiliaries."""

    @abc.abstractmethod
    def clause(self, literals: str) -> str:
        """Adds one."""

    @abc.abstractmethod
    def long_clause(self, spread: Sequence[str], skipped: str, others: str) -> Text:
        """Adds one that has the `spread` literals for each k below `columns`, but not for `skipped`."""
