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
    """Return `figure` as the content of a file in the format `kind`."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()


def frontier(front: Sequence[EncodingRecord], path: PathLike | None = None) -> Any:
    """Return a Matplotlib figure of the points of `front`, and save it if `path` is given."""
    kind = check(path)
    from matplotlib import colormaps
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    qc_levels = sorted({1, math.inf, *(point.quality.qc for point in front)})
    qp_levels = sorted({point.quality.qp for point in front})
    for rank, qp in enumerate(qp_levels):
        colour = colormaps["turbo"](0.04 + 0.9 * rank / max(len(qp_levels) - 1, 1))
        sizes = [min(p.size for p in front if p.quality.qp <= qp and p.quality.qc >= qc) for qc in qc_levels]
        axes.plot(range(len(qc_levels)), sizes, color=colour, linewidth=1.3, label=f"qp = {qp}")
        for point in (point for point in front if point.quality.qp == qp):
            place = (qc_levels.index(point.quality.qc), point.size)
            axes.plot(
                *place, "o", color=colour, markerfacecolor=colour if point.optimal else "white", zorder=3
            )
            if point.quality.qc == math.inf and (rank < 4 or qp == qp_levels[-1]):
                axes.annotate(str(point.size), place, xytext=(7, 0), textcoords="offset points", va="center")
    axes.plot([], [], "o", color="dimgray", label=f"proved smallest\n{scope(front[0])}")
    axes.plot([], [], "o", color="dimgray", markerfacecolor="white", label="not proved")
    axes.set_xticks(range(len(qc_levels)), [str(qc) for qc in qc_levels])
    axes.set(xlim=(-0.2, len(qc_levels) - 0.55), ylim=(0, None), ylabel="clauses")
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
