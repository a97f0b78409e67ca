"""An encoding as a function that adds its clauses, before it is written in any programming language.

A function for any width has clauses for the first bits, a loop over the middle bits, and clauses for the last
bits. Each of these is a `Section`: a clause template whose literals refer to the bits of the parameters by
their offset from an *origin*. The loop moves the origin along the words.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

AUXILIARY = -1
"""The `Reference.parameter` of an auxiliary variable."""
EVERY = 1 << 30
"""The `Reference.offset` that stands for every bit of a word. In the loop, the origin's bit is left out."""
_MEMBER = re.compile(r"(.+?)(?:\[([0-9]+)\]|>?=-?[0-9]+)", re.DOTALL)


class Rotation(NamedTuple):
    """A renumbering of a word's bits: perhaps reversed, and then moved cyclically by `turn` places."""

    turn: int = 0
    is_reversed: bool = False

    def bit(self, offset: int, length: int) -> int:
        """Return the index of the bit that `offset` stands for in a word of `length` bits."""
        return ((length - 1 - offset if self.is_reversed else offset) + self.turn) % length


class Parameter(NamedTuple):
    """A parameter of the function: a single bit, a word or a domain."""

    name: str
    bits: Sequence[str]
    """The names of the bits, in the order of the array. For a single bit, this is just `name`."""
    extra: int | None = None
    """The parameter's length minus the width, if it grows with the width. Otherwise None."""
    rotation: Rotation | None = None
    """How offsets map to bits, in the loop and before and after it. With None, an offset is an index."""

    def length(self, width: int) -> int:
        """Return the number of the parameter's bits at `width`."""
        return len(self.bits) if self.extra is None else width + self.extra

    @property
    def is_array(self) -> bool:
        """Whether the parameter is a word or a domain, as opposed to a single bit."""
        return list(self.bits) != [self.name]


class Reference(NamedTuple):
    """A literal of a section: a bit of the parameter at some position, or an auxiliary variable."""

    parameter: int
    offset: int
    """The place of the bit in its parameter. In a word that grows, it counts from the section's origin.

    An auxiliary variable counts from the section's first new one, so an earlier one has a negative offset.
    """
    is_positive: bool


class Section(NamedTuple):
    """A group of clauses, and the number of new auxiliary variables that are allocated before them."""

    auxiliaries: int
    clauses: tuple[tuple[Reference, ...], ...]

    def shifted(self, bits: int, parameters: Sequence[Parameter]) -> "Section":
        """Return this section with `bits` added to each offset in a word that grows with the width."""
        grows = {position for position, parameter in enumerate(parameters) if parameter.extra is not None}
        return self._raised(bits, grows)

    def placed(self, origin: int, parameters: Sequence[Parameter], bits: Iterable[int]) -> "Section":
        """Return this section shifted to `origin`, with each `EVERY` expanded to the indices `bits`."""
        offsets = [bit - origin for bit in bits]

        def spread(reference: Reference) -> Iterable[Reference]:
            return (
                (reference._replace(offset=offset) for offset in offsets)
                if reference.offset == EVERY
                else [reference]
            )

        clauses = tuple(tuple(chain.from_iterable(map(spread, clause))) for clause in self.clauses)
        return self._replace(clauses=clauses).shifted(origin, parameters)

    def rotated(self, parameters: Sequence[Parameter], width: int) -> "Section":
        """Return this section with each offset in a rotated word replaced by the index of its bit."""

        def index(reference: Reference) -> int:
            word = None if reference.parameter == AUXILIARY else parameters[reference.parameter]
            return (
                word.rotation.bit(reference.offset, word.length(width))
                if word and word.rotation
                else reference.offset
            )

        return self.moved(index) if any(parameter.rotation for parameter in parameters) else self

    def moved(self, offset_of: Callable[[Reference], int]) -> "Section":
        """Return this section with each literal's offset replaced by `offset_of(literal)`."""

        def literal(reference: Reference) -> Reference:
            return Reference(reference.parameter, offset_of(reference), reference.is_positive)

        return self._replace(clauses=tuple(tuple(map(literal, clause)) for clause in self.clauses))

    def _raised(self, by: int, parameters: set[int]) -> "Section":
        return self.moved(
            lambda reference: reference.offset + by if reference.parameter in parameters else reference.offset
        )

    @staticmethod
    def joined(sections: Iterable["Section"]) -> "Section":
        """Return the concatenation of `sections`, with their auxiliary variables numbered consecutively."""
        auxiliaries, clauses = 0, list[tuple[Reference, ...]]()
        for section in sections:
            clauses += section._raised(auxiliaries, {AUXILIARY}).clauses
            auxiliaries += section.auxiliaries
        return Section(auxiliaries, tuple(clauses))


class LoopEnds(NamedTuple):
    """The sections before and after the loop, for the widths with one remainder modulo the loop's step."""

    least: int
    """The lowest of those widths. At this width the loop's body does not run."""
    first: Section
    """The section before the loop. Its origin is bit 0."""
    start: int
    """The loop's first origin."""
    last: Section
    """The section after the loop. Its origin is the width."""


