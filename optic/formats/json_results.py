"""Writes results as JSON, and reads them back.

docs/reference/stored-results.md lists the fields. A change in their meaning must raise `FORMAT_VERSION`.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from optic.base.clauses import CLAUSES, LITERALS, variables_of
from optic.base.cnf import Cnf
from optic.base.errors import InputError, Place, one_of
from optic.base.names import by_number
from optic.base.quality import Quality
from optic.formats.records import EncodingRecord

FORMAT_VERSION = 1
_STANDING = ("closed_share", "estimated_core_hours")
"""The fields that only the result of an unfinished long proof has."""


def level(value: float | None) -> float | str | None:
    """Return a qp, a qc or a time limit as it is stored. JSON has no infinity, so that becomes "inf"."""
    return "inf" if value == math.inf else value


def quality_fields(quality: Quality) -> dict[str, object]:
    """Return the JSON object for a quality."""
    return {"qp": level(quality.qp), "qc": level(quality.qc)}


def encoding_fields(encoding: EncodingRecord) -> dict[str, object]:
    """Return the fields that `optic synth --json` writes."""
    numbers = list(encoding.variables.values())
    return {
        "variables": encoding.variables,
        **({} if numbers == sorted(numbers) else {"order": numbers}),
        "auxiliary": encoding.auxiliary,
        "definitions": encoding.definitions,
        "size": encoding.size,
        "literals": encoding.literals,
        "minimize": encoding.minimize,
        "lower_bound": encoding.lower_bound,
        "optimal": encoding.optimal,
        "quality": quality_fields(encoding.quality),
        "loose": encoding.loose,
        "kept": encoding.kept,
        "interrupted": encoding.interrupted,
        **({} if encoding.closed_share is None else {name: getattr(encoding, name) for name in _STANDING}),
        "summary": str(encoding),
        "notes": encoding.notes,
        "clauses": encoding.clauses,
    }


def written(fields: Mapping[str, object], version: int = FORMAT_VERSION, is_compact: bool = False) -> str:
    """Return the text of a JSON object with a line for each field. The format's version comes first."""
    separators = (",", ":") if is_compact else None
    lines = (
        f"  {json.dumps(name)}: {json.dumps(value, separators=separators)}"
        for name, value in {"format_version": version, **fields}.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _object(text: str, source: str) -> dict[str, Any]:
    try:
        fields = json.loads(text)
    except json.JSONDecodeError as error:
        raise Place(source, error.lineno, error.colno).error(f"this is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise Place(source).error(
            "this JSON is nested too deeply, or holds a number that is too long"
        ) from None
    if not isinstance(fields, dict) or "clauses" not in fields:
        hint = "; save one of its points" if isinstance(fields, dict) and "points" in fields else ""
        raise Place(source).error(f"expected an object with 'clauses', as 'optic synth --json' writes{hint}")
    version = fields.get("format_version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise Place(source).error(
            f"this is format version {version!r}, and this optic reads version 1; upgrade it"
        )
    return fields


def _names(fields: Mapping[str, Any], key: str, source: str) -> dict[str, int]:
    names = fields.get(key, {})
    if not isinstance(names, dict) or not all(
        type(number) is int and number > 0 for number in names.values()
    ):
        raise Place(source).error(f"'{key}' must map names to positive variable numbers")
    return names


def _variables(fields: Mapping[str, Any], source: str) -> dict[str, int]:
    """Return the visible variables in the constraint's order.

    That is the order of the field `order`, or else of their numbers. The order of an object's keys does not
    count, since JSON tools may sort them.
    """
    names = _names(fields, "variables", source)
    numbers = sorted(names.values())
    order = fields.get("order", numbers)
    if not isinstance(order, list) or not all(type(n) is int for n in order) or sorted(order) != numbers:
        raise Place(source).error("'order' must list the numbers of 'variables'")
    position = {number: index for index, number in enumerate(order)}
    return dict(sorted(names.items(), key=lambda item: position[item[1]]))


def _cnf(fields: Mapping[str, Any], source: str) -> Cnf:
    clauses = fields["clauses"]
    for position, clause in enumerate(clauses if isinstance(clauses, list) else [None], start=1):
        if not isinstance(clause, list) or not all(type(literal) is int and literal for literal in clause):
            raise Place(source).error(f"clause {position} is not a list of integers other than 0")
    visible, auxiliary = _variables(fields, source), _names(fields, "auxiliary", source)
    names = by_number(visible, auxiliary)
    if len(names) < len(visible) + len(auxiliary) or not visible.keys().isdisjoint(auxiliary):
        raise Place(source).error("two variables have the same name or number")
    if "variables" not in fields:
        return Cnf(clauses, sorted(variables_of(clauses) - names.keys()), names)
    return Cnf(clauses, list(visible.values()), names, listed=True)


def cnf(text: str, source: str) -> Cnf:
    """Read the clauses of a stored result of `optic synth` or `optic compile`."""
    fields = _object(text, source)
    found = _cnf(fields, source)
    if "lemmas" not in fields:
        return found
    command = "optic verify" if fields.get("kept") else "optic verify --spec"  # No spec has kept clauses.
    note = f"this is a certificate, and only its clauses count here; '{command}' checks its bound"
    return replace(found, notes=(Place(source).warning(note),))


def encoding(text: str, source: str) -> EncodingRecord:
    """Read a stored result of `optic synth`. Its claims are taken on trust."""
    fields = _object(text, source)
    _cnf(fields, source)
    try:
        if "variables" not in fields:
            raise KeyError("variables")
        return EncodingRecord(
            clauses=fields["clauses"],
            variables=_variables(fields, source),
            quality=Quality.of((fields["quality"]["qp"], fields["quality"]["qc"])),
            lower_bound=int(fields["lower_bound"]),
            auxiliary=fields.get("auxiliary", {}),
            definitions=dict(fields.get("definitions", {})),
            loose=bool(fields.get("loose")),
            kept=int(fields.get("kept", 0)),
            notes=tuple(fields.get("notes", ())),
            interrupted=bool(fields.get("interrupted")),
            minimize=one_of("'minimize'", fields.get("minimize", CLAUSES), (CLAUSES, LITERALS)),
            **{name: None if fields.get(name) is None else float(fields[name]) for name in _STANDING},
        )
    except (KeyError, TypeError, ValueError, OverflowError, InputError) as error:
        raise Place(source).error(
            f"this is not a result of 'optic synth': bad or missing field {error}"
        ) from None
