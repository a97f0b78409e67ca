"""Draws the implication graph of a trace: an arrow goes from each literal to those that it helps to force.

The assumed literals stand on the left, and each derived one to the right of all that its reason needs.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from optic.base.names import by_number, clause_text, valuation_text
from optic.checking.explaining.records import TraceRecord
from optic.formats.display import html, svg

_CONFLICT = 0
"""The node of a conflict. Every other node is a literal."""
_MOST_NODES = 80
_LONGEST_LABEL = 24
_NODE_HEIGHT, _ROW_HEIGHT, _COLUMN_GAP, _MARGIN = 22, 34, 56, 4


def drawn(trace: TraceRecord) -> str:
    """Return the HTML of the graph, with a legend. Of a large graph only a part is drawn."""
    reasons = dict(trace.steps) | ({} if trace.conflict is None else {_CONFLICT: trace.conflict})
    causes = {node: [-x for x in dict.fromkeys(clause) if x != node] for node, clause in reasons.items()}
    every = [*trace.assumed, *reasons, *(trace.missed or ())]
    nodes = every if len(every) <= _MOST_NODES else _excerpt(trace, causes)
    if not nodes:
        return ""
    names, shown = by_number(trace.variables), set(nodes)
    causes = {
        node: [cause for cause in own if cause in shown] for node, own in causes.items() if node in shown
    }
    labels = {node: valuation_text([node], names) if node else "conflict" for node in nodes}
    width = svg.text_width(min(max(map(len, labels.values())), _LONGEST_LABEL)) + 16
    cells = _cells(nodes, causes, set(trace.missed or ()))
    corners = {
        node: (_MARGIN + column * (width + _COLUMN_GAP), _MARGIN + row * _ROW_HEIGHT)
        for node, (column, row) in cells.items()
    }
    shapes, missed, middle = list[str](), set(trace.missed or ()), _NODE_HEIGHT / 2
    for node, own in causes.items():
        x, y = corners[node]
        starts = map(corners.__getitem__, own)
        shapes += (svg.arrow(left + width, top + middle, x, y + middle, _COLUMN_GAP) for left, top in starts)
    for node, (x, y) in corners.items():
        hint = f"by ({clause_text(reasons[node], names)})" if node in reasons else "assumed"
        colour = svg.RED if node == _CONFLICT else svg.BLUE if node in reasons else svg.GREY
        if node in missed:
            hint, colour = "implied, but not propagated", svg.ORANGE
        box = svg.box(x, y, width, _NODE_HEIGHT, colour, is_dashed=node in missed)
        label = svg.text(x + width / 2, y + middle, svg.cut(labels[node], _LONGEST_LABEL), "middle")
        shapes.append(svg.with_hint(box + label, f"{labels[node]}: {hint}"))
    right, bottom = (max(corner[axis] for corner in corners.values()) for axis in (0, 1))
    legend = "Grey literals are assumed, blue ones are derived, and dashed ones are implied but missed."
    if len(nodes) < len(every):
        legend += f" Only {len(nodes)} of {len(every):,} nodes are drawn."
    size = right + width + _MARGIN, bottom + _NODE_HEIGHT + _MARGIN
    return svg.picture("Implication graph", *size, shapes) + html.paragraph(legend)


def _excerpt(trace: TraceRecord, causes: Mapping[int, Sequence[int]]) -> list[int]:
    """Choose the nodes nearest to the conflict, or else some missed literals and the first steps."""
    chosen = dict.fromkeys((trace.missed or [])[: _MOST_NODES // 8])
    for node in _ancestors(_CONFLICT, causes) if trace.conflict is not None else _first_steps(trace, causes):
        if len(chosen) >= _MOST_NODES:
            break
        chosen[node] = None
    return [node for node in (*trace.assumed, *causes, *(trace.missed or ())) if node in chosen]


def _ancestors(start: int, causes: Mapping[int, Sequence[int]]) -> Iterator[int]:
    reached, seen = [start], {start}
    for node in reached:
        yield node
        reached += (fresh := [cause for cause in causes.get(node, ()) if cause not in seen])
        seen.update(fresh)


def _first_steps(trace: TraceRecord, causes: Mapping[int, Sequence[int]]) -> Iterator[int]:
    for node, own in causes.items():
        yield from (*own, node)
    yield from trace.assumed


def _cells(
    nodes: Sequence[int], causes: Mapping[int, Sequence[int]], missed: set[int]
) -> dict[int, tuple[int, int]]:
    """Give each node a column by its depth, and a row near those of its causes. The missed ones come last.

    A node stays out of the way of each arrow that passes through its column.
    """
    column: dict[int, int] = {}
    for node in (node for node in nodes if node not in missed):
        column[node] = 1 + max(map(column.__getitem__, causes[node]), default=0) if node in causes else 0
    column |= dict.fromkeys((node for node in nodes if node in missed), max(column.values(), default=-1) + 1)
    last_use = Counter[int]()
    for node, own in causes.items():
        for cause in own:
            last_use[cause] = max(last_use[cause], column[node])
    cells: dict[int, tuple[int, int]] = {}
    for node in sorted(nodes, key=column.__getitem__):
        here = column[node]
        taken = {row for other, (at, row) in cells.items() if at == here or last_use[other] > here}
        wanted = fmean([cells[cause][1] for cause in causes.get(node, ())] or [0])
        free = (row for row in range(len(nodes) + 1) if row not in taken)
        cells[node] = here, min(free, key=lambda row: abs(row - wanted))
    return cells
