"""The loop in the sliced encodings of many widths.

Each width's encoding is a list of slices, lowest bits first. They have a period if a wider one is the
narrower one with some slices put in, the same ones each time, and with the rest moved up.
"""

from collections.abc import Iterator, Mapping, Sequence

from optic.formats.code.routines import AUXILIARY, LoopEnds, Parameter, Routine, Section

Slices = Sequence[Section]
_LONGEST_STEP = 16
_SIGHTINGS = 3
"""Widths of each remainder that must fit the loop. Any two can be made to."""


def looped(by_width: Mapping[int, Slices], parameters: Sequence[Parameter]) -> Routine | None:
    """One with the shortest step that gives exactly these. The widths have no gap."""
    for step in range(1, min(_LONGEST_STEP, len(by_width) // _SIGHTINGS) + 1):
        ways: list[dict[Section, LoopEnds]] = []
        for remainder in range(step):
            own = {width: slices for width, slices in by_width.items() if width % step == remainder}
            ways.append(dict(_loops(own, step, parameters)))
            if not ways[-1]:
                break
        if shared := [loop for loop in ways[0] if all(loop in own for own in ways)]:
            loop = min(shared, key=lambda loop: sum(own[loop].least for own in ways))
            ends = [own[loop] for own in ways]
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
    """For the widths of one remainder: each loop that fits, with ever lower least widths."""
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
        if seen >= _SIGHTINGS:
            yield from found.items()


def _insertions(
    narrow: Slices, wide: Slices, width: int, step: int, parameters: Sequence[Parameter]
) -> Iterator[tuple[Section, LoopEnds]]:
    """Each way in which the wide encoding is the narrow one, of this width, with slices put in."""
    more = len(wide) - len(narrow)
    if more < 0:
        return
    cut = len(narrow)
    while cut and narrow[cut - 1].shifted(step, parameters) == wide[cut - 1 + more]:
        cut -= 1
    while cut <= len(narrow) and narrow[:cut] == wide[:cut]:
        loop = Section.joined(wide[cut : cut + more])
        visible = (own for clause in loop.clauses for own in clause if own.parameter != AUXILIARY)
        start = min((own.offset for own in visible if parameters[own.parameter].extra is not None), default=0)
        last = Section.joined(narrow[cut:]).shifted(-width, parameters)
        yield loop.shifted(-start, parameters), LoopEnds(width, Section.joined(narrow[:cut]), start, last)
        cut += 1
