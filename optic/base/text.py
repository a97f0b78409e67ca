"""Small functions for wording messages and comments."""


def one_line(text: str) -> str:
    """Return `text` with its control characters escaped, so that it stays inside a one-line comment."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def counted(count: float, noun: str) -> str:
    """Write a count with its noun, as in `1 clause` or `2 clauses`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
