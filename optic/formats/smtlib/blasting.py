"""Bit-blasting: turns the terms of a script into gates."""

import operator
from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from functools import partial

from optic.base.errors import Place, first_few
from optic.base.gates import FALSE, TRUE, Circuit, Wire
from optic.base.names import by_number, distinct_names
from optic.base.parsed import ConstraintCircuit, Objective, Origin, ParsedConstraint, Strategy, renamings
from optic.encoders import adders
from optic.formats.smtlib.script import Script
from optic.formats.smtlib.terms import SUMS, SmtTerm
from optic.formats.words.vectors import Vector, Vectors, chosen, constant, inverted


def parsed(script: Script, hide_defined: bool = False, shown: Container[str] = ()) -> ParsedConstraint:
    """Return the constraint of a script that has one query.

    Each declared constant becomes a bit or a word of the same name, numbered in the order of declaration.
    With `hide_defined`, the constants that an assertion defines are left out, unless they are in `shown`.
    """
    circuit, terms = Circuit(), script.terms
    defined, goal = script.definitions, script.queries[0].objective(terms)
    constants = {
        name: position
        for name, position in script.constants.items()
        if not hide_defined or position not in defined.terms or name in shown
    }
    wanted: dict[int, str] = {}
    numbers: dict[int, range] = {}
    for name, position in constants.items():
        bits = [f"{name}[{i}]" for i in range(terms[position].sort)] or [name or "||"]
        numbers[position] = range(len(wanted) + 1, len(wanted) + len(bits) + 1)
        wanted.update(zip(numbers[position], bits, strict=True))
    variables = distinct_names(wanted, (span[0] for at, span in numbers.items() if not terms[at].sort))
    names = by_number(variables)
    words = {
        name: [names[number] for number in numbers[at]] if terms[at].sort else names[numbers[at][0]]
        for name, at in constants.items()
    }
    inputs: dict[int, Vector] = {at: list(map(circuit.variable, bits)) for at, bits in numbers.items()}
    tied, vectors, blaster = (
        [at for at in inputs if at in defined.terms],
        dict[int, Vector](),
        _Blaster(circuit),
    )
    with Place(script.source).blaming():
        for position in defined.order(terms, [*defined.others, *tied, *([goal.term] if goal else [])]):
            if position in defined.terms:
                vectors[position] = vectors[defined.terms[position]]
            elif position in inputs:
                vectors[position] = inputs[position]
            else:
                term = terms[position]
                vectors[position] = blaster.vector(term, [vectors[a] for a in term.arguments])
        ties = (adders.equal(circuit, inputs[position], vectors[position]) for position in tied)
        root = circuit.all([*(vectors[other][0] for other in defined.others), *ties])
    notes = (*script.notes, *first_few(renamings(script.source, wanted, variables)))
    hides = len(constants) < len(script.constants)
    constraint = ConstraintCircuit(circuit.gates, root, root)
    if goal:
        weighted = [(1 << place, bit) for place, bit in enumerate(vectors[goal.term])]
        constraint = replace(constraint, objective=Objective(weighted, goal.is_maximized))
    return ParsedConstraint(
        variables, {}, constraint, notes, Origin(words=words, hides_definitions=hides), Strategy.MAPPING
    )


def _sign_flipped(x: Vector) -> Vector:
    """Return `x` with its sign bit flipped, which turns the signed order into the unsigned one."""
    return [*x[:-1], -x[-1]]


def _extended(x: Vector, more: int, fill: Wire) -> Vector:
    return [*x, *[fill] * more]


