"""Small helpers for wording."""


def one_line(text: str) -> str:
    """Someone's text, with control characters spelled out so that it stays inside a comment."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def counted(count: float, noun: str) -> str:
    """`1 clause`, or `2 clauses`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
