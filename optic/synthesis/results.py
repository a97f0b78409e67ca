"""From a constraint to a request, and from the outcome of its job to an `Encoding` with its notes."""

from dataclasses import replace

from optic.base import quantifiers
from optic.base.clauses import LITERALS, size_of
from optic.base.errors import InternalError, LimitError, NeedsAuxiliaries, TooFewAuxiliaries, TooLarge
from optic.base.names import by_number, unused_name
from optic.base.options import compiler, option
from optic.base.parsed import IGNORES_OBJECTIVE, ParsedConstraint
from optic.base.progress import COMPILING
from optic.base.quality import Quality, QualityLike
from optic.base.text import counted
from optic.base.workers import supervisor
from optic.base.workers.supervisor import Value
from optic.formats.display.watching import OutOfPatience
from optic.formats.encoding import Encoding
from optic.formats.records import LOOSE, has_useful_bound
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import Request


def notes_on_more_time(
    encoding: Encoding, outcome: supervisor.Outcome[Incumbent], has_aux: bool
) -> tuple[str, ...]:
    """Return a note on what more time could change about an encoding that is not proved smallest.

    There is none if a limit other than time ended the search, because `encoding_of` notes that.
    """
    if (failure := outcome.failure) is None:
        return ("The search has done all it can, so more time would change nothing.",)
    if isinstance(failure, LimitError):
        return ()
    if outcome.phase == COMPILING:
        return (
            "The search was slow, as its kernels were not compiled; run 'optic prepare' once, and try again.",
        )
    more = "More patience" if isinstance(failure, OutOfPatience) else "More time"
    if has_aux or not has_useful_bound(encoding):
        return (f"{more} may find fewer {encoding.minimize}.",)
    gap = counted(size_of(encoding.clauses, encoding.minimize) - encoding.lower_bound, encoding.minimize[:-1])
    return (
        f"{more} could save at most {gap}, or raise the lower bound. The clauses are correct as they are.",
    )


def request_for(parsed: ParsedConstraint, quality: QualityLike) -> Request:
    """Return the request for a synthesis of `parsed` at `quality`, with the default options."""
    return Request(parsed.circuit, names_of(parsed), Quality.of(quality), spellings=parsed.origin.spellings)


def names_of(parsed: ParsedConstraint) -> dict[int, str]:
    """Return the name of each visible and each auxiliary variable, by its number."""
    return by_number(parsed.variables, parsed.auxiliary)


def way_to_auxiliaries(request: Request) -> str:
    """Advise `--aux auto`, in place of any option of `request` that cannot be combined with it."""
    auto = option("aux", "auto")
    if request.folder:
        return f"use {auto} in place of {option('scheduler' if request.scheduler else 'resume')}"
    if request.minimize == LITERALS:
        return f"use {auto} in place of {option('minimize', LITERALS)}"
    return f"add {auto}"


def with_advice(
    outcome: supervisor.Outcome[Value], parsed: ParsedConstraint, request: Request
) -> supervisor.Outcome[Value]:
    """Return `outcome`. If it failed because the constraint is too large, add what to try instead."""
    failure, circuit = outcome.failure, parsed.circuit
    if isinstance(failure, TooFewAuxiliaries):
        advice = f"allow more, or use {option('aux', 'auto')}"
    elif not isinstance(failure, TooLarge):
        return outcome
    else:
        can_be_sliced = isinstance(failure, NeedsAuxiliaries)
        advice = (
            f"{way_to_auxiliaries(request)}, which keeps the quality at any width"
            if can_be_sliced
            else "split it into smaller constraints"
        )
        if quantifiers.can_be_removed(circuit.gates, [circuit.required, *circuit.auxiliaries.values()]):
            gain = (
                "may be far smaller but guarantees less" if can_be_sliced else "builds any width from gadgets"
            )
            advice += f", or use {compiler()}, which {gain}"
    return replace(outcome, failure=LimitError(f"{failure}; {advice}"))


def encoding_of(
    incumbent: Incumbent, constraint: ParsedConstraint, request: Request, failure: BaseException | None
) -> Encoding:
    """Return `incumbent` as the `Encoding` that the user gets, with the kept clauses and all notes.

    `failure` is what ended the job early, or None if the job ran to its end.
    """
    if isinstance(failure, InternalError):
        # Clauses are checked before they are published. A bound cannot be, so a bug may have spoilt it.
        note = "A bug ended the search. The clauses passed their exact check, but no bound is claimed."
        incumbent = incumbent._replace(bound=0, notes=(note,))
    kept = request.kept.clauses if request.kept else []
    auxiliary, definitions = dict(constraint.auxiliary), dict(constraint.origin.definitions)
    if request.kept:
        for name, number in request.kept.named(request.kept.auxiliaries - request.names.keys()).items():
            auxiliary[unused_name(name, constraint.variables | auxiliary)] = number
    for name, number, definition in incumbent.auxiliaries:
        auxiliary[name] = number
        if not incumbent.loose:
            definitions[name] = definition
    notes = [*constraint.notes, *incumbent.notes, *(request.kept.notes if request.kept else ())]
    if request.circuit.objective:
        notes.append(IGNORES_OBJECTIVE)
    if incumbent.loose:
        notes.append(LOOSE)
    if request.greedy:
        notes.append("This is the greedy baseline, which makes no attempt to be smallest.")
    if isinstance(failure, LimitError):
        notes.append(f"The search stopped early: {failure}.")
    return Encoding(
        clauses=[list(clause) for clause in (*kept, *incumbent.clauses)],
        variables=dict(constraint.variables),
        quality=request.quality,
        lower_bound=size_of(kept, request.minimize) + incumbent.bound,
        minimize=request.minimize,
        auxiliary=auxiliary,
        definitions=definitions,
        loose=incumbent.loose,
        kept=len(kept),
        notes=tuple(notes),
        interrupted=isinstance(failure, KeyboardInterrupt),
    )
