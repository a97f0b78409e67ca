"""An encoding as a function that adds its clauses, before it is written in any language."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

AUXILIARY = -1
"""In place of a parameter's position."""
EVERY = 1 << 30
"""In place of an offset: the literal of each bit of the word, but in a loop not that at the origin."""
_MEMBER = re.compile(r"(.+?)(?:\[([0-9]+)\]|>?=-?[0-9]+)", re.DOTALL)


class Rotation(NamedTuple):
    """How a word's bits are counted: from another start and around the end, and perhaps downwards."""

    turn: int = 0
    is_reversed: bool = False

    def bit(self, offset: int, length: int) -> int:
        """The bit of a word of this length that an offset stands for."""
        return ((length - 1 - offset if self.is_reversed else offset) + self.turn) % length


class Parameter(NamedTuple):
    """A bit, a word or a domain."""

    name: str
    bits: Sequence[str]
    """Their names, in the order of the array. A bit has just its own."""
    extra: int | None = None
    """If it grows with the width, how many bits it has beyond that."""
    rotation: Rotation | None = None
    """What an offset means in the loop, and before and after it. With None it is the bit's own index."""

    def length(self, width: int) -> int:
        """The number of its bits at this width."""
        return len(self.bits) if self.extra is None else width + self.extra

    @property
    def is_array(self) -> bool:
        """Whether it is anything but a bit."""
        return list(self.bits) != [self.name]


class Reference(NamedTuple):
    """A literal."""

    parameter: int
    offset: int
    """In a word that grows, from the section's origin. An auxiliary counts from the section's first new one,
    so an older one is negative."""
    is_positive: bool


class Section(NamedTuple):
    """Clauses that come together, after some new auxiliaries."""

    auxiliaries: int
    clauses: tuple[tuple[Reference, ...], ...]

    def shifted(self, bits: int, parameters: Sequence[Parameter]) -> "Section":
        """With the bits of each growing word so much higher."""
        grows = {position for position, parameter in enumerate(parameters) if parameter.extra is not None}
        return self._raised(bits, grows)

    def placed(self, origin: int, parameters: Sequence[Parameter], bits: Iterable[int]) -> "Section":
        """Shifted to this origin, and with these bits for `EVERY`."""
        offsets = [bit - origin for bit in bits]

        def spread(own: Reference) -> Iterable[Reference]:
            return (own._replace(offset=offset) for offset in offsets) if own.offset == EVERY else [own]

        clauses = tuple(tuple(chain.from_iterable(map(spread, clause))) for clause in self.clauses)
        return self._replace(clauses=clauses).shifted(origin, parameters)

    def rotated(self, parameters: Sequence[Parameter], width: int) -> "Section":
        """With each offset in a rotated word replaced by the index of the bit that it stands for."""

        def index(own: Reference) -> int:
            word = None if own.parameter == AUXILIARY else parameters[own.parameter]
            return word.rotation.bit(own.offset, word.length(width)) if word and word.rotation else own.offset

        return self.moved(index) if any(own.rotation for own in parameters) else self

    def moved(self, offset_of: Callable[[Reference], int]) -> "Section":
        """With a new offset for each literal."""

        def literal(own: Reference) -> Reference:
            return Reference(own.parameter, offset_of(own), own.is_positive)

        return self._replace(clauses=tuple(tuple(map(literal, clause)) for clause in self.clauses))

    def _raised(self, by: int, parameters: set[int]) -> "Section":
        return self.moved(lambda own: own.offset + by if own.parameter in parameters else own.offset)

    @staticmethod
    def joined(sections: Iterable["Section"]) -> "Section":
        """One after the other."""
        auxiliaries, clauses = 0, list[tuple[Reference, ...]]()
        for section in sections:
            clauses += section._raised(auxiliaries, {AUXILIARY}).clauses
            auxiliaries += section.auxiliaries
        return Section(auxiliaries, tuple(clauses))


class LoopEnds(NamedTuple):
    """What comes before and after the loop, for the widths that leave one remainder by its step."""

    least: int
    """The lowest of those widths, at which the loop runs not at all."""
    first: Section
    """Its origin is bit 0."""
    start: int
    """The loop's first origin."""
    last: Section
    """Its origin is the width."""


class Routine(NamedTuple):
    """For one width it has only `own`, under the key 0."""

    parameters: Sequence[Parameter]
    own: Mapping[int, Section]
    """All the clauses of each width that does without the loop. Their offsets are never rotated."""
    loop: Section = Section(0, ())
    ends: Sequence[LoopEnds] = ()
    """By the width's remainder. The loop's origin rises by their number."""
    least: int = 0
    """The lowest width that it takes."""

    def at(self, width: int) -> Section:
        """All the clauses, with bit 0 for their origin."""
        if width in self.own:
            return self.own[width]
        return Section.joined(self._sections(width)).rotated(self.parameters, width)

    @property
    def sections(self) -> list[Section]:
        """Every section that the function has."""
        ends = (section for own in self.ends for section in (own.first, own.last))
        return [*self.own.values(), self.loop, *ends]

    def rotated(self, rotations: Mapping[int, Rotation]) -> "Routine":
        """The function that reads the words at these positions through these rotations."""
        parameters = [
            own._replace(rotation=rotations.get(at, own.rotation)) for at, own in enumerate(self.parameters)
        ]
        own = {width: section.rotated(parameters, width) for width, section in self.own.items()}
        return self._replace(parameters=parameters, own=own)

    def variables(self, width: int) -> int:
        """How many visible ones it has."""
        return sum(own.length(width) for own in self.parameters)

    def columns(self, width: int) -> int:
        """The number of bits that `EVERY` stands for. It occurs only where all growing words have as many."""
        return width + max((own.extra for own in self.parameters if own.extra is not None), default=0)

    def size(self, width: int) -> int:
        """How many they are."""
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


class Checked(NamedTuple):
    """A routine for any width, and the widths at which it has been compared with its spec."""

    routine: Routine
    widths: Sequence[int]
    loose: bool


def parameters_of(variables: Iterable[str]) -> list[Parameter]:
    """In the order of their first bits. Bits that do not make a whole word stay apart."""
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
    """For each variable's number, its parameter and its place in that."""
    return {
        variables[bit]: (position, offset)
        for position, parameter in enumerate(parameters)
        for offset, bit in enumerate(parameter.bits)
    }


def referred(
    clauses: Iterable[Sequence[int]], place: Mapping[int, tuple[int, int]]
) -> tuple[tuple[Reference, ...], ...]:
    """The clauses of a section."""
    return tuple(tuple(Reference(*place[abs(x)], x > 0) for x in clause) for clause in clauses)


def section_of(
    clauses: Iterable[Sequence[int]], variables: Mapping[str, int], auxiliaries: Collection[int]
) -> Section:
    """A whole encoding, over the parameters of its variables."""
    place = places(parameters_of(variables), variables)
    place |= {number: (AUXILIARY, offset) for offset, number in enumerate(auxiliaries)}
    return Section(len(auxiliaries), referred(clauses, place))


class OneWidth(NamedTuple):
    """All the clauses for one width, and whether their quality holds only over the visible variables."""

    clauses: Section
    loose: bool
