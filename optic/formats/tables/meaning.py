"""Builds the constraint of a table from its columns.

By default the table is a relation: each row is an allowed valuation. Read as an ON-set, its models are the
inputs at which the outputs are 1.
"""

from collections.abc import Iterator, Sequence

from optic.base.errors import Place, first_few, quoted
from optic.base.gates import Circuit, Wire
from optic.base.parsed import ConstraintCircuit, ParsedConstraint
from optic.formats.outputs import RELATION, Outputs
from optic.formats.tables import cells, columns
from optic.formats.tables.columns import Bits, Column

_MISSING_INPUTS = (
    "The table has no row for some inputs, so the constraint excludes them. "
    "If their outputs are all 0, as in a table of Logic Friday, add those rows."
)


def read(text: str, source: str, asked: Outputs | None = None, markdown: bool = False) -> ParsedConstraint:
    """Return the constraint of the table in `text`. `asked` says how to read its outputs."""
    asked = asked or RELATION
    onset = asked != RELATION
    grid = cells.grid(text, source, markdown)
    found, inputs, notes = columns.read(grid)
    if onset and inputs is None:
        inputs = len(found) - 1
        notes.append(
            found[-1].place.warning(
                "this last column is taken as the only output; "
                "put an empty column, or one of '|', before the outputs"
            )
        )
    visible = found[:inputs] if onset else found
    variables, circuit = _numbered(visible), Circuit()
    rows = list(_joined(visible, len(grid.rows)))
    cubes = [_cube(circuit, bits) for bits in rows]
    if onset:
        notes += asked.miter_warnings([column.names[0] for column in found[inputs:]], Place(source))
        selected = asked.selected([name for column in found[inputs:] for name in column.names], Place(source))
        outputs = [[bits[at] for at in selected] for bits in _joined(found[inputs:], len(rows))]
        required, allowed = _onset(circuit, asked, cubes, outputs)
    else:
        required = allowed = circuit.any(cubes)
        notes += first_few(
            [_open_row(row.place) for row, bits in zip(grid.rows, rows, strict=True) if _is_open(bits)]
        )
        if inputs and _lacks_rows(list(_joined(found[:inputs], len(rows)))):
            notes.append(_MISSING_INPUTS)
    return ParsedConstraint(variables, {}, ConstraintCircuit(circuit.gates, required, allowed), tuple(notes))


def _numbered(found: Sequence[Column]) -> dict[str, int]:
    variables: dict[str, int] = {}
    for column in found:
        for name in column.names:
            if name in variables:
                raise column.place.error(f"two columns are named {quoted(name)}")
            variables[name] = len(variables) + 1
    return variables


def _joined(found: Sequence[Column], rows: int) -> Iterator[Bits]:
    """Yield for each row the bits of all the columns in `found`."""
    return ([bit for column in found for bit in column.rows[row]] for row in range(rows))


def _cube(circuit: Circuit, bits: Bits) -> Wire:
    given = ((number, bit) for number, bit in enumerate(bits, start=1) if bit is not None)
    return circuit.all([circuit.literal(number if bit else -number) for number, bit in given])


def _onset(circuit: Circuit, asked: Outputs, cubes: list[Wire], outputs: Sequence[Bits]) -> tuple[Wire, Wire]:
    """Return the wires of the inputs that must be models, and of those that may be.

    As in a PLA, an output is 0 where no row says otherwise, and a don't-care takes precedence over a 1.
    """
    required, allowed = [], []
    for values in zip(*outputs, strict=True):
        on, open_ = (
            circuit.any([c for c, v in zip(cubes, values, strict=True) if v == wanted])
            for wanted in (1, None)
        )
        required.append(circuit.all((on, -open_)))
        allowed.append(circuit.any((on, open_)))
    return asked.joined(circuit, required), asked.joined(circuit, allowed)


def _is_open(bits: Bits) -> bool:
    return all(bit is None for bit in bits)


def _open_row(place: Place) -> str:
    return place.warning("this row allows every valuation; if it is a rule under the header, delete it")


def _lacks_rows(inputs: Sequence[Bits]) -> bool:
    """Whether the rows are too few to cover every input. If they overlap, a gap may go unnoticed."""
    return bool(sum(2 ** bits.count(None) for bits in set(map(tuple, inputs))) < 2 ** len(inputs[0]))