class _Blaster(Vectors):
    """Builds the gates of each SMT-LIB operator."""

    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        equal, less = partial(adders.equal, circuit), partial(adders.less, circuit)
        self._bitwise: dict[str, Callable[..., Wire]] = {
            "not": operator.neg,
            "and": lambda *bits: circuit.all(bits),
            "or": lambda *bits: circuit.any(bits),
            "xor": circuit.xor,
            "nand": lambda *bits: -circuit.all(bits),
            "nor": lambda *bits: -circuit.any(bits),
            "xnor": lambda *bits: -circuit.xor(*bits),
        }
        self._predicates: dict[str, Callable[..., Wire]] = {
            "=": equal,
            "bvcomp": equal,
            "distinct": lambda x, y: -equal(x, y),
            "bvult": less,
            "bvugt": lambda x, y: less(y, x),
            "bvule": lambda x, y: -less(y, x),
            "bvuge": lambda x, y: -less(x, y),
            "bvslt": lambda x, y: less(_sign_flipped(x), _sign_flipped(y)),
            "bvsgt": lambda x, y: less(_sign_flipped(y), _sign_flipped(x)),
            "bvsle": lambda x, y: -less(_sign_flipped(y), _sign_flipped(x)),
            "bvsge": lambda x, y: -less(_sign_flipped(x), _sign_flipped(y)),
            "bvnego": self._is_least,
            "bvuaddo": lambda x, y: self.carries(x, y, FALSE)[-1],
            "bvusubo": less,
            "bvsaddo": lambda x, y: circuit.xor(*self.carries(x, y, FALSE)[-2:]),
            "bvssubo": lambda x, y: circuit.xor(*self.carries(x, inverted(y), TRUE)[-2:]),
            "bvumulo": lambda x, y: circuit.any(self._wide_product(x, y, FALSE, FALSE)[len(x) :]),
            "bvsmulo": self._signed_product_overflows,
            "bvumul_noovfl": lambda x, y: -self._predicates["bvumulo"](x, y),
            "bvsmul_noovfl": lambda x, y: (
                -circuit.all((self._signed_product_overflows(x, y), -circuit.xor(x[-1], y[-1])))
            ),
            "bvsmul_noudfl": lambda x, y: (
                -circuit.all((self._signed_product_overflows(x, y), circuit.xor(x[-1], y[-1])))
            ),
            "bvredor": circuit.any,
            "bvredand": circuit.all,
            "bvsdivo": lambda x, y: circuit.all((self._is_least(x), *y)),
        }
        self._functions: dict[str, Callable[..., Vector]] = {
            "ite": lambda condition, x, y: chosen(self.circuit, condition[0], x, y),
            "bvneg": lambda x: self.negated_if(TRUE, x),
            "bvadd": self.added,
            "bvsub": self.subtracted,
            "bvmul": self.multiplied,
            "bvudiv": lambda x, y: self.divided(x, y)[0],
            "bvurem": lambda x, y: self.divided(x, y)[1],
            "bvsdiv": lambda x, y: self.negated_if(circuit.xor(x[-1], y[-1]), self._of_magnitudes(x, y)[0]),
            "bvsrem": self._signed_remainder,
            "bvsmod": self._signed_modulus,
            "bvshl": lambda x, y: self.shifted(x[::-1], y, FALSE)[::-1],
            "bvlshr": lambda x, y: self.shifted(x, y, FALSE),
            "bvashr": lambda x, y: self.shifted(x, y, x[-1]),
            "concat": lambda x, y: [*y, *x],
            "extract": lambda x, high, low: x[low : high + 1],
            "bit2bool": lambda x, place: [x[place]],
            "ext_rotate_left": lambda x, y: self.rotated(x[::-1], y)[::-1],
            "ext_rotate_right": self.rotated,
            "repeat": lambda x, copies: [*x] * copies,
            "zero_extend": lambda x, more: _extended(x, more, FALSE),
            "sign_extend": lambda x, more: _extended(x, more, x[-1]),
            "rotate_left": lambda x, places: [*x[-places % len(x) :], *x[: -places % len(x)]],
            "rotate_right": lambda x, places: [*x[places % len(x) :], *x[: places % len(x)]],
        }

    def vector(self, term: SmtTerm, arguments: Sequence[Vector]) -> Vector:
        """Return the bits of `term`, given the bits of its `arguments`. The term must not be a variable."""
        if term.operator == "constant":
            return constant(term.indices[0], term.width)
        if term.operator in SUMS:
            weights, low, high = term.bounded_sum
            return [
                self.circuit.linear(zip(weights, (bits[0] for bits in arguments), strict=True), low, high)
            ]
        if term.operator in self._predicates:
            return [self._predicates[term.operator](*arguments)]
        if term.operator in self._functions:
            return self._functions[term.operator](*arguments, *term.indices)
        return list(map(self._bitwise[term.operator.removeprefix("bv")], *arguments))

    def _is_least(self, x: Vector) -> Wire:
        """Return the wire that says that `x` is the most negative signed value."""
        return self.circuit.all([*inverted(x[:-1]), x[-1]])

    def _wide_product(self, x: Vector, y: Vector, x_fill: Wire, y_fill: Wire) -> Vector:
        return self.multiplied(_extended(x, len(x), x_fill), _extended(y, len(y), y_fill))

    def _signed_product_overflows(self, x: Vector, y: Vector) -> Wire:
        product = self._wide_product(x, y, x[-1], y[-1])
        return -adders.equal(self.circuit, product[len(x) :], product[len(x) - 1 : -1])

    def _of_magnitudes(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """Return the quotient and the remainder of the absolute values of `x` and `y`."""
        return self.divided(self.negated_if(x[-1], x), self.negated_if(y[-1], y))

    def _signed_remainder(self, x: Vector, y: Vector) -> Vector:
        return self.negated_if(x[-1], self._of_magnitudes(x, y)[1])

    def _signed_modulus(self, x: Vector, y: Vector) -> Vector:
        circuit, is_inexact = self.circuit, self.circuit.any(self._of_magnitudes(x, y)[1])
        wraps = circuit.all((circuit.xor(x[-1], y[-1]), is_inexact))
        return self.added(self._signed_remainder(x, y), [circuit.all((wraps, bit)) for bit in y])
