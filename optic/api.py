"""`synthesize`: it checks its arguments and calls one mode of `synthesis/modes.py`.

This module lies above the compiler because two modes let the compiler compete with the search.
"""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal, overload

from optic.base import files
from optic.base.budget import Budget, duration
from optic.base.clauses import CLAUSES, LITERALS
from optic.base.cnf import Cnf
from optic.base.errors import (
    InputError,
    InternalError,
    one_of,
    warning,
    whole_number,
)
from optic.base.files import PathLike
from optic.base.options import option, refuse_together
from optic.base.parsed import ParsedConstraint, noted
from optic.base.progress import Progress
from optic.base.quality import MIN, PC, Quality, QualityLike
from optic.compiler import competing
from optic.formats import loading
from optic.formats.constraint import Constraint, parsed_of
from optic.formats.encoding import Encoding
from optic.synthesis import modes
from optic.synthesis.requests import WidthRequest, solver_named
from optic.synthesis.results import request_for

if TYPE_CHECKING:
    from optic.synthesis.any_width.family import Family

_LEAST_REDUNDANCY_SECONDS, _MOST_REDUNDANCY_SECONDS = 0.5, 5
"""The limits on the time, after the search, in which the kept clauses are tested for redundancy."""


@overload
def synthesize(
    constraint: Constraint,
    quality: QualityLike = ...,
    *,
    minimize: str = ...,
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
    resume: PathLike | None = ...,
    scheduler: str | None = ...,
    any_width: None = ...,
    progress: Callable[[Progress], None] | None = ...,
) -> Encoding: ...


@overload
def synthesize(
    constraint: Constraint,
    quality: QualityLike = ...,
    *,
    minimize: str = ...,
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
    resume: PathLike | None = ...,
    scheduler: str | None = ...,
    any_width: str,
    progress: Callable[[Progress], None] | None = ...,
) -> "Family": ...


