"""The plot of a frontier: a line of sizes for each qp, over qc."""

import io
import math
import os
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from optic.base import files
from optic.base.errors import InputError
from optic.base.files import PathLike
from optic.formats.records import EncodingRecord, scope

_KINDS = ("png", "svg", "pdf")


def check(path: PathLike | None) -> str:
    """The kind of file to draw. Refuses before any work if that cannot be done."""
    if not find_spec("matplotlib"):
        raise InputError("plotting needs Matplotlib, which is the extra 'plot': pip install matplotlib")
    kind = "png" if path is None else os.path.splitext(path)[1][1:].lower()
    if kind not in _KINDS:
        raise InputError(f"a plot's file name must end in .png, .svg or .pdf, unlike {os.fspath(path or '')}")
    return kind


def rendered(figure: Any, kind: str) -> bytes:
    """The figure as the content of a file of this kind."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()


def frontier(front: Sequence[EncodingRecord], path: PathLike | None = None) -> Any:
    """A Matplotlib figure of the points, which is also saved if a path is given."""
    kind = check(path)
    from matplotlib import colormaps
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    columns = sorted({1, math.inf, *(point.quality.qc for point in front)})
    levels = sorted({point.quality.qp for point in front})
    for rank, qp in enumerate(levels):
        colour = colormaps["turbo"](0.04 + 0.9 * rank / max(len(levels) - 1, 1))
        sizes = [min(p.size for p in front if p.quality.qp <= qp and p.quality.qc >= qc) for qc in columns]
        axes.plot(range(len(columns)), sizes, color=colour, linewidth=1.3, label=f"qp = {qp}")
        for point in (point for point in front if point.quality.qp == qp):
            place = (columns.index(point.quality.qc), point.size)
            axes.plot(
                *place, "o", color=colour, markerfacecolor=colour if point.optimal else "white", zorder=3
            )
            if point.quality.qc == math.inf and (rank < 4 or qp == levels[-1]):
                axes.annotate(str(point.size), place, xytext=(7, 0), textcoords="offset points", va="center")
    axes.plot([], [], "o", color="dimgray", label=f"proved smallest\n{scope(front[0])}")
    axes.plot([], [], "o", color="dimgray", markerfacecolor="white", label="not proved")
    axes.set_xticks(range(len(columns)), [str(qc) for qc in columns])
    axes.set(xlim=(-0.2, len(columns) - 0.55), ylim=(0, None), ylabel="clauses")
    axes.set_xlabel("qc: conflicts are found with up to this many variables unassigned")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(axis="y", alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        loc="outside right upper", frameon=False, title="fewer than qp implied\nliterals are missed"
    )
    if path is not None:
        files.write(path, rendered(figure, kind))
    return figure
