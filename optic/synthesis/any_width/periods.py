"""Finds the loop in the sliced encodings of many widths.

Each width's encoding is a list of slices, lowest bits first. The encodings have a period, or **step**, if the
one that is a step wider is always the narrower one with the same slices inserted, and with the slices after
those shifted up. The inserted slices are the loop's body. The clauses before and after the loop may depend on
the width's remainder by the step.
"""

from collections.abc import Iterator, Mapping, Sequence

from optic.formats.code.routines import AUXILIARY, LoopEnds, Parameter, Routine, Section

Slices = Sequence[Section]
_LONGEST_STEP = 16
_FEWEST_WIDTHS = 3
"""How many widths of each remainder must fit the loop. Any two can be made to fit."""


def looped(by_width: Mapping[int, Slices], parameters: Sequence[Parameter]) -> Routine | None:
    """Return a routine with the shortest step that gives exactly the slices `by_width`, or None.

    The widths must be consecutive.
    """
    for step in range(1, min(_LONGEST_STEP, len(by_width) // _FEWEST_WIDTHS) + 1):
        by_remainder: list[dict[Section, LoopEnds]] = []
        for remainder in range(step):
            of_remainder = {width: slices for width, slices in by_width.items() if width % step == remainder}
            by_remainder.append(dict(_loops(of_remainder, step, parameters)))
            if not by_remainder[-1]:
                break
        if shared := [loop for loop in by_remainder[0] if all(loop in fitting for fitting in by_remainder)]:
            loop = min(shared, key=lambda loop: sum(fitting[loop].least for fitting in by_remainder))
            ends = [fitting[loop] for fitting in by_remainder]
            below = (width for width in by_width if width < ends[width % step].least)
            return Routine(
                parameters,
                {width: Section.joined(by_width[width]) for width in below},
                loop,
                ends,
                min(by_width),
            )
    return None


def _loops(
    by_width: Mapping[int, Slices], step: int, parameters: Sequence[Parameter]
) -> Iterator[tuple[Section, LoopEnds]]:
    """Yield each loop body that fits the widths of one remainder, with ends for ever lower least widths."""
    widths = sorted(by_width, reverse=True)
    fitting = {
        loop: None
        for loop, _ in _insertions(by_width[widths[1]], by_width[widths[0]], widths[1], step, parameters)
    }
    for seen, width in enumerate(widths[1:], start=2):
        found = {}
        for loop, ends in _insertions(by_width[width], by_width[width + step], width, step, parameters):
            if loop in fitting and loop not in found:
                trial = Routine(parameters, {}, loop, [ends] * step)
                if all(trial.at(wider) == Section.joined(by_width[wider]) for wider in widths[: seen - 1]):
                    found[loop] = ends
        if not found:
            return
        if seen >= _FEWEST_WIDTHS:
            yield from found.items()


def _insertions(
    narrow: Slices, wide: Slices, width: int, step: int, parameters: Sequence[Parameter]
) -> Iterator[tuple[Section, LoopEnds]]:
    """Yield a loop body and its ends for each way to get `wide` by inserting slices into `narrow`.

    `narrow` is the encoding at `width`, and `wide` the encoding at `width + step`.
    """
    more = len(wide) - len(narrow)
    if more < 0:
        return
    cut = len(narrow)
    while cut and narrow[cut - 1].shifted(step, parameters) == wide[cut - 1 + more]:
        cut -= 1
    while cut <= len(narrow) and narrow[:cut] == wide[:cut]:
        loop = Section.joined(wide[cut : cut + more])
        visible = (literal for clause in loop.clauses for literal in clause if literal.parameter != AUXILIARY)
        start = min(
            (literal.offset for literal in visible if parameters[literal.parameter].extra is not None),
            default=0,
        )
        last = Section.joined(narrow[cut:]).shifted(-width, parameters)
        yield loop.shifted(-start, parameters), LoopEnds(width, Section.joined(narrow[:cut]), start, last)
        cut += 1
