"""`synthesize`: checks the arguments, supervises the worker and puts its last draft into words."""

import contextlib
import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from optic import supervisor
from optic.budget import Budget, Progress
from optic.cnf import Cnf
from optic.constraint import Constraint, logic_of, unused_name
from optic.encoding import Encoding
from optic.errors import InputError, LimitError, quoted, whole_number
from optic.formats import files, formula, loading
from optic.formats import wcnf as wcnf_format
from optic.formats.files import PathLike
from optic.quality import MIN, Quality, QualityLike
from optic.synthesis.request import Draft, Front, Request

if TYPE_CHECKING:
    from optic.cover.external import External

SOLVERS = ("auto", "rc2", "highs")


def synthesize(
    constraint: Constraint,
    quality: QualityLike = "pc",
    *,
    time_limit: float | None = 60,
    jobs: int | None = None,
    seed: int = 0,
    solver: PathLike = "auto",
    greedy: bool = False,
    aux: int | Literal["auto"] = 0,
    keep: Encoding | Cnf | Iterable[Iterable[int]] | PathLike | None = None,
    wcnf: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Encoding:
    """The smallest CNF of the constraint that has this quality, or the best found in the time.

    Args:
        quality: `"pc"`, `"urc"`, `"min"`, `"2,inf"` or a pair.
        time_limit: Seconds, or None for no limit. Ctrl-C also returns the best encoding so far.
        jobs: Cores to use; all by default. With 1, a run that ends by itself is repeatable.
        solver: `"auto"`, `"rc2"`, `"highs"`, or the path of a MaxSAT solver.
        greedy: Give the baseline of Ehlers' paper. It ignores `quality` and guarantees only `min`.
        aux: How many auxiliary variables the search may add, or `"auto"` for any number.
        keep: Clauses, or a file of them, that the result must hold. The fewest are added.
        wcnf: A file in which to write the MaxSAT instance behind the lower bound.
        progress: Called a few times a second, and at each change. Notebooks show a line by default.

    Raises:
        InputError: An argument is wrong.
        LimitError: Time or memory ran out before there was any encoding.

    >>> import optic
    >>> mux = optic.parse("var s, a, b, y \\n encode = y == ite(s, a, b)")
    >>> print(optic.synthesize(mux, "min"))
    4 clauses at quality inf,1 (min), proved smallest
    >>> print(optic.synthesize(mux))
    6 clauses at quality 1,inf (pc), proved smallest
    """
    budget = Budget.of(time_limit, jobs, seed)
    request = request_for(constraint, MIN if greedy else quality)
    most = math.inf if aux == "auto" else whole_number("aux, unless it is 'auto',", aux, 0)
    if greedy and (most or keep is not None or wcnf):
        raise InputError("the greedy baseline cannot be combined with aux, keep or wcnf")
    if wcnf:
        files.check_writable(wcnf)
    base = None if keep is None else _base(keep, request)
    request = replace(request, base=base, greedy=greedy, wcnf=bool(wcnf), auxiliaries=most)
    with _solver(solver) as chosen, watching(budget, progress, len(base.clauses) if base else 0) as budget:
        outcome = _run(replace(request, solver=chosen), budget)
    advice = "raise the time limit" + ("" if request.quality == MIN else ", or try the quality min")
    draft = outcome.result(advice)
    if wcnf:
        files.write(wcnf, draft.wcnf or wcnf_format.written([], 0, ["optic: no bound was reached"]))
    return encoding_of(draft, constraint, request, outcome)


def request_for(constraint: Constraint, quality: QualityLike) -> Request:
    logic = logic_of(constraint)
    names = formula.by_number(constraint.variables, constraint.auxiliary)
    return Request(logic, names, Quality.of(quality))


def _run(request: Request, budget: Budget) -> supervisor.Outcome:
    if not request.auxiliaries:
        return supervisor.run("optic.synthesis.job:run", request, budget)
    calls = [((request, rank), replace(budget, jobs=1)) for rank in range(budget.jobs)]
    outcomes = supervisor.run_together("optic.synthesis.auxiliaries.search:run", calls)
    best = min(
        outcomes, key=lambda outcome: outcome.last["result"].rank if "result" in outcome.last else (math.inf,)
    )
    best.failure = next((outcome.failure for outcome in outcomes if outcome.interrupted), best.failure)
    return best


def _base(keep: object, request: Request) -> Cnf:
    base = loading.cnf_from(keep)
    strangers = (
        {abs(literal) for clause in base.clauses for literal in clause} - base.hidden - request.names.keys()
    )
    if strangers:
        raise InputError(
            f"the kept clauses use variable {min(strangers)}, which the constraint does not have; if it is a "
            "hidden one, list the visible variables in a 'c p show ... 0' line"
        )
    return base


@contextlib.contextmanager
def _solver(solver: PathLike) -> "Iterator[str | External]":
    if solver in SOLVERS:
        yield str(solver)
        return
    import shutil
    import tempfile

    from optic.cover.external import External

    program = shutil.which(solver) or shutil.which(os.path.abspath(solver))
    if program is None:
        raise InputError(
            f"the solver {quoted(str(solver))} is not auto, rc2, highs or a program that can be run"
        )
    with tempfile.TemporaryDirectory(prefix="optic-") as scratch:
        yield External(os.path.abspath(program), scratch)


@contextlib.contextmanager
def watching(budget: Budget, progress: Callable[[Progress], None] | None, kept: int = 0) -> Iterator[Budget]:
    """A budget whose messages reach `progress`."""
    from optic.display.notebook import default_progress

    with default_progress(progress) as tell:
        state = Progress("starting")
        rank: tuple[float, ...] = (math.inf,)

        def send(kind: str, value: object) -> None:
            nonlocal state, rank
            if kind in ("phase", "notice"):
                state = replace(state, phase=str(value))
            elif isinstance(value, Draft) and value.rank <= rank:
                state, rank = Progress(state.phase, kept + len(value.clauses), kept + value.bound), value.rank
            elif isinstance(value, Front):
                state = Progress(state.phase, len(value.points[0][1].clauses), value.points[0][1].bound)
            elif kind != "tick":
                return
            tell(state)

        yield replace(budget, send=send)


def encoding_of(
    draft: Draft, constraint: Constraint, request: Request, outcome: supervisor.Outcome
) -> Encoding:
    kept = request.base.clauses if request.base else []
    auxiliary, definitions = dict(constraint.auxiliary), dict(logic_of(constraint).definitions)
    if request.base:
        for name, number in request.base.named(request.base.hidden - request.names.keys()).items():
            auxiliary[unused_name(name, constraint.variables | auxiliary)] = number
    for name, number, definition in draft.auxiliaries:
        auxiliary[name], definitions[name] = number, definition
    notes = list(draft.notes)
    if request.greedy:
        notes.append("This is the greedy baseline, which makes no attempt to be smallest.")
    if isinstance(outcome.failure, LimitError):
        notes.append(f"The search stopped early: {outcome.failure}.")
    return Encoding(
        clauses=[list(clause) for clause in (*kept, *draft.clauses)],
        variables=dict(constraint.variables),
        quality=request.quality,
        lower_bound=len(kept) + draft.bound,
        auxiliary=auxiliary,
        definitions=definitions,
        kept=len(kept),
        notes=tuple(notes),
        interrupted=outcome.interrupted,
    )
