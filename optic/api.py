"""`synthesize`: checks the arguments, supervises the worker and puts its last draft into words."""

import contextlib
import math
import os
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, overload

from optic.base import files, quantifiers
from optic.base.budget import Budget, duration
from optic.base.cnf import Cnf
from optic.base.errors import (
    InputError,
    InternalError,
    LimitError,
    NeedsAuxiliaries,
    TooFewAuxiliaries,
    TooLarge,
    quoted,
    warning,
    whole_number,
)
from optic.base.files import PathLike
from optic.base.names import by_number, unused_name
from optic.base.options import compiler, option
from optic.base.parsed import IGNORES_OBJECTIVE, Reading, noted
from optic.base.progress import BUILDING, COMPILING, Progress
from optic.base.quality import MIN, PC, Quality, QualityLike
from optic.base.text import counted
from optic.base.workers import supervisor
from optic.base.workers.supervisor import Result
from optic.compiler import competing
from optic.formats import loading
from optic.formats.clausal import wcnf as wcnf_format
from optic.formats.constraint import Constraint, reading_of
from optic.formats.display.watching import OutOfPatience, watching
from optic.formats.encoding import Encoding
from optic.formats.matching import WAYS, matches
from optic.formats.records import LOOSE, has_useful_bound
from optic.synthesis import jobs as worker_jobs
from optic.synthesis.incumbents import Draft
from optic.synthesis.requests import BUILT_IN_SOLVERS, Request, WidthRequest

if TYPE_CHECKING:
    from optic.synthesis.any_width.family import Family


@overload
def synthesize(
    constraint: Constraint,
    quality: QualityLike = ...,
    *,
    time_limit: float | None = ...,
    patience: float | None = ...,
    jobs: int | None = ...,
    seed: int = ...,
    solver: PathLike = ...,
    greedy: bool = ...,
    aux: int | Literal["auto"] = ...,
    loose: bool = ...,
    keep: Encoding | Cnf | Iterable[Iterable[int]] | PathLike | None = ...,
    visible: Iterable[int] | None = ...,
    wcnf: PathLike | None = ...,
    certificate: PathLike | None = ...,
    any_width: None = ...,
    progress: Callable[[Progress], None] | None = ...,
) -> Encoding: ...


@overload
def synthesize(
    constraint: Constraint,
    quality: QualityLike = ...,
    *,
    time_limit: float | None = ...,
    patience: float | None = ...,
    jobs: int | None = ...,
    seed: int = ...,
    solver: PathLike = ...,
    greedy: bool = ...,
    aux: int | Literal["auto"] = ...,
    loose: bool = ...,
    keep: Encoding | Cnf | Iterable[Iterable[int]] | PathLike | None = ...,
    visible: Iterable[int] | None = ...,
    wcnf: PathLike | None = ...,
    certificate: PathLike | None = ...,
    any_width: str,
    progress: Callable[[Progress], None] | None = ...,
) -> "Family": ...


