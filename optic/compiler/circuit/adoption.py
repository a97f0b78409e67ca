"""Connects what was made elsewhere to a builder's circuit.

It copies the gates of a parsed constraint, and matches the terms given to `Builder.apply` with the variables
of a constraint or an encoding.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import eq
from typing import TypeAlias

from optic.base.errors import InputError, quoted, suggestion
from optic.base.gates import TRUE, Circuit, Gate, Wire, signed
from optic.base.names import bits_of
from optic.base.parsed import ConstraintCircuit, ParsedConstraint, Strategy
from optic.base.text import counted
from optic.formats.language import operators
from optic.formats.language.operators import Value
from optic.formats.words import rearranging
from optic.formats.words.arithmetic import Arithmetic
from optic.formats.words.numbers import Number

Given: TypeAlias = Mapping[str, Value | list[Value]]
"""The terms of `Builder.apply`: for the name of each bit or word, its value or its bits from the lowest."""


def numbers_in(parsed: ParsedConstraint) -> list[int]:
    """Return the numbers of all the variables of `parsed`, the quantified ones included."""
    used = (inputs[0] for operator, inputs in parsed.circuit.gates if operator == "var")
    return sorted({*parsed.variables.values(), *parsed.auxiliary.values(), *used})


def copied(circuit: Circuit, parsed: ParsedConstraint, number: Mapping[int, int]) -> ConstraintCircuit:
    """Copy the gates of `parsed` into `circuit`, renumbering its variables by `number`.

    Don't-cares become non-models.
    """
    constraint, gates = parsed.circuit, parsed.circuit.gates
    is_empty = len(circuit.gates) == TRUE + 1
    keeps_order = parsed.strategy is Strategy.MAPPING or (
        parsed.strategy is Strategy.ONE_BY_ONE and _has_variables_first(gates)
    )
    if keeps_order and is_empty and all(map(eq, number, number.values())):
        circuit.adopt_gates(gates)  # Building a large circuit again would take as long as reading it.
        return replace(constraint, gates=circuit.gates, allowed=constraint.required)
    pins = {
        i: circuit.variable(number[inputs[0]])
        for i, (operator, inputs) in enumerate(gates)
        if operator == "var"
    }
    objective = constraint.objective
    costs = objective.terms if objective else ()
    new = circuit.copies(
        gates, [constraint.required, *constraint.auxiliaries.values(), *(wire for _, wire in costs)], pins
    )
    root = signed(new, constraint.required)
    definitions = {number[variable]: signed(new, wire) for variable, wire in constraint.auxiliaries.items()}
    objective = objective and objective._replace(
        terms=[(weight, signed(new, wire)) for weight, wire in costs]
    )
    return ConstraintCircuit(circuit.gates, root, root, definitions, objective=objective)


def _has_variables_first(gates: Sequence[Gate]) -> bool:
    """Whether the variables come before all other gates, as they do in a copy."""
    are_variables = [operator == "var" for operator, _ in gates[TRUE + 1 :]]
    return all(are_variables[: sum(are_variables)])


def declared(circuit: Circuit, parsed: ParsedConstraint) -> dict[str, Value]:
    """Return the value of each word of `parsed` by name, or of each bit if it has no words."""
    wires = {name: circuit.variable(number) for name, number in parsed.variables.items()}
    named = parsed.origin.words or {name: name for name in wires}
    return {
        name: wires[bits] if isinstance(bits, str) else Number.word([wires[bit] for bit in bits])
        for name, bits in named.items()
    }


def _as_value(name: str, given: Value | list[Value]) -> Value:
    """Return `given` as one value. A list of bits becomes a word."""
    if not isinstance(given, list):
        return given
    if not given:
        raise InputError(f"the list for {quoted(name)} has no bits")
    return Number.word([operators.truth(bit, f"each bit of {quoted(name)}") for bit in given])


def wires_by_variable(
    circuit: Circuit, variables: Mapping[str, int], given: Given, known: Mapping[str, str | Sequence[str]]
) -> tuple[dict[int, Wire], Wire]:
    """Return the given wire for each variable's number, and the wire that says all given values are defined.

    `known` has the names of the bits of some words. The bits of any other word are recognized by their names.
    """
    wires: dict[str, Wire] = {}
    defined = []
    for name, value in given.items():
        if known_bits := known.get(name):
            bits = [known_bits] if isinstance(known_bits, str) else list(known_bits)
        else:
            bits = [name] if name in variables else bits_of(name, variables)
            _check_bits(name, bits, isinstance(value, list), variables)
        number = rearranging.fitted(operators.number(_as_value(name, value)), len(bits), quoted(name))
        if twice := wires.keys() & bits:
            raise InputError(f"two terms are given for {quoted(min(twice))}")
        wires.update(zip(bits, number.extended(len(bits)), strict=True))
        defined.append(number.defined)
    for name in variables:
        if name not in wires:
            raise InputError(f"no term is given for {quoted(name)}")
    return {number: wires[name] for name, number in variables.items()}, circuit.all(defined)


def wires_by_declaration(
    arithmetic: Arithmetic, declared: Mapping[str, Value], given: Given
) -> tuple[dict[int, Wire], Wire]:
    """Return the given wire for each variable of a spec, and a condition that must hold as well.

    The condition says that the given values are defined, and that each domain whose variables cannot simply
    be replaced equals its given value.
    """
    circuit, wires, conditions = arithmetic.circuit, dict[int, Wire](), []
    for name, value in given.items():
        if name not in declared:
            raise InputError(f"there is no variable {quoted(name)}{suggestion(name, declared)}")
        formal, number = operators.number(declared[name]), operators.number(_as_value(name, value))
        if formal.width or isinstance(declared[name], int):
            bits = rearranging.fitted(number, len(formal.bits), quoted(name)).extended(len(formal.bits))
            wires.update(zip((circuit.gates[bit][1][0] for bit in formal.bits), bits, strict=True))
            conditions.append(number.defined)
        elif pairs := _same_domain(formal, number):
            wires.update((circuit.gates[variable][1][0], wire) for variable, wire in pairs)
            conditions.append(number.defined)
        else:
            conditions.append(arithmetic.tied(formal, number))
    return wires, circuit.all(conditions)


def _same_domain(formal: Number, given: Number) -> list[tuple[Wire, Wire]]:
    """Pair each variable of the one-hot or order domain `formal` with the same wire of `given`.

    The list is empty unless both have the same values and the same encoding.
    """
    variables, wires = (number.at_least or number.equals or {} for number in (formal, given))
    is_alike = variables.keys() == wires.keys() and (formal.at_least is None) == (given.at_least is None)
    return [(variable, wires[value]) for value, variable in variables.items()] if is_alike else []


def _check_bits(name: str, bits: Sequence[str], is_list: bool, variables: Mapping[str, int]) -> None:
    if not bits:
        stems = [variable.partition("[")[0] for variable in variables]
        raise InputError(f"there is no variable {quoted(name)}{suggestion(name, stems)}")
    if not is_list and bits != [name] and bits != [f"{name}[{i}]" for i in range(len(bits))]:
        raise InputError(
            f"{quoted(name)} is no binary word, so give a list of {counted(len(bits), 'truth value')}, "
            f"the first for {quoted(bits[0])}"
        )
