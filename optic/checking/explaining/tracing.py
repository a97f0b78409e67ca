"""The public `propagate`: unit propagation from one valuation, step by step, and what it misses.

Propagation runs in the caller's process, in time linear in the clauses. A SAT solver in the worker then finds
out what else the valuation implies.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from optic.base.budget import Budget
from optic.base.clauses import proper, restricted, variables_of
from optic.base.cnf import Cnf
from optic.base.errors import LimitError, warning
from optic.base.files import PathLike
from optic.base.progress import Progress
from optic.base.trail import Trail
from optic.base.workers import supervisor
from optic.checking.explaining import jobs, trace_display
from optic.checking.explaining.records import BackboneRequest, TraceRecord
from optic.checking.explaining.valuations import ValuationLike, literals_of
from optic.formats import json_results, loading
from optic.formats.display.watching import watching
from optic.formats.encoding import Encoding


@dataclass(frozen=True, kw_only=True, repr=False)
class Trace(TraceRecord):
    """The result of `optic.propagate`. A notebook shows it as an implication graph.

    Attributes:
        assumed: The literals of the valuation that propagation started from.
        steps: Each derived literal with the clause that forced it, in the order of their derivation.
        conflict: The clause that propagation falsified, or None.
        satisfiable: Whether some model extends the valuation. It is None if time ran out first.
        missed: The literals of visible variables that the valuation implies and that were not derived.
            The list is empty if the valuation has no model, and None if time ran out first.
        variables: The number of each variable that has a name, and of each visible one, by name.
        notes: Any warnings.
        interrupted: Whether Ctrl-C ended the search for a model or for the missed literals.
    """

    def to_json(self) -> str:
        """Return one JSON object, as `optic check --assume --json` prints it."""
        return json_results.written(trace_display.fields(self))

    def __str__(self) -> str:
        return trace_display.text(self)

    def __repr__(self) -> str:
        return f"<Trace: {trace_display.headline(self)}>"

    def _repr_html_(self) -> str:
        return trace_display.page(self)


def propagate(
    clauses: Encoding | Cnf | Iterable[Iterable[int]] | PathLike,
    valuation: ValuationLike,
    *,
    visible: Iterable[int] | None = None,
    time_limit: float | None = 60,
    progress: Callable[[Progress], None] | None = None,
) -> Trace:
    """Run unit propagation from a partial valuation, and find what it misses.

    Args:
        clauses: A list of clauses, a PySAT `CNF`, an `Encoding`, or the path of a file of clauses.
        valuation: Literals such as `[1, -2]`, names with values such as `{"a": 1, "b": 0}`, or text such as
            `"a=1, b=0"`. A word's name takes the unsigned number that its bits stand for. For a binary
            domain, that is its value minus its lower bound, since clauses know only the bits.
        visible: The variables whose missed literals are sought. By default they are as for `check`.
        time_limit: Seconds for the SAT solver, or None for no limit. The steps are given in any case.

    >>> trace = propagate([[-1, -2, 4], [-1, 2, -4], [1, -3, 4], [1, 3, -4]], [1, 2])
    >>> trace.steps, trace.conflict, trace.missed
    ([(4, [-1, -2, 4])], None, [])
    >>> propagate([[-1, -2, 4], [-1, 2, -4], [1, -3, 4], [1, 3, -4]], [2, 3]).missed
    [4]
    """
    budget, cnf = Budget.of(time_limit), loading.cnf_from(clauses, visible)
    variables, used = cnf.named({*cnf.visible, *cnf.names}), variables_of(cnf.clauses)
    assumed = literals_of(valuation, cnf.named(used) | variables)
    steps, conflict = _steps(cnf.clauses, assumed)
    notes = list(cnf.notes)
    if unknown := sorted(set(map(abs, assumed)) - used - set(variables.values())):
        notes.append(warning(f"the valuation assigns variable {unknown[0]}, which is in no clause"))
    trace = Trace(
        assumed=assumed,
        steps=steps,
        conflict=conflict,
        satisfiable=False,
        missed=[],
        variables=variables,
        notes=tuple(notes),
    )
    if conflict is not None:
        return trace
    left = proper(restricted(cnf.clauses, {*assumed, *(literal for literal, _ in steps)}))
    if not left:
        return replace(trace, satisfiable=True)
    request = BackboneRequest(left, sorted(variables_of(left).intersection(cnf.visible)))
    with watching(budget, progress) as watched:
        outcome = supervisor.run(jobs.find_backbone, request, watched)
    if outcome.bug:
        raise outcome.bug
    if isinstance(outcome.failure, LimitError):
        notes.append(f"The solver stopped early: {outcome.failure}.")
    satisfiable, missed = outcome.latest or (None, None)
    return replace(
        trace, satisfiable=satisfiable, missed=missed, notes=tuple(notes), interrupted=outcome.interrupted
    )


def _steps(
    clauses: Sequence[Sequence[int]], assumed: Sequence[int]
) -> tuple[list[tuple[int, list[int]]], list[int] | None]:
    """Return each literal that `assumed` propagates with its reason, and the first clause to be falsified.

    A trail keeps no reasons. They are found afterwards: a clause can be the reason for its literal that was
    assigned last, if that one is true and all the others are false.
    """
    distinct = proper(clauses)
    trail = Trail([clause for clause in distinct if len(clause) > 1])
    trail.run_from([*assumed, *(clause[0] for clause in distinct if len(clause) == 1)])
    place = {sign * literal: at for at, literal in enumerate(trail.literals) for sign in (1, -1)}
    reasons: dict[int, Sequence[int]] = {}
    conflict, end = None, len(trail.literals) + 1
    for clause in clauses:
        if not all(map(place.__contains__, clause)):
            continue
        last, true = max(map(place.__getitem__, clause), default=-1), trail.true.intersection(clause)
        if not true:
            if last + 1 < end:
                conflict, end = list(clause), last + 1
        elif true == {trail.literals[last]} and -trail.literals[last] not in clause:
            reasons.setdefault(last, clause)
    derived = range(len(assumed), min(end, len(trail.literals)))
    return [(trail.literals[at], list(reasons[at])) for at in derived], conflict
