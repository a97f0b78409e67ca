"""Draws a CNF as a matrix, with a row for each variable and a column for each clause."""

from collections.abc import Mapping, Sequence

from optic.base.names import clause_text, name_of
from optic.formats.display import html, svg

_MOST_VARIABLES, _MOST_CLAUSES = 64, 320
_CLAUSES_IN_A_BLOCK = 64
"""A matrix with more clauses goes on in a block below, so that it fits the page."""
_CELL, _ROW, _SQUARE = 11, 14, 9
_LONGEST_NAME = 16


def drawn(clauses: Sequence[Sequence[int]], names: Mapping[int, str]) -> str:
    """Return the HTML of the matrix and its legend, or "" if it is empty or has too many variables."""
    if not clauses or not 0 < len(names) <= _MOST_VARIABLES:
        return ""
    row_of = {variable: row for row, variable in enumerate(names)}
    labels = [svg.cut(name_of(variable, names), _LONGEST_NAME) for variable in names]
    left, height = svg.text_width(max(map(len, labels))) + 8, len(names) * _ROW
    shown = clauses[: _MOST_CLAUSES if len(names) <= _MOST_VARIABLES // 4 else 2 * _CLAUSES_IN_A_BLOCK]
    shapes, bottom = [], 0
    for first in range(0, len(shown), _CLAUSES_IN_A_BLOCK):
        block, top = shown[first : first + _CLAUSES_IN_A_BLOCK], bottom and bottom + _ROW
        for row, label in enumerate(labels):
            shapes.append(svg.text(left - 6, top + (row + 0.5) * _ROW, label, "end"))
            shapes.append(
                svg.band(left, top + row * _ROW, len(block) * _CELL, _ROW, 0.06 if row % 2 else 0.16)
            )
        for column, clause in enumerate(block):
            x = left + column * _CELL
            corners = {
                literal: (x + (_CELL - _SQUARE) / 2, top + row_of[abs(literal)] * _ROW + (_ROW - _SQUARE) / 2)
                for literal in clause
                if abs(literal) in row_of
            }
            marks = [
                svg.band(x, top, _CELL, height, 0),
                svg.squares((at for x, at in corners.items() if x > 0), _SQUARE, svg.BLUE, is_filled=True),
                svg.squares((at for x, at in corners.items() if x < 0), _SQUARE, svg.ORANGE, is_filled=False),
            ]
            shapes.append(
                svg.with_hint("".join(marks), f"{first + column + 1}: {clause_text(clause, names)}")
            )
        bottom = top + height
    legend = "Each column is a clause. A filled square is a positive literal, and a hollow one is negative."
    if len(shown) < len(clauses):
        legend += f" Only the first {len(shown)} clauses are drawn."
    width = left + min(len(shown), _CLAUSES_IN_A_BLOCK) * _CELL
    return svg.picture("The clauses by their variables", width, bottom, shapes) + html.paragraph(legend)
