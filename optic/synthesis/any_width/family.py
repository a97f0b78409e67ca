"""`Family`, the encodings of one spec at every width as one function, and the steps that make it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import count
from typing import NamedTuple

from optic.base.budget import Budget, OutOfTime
from optic.base.errors import LimitError, NothingRepeats, warning, whole_number
from optic.base.options import compiler, option
from optic.base.progress import Progress
from optic.base.quality import Quality, label
from optic.base.text import counted
from optic.base.workers import supervisor
from optic.formats import code
from optic.formats.code.routines import CheckedRoutine, OneWidth, Routine, Section, section_of
from optic.formats.constraint import Constraint
from optic.formats.display.watching import watching
from optic.formats.encoding import Encoding
from optic.formats.language.widening import WideningSpec
from optic.formats.records import LOOSE
from optic.synthesis.any_width import jobs
from optic.synthesis.any_width.repetition import repeating
from optic.synthesis.requests import WidthRequest

_SHOWN_WIDTH = 32
"""The width at which routines are compared, and whose size a `Family` reports."""
_COMPARED_WIDTH = 64
"""The large width at which the loop is compared with the compiler."""
_WIDEST_WRITTEN_OUT = 128
"""Up to here, the width that the spec states may get clauses of its own, each on a line of the function."""
_COMPILERS_SHARE = 0.5
"""The share of the remaining time that goes to finding a loop in the compiler's clauses."""
_FEW_VARIABLES = 20
"""Up to this many variables, `--aux auto` tries more than slices, so such a width is searched by itself."""
_SEARCH_SECONDS, _SEARCH_PATIENCE, _LEAST_SECONDS = 4, 0.7, 0.01
"""The time limit, the patience and the least time limit of the search at one width, in seconds. What beats
the slices nearly always comes within a second."""


class Competitors(NamedTuple):
    """The other ways to encode one width. Their clauses replace those of the loop where they are fewer."""

    compile: Callable[[WideningSpec, WidthRequest, int, str, Budget], OneWidth | None]
    """Returns the compiler's CNF for a width and a policy for slices, or None if it lacks the quality."""
    search: Callable[[Constraint, float, float], Encoding]
    """Runs `synthesize` with `aux="auto"` on a constraint, given a time limit and a patience."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Family:
    """A function that encodes a spec at every width: the result of `optic.synthesize(spec, any_width="n")`.

    Attributes:
        widths: The widths at which the clauses were checked against the spec. Nothing is claimed for others.
        quality, loose, notes, interrupted: As for an `Encoding`.
    """

    widths: tuple[int, ...]
    quality: Quality
    loose: bool
    notes: tuple[str, ...]
    interrupted: bool
    _routine: Routine
    _request: WidthRequest = field(compare=False)

    def size(self, width: int) -> int:
        """Return the number of clauses at `width`."""
        return self._routine.size(whole_number("the width", width, self._routine.least))

    def to_c(self, name: str = "encode") -> str:
        """Return the source of a C function called `name` that adds the clauses. It is also valid C++."""
        return self._written("c", name)

    def to_rust(self, name: str = "encode") -> str:
        """Return the source of a Rust function called `name` that adds the clauses."""
        return self._written("rust", name)

    def to_python(self, name: str = "encode") -> str:
        """Return the source of a Python function called `name` that adds the clauses."""
        return self._written("python", name)

    def _written(self, language: str, name: str) -> str:
        width = self._request.name
        claims = [f"optic: {self}.", f"Nothing is claimed for other values of {width}."]
        return code.written(
            self._routine, language, code.About(name, [*claims, *self.notes], self._request.text, width)
        )

    def __str__(self) -> str:
        width, step, more = self._request.name, len(self._routine.ends), len(self._routine.loop.clauses)
        quality = label(self.quality) + (" over the visible variables" if self.loose else "")
        size = f"{counted(self.size(_SHOWN_WIDTH), 'clause')} for {width} = {_SHOWN_WIDTH}"
        if _SHOWN_WIDTH in self._routine.own:
            looped = next(n for n in count(_SHOWN_WIDTH) if n not in self._routine.own)
            size += f", {self.size(looped):,} for {width} = {looped}"
        growth = f"{more} more for each {'bit' if step == 1 else f'{step} bits'}"
        checked = f"checked against the spec for {width} = {_as_ranges(self.widths)}"
        return f"{size} and {growth}, at quality {quality}; {checked}; not proved smallest"

    def __repr__(self) -> str:
        return f"<Family: {self}>"


def _as_ranges(widths: Sequence[int]) -> str:
    """Return sorted `widths` as text, such as `1 to 16, 32 and 64`."""
    starts = [width for width in widths if width - 1 not in widths]
    ends = [width for width in widths if width + 1 not in widths]
    *some, last = (f"{a} to {b}" if a < b else str(a) for a, b in zip(starts, ends, strict=True))
    return f"{', '.join(some)} and {last}" if some else last


def family_of(
    request: WidthRequest, others: Competitors, budget: Budget, progress: Callable[[Progress], None] | None
) -> Family:
    """Find the smallest loop, and then give clauses of their own to the widths where `others` find fewer."""
    advice = f"{compiler()} encodes one width at a time"
    try:
        spec = WideningSpec(request.text, request.source, request.name)
        with watching(budget, progress) as watched:
            outcome = _smallest_loop(spec, request, others, watched)
        family = outcome.worded(partial(_family, request, outcome), f"{advice}, or raise the time limit")
    except NothingRepeats as cause:
        raise LimitError(f"no function serves every width, as nothing repeats: {cause}; {advice}") from None
    if not outcome.failure:
        with watching(budget, progress) as watched:
            family = _with_own_widths(family, spec, others, watched)
    return replace(family, notes=(*family.notes, *[LOOSE] * family.loose, *_warnings(family, spec)))


def _smallest_loop(
    spec: WideningSpec, request: WidthRequest, others: Competitors, budget: Budget
) -> supervisor.Outcome[CheckedRoutine]:
    """Return the outcome of the search for a loop, with the compiler's loop instead if that is smaller."""
    compiled = None
    with suppress(OutOfTime):
        share = budget.within(_COMPILERS_SHARE * budget.remaining)
        compiled = _loop_of_gadgets(spec, request, others, share)
    outcome = supervisor.run(jobs.any_width, request, budget)
    found = filter(None, [outcome.latest, compiled])
    best = min(found, key=lambda checked: checked.routine.size(_SHOWN_WIDTH), default=None)
    is_refusal = best is not None and isinstance(outcome.failure, NothingRepeats)
    return replace(outcome, latest=best, failure=None if is_refusal else outcome.failure)