class Routine(NamedTuple):
    """A function that adds the clauses of an encoding.

    A routine for one fixed width has no loop, and holds its clauses in `own` under the key 0.
    """

    parameters: Sequence[Parameter]
    own: Mapping[int, Section]
    """All the clauses of each width that does not use the loop. Their offsets are never rotated."""
    loop: Section = Section(0, ())
    ends: Sequence[LoopEnds] = ()
    """The ends for each remainder of the width. The loop's origin advances by `len(ends)` in each round."""
    least: int = 0
    """The lowest width that the function accepts."""

    def at(self, width: int) -> Section:
        """Return all the clauses for `width`, as one section whose origin is bit 0."""
        if width in self.own:
            return self.own[width]
        return Section.joined(self._sections(width)).rotated(self.parameters, width)

    @property
    def sections(self) -> list[Section]:
        """Every section that the function has."""
        ends = (section for pair in self.ends for section in (pair.first, pair.last))
        return [*self.own.values(), self.loop, *ends]

    def rotated(self, rotations: Mapping[int, Rotation]) -> "Routine":
        """Return this routine with each of `rotations` applied to the parameter at its position."""
        parameters = [
            word._replace(rotation=rotations.get(at, word.rotation))
            for at, word in enumerate(self.parameters)
        ]
        without_loop = {width: section.rotated(parameters, width) for width, section in self.own.items()}
        return self._replace(parameters=parameters, own=without_loop)

    def variables(self, width: int) -> int:
        """Return the number of visible variables at `width`."""
        return sum(parameter.length(width) for parameter in self.parameters)

    def columns(self, width: int) -> int:
        """Return the number of bits that `EVERY` stands for at `width`.

        `EVERY` occurs only in routines whose growing words all have the same length.
        """
        return width + max((word.extra for word in self.parameters if word.extra is not None), default=0)

    def size(self, width: int) -> int:
        """Return the number of clauses at `width`."""
        if width in self.own:
            return len(self.own[width].clauses)
        ends = self.ends[width % len(self.ends)]
        rounds = (width - ends.least) // len(self.ends)
        return len(ends.first.clauses) + rounds * len(self.loop.clauses) + len(ends.last.clauses)

    def _sections(self, width: int) -> Iterator[Section]:
        step = len(self.ends)
        ends, bits = self.ends[width % step], range(self.columns(width))
        yield ends.first.placed(0, self.parameters, bits)
        for origin in range(ends.start, ends.start + width - ends.least, step):
            yield self.loop.placed(origin, self.parameters, (bit for bit in bits if bit != origin))
        yield ends.last.shifted(width, self.parameters)


class CheckedRoutine(NamedTuple):
    """A routine for any width, and the widths at which it has been compared with its spec."""

    routine: Routine
    widths: Sequence[int]
    loose: bool


def parameters_of(variables: Iterable[str]) -> list[Parameter]:
    """Group the names of `variables` into parameters, in the order of each parameter's first bit.

    Bits that do not make up a whole word or a domain become one parameter each.
    """
    groups: dict[str, list[str]] = {}
    for name in variables:
        member = _MEMBER.fullmatch(name)
        groups.setdefault(member[1] if member else name, []).append(name)
    parameters = []
    for name, bits in groups.items():
        word = [f"{name}[{bit}]" for bit in range(len(bits))]
        if set(bits) == set(word):
            parameters.append(Parameter(name, word))
        elif all(bit.startswith((f"{name}=", f"{name}>=")) for bit in bits):
            parameters.append(Parameter(name, bits))
        else:
            parameters += (Parameter(bit, [bit]) for bit in bits)
    return parameters


def places(parameters: Sequence[Parameter], variables: Mapping[str, int]) -> dict[int, tuple[int, int]]:
    """Return, by each variable's number, the position of its parameter and its index in that parameter."""
    return {
        variables[bit]: (position, offset)
        for position, parameter in enumerate(parameters)
        for offset, bit in enumerate(parameter.bits)
    }


def as_references(
    clauses: Iterable[Sequence[int]], place: Mapping[int, tuple[int, int]]
) -> tuple[tuple[Reference, ...], ...]:
    """Return `clauses` with each literal replaced by a `Reference`, according to `place`."""
    return tuple(tuple(Reference(*place[abs(x)], x > 0) for x in clause) for clause in clauses)


def section_of(
    clauses: Iterable[Sequence[int]], variables: Mapping[str, int], auxiliaries: Collection[int]
) -> Section:
    """Return a whole encoding as one section, over `parameters_of(variables)`."""
    place = places(parameters_of(variables), variables)
    place |= {number: (AUXILIARY, offset) for offset, number in enumerate(auxiliaries)}
    return Section(len(auxiliaries), as_references(clauses, place))


class OneWidth(NamedTuple):
    """All the clauses for one width, and whether their quality holds only over the visible variables."""

    clauses: Section
    loose: bool
