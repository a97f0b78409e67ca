"""How values look in a notebook. Every piece of a user's text goes through `escape`."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from importlib.util import find_spec
from itertools import islice

from optic.base.names import by_number, clause_text
from optic.base.parsed import Reading
from optic.checking import wording
from optic.formats.records import EncodingRecord, GradeRecord
from optic.synthesis.frontier import plot

_MOST_ROWS = 200
"""Of a table. Thousands would make a notebook slow to open."""
_OPEN_ROWS = 20
"""A table of more rows would push the next cell off the screen, so it starts folded."""
_CELL = 'style="text-align:left"'


def _table(header: Sequence[object], rows: Iterable[Sequence[object]], total: int) -> str:
    def line(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag} {_CELL}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in islice(rows, _MOST_ROWS))
    more = f"<p>and {total - _MOST_ROWS:,} more</p>" if total > _MOST_ROWS else ""
    return f"<table><thead>{line(header, 'th')}</thead><tbody>{body}</tbody></table>{more}"


def _text(value: object) -> str:
    return escape(str(value)).replace("$", "&#36;")


def _page(title: str, lines: Iterable[str], *blocks: str) -> str:
    paragraphs = "".join(f"<p>{_text(line)}</p>" for line in lines)
    # The classes keep MathJax from reading a name as a formula.
    body = f"<p><b>{_text(title)}</b></p>{paragraphs}{''.join(blocks)}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _folded(summary: str, block: str, rows: int) -> str:
    state = " open" if rows <= _OPEN_ROWS else ""
    return f"<details{state}><summary>{summary}</summary>{block}</details>"


def constraint(title: str, value: Reading) -> str:
    """Its words and their numbers."""
    words_of: dict[str, list[int]] = {}
    for name, number in value.variables.items():
        words_of.setdefault(name.rpartition("[")[0] or name, []).append(number)
    rows = [(name, len(n), n[0] if len(n) == 1 else f"{n[0]} to {n[-1]}") for name, n in words_of.items()]
    logic = value.logic
    lines = [*value.notes]
    lines += [f"Hidden: {name} = {text}" for name, text in islice(logic.definitions.items(), _MOST_ROWS)]
    if logic.required != logic.allowed:
        lines.append("Some valuations are don't-cares.")
    return _page(title, lines, _table(("name", "bits", "DIMACS numbers"), rows, len(rows)))


def encoding(value: EncodingRecord) -> str:
    """Its claim, and its clauses by name."""
    names = by_number(value.variables, value.auxiliary)
    rows = ((clause_text(clause, names), " ".join(map(str, clause))) for clause in value.clauses)
    lines = [*value.notes, *(f"Hidden: {name} = {text}" for name, text in value.definitions.items())]
    if value.interrupted:
        lines.append("The search was interrupted.")
    return _page(
        str(value), lines, _folded("Clauses", _table(("clause", "DIMACS"), rows, value.size), value.size)
    )


def grade(value: GradeRecord) -> str:
    """The grade in words, and its witnesses."""
    rows = [(witness.kind, witness) for witness in value.witnesses]
    smallest = "smallest " if all(witness.smallest for witness in value.witnesses) else ""
    table = _table(("shortfall", f"{smallest}witness"), rows, len(rows)) if rows else ""
    return _page(wording.headline(value), wording.facts(value), table)


def frontier(points: Sequence[EncodingRecord], complete: bool) -> str:
    """A table, and a plot if Matplotlib is there."""
    header, *rows = wording.frontier_rows(points)
    picture = ""
    if find_spec("matplotlib"):
        data = base64.b64encode(plot.rendered(plot.frontier(points), "png")).decode()
        picture = f'<img alt="Clauses against quality" width="640" src="data:image/png;base64,{data}">'
    table = _folded("Points", _table(header, rows, len(rows)), len(rows))
    return _page(
        f"Frontier of {len(points)} points", [wording.frontier_verdict(points, complete)], picture, table
    )
