"""Constraints from plain Python: functions, models and clauses."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

from optic.base import limits
from optic.base.clauses import variables_of
from optic.base.cnf import Cnf, SumLine
from optic.base.errors import InputError, LimitError, whole_number
from optic.base.gates import Circuit, Wire
from optic.base.names import bit_names, numbered
from optic.base.parsed import ConstraintCircuit, Origin, ParsedConstraint
from optic.base.values import is_truth_value
from optic.formats.clausal.dimacs import all_variables


def distinct(names: Iterable[str]) -> dict[str, int]:
    """Number `names` from 1, after checking that they are distinct strings and not empty."""
    listed = list(names)
    variables = numbered(listed)
    if len(variables) < len(listed) or not all(isinstance(name, str) and name for name in listed):
        raise InputError("the variables' names must be distinct strings")
    return variables


def _bits(widths: Mapping[str, int]) -> list[str]:
    for name, width in widths.items():
        if whole_number(f"the width of {name}", width, 1) > limits.WORD_BITS:
            raise LimitError(f"{name} is wider than the limit of {limits.WORD_BITS:,} bits")
    return [bit for name, width in widths.items() for bit in bit_names(name, width)]


def _arguments(widths: Mapping[str, int]) -> Iterator[dict[str, int]]:
    """Yield every assignment of values to the words in `widths`, with the first word counting fastest."""
    bits = sum(widths.values())
    if bits > limits.ENUMERATED_BITS:
        raise LimitError(
            f"calling a function on all {bits} bits passes the limit of {limits.ENUMERATED_BITS}; "
            "write the constraint as a spec"
        )
    for packed in range(1 << bits):
        arguments = {}
        for name, width in widths.items():
            packed, arguments[name] = divmod(packed, 1 << width)
        yield arguments


def from_predicate(predicate: Callable[..., object], widths: Mapping[str, int]) -> ParsedConstraint:
    """Return the constraint that holds where `predicate` does. See `Constraint.from_predicate`."""
    variables, circuit = distinct(_bits(widths)), Circuit()
    truth = bytes(bool(predicate(**arguments)) for arguments in _arguments(widths))
    root = circuit.lookup(list(map(circuit.variable, variables.values())), truth)
    return ParsedConstraint(variables, {}, ConstraintCircuit(circuit.gates, root, root))


def from_function(
    function: Callable[..., Any], inputs: Mapping[str, int], outputs: Mapping[str, int]
) -> ParsedConstraint:
    """Return the constraint `outputs == function(inputs)`. See `Constraint.from_function`."""
    variables, circuit = distinct(_bits(inputs) + _bits(outputs)), Circuit()
    results = [_packed(function(**arguments), outputs, arguments) for arguments in _arguments(inputs)]
    wires = list(map(circuit.variable, variables.values()))
    index, pins = wires[: sum(inputs.values())], wires[sum(inputs.values()) :]
    root = circuit.all(
        circuit.xor(pin, -circuit.lookup(index, bytes([result >> bit & 1 for result in results])))
        for bit, pin in enumerate(pins)
    )
    return ParsedConstraint(variables, {}, ConstraintCircuit(circuit.gates, root, root))


def _packed(result: Any, outputs: Mapping[str, int], arguments: Mapping[str, int]) -> int:
    """Check one `result` of the function, and pack its values into an integer with the first one lowest."""
    values = result if isinstance(result, tuple | list) else (result,)
    if len(values) != len(outputs):
        raise InputError(f"the function returned {len(values)} values for {len(outputs)} outputs")
    packed = 0
    for value, (name, width) in reversed(list(zip(values, outputs.items(), strict=True))):
        if not _fits(value, width):
            raise InputError(
                f"at {arguments} the function gives {name} = {value!r}, which does not fit {width} bits"
            )
        packed = packed << width | int(value)
    return packed


def _fits(value: Any, width: int) -> bool:
    try:
        return bool(int(value) == value and 0 <= int(value) < 1 << width)
    except (TypeError, ValueError, OverflowError):
        return False


def from_models(
    models: Iterable[Iterable[int]], names: Sequence[str] | None, dontcare: Iterable[Iterable[int]]
) -> ParsedConstraint:
    """Return the constraint that has the given `models`. See `Constraint.from_models`."""
    listed, optional = [_model(model) for model in models], [_model(model) for model in dontcare]
    named = names is not None
    if names is None:
        if not listed + optional:
            raise InputError("with no models to count the variables by, give their names")
        names = [f"x{number}" for number in range(1, len((listed + optional)[0]) + 1)]
    variables, circuit = distinct(names), Circuit()

    def any_of(valuations: list[list[int]]) -> Wire:
        for valuation in valuations:
            if len(valuation) != len(variables):
                raise InputError(
                    f"a model has {len(valuation)} values, but there are {len(variables)} variables"
                )
        return circuit.any([circuit.all(map(circuit.literal, valuation)) for valuation in valuations])

    root, free = any_of(listed), any_of(optional)
    required, allowed = circuit.all((root, -free)), circuit.any((root, free))
    unnamed = () if named else tuple(variables.values())
    return ParsedConstraint(
        variables, {}, ConstraintCircuit(circuit.gates, required, allowed), origin=Origin(unnamed=unnamed)
    )


def _model(model: Iterable[int]) -> list[int]:
    """Return `model`, a sequence of bits or of literals, as literals. Where it could be both, they agree."""
    if isinstance(model, Mapping):  # Iterating over a mapping would read only its keys.
        raise InputError(f"a model is a row of 0s and 1s or of literals, not a mapping such as {model!r}")
    values = list(model) if isinstance(model, Iterable) else [None]
    if all(value in (0, 1) for value in values):
        return [number if value else -number for number, value in enumerate(values, start=1)]
    if all(hasattr(value, "__index__") for value in values):
        literals = sorted((int(value or 0) for value in values), key=abs)
        if list(map(abs, literals)) == list(range(1, len(literals) + 1)):
            return literals
    raise InputError(f"a model is a row of 0s and 1s, or one literal for each variable, not {model!r}")


def _literal(value: Any) -> int:
    if is_truth_value(value):
        raise InputError(f"{value} is not a literal, and would be taken for variable {int(bool(value))}")
    return operator.index(value)


def cnf_of(clauses: Any, visible: Iterable[int] | None = None) -> Cnf:
    """Return the `Cnf` of a list of clauses, or of a PySAT `CNF`, `CNFPlus`, `WCNF` or `WCNFPlus`."""
    try:
        hard = getattr(clauses, "clauses", getattr(clauses, "hard", clauses))
        listed, soft = (_literal_lists(group) for group in (hard, getattr(clauses, "soft", ())))
    except TypeError:
        hint = "; optic.synthesize gives those of a constraint" * (type(clauses).__name__ == "Constraint")
        raise InputError(f"clauses must be lists of signed integers, as in [[1, -2], [2, 3]]{hint}") from None
    try:
        sums = list(map(_sum_line, getattr(clauses, "atmosts", getattr(clauses, "atms", ()))))
        costs = list(zip(map(operator.index, getattr(clauses, "wght", ())), soft, strict=True))
    except (TypeError, ValueError):
        raise InputError(
            "each at-most constraint needs its literals and an integer bound, and each weight is an integer"
        ) from None
    used = variables_of([*listed, *soft, *([literal for _, literal in line.terms] for line in sums)])
    if 0 in used:
        raise InputError("0 is not a literal; leave out the 0 that ends a clause in DIMACS")
    if visible is None:
        return Cnf(listed, all_variables(used, getattr(clauses, "nv", 0)), sums=sums, soft=costs)
    return Cnf(listed, variable_numbers(visible), listed=True, sums=sums, soft=costs)


def _literal_lists(clauses: Iterable[Iterable[int]]) -> list[list[int]]:
    return [list(map(_literal, clause)) for clause in clauses]


def _sum_line(at_most: Sequence[Any]) -> SumLine:
    """Convert a PySAT at-most constraint, which holds its literals, its bound and perhaps its weights."""
    literals, bound, *more = at_most
    weights = more[0] if more and len(more[0]) else [1] * len(literals)
    terms = zip(map(operator.index, weights), map(_literal, literals), strict=True)
    return SumLine(list(terms), None, operator.index(bound))


def variable_numbers(visible: Iterable[int]) -> list[int]:
    """Check a caller's visible variables, and return them in the given order, or sorted if they are a set."""
    if not isinstance(visible, Iterable):
        raise InputError(f"visible must list the visible variables' numbers, not be {visible!r}")
    numbers = [whole_number("a visible variable", variable, 1) for variable in visible]
    return sorted(numbers) if isinstance(visible, Set) else list(dict.fromkeys(numbers))


def from_clauses(clauses: Iterable[Iterable[int]], visible: Iterable[int] | None) -> ParsedConstraint:
    """Return the constraint of a list of clauses. See `Constraint.from_clauses`."""
    return cnf_of(clauses, visible).parsed()
