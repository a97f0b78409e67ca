"""Constraints from other libraries' objects: PySAT formulas and `dd` BDDs."""

from collections.abc import Callable, Hashable, Sequence, Set
from functools import reduce
from itertools import pairwise
from typing import Any

from optic.base.errors import InputError, quoted
from optic.base.gates import FALSE, TRUE, Circuit, Wire
from optic.base.graphs import bottom_up
from optic.base.parsed import ConstraintCircuit, ParsedConstraint
from optic.formats.python import objects


def _left_to_right(
    root: Any, key: Callable[[Any], Hashable], children: Callable[[Any], Sequence[Any]]
) -> list[Any]:
    """Return each node of a graph once, children first and from left to right."""
    return bottom_up([root], key, lambda node: reversed(children(node)))


def from_bdd(function: Any, names: Sequence[str] | None) -> ParsedConstraint:
    """Return the constraint of a `dd` BDD. See `Constraint.from_bdd`."""
    if not hasattr(function, "bdd") or not hasattr(function, "negated"):
        raise InputError(f"expected a function of dd.cudd or dd.autoref, not {type(function).__name__}")
    manager = function.bdd
    # Number the variables in the order of declaration, unless `names` has an order. The levels will not do,
    # since CUDD reorders them by itself, and neither will its `vars`, which is a set.
    declared = getattr(manager, "_index_of_var", manager.vars)
    if names is None or isinstance(names, Set):
        chosen = set(declared if names is None else names)
        names = [*filter(chosen.__contains__, declared), *sorted(chosen.difference(declared), key=str)]
    variables = objects.distinct(names)
    if missing := sorted(function.support - variables.keys()):
        raise InputError(f"the BDD depends on {quoted(missing[0])}, which is not among the names")
    circuit, wires = Circuit(), {int(manager.true): TRUE, int(manager.false): FALSE}

    def branches(node: Any) -> Sequence[Any]:
        return () if node.var is None else (node.high, node.low)

    for node in _left_to_right(function, int, branches):
        if node.var is not None:
            wire = circuit.ite(
                circuit.variable(variables[node.var]), *(wires[int(n)] for n in branches(node))
            )
            wires[int(node)] = -wire if node.negated else wire
    root = wires[int(function)]
    return ParsedConstraint(variables, {}, ConstraintCircuit(circuit.gates, root, root))


def _operands(node: Any) -> Sequence[Any]:
    fields = {"Neg": ["subformula"], "Implies": ["left", "right"], "ITE": ["cond", "cons1", "cons2"]}
    names = fields.get(type(node).__name__)
    return [getattr(node, name) for name in names] if names else list(getattr(node, "subformulas", ()))


def from_formula(formula: Any) -> ParsedConstraint:
    """Return the constraint of a PySAT formula. See `Constraint.from_formula`."""
    from pysat.formula import CNF, PYSAT_FALSE, PYSAT_TRUE, Atom, Formula

    if not isinstance(formula, Formula):
        raise InputError(f"expected a formula of pysat.formula, not {type(formula).__name__}")
    if isinstance(formula, CNF):
        return objects.from_clauses(formula, None)
    nodes = _left_to_right(formula, id, _operands)
    circuit, wires = Circuit(), {id(PYSAT_TRUE): TRUE, id(PYSAT_FALSE): FALSE}
    atoms = [node for node in nodes if isinstance(node, Atom) and id(node) not in wires]
    cnfs = {id(node): objects.cnf_of(node) for node in nodes if isinstance(node, CNF)}
    numbers = {abs(atom.object) for atom in atoms if isinstance(atom.object, int)}
    numbers.update(*(cnf.used for cnf in cnfs.values()))
    named = [(f"x{number}", number) for number in sorted(numbers)]
    for atom in atoms:
        literal = atom.object
        if not isinstance(literal, int):
            literal = named[-1][1] + 1 if named else 1
            named.append((str(atom.object), literal))
        wires[id(atom)] = circuit.literal(literal)
    objects.distinct(name for name, _ in named)
    wires |= {key: cnf.wire_in(circuit) for key, cnf in cnfs.items()}
    for node in nodes:
        if id(node) not in wires:
            wires[id(node)] = _connective(circuit, node, [wires[id(child)] for child in _operands(node)])
    root = wires[id(formula)]
    return ParsedConstraint(dict(named), {}, ConstraintCircuit(circuit.gates, root, root))


def _connective(circuit: Circuit, node: Any, wires: list[Wire]) -> Wire:
    meanings: dict[str, Callable[[], Wire]] = {
        "And": lambda: circuit.all(wires),
        "Or": lambda: circuit.any(wires),
        "Neg": lambda: -wires[0],
        "Implies": lambda: circuit.any((-wires[0], wires[1])),
        "Equals": lambda: circuit.all(-circuit.xor(a, b) for a, b in pairwise(wires)),
        "XOr": lambda: reduce(circuit.xor, wires, FALSE),
        "ITE": lambda: circuit.ite(*wires),
    }
    if type(node).__name__ not in meanings:
        raise InputError(f"the formula holds a {type(node).__name__}, which optic does not know")
    return meanings[type(node).__name__]()
