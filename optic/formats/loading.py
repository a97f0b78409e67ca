"""Which reader a file needs: by the caller's word, its extension, or else its content."""

import os
import re

from optic.cnf import Cnf
from optic.constraint import Constraint
from optic.encoding import Encoding
from optic.errors import InputError, LimitError, Place, one_of
from optic.formats import dimacs, files, pla
from optic.formats.files import PathLike
from optic.formats.formula import by_number

FORMATS = ("spec", "dimacs", "pla", "csv", "json")
_BY_EXTENSION = {
    ".bool": "spec",
    ".cnf": "dimacs",
    ".dimacs": "dimacs",
    ".pla": "pla",
    ".csv": "csv",
    ".tsv": "csv",
    ".json": "json",
}
_BY_CONTENT = [
    ("json", r"\A\s*\{"),
    ("spec", r"^[ \t]*(?:encode[ \t]*=|var[ \t]+\w)"),
    ("pla", r"^[ \t]*\.(?:i|o|mv)[ \t]+\d"),
    ("dimacs", r"^[ \t]*(?:p[ \t]+w?cnf\b|(?:-?[1-9]\d*[ \t]+)*+(?<!\t)0[ \t]*$)"),
    ("csv", r"^[^=/\n,;\t]+[,;\t][^=/\n]+$"),
]


def format_of(text: str, source: str) -> str:
    by_extension = _BY_EXTENSION.get(os.path.splitext(source)[1].lower())
    by_content = (name for name, pattern in _BY_CONTENT if re.search(pattern, text, re.MULTILINE))
    return by_extension or next(by_content, "spec")


def load(path: PathLike, *, format: str | None = None, pla: str | None = None) -> Constraint:
    """Read a constraint from a spec, DIMACS, PLA, CSV or TSV file, or from a result in JSON.

    `format` is `"spec"`, `"dimacs"`, `"pla"`, `"csv"` or `"json"`; by default the extension or the
    content tells. `pla` is `"onset"` or `"relation"`, and overrides how a PLA's outputs are read.
    """
    return constraint_in(files.read_text(path), files.source_name(path), format, pla)


def parse(text: str, *, format: str | None = None, pla: str | None = None) -> Constraint:
    """Read a constraint from text, as `load` does from a file.

    >>> parse("var a[2], odd \\n encode = odd == a % 2").variables
    {'a[0]': 1, 'a[1]': 2, 'odd': 3}
    """
    if not isinstance(text, str):
        raise InputError(f"parse takes text, not {type(text).__name__}; optic.load reads a file")
    return constraint_in(files.cleaned(text), "<text>", format, pla)


def constraint_in(
    text: str, source: str, format: str | None = None, reading: str | None = None
) -> Constraint:
    format = one_of("the format", format, FORMATS) if format else format_of(text, source)
    if reading:
        one_of("the reading of a PLA", reading, pla.READINGS)
    try:
        if format == "spec":
            from optic.language import spec

            return spec.parse(text, source)
        if format == "csv":
            from optic.formats import tables

            return tables.read(text, source)
        if format == "pla":
            return pla.read(text, source, reading)
        return cnf_in(text, source, format).constraint()
    except LimitError as error:
        raise Place(source).error(str(error)) from None


def cnf_from(given: object) -> Cnf:
    """The clauses of a file, an encoding, a PySAT `CNF` or a list."""
    if isinstance(given, Cnf):
        return given
    if isinstance(given, str | os.PathLike):
        text, source = files.read_text(given), files.source_name(given)
        return cnf_in(text, source, format_of(text, source))
    if isinstance(given, Encoding):
        return Cnf(
            given.clauses, sorted(given.variables.values()), by_number(given.variables, given.auxiliary)
        )
    from optic.formats import objects

    return objects.cnf_of(given)


def cnf_in(text: str, source: str, format: str) -> Cnf:
    if format == "json":
        from optic.formats import stored

        return stored.cnf(text, source)
    try:
        return dimacs.read(text, source)
    except InputError as error:
        if format == "dimacs":
            raise
        raise InputError(f"{error}; clauses are needed here, in DIMACS or optic's JSON") from None
