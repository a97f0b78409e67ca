"""The plot of a frontier: the grid of qualities (qp, qc), with the fewest clauses known in each cell."""

import io
import math
import os
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from itertools import pairwise, product
from typing import Any

from optic.base import files
from optic.base.errors import InputError
from optic.base.files import PathLike
from optic.base.quality import MIN, PC, URC, Quality
from optic.formats.records import EncodingRecord, scope

_KINDS = ("png", "svg", "pdf")
_NAMES = {PC: "pc", URC: "urc", MIN: "min"}
_CELL_WIDTH, _CELL_HEIGHT = 0.82, 0.46
"""The size of a cell in inches."""
_INK, _OPEN = "#1a1a1a", "#b3261e"
"""The colours of a size that is proved, and of one that is not."""


def check(path: PathLike | None) -> str:
    """Return the file format that `path` asks for. Raise an error if it is unknown or Matplotlib is missing.

    Callers use this to refuse a plot before the search starts.
    """
    if not find_spec("matplotlib"):
        raise InputError("plotting needs Matplotlib, which is the extra 'plot': pip install matplotlib")
    kind = "png" if path is None else os.path.splitext(path)[1][1:].lower()
    if kind not in _KINDS:
        raise InputError(f"a plot's file name must end in .png, .svg or .pdf, unlike {os.fspath(path or '')}")
    return kind


def rendered(figure: Any, kind: str) -> bytes:
    """Return `figure` as the content of a file in the format `kind`, on a white ground."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130, facecolor="white")
    return buffer.getvalue()


def grid(front: Sequence[EncodingRecord], bounds: Mapping[Quality, int]) -> dict[Quality, tuple[int, int]]:
    """Return the best size and the lower bound of each cell that the plot shows.

    There is a row for each qp, and a column for each qc, at which a size or a bound changes. `bounds` has
    lower bounds besides those of the points. Each holds for every stronger quality too.
    """
    known = {point.quality: point.lower_bound for point in front} | dict(bounds)

    def interval(cell: Quality) -> tuple[int, int]:
        asked = PC if cell.qp == 1 else cell  # Complete propagation finds every conflict.
        size = min(point.size for point in front if point.quality.meets(asked))
        return size, max((bound for quality, bound in known.items() if asked.meets(quality)), default=0)

    qps = sorted({1, math.inf, *(quality.qp for quality in known)})
    qcs = sorted({1, math.inf, *(quality.qc for quality in known)})
    every = {Quality(qp, qc): interval(Quality(qp, qc)) for qp, qc in product(qps, qcs)}

    def differing(levels: Sequence[float], needed: set[float], line: Mapping[float, object]) -> list[float]:
        """Keep the levels that differ from the next stronger one, where `levels` begin with the strongest."""
        changes = (level for before, level in pairwise(levels) if line[before] != line[level])
        return sorted({1, math.inf, *needed, *changes})

    rows = {qp: [every[Quality(qp, qc)] for qc in qcs] for qp in qps}
    columns = {qc: [every[Quality(qp, qc)] for qp in qps] for qc in qcs}
    shown = product(
        differing(qps, {point.quality.qp for point in front}, rows),
        differing(qcs[::-1], {point.quality.qc for point in front}, columns),
    )
    return {Quality(*pair): every[Quality(*pair)] for pair in shown}


def frontier(
    front: Sequence[EncodingRecord], bounds: Mapping[Quality, int], path: PathLike | None = None
) -> Any:
    """Return a Matplotlib figure of the grid of `front`, and save it if `path` is given."""
    kind = check(path)
    from matplotlib import style

    with style.context("default"):  # A user's dark style would give white text on the white ground.
        figure = _figure(front, grid(front, bounds))
    if path is not None:
        files.write(path, rendered(figure, kind))
    return figure


def _figure(front: Sequence[EncodingRecord], cells: Mapping[Quality, tuple[int, int]]) -> Any:
    from matplotlib import colormaps
    from matplotlib.figure import Figure
    from matplotlib.patches import Rectangle

    qps, qcs = sorted({cell.qp for cell in cells}, reverse=True), sorted({cell.qc for cell in cells})
    inches = max(len(qcs) * _CELL_WIDTH + 1.2, 5.6), max(len(qps) * _CELL_HEIGHT, 2.2) + 1.5
    figure = Figure(figsize=inches, layout="constrained")
    axes, points = figure.subplots(), {point.quality for point in front}
    sizes = sorted({size for size, _ in cells.values()})
    for cell, (size, bound) in cells.items():
        x, y, is_point = qcs.index(cell.qc), qps.index(cell.qp), cell in points
        shade = colormaps["Blues"](0.04 + 0.4 * sizes.index(size) / max(len(sizes) - 1, 1))
        axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=shade, edgecolor="white", linewidth=1.5))
        if is_point:
            axes.add_patch(Rectangle((x - 0.47, y - 0.44), 0.94, 0.88, fill=False, edgecolor=_INK, zorder=3))
        label, colour = (str(size), _INK) if bound >= size else (f"{bound}..{size}", _OPEN)
        font: dict[str, Any] = {
            "weight": "bold" if is_point else "normal",
            "size": 10 if len(label) < 9 else 7.5,
        }
        axes.text(x, y - 0.1 * (cell in _NAMES), label, ha="center", va="center", color=colour, **font)
        if cell in _NAMES:
            axes.text(
                x, y + 0.23, _NAMES[cell], ha="center", va="center", size=7.5, style="italic", color=_INK
            )
    axes.set(xlim=(-0.5, len(qcs) - 0.5), ylim=(-0.5, len(qps) - 0.5))
    axes.set_xticks(range(len(qcs)), map(str, qcs))
    axes.set_yticks(range(len(qps)), map(str, qps))
    axes.set_xlabel("qc: conflicts are found with up to qc variables unassigned")
    axes.set_ylabel("qp: fewer than qp implied\nliterals are missed")
    axes.set_title(f"The fewest clauses {scope(front[0])}")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    legend = "A frame marks the measured quality of an encoding on the frontier."
    legend += "\nA qp or qc that is not shown costs as much as the next better one."
    if any(bound < size for size, bound in cells.values()):
        legend += "\nA red range is not proved: it runs from the lower bound to the best size."
    figure.supxlabel(legend, size=8.5, color="dimgray")
    return figure
