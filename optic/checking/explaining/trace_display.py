"""A trace of unit propagation in words, as JSON and in a notebook."""

from collections.abc import Sequence

from optic.base.names import by_number, clause_text, dimacs_text, valuation_text
from optic.base.text import counted
from optic.checking.explaining import implication_graph
from optic.checking.explaining.records import TraceRecord
from optic.formats.display import html, terminal

_MOST_NAMED = 100
"""The most literals that one sentence names. The JSON has them all."""


def _literals_text(literals: Sequence[int], trace: TraceRecord) -> str:
    text = valuation_text(literals[:_MOST_NAMED], by_number(trace.variables))
    return text if len(literals) <= _MOST_NAMED else f"{text} and {len(literals) - _MOST_NAMED:,} more"


def headline(trace: TraceRecord) -> str:
    """Say in a few words what propagation derives, and whether it misses anything."""
    derived = f"propagation derives {counted(len(trace.steps), 'literal')}"
    if trace.conflict is not None:
        return f"{derived} and finds a conflict"
    if trace.satisfiable is False:
        return f"{derived} and misses a conflict"
    return derived if trace.missed is None else f"{derived} and misses {len(trace.missed) or 'none'}"


def _given(trace: TraceRecord) -> str:
    return f"given {_literals_text(trace.assumed, trace) if trace.assumed else 'nothing'}: {headline(trace)}"


def _outcome(trace: TraceRecord) -> list[str]:
    """Return the sentences on the conflict, the missed literals, and what is still unknown."""
    why = "the search was interrupted" if trace.interrupted else "raise the time limit to find out"
    if trace.conflict is not None:
        clause = clause_text(trace.conflict, by_number(trace.variables))
        numbers = dimacs_text(trace.conflict)
        said = f"Conflict: every literal of the clause ({clause}) is false. In DIMACS it is {numbers}."
    elif trace.satisfiable is None:
        said = f"It is not known whether a model extends this valuation; {why}."
    elif not trace.satisfiable:
        said = "Missed: no model extends this valuation, yet no clause is falsified."
    elif trace.missed is None:
        said = f"A model extends this valuation. It is not known whether more is implied; {why}."
    elif trace.missed:
        verb = "is" if len(trace.missed) == 1 else "are"
        said = f"Missed: {_literals_text(trace.missed, trace)} {verb} implied but not propagated."
    else:
        said = "A model extends this valuation, and no further visible literal is implied."
    return [said, *trace.notes]


def _rows(trace: TraceRecord) -> list[list[object]]:
    names = by_number(trace.variables)
    rows: list[list[object]] = [
        [number, valuation_text([literal], names), clause_text(clause, names), " ".join(map(str, clause))]
        for number, (literal, clause) in enumerate(trace.steps, start=1)
    ]
    return [["step", "derives", "by the clause", "DIMACS"], *rows]


def text(trace: TraceRecord) -> str:
    """Return the report, with a line for each step."""
    table = terminal.table(_rows(trace)) if trace.steps else ""
    return f"{_given(trace)}\n{table}" + "\n".join(_outcome(trace))


def page(trace: TraceRecord) -> str:
    """Return the report as HTML, with the implication graph."""
    header, *rows = _rows(trace)
    table = html.folded("Steps", html.table(header, rows, len(rows)), len(rows)) if rows else ""
    return html.page(_given(trace), _outcome(trace), implication_graph.drawn(trace), table)


def fields(trace: TraceRecord) -> dict[str, object]:
    """Return the fields of `optic check --assume --json`."""
    return {
        "assumed": trace.assumed,
        "steps": trace.steps,
        "conflict": trace.conflict,
        "satisfiable": trace.satisfiable,
        "missed": trace.missed,
        "variables": trace.variables,
        "interrupted": trace.interrupted,
        "notes": trace.notes,
    }