def synthesize(
    constraint: Constraint,
    quality: QualityLike = "pc",
    *,
    time_limit: float | None = 60,
    patience: float | None = None,
    jobs: int | None = None,
    seed: int = 0,
    solver: PathLike = "auto",
    greedy: bool = False,
    aux: int | Literal["auto"] = 0,
    loose: bool = False,
    keep: Encoding | Cnf | Iterable[Iterable[int]] | PathLike | None = None,
    visible: Iterable[int] | None = None,
    wcnf: PathLike | None = None,
    certificate: PathLike | None = None,
    any_width: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> "Encoding | Family":
    """The smallest CNF of the constraint that has this quality, or the best found in the time.

    Args:
        quality: `"pc"`, `"urc"`, `"min"`, `"2,inf"` or a pair.
        time_limit: Seconds, or None for no limit. Ctrl-C also returns the best encoding so far.
        patience: Also stop once the size has stood for this many seconds.
        jobs: Cores to use; all by default. With 1, a run that ends by itself is repeatable.
        solver: `"auto"`, `"rc2"`, `"highs"`, or the path of a MaxSAT solver.
        greedy: Give the baseline of Ehlers' paper. It ignores `quality` and guarantees only `min`.
        aux: How many auxiliary variables the search may add, or `"auto"` for any number.
            With `"auto"`, a constraint of any width can be encoded if its BDD is narrow.
        loose: Allow auxiliaries that the visible variables do not determine, where that saves clauses.
            The result's `loose` tells whether it has such.
        keep: Clauses, or a file of them, that the result must hold. The fewest are added.
            They are matched with the constraint as in `check`, and the result is in their numbers.
        visible: The kept clauses' variable for each of the constraint's, in order.
        wcnf: A file in which to write the MaxSAT instance behind the lower bound.
        certificate: A file in which to write a proof of the quality and the bound, for `optic verify`.
            It is for up to 16 variables and no `aux`. The search then stops at 3/4 of the time limit.
        any_width: A spec's constant. The result is then a `Family`: one function for all its values.
        progress: Called a few times a second, and at each change. Notebooks show a line by default.

    Raises:
        InputError: An argument is wrong.
        LimitError: Time or memory ran out before there was any encoding.
        InternalError: optic has a bug. The error's `result` is the last encoding that passed its check.

    >>> import optic
    >>> mux = optic.parse("var s, a, b, y \\n encode = y == ite(s, a, b)")
    >>> print(optic.synthesize(mux, "min"))
    4 clauses at quality inf,1 (min), proved smallest without auxiliaries
    >>> print(optic.synthesize(mux))
    6 clauses at quality 1,inf (pc), proved smallest without auxiliaries
    """
    budget = Budget.of(time_limit, jobs, seed)
    reading, patience = reading_of(constraint), duration("the patience", patience)
    most = math.inf if aux == "auto" else whole_number("aux, unless it is 'auto',", aux, 0)
    if any_width is not None:
        unfit = {
            "greedy": greedy,
            "keep": keep is not None,
            "visible": visible,
            "wcnf": wcnf,
            "certificate": certificate,
        }
        unfit |= {"aux": 0 < most < math.inf, "solver": solver != "auto", "patience": patience < math.inf}
        if name := next(filter(unfit.get, unfit), None):
            raise InputError(f"{option('any_width')} cannot be combined with {option(name)}; leave one out")
        return _family(reading, any_width, Quality.of(quality), bool(loose), budget, progress)
    if greedy and (most or keep is not None or wcnf):
        raise InputError("the greedy baseline cannot be combined with aux, keep or wcnf")
    if visible is not None and keep is None:
        raise InputError("visible lists variables of the kept clauses, so it needs keep")
    for path in filter(None, (wcnf, certificate)):
        files.check_writable(path)
    if wcnf and certificate and os.path.realpath(wcnf) == os.path.realpath(certificate):
        raise InputError("wcnf and certificate name the same file; choose a different name")
    if greedy and solver != "auto":
        reading = noted(reading, warning("the greedy baseline uses no solver; leave that option out"))
    if loose and not most:
        reading = noted(
            reading, warning(f"loose is about auxiliaries, so it has no effect without {option('aux')}")
        )
    options = replace(
        request_for(reading, MIN if greedy else quality),
        solver=_solver(solver),
        greedy=greedy,
        exported=bool(wcnf or certificate),
        auxiliaries=most,
        loose=bool(loose),
    )

    def attempt(reading: Reading, base: Cnf | None) -> Encoding:
        request = replace(options, logic=reading.logic, names=_names(reading), base=base)
        searching = budget
        if certificate:
            from optic.synthesis.certificates import writing

            writing.refuse_uncertifiable(request)
            searching = writing.search_budget(budget)
        with watching(searching, progress, len(base.clauses) if base else 0, patience) as watched:
            rival = competing.by_compiling(reading, request, watched)
            outcome = advised(competing.better(_run(request, watched), rival), reading)
        advice, auto = "raise the time limit", option("aux", "auto")
        if outcome.phase != BUILDING and not most and not greedy:
            is_min = request.quality == MIN
            ways = f", add {auto}, try the quality min, or use {compiler()}, which guarantees less"
            advice += f", or add {auto}" if is_min else ways
        elif outcome.phase != BUILDING and 0 < most < math.inf:
            advice += f", or allow more auxiliaries with {auto}"
        if base and base.hidden and most:
            advice += ", or leave out the kept clauses, whose hidden variables make the search slow"
        encoding = outcome.worded(lambda draft: encoding_of(draft, reading, request, outcome.failure), advice)
        if not encoding.optimal and not greedy:
            encoding = replace(encoding, notes=(*encoding.notes, *_outlook(encoding, outcome, bool(most))))
        if wcnf:
            files.write(wcnf, wcnf_format.of_instance(outcome.result().instance))
        if certificate:
            with watching(budget, progress) as watched:
                encoding = writing.certified(encoding, outcome.result(), request, certificate, watched)
        return encoding

    if keep is None:
        return attempt(reading, None)
    first, *others = _kept(reading, loading.cnf_from(keep, visible), list_first=visible is not None)
    try:
        return attempt(*first)
    except InputError:
        for other in others:
            with contextlib.suppress(InputError):
                return attempt(*other)
        raise


def _family(
    reading: Reading,
    name: str,
    quality: Quality,
    loose: bool,
    budget: Budget,
    progress: Callable[[Progress], None] | None,
) -> "Family":
    from optic.synthesis.any_width.family import family_of

    if not isinstance(name, str) or not reading.logic.spec:
        raise InputError(
            f"{option('any_width')} takes the name of a spec's width, as in 'n = 8' and 'var a[n]'"
        )
    quality = quality if MIN.meets(quality) else PC  # Slices have no quality between those.

    def search(constraint: Constraint, time_limit: float, patience: float) -> Encoding:
        return synthesize(
            constraint,
            quality,
            time_limit=time_limit,
            patience=patience,
            jobs=budget.jobs,
            seed=budget.seed,
            aux="auto",
            loose=loose,
            progress=lambda _: None,
        )

    family = family_of(WidthRequest(*reading.logic.spec, name, quality, loose), search, budget, progress)
    return replace(family, notes=(*reading.notes, *family.notes))


def _outlook(encoding: Encoding, outcome: supervisor.Outcome[Draft], has_aux: bool) -> tuple[str, ...]:
    """What more time could change of an unproved result. Another limit has its own note."""
    if (failure := outcome.failure) is None:
        return ("The search has done all it can, so more time would change nothing.",)
    if isinstance(failure, LimitError):
        return ()
    if outcome.phase == COMPILING:
        return ("The search was still waiting for its kernels; run 'optic prepare' once, and try again.",)
    more = "More patience" if isinstance(failure, OutOfPatience) else "More time"
    if has_aux or not has_useful_bound(encoding):
        return (f"{more} may find fewer clauses.",)
    gap = counted(encoding.size - encoding.lower_bound, "clause")
    return (f"{more} could save at most {gap}, or raise the bound; the clauses are right as they are.",)


def request_for(reading: Reading, quality: QualityLike) -> Request:
    """A plain synthesis of this constraint."""
    return Request(reading.logic, _names(reading), Quality.of(quality))


def _names(reading: Reading) -> dict[int, str]:
    return by_number(reading.variables, reading.auxiliary)


def advised(outcome: supervisor.Outcome[Result], reading: Reading) -> supervisor.Outcome[Result]:
    """If the constraint was too large, the failure says what else would take it."""
    failure, logic = outcome.failure, reading.logic
    auto = option("aux", "auto")
    if isinstance(failure, TooFewAuxiliaries):
        advice = f"allow more, or use {auto}"
    elif not isinstance(failure, TooLarge):
        return outcome
    else:
        can_be_sliced = isinstance(failure, NeedsAuxiliaries)
        advice = (
            f"add {auto}, which keeps the quality at any width"
            if can_be_sliced
            else "split it into smaller constraints"
        )
        if quantifiers.can_be_removed(logic.gates, [logic.required, *logic.hidden.values()]):
            gain = (
                "may be far smaller but guarantees less" if can_be_sliced else "builds any width from gadgets"
            )
            advice += f", or use {compiler()}, which {gain}"
    return replace(outcome, failure=LimitError(f"{failure}; {advice}"))


def _run(request: Request, budget: Budget) -> supervisor.Outcome[Draft]:
    with supervisor.scratch(budget, needed=request.solver not in BUILT_IN_SOLVERS) as budget:
        if not request.auxiliaries:
            return supervisor.run(worker_jobs.synthesize, request, budget)
        requests = [replace(request, rank=rank, ranks=budget.jobs) for rank in range(budget.jobs)]
        outcomes = supervisor.run_together(worker_jobs.find_auxiliaries, requests, replace(budget, jobs=1))
    # In a tie the last rank wins, since it has proved the most slices.
    best = min(reversed(outcomes), key=lambda outcome: outcome.latest.rank if outcome.latest else (math.inf,))
    # A bug or Ctrl-C ends all the searches, whichever of them it came to.
    stops = (outcome.failure for outcome in outcomes if outcome.bug or outcome.interrupted)
    return replace(best, failure=next(stops, best.failure))


def _kept(reading: Reading, cnf: Cnf, list_first: bool) -> Iterator[tuple[Reading, Cnf]]:
    """For each way to match them, the constraint in the numbers of the kept clauses, and those clauses."""
    found = matches(reading, cnf, list_first)
    for match in found:
        if match.by == "number":
            _refuse_strangers(cnf, _names(reading))
        how = f"The kept clauses' variables are matched {WAYS[match.by]}."
        base = replace(cnf, visible=list(match.reading.variables.values()), notes=(how,))
        doubts = list(match.notes)
        if match.by == "order" and len(found) > 1:  # A few kept clauses may fit both ways.
            name, number = next(
                pair for pair in match.reading.variables.items() if pair[1] != reading.variables[pair[0]]
            )
            cause = f"by the order of the visible list, {quoted(name)} is variable {number} in the result"
            doubts.append(warning(f"{cause}; if that order means nothing, sort the list"))
        yield noted(match.reading, *cnf.notes, *doubts), base


def _refuse_strangers(cnf: Cnf, known: Container[int]) -> None:
    """Variables that the constraint lacks are hidden ones, unless they look more like slips."""
    uses = Counter(abs(literal) for clause in cnf.clauses for literal in clause)
    strangers = [variable for variable in cnf.visible if variable in uses and variable not in known]
    if strangers and (cnf.listed or all(uses[variable] == 1 for variable in strangers)):
        raise InputError(
            f"the kept clauses use variable {min(strangers)}, which the constraint does not have; if it is a "
            "hidden one, list one visible variable for each of the constraint's, in a 'c p show ... 0' line "
            "or with visible="
        )


def _solver(solver: PathLike) -> str:
    if solver in BUILT_IN_SOLVERS:
        return str(solver)
    import shutil

    program = shutil.which(solver) or shutil.which(os.path.abspath(solver))
    if program is None:
        raise InputError(
            f"the solver {quoted(str(solver))} is not auto, rc2, highs or a program that can be run"
        )
    return os.path.abspath(program)


def encoding_of(
    draft: Draft, constraint: Reading, request: Request, failure: BaseException | None
) -> Encoding:
    """A draft as the caller gets it. `failure` is what ended the job, unless it ran to its end."""
    if isinstance(failure, InternalError):
        # Clauses are checked before they are published. A bound cannot be, so a bug may have spoilt it.
        note = "A bug ended the search. The clauses passed their exact check, but no bound is claimed."
        draft = draft._replace(bound=0, notes=(note,))
    kept = request.base.clauses if request.base else []
    auxiliary, definitions = dict(constraint.auxiliary), dict(constraint.logic.definitions)
    if request.base:
        for name, number in request.base.named(request.base.hidden - request.names.keys()).items():
            auxiliary[unused_name(name, constraint.variables | auxiliary)] = number
    for name, number, definition in draft.auxiliaries:
        auxiliary[name] = number
        if not draft.loose:
            definitions[name] = definition
    notes = [*constraint.notes, *draft.notes, *(request.base.notes if request.base else ())]
    if request.logic.objective:
        notes.append(IGNORES_OBJECTIVE)
    if draft.loose:
        notes.append(LOOSE)
    if request.greedy:
        notes.append("This is the greedy baseline, which makes no attempt to be smallest.")
    if isinstance(failure, LimitError):
        notes.append(f"The search stopped early: {failure}.")
    return Encoding(
        clauses=[list(clause) for clause in (*kept, *draft.clauses)],
        variables=dict(constraint.variables),
        quality=request.quality,
        lower_bound=len(kept) + draft.bound,
        auxiliary=auxiliary,
        definitions=definitions,
        loose=draft.loose,
        kept=len(kept),
        notes=tuple(notes),
        interrupted=isinstance(failure, KeyboardInterrupt),
    )