def synthesize(
    constraint: Constraint,
    quality: QualityLike = "pc",
    *,
    minimize: str = "clauses",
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
    resume: PathLike | None = None,
    scheduler: str | None = None,
    any_width: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> "Encoding | Family":
    """The smallest CNF of the constraint that has this quality, or the best found in the time.

    Args:
        quality: `"pc"`, `"urc"`, `"min"`, `"2,inf"` or a pair.
        minimize: `"clauses"`, or `"literals"` for the fewest literals in all. The result's `lower_bound` and
            `optimal` are then about literals.
        time_limit: Seconds, or None for no limit. Ctrl-C also returns the best encoding so far.
        patience: Also stop once the size has not improved for this many seconds.
        jobs: Cores to use; all by default. With 1, a run that ends by itself is repeatable.
        seed: The random seed.
        solver: `"auto"`, `"rc2"`, `"highs"`, or the path of a MaxSAT solver.
        greedy: Give the greedy baseline of Ehlers and Palau Romero. It ignores `quality`, and guarantees only
            `min`.
        aux: How many auxiliary variables the search may add, or `"auto"` for any number.
            With `"auto"`, a constraint of any width can be encoded if its BDD is narrow.
        loose: Allow auxiliaries that the visible variables do not determine, where that saves clauses.
            The result's `loose` tells whether it has any.
        keep: Clauses, or a file of them, that the result must contain. The fewest are added.
            They are matched with the constraint as in `check`, and the result is in their numbers.
            A note says which of them the result could do without.
        visible: The kept clauses' variable for each of the constraint's, in order.
        wcnf: A file in which to write the MaxSAT instance behind the lower bound.
        certificate: A file in which to write a proof of the quality and the bound, for `optic verify`.
            It is for up to 16 variables and no `aux`. The search then stops at 3/4 of the time limit.
        resume: A folder. The proof is split into subproblems, each is recorded there once it is solved, and
            the same call goes on from there. An unfinished result has `closed_share` and
            `estimated_core_hours`.
        scheduler: The address of a Dask scheduler, whose workers run those subproblems.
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
    parsed, patience = parsed_of(constraint), duration("the patience", patience)
    most_auxiliaries = math.inf if aux == "auto" else whole_number("aux, unless it is 'auto',", aux, 0)
    if one_of(option("minimize"), minimize, (CLAUSES, LITERALS)) == LITERALS:
        others = {
            "greedy": greedy,
            "aux": most_auxiliaries,
            "certificate": certificate,
            "any_width": any_width,
        }
        refuse_together(option("minimize", LITERALS), others)
    is_long = resume is not None or scheduler is not None
    if is_long:
        others = {"greedy": greedy, "aux": most_auxiliaries, "keep": keep is not None, "any_width": any_width}
        others |= {"minimize": minimize != CLAUSES, "solver": solver != "auto"}
        refuse_together(option("scheduler" if resume is None else "resume"), others)
        if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
            raise InputError(f"{option('scheduler')} takes an address, such as tcp://127.0.0.1:8786")
    if any_width is not None:
        incompatible = {
            "greedy": greedy,
            "keep": keep is not None,
            "visible": visible,
            "wcnf": wcnf,
            "certificate": certificate,
            "aux": 0 < most_auxiliaries < math.inf,
            "solver": solver != "auto",
            "patience": patience < math.inf,
        }
        refuse_together(option("any_width"), incompatible)
        return _for_any_width(parsed, any_width, Quality.of(quality), bool(loose), budget, progress)

    if greedy:
        refuse_together(option("greedy"), {"aux": most_auxiliaries, "keep": keep is not None, "wcnf": wcnf})
    if visible is not None and keep is None:
        raise InputError("visible lists variables of the kept clauses, so it needs keep")
    _check_outputs(wcnf, certificate)
    parsed = noted(
        parsed, *_unused_option_warnings(greedy and solver != "auto", loose and not most_auxiliaries)
    )
    request = replace(
        request_for(parsed, MIN if greedy else quality),
        solver=solver_named(solver),
        minimize=minimize,
        greedy=greedy,
        auxiliaries=most_auxiliaries,
        loose=bool(loose),
    )

    search = modes.Search(parsed, request, budget, patience, progress)
    mode: modes.Mode = modes.plain
    if greedy:
        mode = modes.greedy
    elif most_auxiliaries:
        mode = partial(modes.with_auxiliaries, competing.by_compiling)
    elif is_long:
        from optic.synthesis import resuming

        mode = partial(resuming.long_proof, resume, scheduler)
    if wcnf or certificate:
        mode = partial(modes.with_proof_files, mode, wcnf, certificate)
    if keep is not None:
        mode = partial(modes.with_kept_clauses, mode, loading.cnf_from(keep, visible), visible is not None)
    encoding = mode(search).encoding
    return encoding if keep is None else _with_redundancy_note(encoding, budget)


def _with_redundancy_note(encoding: Encoding, budget: Budget) -> Encoding:
    """Return `encoding` with a note on the kept clauses that it no longer needs, if it has any."""
    from optic.checking.explaining import clause_reasons

    if encoding.interrupted or not encoding.kept:
        return encoding
    seconds = min(max(budget.remaining, _LEAST_REDUNDANCY_SECONDS), _MOST_REDUNDANCY_SECONDS)
    try:
        notes = clause_reasons.on_kept_clauses(encoding, Budget.of(seconds))
    except KeyboardInterrupt:
        return replace(encoding, interrupted=True)
    except InternalError as bug:
        bug.result = encoding
        raise
    return replace(encoding, notes=(*encoding.notes, *notes))


def _check_outputs(wcnf: PathLike | None, certificate: PathLike | None) -> None:
    for path in filter(None, (wcnf, certificate)):
        files.check_writable(path)
    if wcnf and certificate and os.path.realpath(wcnf) == os.path.realpath(certificate):
        raise InputError(
            f"{option('wcnf')} and {option('certificate')} name the same file; choose a different name"
        )


def _unused_option_warnings(is_solver_unused: bool, is_loose_unused: bool) -> Iterator[str]:
    """A warning for each option that has no effect."""
    if is_solver_unused:
        yield warning("the greedy baseline uses no solver; leave that option out")
    if is_loose_unused:
        yield warning(
            f"{option('loose')} is about auxiliary variables, so it has no effect without {option('aux')}"
        )


def _for_any_width(
    parsed: ParsedConstraint,
    name: str,
    quality: Quality,
    loose: bool,
    budget: Budget,
    progress: Callable[[Progress], None] | None,
) -> "Family":
    """Return a `Family`: one function that encodes the spec for every value of its constant `name`."""
    from optic.synthesis.any_width.family import Competitors, family_of

    if not isinstance(name, str) or not parsed.origin.spec:
        raise InputError(
            f"{option('any_width')} takes the name of a spec's width, as in 'n = 8' and 'var a[n]'"
        )
    quality = quality if MIN.meets(quality) else PC  # Slices have no quality between `min` and `pc`.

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

    request = WidthRequest(*parsed.origin.spec, name, quality, loose)
    family = family_of(request, Competitors(competing.at_one_width, search), budget, progress)
    return replace(family, notes=(*parsed.notes, *family.notes))
