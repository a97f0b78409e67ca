"""The parts of a result's HTML in a notebook. All of a user's text goes through `escaped`."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

_MOST_ROWS = 200
"""The most rows that a table shows. Thousands would make a notebook slow to open."""
_OPEN_ROWS = 20
"""The most rows of a table that starts unfolded. More would push the next cell off the screen."""
_CELL = 'style="text-align:left;padding-right:1em"'


def table(header: Sequence[object], rows: Iterable[Sequence[object]], total: int) -> str:
    """Return a table of the first `rows`, and a line that says how many of the `total` are left out."""

    def line(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag} {_CELL}>{escaped(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in islice(rows, _MOST_ROWS))
    more = f"<p>and {total - _MOST_ROWS:,} more</p>" if total > _MOST_ROWS else ""
    return f"<table><thead>{line(header, 'th')}</thead><tbody>{body}</tbody></table>{more}"


def escaped(value: object) -> str:
    """Return `value` as text that HTML, SVG and MathJax leave as it is."""
    return escape(str(value)).replace("$", "&#36;")


def paragraph(line: str) -> str:
    """Return the HTML for a paragraph of plain text."""
    return f"<p>{escaped(line)}</p>"


def page(title: str, lines: Iterable[str], *blocks: str) -> str:
    """Return the HTML for `title` and `lines`, which are plain text, followed by the HTML `blocks`."""
    paragraphs = "".join(map(paragraph, lines))
    # The classes keep MathJax from reading a name as a formula.
    body = f"<p><b>{escaped(title)}</b></p>{paragraphs}{''.join(blocks)}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def folded(summary: str, block: str, rows: int) -> str:
    """Return the HTML `block` in an element that can be folded away. It starts folded if `rows` is large."""
    state = " open" if rows <= _OPEN_ROWS else ""
    return f"<details{state}><summary>{summary}</summary>{block}</details>"
