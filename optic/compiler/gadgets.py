"""The clauses of a few gates on common inputs: synthesized, or else by Tseitin's rules.

A gadget's variables are its inputs from 1, then its outputs, then any helpers.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from optic.compiler.tables import table_of
from optic.model.gates import Circuit, cone, signed
from optic.model.names import numbered
from optic.model.quality import Quality, canonical
from optic.model.reading import Logic, Reading
from optic.runtime import cache


class Cell(NamedTuple):
    """Each gate is an operator and the signed positions of its inputs."""

    inputs: int
    gates: tuple[tuple[str, tuple[int, ...]], ...]


class Gadget(NamedTuple):
    """A cell's clauses, and how many variables they use beyond its inputs and outputs."""

    clauses: Sequence[Sequence[int]]
    helpers: int = 0


Maker: TypeAlias = Callable[[Cell], Gadget]
Synthesizer: TypeAlias = Callable[[Reading, Quality], list[list[int]]]


def synthesized(cell: Cell, quality: Quality, synthesize: Synthesizer) -> Gadget:
    """The smallest encoding of the cell at this quality, from the cache if it is there."""
    tables = [table_of(operator, literals, cell.inputs) for operator, literals in cell.gates]
    quality = canonical(quality, cell.inputs + len(tables))
    key = f"gadget {cache_key(cell.inputs, tables, quality)}"
    return Gadget(cache.cached(key, lambda: synthesize(relation(cell.inputs, tables), quality)))


def cache_key(inputs: int, tables: Sequence[int], quality: Quality) -> str:
    """What a gadget for these truth tables depends on."""
    return f"{canonical(quality, inputs + len(tables))} {inputs} {' '.join(map(hex, tables))}"


def relation(inputs: int, tables: Sequence[int]) -> Reading:
    """The constraint that each output has the value of its truth table."""
    circuit = Circuit()
    wires = [circuit.variable(number) for number in range(1, inputs + len(tables) + 1)]
    truths = (bytes(table >> row & 1 for row in range(1 << inputs)) for table in tables)
    values = [circuit.lookup(wires[:inputs], truth) for truth in truths]
    root = circuit.all(circuit.xor(out, -value) for out, value in zip(wires[inputs:], values, strict=True))
    return Reading(numbered(map(str, wires)), {}, Logic(circuit.gates, root, root))


def tseitin(cell: Cell) -> Gadget:
    """The textbook baseline: only and-gates and two-input xors, each with its own variable and clauses."""
    circuit = Circuit()
    number = {circuit.variable(position): position for position in range(1, cell.inputs + 1)}
    outputs = [
        _plain(circuit, operator, list(map(circuit.literal, literals))) for operator, literals in cell.gates
    ]
    size = cell.inputs + len(outputs)
    clauses: list[list[int]] = []
    for variable, wire in enumerate(outputs, start=cell.inputs + 1):
        if abs(wire) in number:
            clauses += [[-variable, signed(number, wire)], [variable, -signed(number, wire)]]
        else:
            number[abs(wire)] = variable if wire > 0 else -variable
    helpers = [index for index in cone(circuit.gates, outputs) if index not in number]
    number |= {index: size + i for i, index in enumerate(helpers, start=1)}
    for index in cone(circuit.gates, outputs):
        operator, wires = circuit.gates[index]
        if operator != "var":
            out, inputs = number[index], [signed(number, wire) for wire in wires]
            if operator == "and":
                clauses += [*([-out, x] for x in inputs), [out, *(-x for x in inputs)]]
            else:
                a, b = inputs
                clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
    return Gadget(clauses, len(helpers))


def _plain(circuit: Circuit, operator: str, wires: list[int]) -> int:
    if operator == "and":
        return circuit.all(wires)
    if operator == "xor":
        return circuit.xor(circuit.xor(*wires[:2]), *wires[2:])
    if operator == "majority":
        a, b, c = wires
        return circuit.any((circuit.all((a, b)), circuit.all((c, circuit.xor(a, b)))))
    if operator == "ite":
        return circuit.any((circuit.all(wires[:2]), circuit.all((-wires[0], wires[2]))))
    table = table_of(operator, tuple(range(1, len(wires) + 1)), len(wires))
    rows = (row for row in range(1 << len(wires)) if table >> row & 1)
    return circuit.any(circuit.all(w if row >> i & 1 else -w for i, w in enumerate(wires)) for row in rows)
