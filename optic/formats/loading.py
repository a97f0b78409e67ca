"""Passes the text of a file, or a Python object, to the reader for its format."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace

from optic.base import files
from optic.base.cnf import Cnf
from optic.base.errors import InputError, LimitError, Place, one_of, quoted
from optic.base.files import PathLike
from optic.base.names import by_number
from optic.base.options import either, option
from optic.base.parsed import IGNORES_OBJECTIVE, ParsedConstraint, noted
from optic.formats import json_results
from optic.formats.clausal import dimacs, named_clauses, wcnf
from optic.formats.detection import FORMATS, NAMES, format_of, is_unmistakable
from optic.formats.outputs import Outputs
from optic.formats.records import EncodingRecord


def read(
    text: str,
    source: str,
    format: str | None = None,
    outputs: Outputs | None = None,
    hide_defined: bool = False,
) -> ParsedConstraint:
    """Return the constraint in a file's text. `source` is the file's name, for messages and detection.

    `outputs` applies to a PLA, a table or AIGER, and `hide_defined` to SMT-LIB.
    """
    format = _format(text, source, format)
    try:
        if format == "csv":
            from optic.formats.tables import meaning

            parsed = meaning.read(text, source, outputs, files.split_name(source)[1] == ".md")
        elif format == "pla":
            from optic.formats.tables import pla

            parsed = pla.read(text, source, outputs)
        elif format == "spec":
            from optic.formats.language import spec

            parsed = spec.parse(text, source)
        elif format == "smt2":
            from optic.formats.smtlib import blasting, script

            parsed = blasting.parsed(script.read(text, source), hide_defined)
        elif format == "aiger":
            from optic.formats import aiger

            parsed = aiger.read(text, source, outputs)
        elif format in ("opb", "wbo"):
            from optic.formats.clausal import opb

            parsed = opb.read(text, source)
        else:
            parsed = cnf_in(text, source, format).parsed()
    except LimitError as error:
        raise Place(source).error(str(error)) from None
    return noted(parsed, *idle_options(source, format, outputs, hide_defined))


def opened(path: PathLike, format: str | None, constants: Mapping[str, int] | None) -> tuple[str, str, str]:
    """Read a file, and return its text with `constants` set, its name for messages, and its format."""
    text, source = files.read_text(path), files.source_name(path)
    format = _format(text, source, format)
    return with_constants(text, source, format, constants), source, format


def _format(text: str, source: str, chosen: str | None) -> str:
    return one_of("the format", chosen, FORMATS) if chosen else format_of(text, source)


def with_constants(text: str, source: str, format: str | None, values: Mapping[str, int] | None) -> str:
    """Return a spec's text with its constants set to `values`, as `--set` asks."""
    if not values:
        return text
    from optic.formats.language import settings

    if not isinstance(values, Mapping) or not all(isinstance(name, str) for name in values):
        raise InputError("set maps the names of constants to integers, as in set={'n': 16}")
    for name, value in values.items():
        if not hasattr(value, "__index__"):
            raise InputError(f"the constant {quoted(name)} must be set to an integer, not {value!r}")
    format = _format(text, source, format)
    if format != "spec":
        raise Place(source).error(
            f"{option('set')} changes a constant of a spec, and this is {NAMES[format]}"
        )
    return settings.with_constants(text, source, {name: int(value) for name, value in values.items()})


def idle_options(source: str, format: str, outputs: Outputs | None, hide_defined: bool) -> list[str]:
    """Return a warning for each of `outputs` and `hide_defined` that is given but ignored for `format`."""
    idle = {}
    if outputs and format not in ("pla", "csv", "aiger"):
        idle[outputs.option] = "a PLA, a table or AIGER"
    if hide_defined and format != "smt2":
        idle[option("hide_defined")] = "SMT-LIB"
    return [
        Place(source).warning(
            f"{name} has no effect, as this is {NAMES[format]} and not {needed}; leave it out"
        )
        for name, needed in idle.items()
    ]


def _ways_to_clauses(reader: str = "optic.load") -> str:
    """Return advice for a user who gave a constraint where clauses are needed."""
    makers = either("'optic synth' or 'optic compile'", "optic.synthesize or optic.Builder")
    taker = either("'optic check' takes it as --spec", f"{reader} reads it as a constraint")
    return f"make clauses of it with {makers}; {taker}"


def _not_clauses(source: str, format: str) -> InputError:
    return Place(source).error(f"clauses are needed here, and this is {NAMES[format]}; {_ways_to_clauses()}")


def _hard_clauses_only(cnf: Cnf, source: str | None) -> Cnf:
    """Return `cnf` without its soft clauses, and refuse any hard constraint that is not a clause.

    `source` is the file's name, or None for a Python object.
    """
    if cnf.xors or cnf.sums:
        lines = "XOR lines" if cnf.xors else "counts or sums"
        cause = f"plain clauses are needed here, and this {'file' if source else 'formula'} has {lines}"
        if source:
            raise Place(source).error(f"{cause}; {_ways_to_clauses()}")
        raise InputError(f"{cause}; {_ways_to_clauses('Constraint.from_clauses')}")
    return replace(cnf, soft=(), notes=(*cnf.notes, IGNORES_OBJECTIVE)) if cnf.soft else cnf


def cnf_from(given: object, visible: Iterable[int] | None = None) -> Cnf:
    """Return the clauses of a file, an encoding, a PySAT `CNF` or a list.

    `visible` overrides any list of visible variables that `given` has.
    """
    from optic.formats.python import objects

    if isinstance(given, Cnf):
        cnf = given
    elif isinstance(given, str | os.PathLike):
        text, source = files.read_text(given), files.source_name(given)
        cnf = _hard_clauses_only(cnf_in(text, source, format_of(text, source)), source)
    elif isinstance(given, EncodingRecord):
        names = by_number(given.variables, given.auxiliary)
        cnf = Cnf(given.clauses, list(given.variables.values()), names, listed=True)
    else:
        cnf = _hard_clauses_only(objects.cnf_of(given), None)
    return cnf if visible is None else replace(cnf, visible=objects.variable_numbers(visible), listed=True)


def cnf_in(text: str, source: str, format: str) -> Cnf:
    """Return the clauses in a file's text, or raise `InputError` if its format holds none."""
    if format == "json":
        return json_results.cnf(text, source)
    if format == "formula":
        return named_clauses.read(text, source)
    if format == "wcnf":
        return wcnf.read(text, source)
    if format in ("smt2", "aiger", "opb", "wbo"):
        raise _not_clauses(source, format)
    try:
        return dimacs.read(text, source)
    except InputError as error:
        if format in ("dimacs", "knf"):
            raise
        if is_unmistakable(format, text):
            raise _not_clauses(source, format) from None
        advice = "clauses are needed here: DIMACS, optic's JSON, or clauses with names"
        raise InputError(f"{error}; {advice}") from None