def _loop_of_gadgets(
    spec: WideningSpec, request: WidthRequest, others: Competitors, budget: Budget
) -> CheckedRoutine | None:
    """Return the loop in the compiler's clauses, made without slices, if they repeat from bit to bit."""

    @cache
    def encoding_at(width: int) -> Section | None:
        found = others.compile(spec, request._replace(loose=False), width, "never", budget)
        return None if found is None else found.clauses

    return repeating(encoding_at, spec)


def _family(
    request: WidthRequest, outcome: supervisor.Outcome[CheckedRoutine], found: CheckedRoutine
) -> Family:
    notes = ["More time may find fewer clauses."] if outcome.failure else []
    if isinstance(outcome.failure, LimitError):
        notes = [f"The search stopped early: {outcome.failure}."]
    return Family(
        widths=tuple(found.widths),
        quality=request.quality,
        loose=found.loose,
        notes=tuple(notes),
        interrupted=outcome.interrupted,
        _routine=found.routine,
        _request=request,
    )


def _with_own_widths(family: Family, spec: WideningSpec, others: Competitors, budget: Budget) -> Family:
    """Give a width clauses of its own where the compiler, or at a small width a search, finds fewer."""
    request, routine = family._request, family._routine
    small = (n for n in range(routine.least, _SHOWN_WIDTH) if routine.variables(n) <= _FEW_VARIABLES)
    try:
        widths = spec.with_stated([*range(routine.least, _SHOWN_WIDTH + 1), _COMPARED_WIDTH])
        for width in (width for width in widths if width <= _WIDEST_WRITTEN_OUT):
            if compiled := others.compile(spec, request, width, "auto", budget):
                family = _with_own(family, width, compiled)
        for width in (*small, _SHOWN_WIDTH):
            if family.size(width) <= 1:
                continue
            budget.phase(f"trying other auxiliaries for {request.name} = {width}")
            seconds = min(_SEARCH_SECONDS, max(budget.remaining, _LEAST_SECONDS))
            searched = others.search(Constraint(*spec.parsed(width)), seconds, _SEARCH_PATIENCE)
            family = _with_searched(family, width, searched) if searched.size < family.size(width) else family
            if searched.interrupted:
                raise KeyboardInterrupt
    except (OutOfTime, LimitError):
        return replace(family, notes=(*family.notes, "More time may find fewer clauses for small widths."))
    except KeyboardInterrupt:
        return replace(family, interrupted=True)
    return family


def _warnings(family: Family, spec: WideningSpec) -> Iterator[str]:
    """Yield a warning if the spec's own width is not checked, and if the compiler beats the loop."""
    name, routine = family._request.name, family._routine
    if spec.stated is not None and spec.stated not in family.widths:
        yield warning(f"the function was not checked at the spec's own {name} = {spec.stated}")
    if _COMPARED_WIDTH in routine.own:
        sizes = routine.size(_COMPARED_WIDTH), routine._replace(own={}).size(_COMPARED_WIDTH)
        yield warning(
            f"{compiler()} can give fewer clauses than the loop, as {sizes[0]:,} against {sizes[1]:,} for "
            f"{name} = {_COMPARED_WIDTH}; the function takes them for that width and up to {_SHOWN_WIDTH}"
        )


def _with_searched(family: Family, width: int, searched: Encoding) -> Family:
    """Return `family` with the encoding `searched` at `width`, or for `_SHOWN_WIDTH` with a warning."""
    if width == _SHOWN_WIDTH:
        alone = f"for {family._request.name} = {width} alone, {option('aux', 'auto')} finds"
        cause = f"{alone} {counted(searched.size, 'clause')}, which no loop that optic found gives"
        return replace(family, notes=(*family.notes, warning(cause)))
    clauses = section_of(searched.clauses, searched.variables, searched.auxiliary.values())
    return _with_own(family, width, OneWidth(clauses, searched.loose))


def _with_own(family: Family, width: int, found: OneWidth) -> Family:
    """Return `family` with the clauses `found` at `width`, if they are fewer than it has there."""
    if len(found.clauses.clauses) >= family.size(width):
        return family
    routine = family._routine._replace(own={**family._routine.own, width: found.clauses})
    widths = tuple(sorted({*family.widths, width}))
    return replace(family, widths=widths, loose=family.loose or found.loose, _routine=routine)
