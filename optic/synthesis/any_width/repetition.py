"""Finds the loop in encodings whose clauses for each bit are those for the bit before, moved up one place.

Rotations, shifts and bitwise operations have such encodings. Clauses that share an auxiliary variable form a
**group**. The groups that recur at most places of one wide encoding become the loop, and the others come
before or after it. Nothing here trusts that guess: the routine is compared with the encoding at each width.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from optic.base.union_find import Groups
from optic.formats.code.routines import (
    AUXILIARY,
    CheckedRoutine,
    LoopEnds,
    Parameter,
    Reference,
    Rotation,
    Routine,
    Section,
)
from optic.formats.language.widening import WideningSpec

_PATTERN = 131
"""The width from which the loop is read. It tells a rotation by up to 65 places from the opposite one."""
_ALWAYS_COMPARED = 32
"""The routine is compared with the encoding at every width up to this one, at least."""
_FAR = (64, _PATTERN)
_MOST_AUXILIARIES = 12
"""A group with more auxiliaries is a chain through all bits, such as an adder's carries."""


def repeating(encoding_at: Callable[[int], Section | None], spec: WideningSpec) -> CheckedRoutine | None:
    """Return a routine with the clauses of `encoding_at` at each checked width, if the groups repeat.

    `encoding_at` gives None for a width at which it has no encoding.
    """
    parameters, least = spec.parameters, spec.least
    typical = encoding_at(_ALWAYS_COMPARED)
    if typical is None or any(group.auxiliaries > _MOST_AUXILIARIES for group in _groups(typical)):
        return None
    wide = encoding_at(_PATTERN)
    routine = None if wide is None else _guessed(wide, parameters, least)
    if routine is None:
        return None
    (ends,) = routine.ends
    offsets = (literal.offset for section in routine.sections for literal in _growing(section, parameters))
    reach = ends.least + max(map(abs, offsets), default=0)
    narrow = range(least, max(_ALWAYS_COMPARED, reach + 1) + 1)
    widths, exceptions = spec.with_stated([*narrow, *_FAR]), dict[int, Section]()
    for width in reversed(widths):
        if (whole := encoding_at(width)) is None:
            return None
        if width < ends.least or Counter(_groups(routine.at(width))) != Counter(_groups(whole)):
            if width >= narrow[-1] and width > _ALWAYS_COMPARED:
                return None
            exceptions[width] = whole
    return CheckedRoutine(routine._replace(own=exceptions), widths, loose=False)


def _guessed(wide: Section, parameters: Sequence[Parameter], least: int) -> Routine | None:
    """Return a routine meant to give `wide`, the encoding at the width `_PATTERN`, if some group recurs."""
    groups, places = Counter(_groups(wide)), dict[Section, set[int]]()
    for group in groups:
        if shapes := list(_shapes(group, parameters)):
            shape, place = min(shapes)
            places.setdefault(shape, set()).add(place)
    runs = {shape: _longest_run(found) for shape, found in places.items()}
    runs = {shape: run for shape, run in runs.items() if len(run) > _PATTERN // 2}
    if not runs:
        return None
    rounds = min(_PATTERN, *map(len, runs.values()))
    loop = [_signed(shape.shifted(run.start, parameters), parameters) for shape, run in runs.items()]
    groups -= Counter(
        _canonical(_wrapped(group.shifted(origin, parameters), parameters))
        for group in loop
        for origin in range(rounds)
    )
    first, last = list[Section](), list[Section]()
    for group in groups.elements():
        is_high = [literal.offset > _PATTERN // 2 for literal in _growing(group, parameters)]
        if is_high and all(is_high):
            last.append(group.shifted(-_PATTERN, parameters))
        else:
            first.append(_signed(group, parameters))
    ends = LoopEnds(_PATTERN - rounds, Section.joined(first), 0, Section.joined(last))
    return _with_rotations(Routine(parameters, {}, Section.joined(loop), [ends], least))


def _with_rotations(routine: Routine) -> Routine:
    """Mark the words whose indices pass an end, and so must be taken modulo the word's length."""
    wrapping = {
        literal.parameter
        for literal in _growing(routine.at(_PATTERN), routine.parameters)
        if not 0 <= literal.offset < routine.parameters[literal.parameter].length(_PATTERN)
    }
    return routine.rotated(dict.fromkeys(wrapping, Rotation()))


def _groups(whole: Section) -> list[Section]:
    """Return the groups of the encoding `whole`, each in a form that ignores the order of its clauses."""
    joined, clauses = Groups(), dict[object, list[tuple[Reference, ...]]]()
    auxiliaries = [
        [literal.offset for literal in clause if literal.parameter == AUXILIARY] for clause in whole.clauses
    ]
    for offsets in filter(None, auxiliaries):
        joined.join(offsets)
    for clause, offsets in zip(whole.clauses, auxiliaries, strict=True):
        clauses.setdefault(joined.leader(offsets[0]) if offsets else clause, []).append(clause)
    return [_canonical(Section(0, tuple(group))) for group in clauses.values()]


def _canonical(group: Section) -> Section:
    """Return `group` with its auxiliaries numbered from 0, and its literals and clauses sorted."""
    used = sorted(
        {literal.offset for clause in group.clauses for literal in clause if literal.parameter == AUXILIARY}
    )
    numbered = group.moved(
        lambda literal: used.index(literal.offset) if literal.parameter == AUXILIARY else literal.offset
    )
    return Section(len(used), tuple(sorted(tuple(sorted(clause)) for clause in numbered.clauses)))


def _growing(section: Section, parameters: Sequence[Parameter]) -> Iterator[Reference]:
    """Return the literals of `section` that belong to growing words."""
    literals = (literal for clause in section.clauses for literal in clause if literal.parameter != AUXILIARY)
    return (literal for literal in literals if parameters[literal.parameter].extra is not None)


def _shapes(group: Section, parameters: Sequence[Parameter]) -> Iterator[tuple[Section, int]]:
    """Yield, for each place at which `group` has a bit, the group relative to that place, and the place."""
    for place in {literal.offset for literal in _growing(group, parameters)}:
        yield _canonical(_signed(group.shifted(-place, parameters), parameters)), place


def _longest_run(places: Iterable[int]) -> range:
    """Return the longest run of consecutive `places`. A run that wraps around the top starts below 0."""
    given = set(places)
    if len(given) < _PATTERN and {0, _PATTERN - 1} <= given:
        gap = min(set(range(_PATTERN)) - given)
        given = {place - _PATTERN if place > gap else place for place in given}
    starts = (place for place in given if place - 1 not in given)
    return max(
        (
            range(start, next(end for end in range(start, 3 * _PATTERN) if end not in given))
            for start in starts
        ),
        key=len,
    )


def _wrapped(group: Section, parameters: Sequence[Parameter], lowest: int = 0) -> Section:
    """Return `group` with each offset in a growing word reduced modulo its length, to `lowest` or above."""

    def offset_of(literal: Reference) -> int:
        if literal.parameter == AUXILIARY or parameters[literal.parameter].extra is None:
            return literal.offset
        return (literal.offset - lowest) % parameters[literal.parameter].length(_PATTERN) + lowest

    return group.moved(offset_of)


def _signed(group: Section, parameters: Sequence[Parameter]) -> Section:
    """Return `group` with each offset as near to 0 as it can be, where -1 is the highest bit."""
    return _wrapped(group, parameters, -(_PATTERN // 2))
