"""Renders constraints and encodings as HTML for a notebook. All of a user's text goes through `escape`."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

from optic.base.names import by_number, clause_text
from optic.base.parsed import ParsedConstraint
from optic.formats.records import EncodingRecord

_MOST_ROWS = 200
"""The most rows that a table shows. Thousands would make a notebook slow to open."""
_OPEN_ROWS = 20
"""The most rows of a table that starts unfolded. More would push the next cell off the screen."""
_CELL = 'style="text-align:left"'


def table(header: Sequence[object], rows: Iterable[Sequence[object]], total: int) -> str:
    """Return a table of the first `rows`, and a line that says how many of the `total` are left out."""

    def line(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag} {_CELL}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in islice(rows, _MOST_ROWS))
    more = f"<p>and {total - _MOST_ROWS:,} more</p>" if total > _MOST_ROWS else ""
    return f"<table><thead>{line(header, 'th')}</thead><tbody>{body}</tbody></table>{more}"


def _text(value: object) -> str:
    return escape(str(value)).replace("$", "&#36;")


def page(title: str, lines: Iterable[str], *blocks: str) -> str:
    """Return the HTML for `title` and `lines`, which are plain text, followed by the HTML `blocks`."""
    paragraphs = "".join(f"<p>{_text(line)}</p>" for line in lines)
    # The classes keep MathJax from reading a name as a formula.
    body = f"<p><b>{_text(title)}</b></p>{paragraphs}{''.join(blocks)}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def folded(summary: str, block: str, rows: int) -> str:
    """Return the HTML `block` in an element that can be folded away. It starts folded if `rows` is large."""
    state = " open" if rows <= _OPEN_ROWS else ""
    return f"<details{state}><summary>{summary}</summary>{block}</details>"


def constraint(title: str, value: ParsedConstraint) -> str:
    """Return the HTML for a constraint: its notes, and a table of its words with their DIMACS numbers."""
    words_of: dict[str, list[int]] = {}
    for name, number in value.variables.items():
        words_of.setdefault(name.rpartition("[")[0] or name, []).append(number)
    rows = [(name, len(n), n[0] if len(n) == 1 else f"{n[0]} to {n[-1]}") for name, n in words_of.items()]
    circuit = value.circuit
    lines = [*value.notes]
    lines += [
        f"Hidden: {name} = {text}" for name, text in islice(value.origin.definitions.items(), _MOST_ROWS)
    ]
    if circuit.required != circuit.allowed:
        lines.append("Some valuations are don't-cares.")
    return page(title, lines, table(("name", "bits", "DIMACS numbers"), rows, len(rows)))


def encoding(value: EncodingRecord) -> str:
    """Return the HTML for an encoding: what is claimed of it, and its clauses by name and by number."""
    names = by_number(value.variables, value.auxiliary)
    rows = ((clause_text(clause, names), " ".join(map(str, clause))) for clause in value.clauses)
    lines = [*value.notes, *(f"Hidden: {name} = {text}" for name, text in value.definitions.items())]
    if value.interrupted:
        lines.append("The search was interrupted.")
    return page(
        str(value), lines, folded("Clauses", table(("clause", "DIMACS"), rows, value.size), value.size)
    )
