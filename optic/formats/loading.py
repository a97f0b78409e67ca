"""Which reader a file needs: by the caller's word, its extension, or else its content."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace

from optic.formats import dimacs, files, formula, stored
from optic.model.cnf import Cnf
from optic.model.errors import InputError, LimitError, Place, one_of
from optic.model.names import by_number
from optic.model.reading import Reading, noted
from optic.model.records import EncodingRecord

FORMATS = ("spec", "dimacs", "pla", "csv", "json", "formula", "smt2", "aiger")
READINGS = ("onset", "relation")
_BY_EXTENSION = {
    ".bool": "spec",
    ".cnf": "dimacs",
    ".dimacs": "dimacs",
    ".pla": "pla",
    ".csv": "csv",
    ".tsv": "csv",
    ".json": "json",
    ".smt2": "smt2",
    ".aig": "aiger",
    ".aag": "aiger",
}
_UNMISTAKABLE = [
    ("smt2", r"\A(?:\s|;.*+)*+\(\s*(?:(?:set|declare|define|check)-\w|assert(?:\s*\(|\s+\w)|echo\s*\")"),
    ("aiger", r"\Aa[ai]g(?: [0-9]+){5,9}[ \t]*$"),
    ("json", r"\A\s*\{"),
    ("spec", r"^[ \t]*(?:encode[ \t]*=|var[ \t]+\w)"),
    ("pla", r"^[ \t]*\.(?:i|o|mv)[ \t]+\d"),
    ("dimacs", r"^[ \t]*p[ \t]+w?cnf\b"),
    ("csv", r"^~~~*[ \t]*$|^[ \t]*\|?[ \t]*:?--+:?[ \t]*\|[-:| \t]*$"),
]
_LIKELY = [
    ("dimacs", r"^[ \t]*x?[ \t]*+(?:-?[1-9]\d*[ \t]+)*+(?<!\t)0(?:[ \t]+c\b.*|[ \t]*)$"),
    ("csv", r"^[^=/\n,;\t]+[,;\t][^=/\n]+$|^[^=/\n|]*\|[^=/\n]+$"),
]
_HARDWARE = {
    "Verilog": ((".v", ".sv"), r"^[ \t]*endmodule\b"),
    "BLIF": ((".blif",), r"^\.(?:inputs|names) "),
    "BTOR2": ((".btor", ".btor2"), r"^[0-9]+ sort "),
}
_NAMES = {
    "spec": "a spec",
    "dimacs": "DIMACS",
    "json": "JSON",
    "formula": "clauses with names",
    "smt2": "SMT-LIB",
    "aiger": "AIGER",
}


def format_of(text: str, source: str) -> str:
    """One of `FORMATS`."""

    def first(patterns: list[tuple[str, str]]) -> str | None:
        return next((name for name, pattern in patterns if re.search(pattern, text, re.MULTILINE)), None)

    known = _BY_EXTENSION.get(files.split_name(source)[1]) or first(_UNMISTAKABLE)
    if known in (None, "dimacs") and formula.looks_like(text):
        return "formula"
    if known:
        return known
    _refuse_hardware(text, source)
    from optic.formats.tables import cells

    return ("csv" if cells.looks_spaced(text) else first(_LIKELY)) or "spec"


def _refuse_hardware(text: str, source: str) -> None:
    for name, (extensions, pattern) in _HARDWARE.items():
        if files.split_name(source)[1] in extensions and re.search(pattern, text, re.MULTILINE):
            raise Place(source).error(
                f"this is {name}, which optic does not read; make AIGER of it, for example with Yosys's "
                "'aigmap; write_aiger -symbols' or ABC's 'strash; write_aiger -s'"
            )


def read(text: str, source: str, format: str | None = None, reading: str | None = None) -> Reading:
    """The constraint in a file's text. `reading` says how to read the outputs of a PLA, a table or AIGER."""
    format = one_of("the format", format, FORMATS) if format else format_of(text, source)
    if reading:
        one_of("the reading of a PLA", reading, READINGS)
    try:
        if format == "csv":
            from optic.formats.tables import meaning

            return meaning.read(text, source, reading == "onset", files.split_name(source)[1] == ".md")
        if format == "pla":
            from optic.formats import pla

            return pla.read(text, source, reading)
        if format == "spec":
            from optic.language import spec

            found = spec.parse(text, source)
        elif format == "smt2":
            from optic.formats.smtlib import blasting, script

            found = blasting.reading(script.read(text, source))
        elif format == "aiger":
            from optic.formats import aiger

            found = aiger.read(text, source, reading == "onset")
        else:
            found = cnf_in(text, source, format).reading()
    except LimitError as error:
        raise Place(source).error(str(error)) from None
    return noted(found, *unused_reading(source, format, reading))


def unused_reading(source: str, format: str, reading: str | None) -> tuple[str, ...]:
    """The warning, if one is due, that a file has no outputs for `--pla` to act on."""
    if not reading or format in ("pla", "csv", "aiger"):
        return ()
    cause = (
        f"--pla {reading} has no effect, as this is {_NAMES[format]} and not a PLA or a table; leave it out"
    )
    return (Place(source).warning(cause),)


def cnf_from(given: object, visible: Iterable[int] | None = None) -> Cnf:
    """The clauses of a file, an encoding, a PySAT `CNF` or a list. `visible` overrides its own list."""
    from optic.formats import objects

    if isinstance(given, Cnf):
        cnf = given
    elif isinstance(given, str | os.PathLike):
        text, source = files.read_text(given), files.source_name(given)
        cnf = cnf_in(text, source, format_of(text, source))
        if cnf.xors:
            raise Place(source).error(
                "plain clauses are needed here, and this file has XOR lines; 'optic synth' and "
                "'optic compile' turn it into clauses, and --spec takes it as it is"
            )
    elif isinstance(given, EncodingRecord):
        names = by_number(given.variables, given.auxiliary)
        cnf = Cnf(given.clauses, list(given.variables.values()), names, listed=True)
    else:
        cnf = objects.cnf_of(given)
    return cnf if visible is None else replace(cnf, visible=objects.variable_numbers(visible), listed=True)


def cnf_in(text: str, source: str, format: str) -> Cnf:
    """The clauses in a file's text."""
    if format == "json":
        return stored.cnf(text, source)
    if format == "formula":
        return formula.read(text, source)
    if format in ("smt2", "aiger"):
        raise Place(source).error(
            f"clauses are needed here, and this is {_NAMES[format]}; 'optic compile' makes them, "
            "and --spec takes it as it is"
        )
    try:
        return dimacs.read(text, source)
    except InputError as error:
        if format == "dimacs":
            raise
        advice = "clauses are needed here: DIMACS, optic's JSON, or clauses with names"
        raise InputError(f"{error}; {advice}") from None
