"""Finds a routine without auxiliary variables, for constraints such as "at least two" or a test for zero.

Such an encoding has clauses that grow with the width, which no slice has. A **column** is the bits of all
growing words at one position. The encoding has a loop if it treats all columns alike: each clause has the
same literals in all columns, or in all but one.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from optic.formats.code.routines import (
    EVERY,
    CheckedRoutine,
    LoopEnds,
    Parameter,
    Reference,
    Routine,
    Section,
)
from optic.synthesis.any_width.bit_orders import RotatedSpec

_PATTERN = 8
"""The width from whose clauses the pattern is read. A lower width may keep clauses of its own."""


def columnwise(
    encoding_at: Callable[[int], Section], spec: RotatedSpec, tried: Iterable[int]
) -> CheckedRoutine | None:
    """Return a routine with exactly the clauses of `encoding_at` at each width in `tried`, or None."""
    extras = {parameter.extra for parameter in spec.parameters if parameter.extra is not None}
    if len(extras) > 1 or spec.least > _PATTERN:
        return None
    (extra,) = extras
    once, for_each_column = _patterns(encoding_at(_PATTERN), spec.parameters, _PATTERN + extra)
    ends = LoopEnds(-extra, once, 0, Section(0, ()))
    routine, checked = Routine(spec.parameters, {}, for_each_column, [ends], spec.least), []
    for width in tried:
        whole = encoding_at(width)
        if sorted(map(sorted, routine.at(width).clauses)) != sorted(map(sorted, whole.clauses)):
            if width >= _PATTERN:
                return None
            routine = routine._replace(own={**routine.own, width: whole})
        checked.append(width)
    return CheckedRoutine(routine, checked, loose=False)


def _patterns(whole: Section, parameters: Sequence[Parameter], count: int) -> tuple[Section, Section]:
    """Return the clauses that treat all `count` columns alike, and those that single out one column.

    The latter are the loop's body, with that column at the origin. A clause that singles out several columns
    gets a wrong pattern, which the caller's comparison rejects.
    """
    once, each = dict[tuple[Reference, ...], None](), dict[tuple[Reference, ...], None]()
    for clause in whole.clauses:
        columns = [set[Reference]() for _ in range(count)]
        fixed = [literal for literal in clause if parameters[literal.parameter].extra is None]
        for literal in set(clause).difference(fixed):
            columns[literal.offset].add(literal._replace(offset=0))
        ((usual, times),) = Counter(map(frozenset, columns)).most_common(1)
        special = [literal for column in columns if column != usual for literal in sorted(column)]
        pattern = (*(literal._replace(offset=EVERY) for literal in sorted(usual)), *special, *fixed)
        (once if times == count else each)[pattern] = None
    return Section(0, tuple(once)), Section(0, tuple(each))
