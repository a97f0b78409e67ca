"""The outline of a function that adds clauses. Each subclass says how its language writes one step."""

import abc
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from optic.base.names import legal_names, unused_name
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
"""A list of lines of code."""
_COMMENT_WIDTH = 100


class About(NamedTuple):
    """What the function is called, and what its comment says."""

    name: str
    claims: Sequence[str]
    """The comment's paragraphs.

    The first must be optic's own words, since Python obeys a "coding" declaration in the first two lines.
    """
    spec: str
    width: str | None = None
    """The name of the spec's constant that becomes the function's width parameter, if there is one."""
    auxiliaries: Sequence[str] = ()
    """The meaning of each auxiliary variable, as text."""


def indented(lines: Iterable[str]) -> Text:
    """Return `lines` indented by one more level."""
    return [f"    {line}" if line else "" for line in lines]


def _plus(origin: str, offset: int) -> str:
    """Return the expression `origin + offset`, simplified. An empty `origin` stands for 0."""
    if not origin or not offset:
        return origin or str(offset)
    return f"{origin} + {offset}" if offset > 0 else f"{origin} - {-offset}"


def _bracketed(expression: str) -> str:
    return f"({expression})" if " " in expression else expression


class Outline(abc.ABC):
    """Writes one `Routine` as a function. Where C and Rust agree, their syntax is the default."""

    reserved: frozenset[str]
    library: frozenset[str] = frozenset()
    """The names of library functions. A parameter may have such a name, but the function may not."""
    comment_sign, semicolon, either = "//", ";", " || "
    too_narrow: str
    """The comment's words for what happens when the function is called with too low a width."""
    calling: str
    """The comment's words on how to call the function, with the fields `{add}`, `{top}` and `{solver}`."""

    def __init__(self, routine: Routine, about: About) -> None:
        self.routine, self.about = routine, about
        given = [parameter.name for parameter in routine.parameters]
        if about.width:
            given.append(unused_name(about.width, given))
        numbered = {name: position for position, name in enumerate(given)}
        self.names, self.renamed = legal_names(numbered, lambda name: identifiers.legal(name, self.reserved))
        self.function = identifiers.legal(about.name, self.reserved | self.library)
        self.n = self.names.get(len(routine.parameters), "")
        self.columns = _plus(self.n, routine.columns(0))
        """The expression for the number of bits of each word that a long clause ranges over."""
        self.add, self.top, self.aux, self.carry = map(self.local, ("add", "top", "aux", "carry"))
        self.solver, self.i, self.k, self.end = map(self.local, ("solver", "i", "k", "end"))

    def local(self, name: str) -> str:
        """Return an identifier like `name` for the function's own use, distinct from the spec's names."""
        return unused_name(name, self.names.values())

    def lines(self) -> Text:
        """Return the lines of the comment and of the function."""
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
        arrays = [(self.names[at], word) for at, word in enumerate(self.routine.parameters) if word.is_array]
        lines.append(
            "A bit is a literal" + (", and a word an array of them from its lowest bit:" if arrays else ".")
        )
        lines += (f"    {name} has {self._contents(parameter)}" for name, parameter in arrays)
        if self.renamed:
            lines += textwrap.wrap(f"In this language, {self.renamed}.", _COMMENT_WIDTH)
        if about.auxiliaries:
            lines += [
                "The auxiliaries:",
                *(f"    {self.aux}[{at}] is {meaning}" for at, meaning in enumerate(about.auxiliaries)),
            ]
        return lines

    def _contents(self, parameter: Parameter) -> str:
        """Return the comment's description of the elements of an array parameter."""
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
        # The loop stops before the last bits. It advances by `step`, so one limit may serve all remainders.
        left = [ends.least - ends.start for ends in routine.ends]
        beyond = max(0, -min(left))  # With words longer than the width, the loop can run past the width.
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

    def _by_remainder(self, lines_of: Callable[[LoopEnds], Text]) -> Text:
        """Return a branch on the width modulo the loop's step. Remainders with equal lines share a case."""
        step, tests = len(self.routine.ends), dict[tuple[str, ...], list[str]]()
        for remainder, ends in enumerate(self.routine.ends):
            tests.setdefault(tuple(lines_of(ends)), []).append(f"{self.n} % {step} == {remainder}")
        if len(tests) == 1:
            (lines,) = tests
            return self.block(list(lines)) if lines else []
        cases = {self.either.join(conditions): list(lines) for lines, conditions in tests.items()}
        cases[""] = cases.pop(list(cases)[-1])
        return self.choice(cases)

    def _section(self, section: Section, origin: str | None) -> Text:
        """Return the statements that add the clauses of `section`, whose offsets count from `origin`.

        `origin` is an expression, and "" stands for bit 0. If it is None, the section serves a single width,
        and its offsets are plain indices.
        """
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
        """Return the expression for a literal's variable. `older` lists the earlier auxiliaries in use."""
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
        """Return the expression for an index into a rotated word, modulo the word's length.

        No intermediate value is negative, as Rust's unsigned indices and C's `%` require.
        """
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
        """Return the declarations of the width and of the spec's variables as parameters.

        `width`, `bit` and `array` are format strings, each with a field for the name.
        """
        templates = [array if parameter.is_array else bit for parameter in self.routine.parameters]
        variables = [template.format(self.names[position]) for position, template in enumerate(templates)]
        return [width.format(self.n), *variables] if self.n else variables

    @property
    def highest(self) -> str:
        """The expression for the highest variable in use."""
        return f"*{self.top}"

    def remark(self, line: str) -> str:
        """Return `line` in a form that is safe as one line of a comment."""
        return line

    def leave(self) -> str:
        """Return the statement that leaves the function early."""
        return "return;"

    def test(self, condition: str) -> str:
        """Return `condition` in the form that `if` and `while` take."""
        return condition

    def block(self, lines: Text) -> Text:
        """Return `lines` in a scope of their own."""
        return ["{", *indented(lines), "}"]

    def loop(self, condition: str, body: Text) -> Text:
        """Return a `while` loop."""
        return [f"while {self.test(condition)} {{", *indented(body), "}"]

    def choice(self, cases: Mapping[str, Text]) -> Text:
        """Return an `if` with a branch for each condition in `cases`. An empty condition is the `else`."""
        lines: Text = []
        for condition, body in cases.items():
            opening = f"if {self.test(condition)} {{" if condition else "{"
            lines += [f"}} else {opening}" if lines else opening, *indented(body)]
        return [*lines, "}"]

    @abc.abstractmethod
    def definition(self, body: Text) -> Text:
        """Return the definition of the function, around `body`."""

    @abc.abstractmethod
    def guard(self, least: int) -> Text:
        """Return the statements that refuse a width below `least`."""

    @abc.abstractmethod
    def counters(self, start: int | None, has_end: bool) -> Text:
        """Return the declarations of the loop's variables.

        One is the loop's origin, set to `start` if that is known. With `has_end`, another holds the number of
        bits that the loop leaves at the end.
        """

    @abc.abstractmethod
    def array(self, name: str, values: Sequence[str]) -> str:
        """Return the declaration of an array `name` that holds `values`."""

    @abc.abstractmethod
    def fresh(self, count: int) -> Text:
        """Return the statements that allocate `count` new auxiliary variables."""

    @abc.abstractmethod
    def clause(self, literals: str) -> str:
        """Return the statement that adds the clause of the comma-separated `literals`."""

    @abc.abstractmethod
    def long_clause(self, spread: Sequence[str], skipped: str, others: str) -> Text:
        """Return the statements that add a clause whose length grows with the width.

        The clause has the `spread` literals for each k below `columns` except `skipped`, and then `others`.
        """
