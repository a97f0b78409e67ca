"""The public `reasons`, and the reports on why a CNF has each of its clauses."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

from optic.base.budget import Budget, OutOfTime
from optic.base.cnf import Cnf
from optic.base.errors import LimitError
from optic.base.files import PathLike
from optic.base.names import by_number, clause_text
from optic.base.options import either
from optic.base.progress import Progress
from optic.base.quality import PC, Quality, QualityLike, label
from optic.base.text import counted
from optic.base.workers import supervisor
from optic.checking.explaining import jobs
from optic.checking.explaining.records import ReasonsRequest, Verdicts
from optic.checking.records import Witness
from optic.formats import loading
from optic.formats.display import html, terminal
from optic.formats.display.watching import watching
from optic.formats.encoding import Encoding

_MOST_NAMED = 10
"""The most redundant clauses that a note names."""
_ONE_AT_A_TIME = "Each is judged with all the others in place, so delete one at a time."


class Report(NamedTuple):
    """The verdicts on the clauses of a CNF, and the `failure` that left some undecided, if one did."""

    request: ReasonsRequest
    verdicts: Verdicts
    failure: BaseException | None

    @property
    def undecided(self) -> list[int]:
        """The positions of the requested clauses that have no verdict."""
        return [position for position in self.request.positions if position not in self.verdicts]

    @property
    def spare(self) -> list[int]:
        """The positions of the clauses that can go."""
        return sorted(position for position, witness in self.verdicts.items() if witness is None)

    def headline(self) -> str:
        """Say how many clauses are needed for what, and how many can go."""
        cnf, _, quality, _ = self.request
        kinds = [witness.kind for witness in self.verdicts.values() if witness]
        for_models = kinds.count("extra model")
        counts = [f"{for_models} needed for the models", f"{len(kinds) - for_models} for propagation"]
        counts += [
            f"{len(self.spare)} can go",
            *([f"{len(self.undecided)} undecided"] if self.undecided else []),
        ]
        scope = " over the visible variables" if cnf.auxiliaries else ""
        return (
            f"{counted(len(cnf.clauses), 'clause')}, judged for {label(quality)}{scope}: {', '.join(counts)}"
        )

    def remarks(self) -> list[str]:
        """Return the sentences that follow the headline."""
        return [_ONE_AT_A_TIME] if len(self.spare) > 1 else []

    def obstacle(self) -> str:
        """Say why some clauses are undecided."""
        cause = "the time limit ran out" if isinstance(self.failure, OutOfTime) else self.failure
        return f"the reasons for {counted(len(self.undecided), 'clause')} are out of reach: {cause}"

    def rows(self) -> list[list[object]]:
        """Return a table with a header, and a row for each clause."""
        names, rows = self.request.names, list[list[object]]()
        for position, clause in enumerate(self.request.cnf.clauses):
            reason = (self.verdicts[position] or "it can go") if position in self.verdicts else "undecided"
            rows.append([position + 1, clause_text(clause, names), reason])
        return [["number", "clause", "reason"], *rows]

    def text(self) -> str:
        """Return the whole report."""
        return "\n".join([self.headline(), *self.remarks(), terminal.table(self.rows()).rstrip("\n")])

    def fields(self) -> dict[str, object]:
        """Return the fields of `optic check --reasons --json`."""
        witnesses = (self.verdicts.get(position, "undecided") for position in self.request.positions)
        return {"reasons": [asdict(own) if isinstance(own, Witness) else own for own in witnesses]}


class _Reasons(list[Witness | None]):
    """The list that `reasons` returns, which `print` and a notebook show as a table."""

    def __init__(self, report: Report) -> None:
        super().__init__(map(report.verdicts.__getitem__, report.request.positions))
        self._report = report

    def __reduce__(self) -> tuple[type, tuple[list[Witness | None]]]:
        return list, (list(self),)  # A stored copy is a plain list.

    def __str__(self) -> str:
        return self._report.text()

    def _repr_html_(self) -> str:
        header, *rows = self._report.rows()
        table = html.folded("Clauses", html.table(header, rows, len(rows)), len(rows))
        return html.page(self._report.headline(), self._report.remarks(), table)


def reasons(
    clauses: Encoding | Cnf | Iterable[Iterable[int]] | PathLike,
    quality: QualityLike | None = None,
    *,
    visible: Iterable[int] | None = None,
    time_limit: float | None = 60,
    progress: Callable[[Progress], None] | None = None,
) -> list[Witness | None]:
    """For each clause in order, a `Witness` of what goes wrong without it, or None if it can go.

    A witness is a model that only this clause excludes. Failing that, it is a valuation under which
    propagation falls short of the quality without this clause. Each clause is judged with all the others
    in place, so two that can each go cannot always go together.

    Args:
        clauses: A list of clauses, a PySAT `CNF`, an `Encoding`, or the path of a file of clauses.
        quality: The quality to keep. By default it is that of an `Encoding`, and otherwise `pc`. If the CNF
            falls short of it already, a clause can go if that makes no further valuation fall short.
        visible: The variables that the models and the quality are about. For an `Encoding` the default is
            that of its own claim: all variables, unless it is loose. Otherwise it is as for `check`.
        time_limit: Seconds, or None for no limit.

    Raises:
        LimitError: Some clause could not be decided. At `pc` and `min` without auxiliary variables, every
            clause takes only propagation and one or two SAT calls.

    >>> found = reasons([[-1, 2], [-2, 3], [-1, 3]])
    >>> print(found[0], found[2], sep="\\n")
    without it, the CNF allows x1=1, x2=0, x3=1
    None
    """
    budget = Budget.of(time_limit)
    if quality is None:
        quality = clauses.quality if isinstance(clauses, Encoding) else PC
    if isinstance(clauses, Encoding) and visible is None:
        cnf = _as_claimed(clauses)
    else:
        cnf = loading.cnf_from(clauses, visible)
    report = explained(cnf, Quality.of(quality), range(len(cnf.clauses)), budget, progress)
    if isinstance(report.failure, KeyboardInterrupt):
        raise report.failure
    if report.undecided:
        raise LimitError(report.obstacle())
    return _Reasons(report)


def on_kept_clauses(encoding: Encoding, budget: Budget) -> list[str]:
    """Return a note on the kept clauses of `encoding` that can go, and one on those that are undecided."""
    report = explained(_as_claimed(encoding), encoding.quality, range(encoding.kept), budget, lambda _: None)
    if isinstance(report.failure, KeyboardInterrupt):
        raise report.failure
    notes, spare = [], report.spare
    if spare:
        names, shown = report.request.names, spare[:_MOST_NAMED]
        listed = ", ".join(f"{at + 1} ({clause_text(encoding.clauses[at], names)})" for at in shown)
        listed += f" and {len(spare) - len(shown):,} more" if len(spare) > len(shown) else ""
        notes.append(f"Kept clause {listed} is redundant in this result.")
        if len(spare) > 1:
            notes = [f"Kept clauses {listed} are redundant in this result. {_ONE_AT_A_TIME}"]
    if report.undecided:
        way, left = either("'optic check --reasons'", "optic.reasons"), len(report.undecided)
        notes.append(f"It is not known whether {left} of the kept clauses are redundant; try {way}.")
    return notes


def _as_claimed(encoding: Encoding) -> Cnf:
    """Return the clauses of `encoding`, in which all the variables that its quality is about are visible."""
    cnf = loading.cnf_from(encoding)
    return cnf if encoding.loose else replace(cnf, visible=sorted({*cnf.visible, *cnf.used}))


def explained(
    cnf: Cnf,
    quality: Quality,
    positions: Sequence[int],
    budget: Budget,
    progress: Callable[[Progress], None] | None,
) -> Report:
    """Decide as many of the clauses at `positions` as there is time for."""
    request = ReasonsRequest(cnf, by_number(cnf.named({*cnf.visible, *cnf.used})), quality, positions)
    with watching(budget, progress) as watched:
        outcome = supervisor.run(jobs.find_reasons, request, watched)
    if outcome.bug:
        raise outcome.bug
    return Report(request, outcome.latest or {}, outcome.failure)
