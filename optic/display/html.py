"""How values look in a notebook. Every piece of a user's text goes through `escape`."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from importlib.util import find_spec
from itertools import islice

from optic.constraint import Constraint, logic_of
from optic.display import words
from optic.encoding import Encoding
from optic.formats.formula import by_number, clause_text
from optic.grade import Grade
from optic.pareto import Frontier

_MOST_ROWS = 200
_OPEN_ROWS = 20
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
    return f"<details{' open' * (rows <= _OPEN_ROWS)}><summary>{summary}</summary>{block}</details>"


def constraint(value: Constraint) -> str:
    words_of: dict[str, list[int]] = {}
    for name, number in value.variables.items():
        words_of.setdefault(name.rpartition("[")[0] or name, []).append(number)
    rows = [(name, len(n), n[0] if len(n) == 1 else f"{n[0]} to {n[-1]}") for name, n in words_of.items()]
    logic = logic_of(value)
    lines = [f"Hidden: {name} = {text}" for name, text in islice(logic.definitions.items(), _MOST_ROWS)]
    lines += ["Some valuations are don't-cares."] * (logic.required != logic.allowed)
    return _page(repr(value).strip("<>"), lines, _table(("name", "bits", "DIMACS numbers"), rows, len(rows)))


def encoding(value: Encoding) -> str:
    names = by_number(value.variables, value.auxiliary)
    rows = ((clause_text(clause, names), " ".join(map(str, clause))) for clause in value.clauses)
    lines = [*value.notes, *(f"Hidden: {name} = {text}" for name, text in value.definitions.items())]
    lines += ["The search was interrupted."] * value.interrupted
    return _page(
        str(value), lines, _folded("Clauses", _table(("clause", "DIMACS"), rows, value.size), value.size)
    )


def grade(value: Grade) -> str:
    rows = [(witness.kind, witness) for witness in value.witnesses]
    table = _table(("shortfall", "smallest witness"), rows, len(rows)) if rows else ""
    return _page(words.headline(value), words.facts(value), table)


def frontier(value: Frontier) -> str:
    header, *rows = words.frontier_rows(value)
    picture = ""
    if find_spec("matplotlib"):
        from optic.display import plot

        data = base64.b64encode(plot.rendered(plot.frontier(value), "png")).decode()
        picture = f'<img alt="Clauses against quality" width="640" src="data:image/png;base64,{data}">'
    table = _folded("Points", _table(header, rows, len(rows)), len(rows))
    return _page(repr(value).strip("<>"), [words.frontier_verdict(value)], picture, table)
