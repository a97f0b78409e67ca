"""The function for every width where that needs no auxiliary, as for "at least two" or a test for zero.

Such an encoding has long clauses, which no slice has. It has a loop if it treats all columns alike, a column
being the words' bits of one place: each clause says the same of all columns, or of all but one.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from optic.formats.code.routines import EVERY, Checked, LoopEnds, Parameter, Reference, Routine, Section
from optic.synthesis.any_width.bit_orders import Widths

_PATTERN = 8
"""The width whose clauses are taken for the pattern. A lower one may keep clauses of its own."""


def columnwise(encoding_at: Callable[[int], Section], widths: Widths, tried: Iterable[int]) -> Checked | None:
    """The function, if at each width tried it has just the clauses of `encoding_at`."""
    extras = {own.extra for own in widths.parameters if own.extra is not None}
    if len(extras) > 1 or widths.least > _PATTERN:
        return None
    (extra,) = extras
    once, for_each_column = _patterns(encoding_at(_PATTERN), widths.parameters, _PATTERN + extra)
    ends = LoopEnds(-extra, once, 0, Section(0, ()))
    routine, checked = Routine(widths.parameters, {}, for_each_column, [ends], widths.least), []
    for width in tried:
        whole = encoding_at(width)
        if sorted(map(sorted, routine.at(width).clauses)) != sorted(map(sorted, whole.clauses)):
            if width >= _PATTERN:
                return None
            routine = routine._replace(own={**routine.own, width: whole})
        checked.append(width)
    return Checked(routine, checked, loose=False)


def _patterns(whole: Section, parameters: Sequence[Parameter], count: int) -> tuple[Section, Section]:
    """The clauses that treat all `count` columns alike, and those that single out the column at the origin.

    A clause that singles out several columns gets a wrong pattern, which the caller's comparison rejects.
    """
    once, each = dict[tuple[Reference, ...], None](), dict[tuple[Reference, ...], None]()
    for clause in whole.clauses:
        columns = [set[Reference]() for _ in range(count)]
        fixed = [own for own in clause if parameters[own.parameter].extra is None]
        for own in set(clause).difference(fixed):
            columns[own.offset].add(own._replace(offset=0))
        ((usual, times),) = Counter(map(frozenset, columns)).most_common(1)
        special = [own for column in columns if column != usual for own in sorted(column)]
        pattern = (*(own._replace(offset=EVERY) for own in sorted(usual)), *special, *fixed)
        (once if times == count else each)[pattern] = None
    return Section(0, tuple(once)), Section(0, tuple(each))
