"""The shapes of the pictures in a notebook, as SVG. All of a user's text goes through `html.escaped`.

Text and lines take the colour of the page's own text, and the other colours are of middle brightness. So a
picture can be read on a light page and on a dark one.
"""

from collections.abc import Iterable

from optic.formats.display.html import escaped

BLUE, ORANGE, RED, GREY = "#3b82d9", "#e08214", "#e04848", "#8c8c8c"
_FONT_SIZE, _LETTER_WIDTH = 12, 7.3


def text_width(letters: int) -> int:
    """Return the width in pixels of a text of so many letters."""
    return round(letters * _LETTER_WIDTH)


def cut(label: str, most: int) -> str:
    """Return `label`, shortened in its middle to at most `most` letters."""
    return label if len(label) <= most else f"{label[: most // 2 - 1]}…{label[-(most // 2) :]}"


def picture(title: str, width: float, height: float, shapes: Iterable[str]) -> str:
    """Return a whole picture, in a block that scrolls if the page is narrower."""
    size = f'width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}" style="max-width:none"'
    about = f'xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{escaped(title)}"'
    font = f'font-family="monospace" font-size="{_FONT_SIZE}"'
    return f'<div style="overflow-x:auto"><svg {about} {size} {font}>{"".join(shapes)}</svg></div>'


def text(x: float, y: float, content: str, anchor: str = "start") -> str:
    """Return a line of text whose middle is at the height `y`."""
    place = f'x="{x:g}" y="{y + _FONT_SIZE / 3:g}" text-anchor="{anchor}"'
    return f'<text {place} fill="currentColor">{escaped(content)}</text>'


def box(x: float, y: float, width: float, height: float, colour: str, is_dashed: bool = False) -> str:
    """Return a box with rounded corners and a faint filling, for a text to stand in."""
    dashes = ' stroke-dasharray="4 3"' if is_dashed else ""
    return (
        f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" rx="5" fill="{colour}" '
        f'fill-opacity="0.18" stroke="{colour}" stroke-width="1.5"{dashes}/>'
    )


def arrow(x1: float, y1: float, x2: float, y2: float, bend: float) -> str:
    """Return an arrow to the right. It keeps its height until it is `bend` pixels from its end."""
    start, middle, end = x2 - bend, x2 - bend / 2, x2 - 7
    line = f"M{x1:g} {y1:g}H{start:g}C{middle:g} {y1:g} {middle:g} {y2:g} {end:g} {y2:g}"
    return (
        f'<path d="{line}" fill="none" stroke="currentColor" stroke-opacity="0.55"/>'
        f'<path d="M{x2:g} {y2:g}l-7 -3.5v7z" fill="currentColor"/>'
    )


def squares(corners: Iterable[tuple[float, float]], side: float, colour: str, is_filled: bool) -> str:
    """Return a square at each of the upper left `corners`, filled or hollow."""
    inset, side = (0.0, side) if is_filled else (0.75, side - 1.5)
    outline = "".join(f"M{x + inset:g} {y + inset:g}h{side:g}v{side:g}h-{side:g}z" for x, y in corners)
    paint = f'fill="{colour}"' if is_filled else f'fill="none" stroke="{colour}" stroke-width="1.5"'
    return f'<path d="{outline}" {paint}/>' if outline else ""


def band(x: float, y: float, width: float, height: float, opacity: float) -> str:
    """Return a grey rectangle without a border, as a background."""
    return (
        f'<path d="M{x:g} {y:g}h{width:g}v{height:g}h-{width:g}z" fill="{GREY}" fill-opacity="{opacity:g}"/>'
    )


def with_hint(shapes: str, hint: str) -> str:
    """Return `shapes` with a `hint` that shows when the pointer rests on them."""
    return f"<g><title>{escaped(hint)}</title>{shapes}</g>"
