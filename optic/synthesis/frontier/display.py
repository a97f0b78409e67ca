"""A frontier as a table, in words, as JSON and in a notebook."""

import base64
from collections.abc import Mapping, Sequence
from importlib.util import find_spec

from optic.base.quality import MIN, URC, Quality, label
from optic.formats.display import html
from optic.formats.json_results import FORMAT_VERSION, encoding_fields
from optic.formats.records import EncodingRecord, scope
from optic.synthesis.frontier import plot


def frontier_rows(points: Sequence[EncodingRecord]) -> list[list[object]]:
    """Return the table of a frontier: a header, then a row for each point."""
    rows: list[list[object]] = [
        [label(p.quality), p.size, p.lower_bound, "proved" if p.optimal else "not proved", p.literals]
        for p in points
    ]
    return [["quality", "clauses", "lower bound", f"smallest {scope(points[0])}", "literals"], *rows]


def frontier_verdict(points: Sequence[EncodingRecord], complete: bool) -> str:
    """Say which rows serve `min` and `urc`, and whether all is proved. The points' notes follow."""
    smallest = {
        name: next((point.quality for point in points if point.quality.meets(quality)), None)
        for name, quality in (("min", MIN), ("urc", URC))
    }
    serving = [f"For {name}, take the row {quality}." for name, quality in smallest.items() if quality]
    verdict = (
        "Every size is proved smallest, and no row is missing."
        if complete
        else "The frontier is not proved: a size may still fall, or a row may be missing."
    )
    return " ".join([*serving, verdict, *dict.fromkeys(note for point in points for note in point.notes)])


def frontier_fields(points: Sequence[EncodingRecord], complete: bool, interrupted: bool) -> dict[str, object]:
    """The fields of `optic frontier --json`."""
    listed = [{"format_version": FORMAT_VERSION, **encoding_fields(point)} for point in points]
    return {"complete": complete, "interrupted": interrupted, "points": listed}


def frontier_html(points: Sequence[EncodingRecord], complete: bool, bounds: Mapping[Quality, int]) -> str:
    """The frontier as a table, after a plot if Matplotlib is installed."""
    header, *rows = frontier_rows(points)
    picture = ""
    if find_spec("matplotlib"):
        data = base64.b64encode(plot.rendered(plot.frontier(points, bounds), "png")).decode()
        looks = 'alt="The fewest clauses at each quality" style="max-width:min(100%,640px)"'
        picture = f'<img {looks} src="data:image/png;base64,{data}">'
    table = html.folded("Points", html.table(header, rows, len(rows)), len(rows))
    return html.page(
        f"Frontier of {len(points)} points", [frontier_verdict(points, complete)], picture, table
    )
