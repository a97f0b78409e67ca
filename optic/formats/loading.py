"""Which reader a file needs: by the caller's word, its extension, or else its content."""

import os
import re

from optic.formats import dimacs, files, objects, pla, stored
from optic.model.cnf import Cnf
from optic.model.errors import InputError, LimitError, Place, one_of
from optic.model.names import by_number
from optic.model.reading import Reading
from optic.model.records import EncodingRecord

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
    """One of `FORMATS`."""
    by_extension = _BY_EXTENSION.get(os.path.splitext(source)[1].lower())
    by_content = (name for name, pattern in _BY_CONTENT if re.search(pattern, text, re.MULTILINE))
    return by_extension or next(by_content, "spec")


def read(text: str, source: str, format: str | None = None, reading: str | None = None) -> Reading:
    """The constraint in a file's text. `reading` says how to read a PLA."""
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
        return cnf_in(text, source, format).reading()
    except LimitError as error:
        raise Place(source).error(str(error)) from None


def cnf_from(given: object) -> Cnf:
    """The clauses of a file, an encoding, a PySAT `CNF` or a list."""
    if isinstance(given, Cnf):
        return given
    if isinstance(given, str | os.PathLike):
        text, source = files.read_text(given), files.source_name(given)
        return cnf_in(text, source, format_of(text, source))
    if isinstance(given, EncodingRecord):
        return Cnf(
            given.clauses, sorted(given.variables.values()), by_number(given.variables, given.auxiliary)
        )
    return objects.cnf_of(given)


def cnf_in(text: str, source: str, format: str) -> Cnf:
    """The clauses in a file's text."""
    if format == "json":
        return stored.cnf(text, source)
    try:
        return dimacs.read(text, source)
    except InputError as error:
        if format == "dimacs":
            raise
        raise InputError(f"{error}; clauses are needed here, in DIMACS or optic's JSON") from None
