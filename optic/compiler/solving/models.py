"""Checks a solver's models against the constraints as the user wrote them, and reads the values from them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

from optic.base.errors import InternalError
from optic.base.gates import TRUE, Gate, Wire, cone
from optic.compiler.circuit.tables import simulate_all, sums_by_row
from optic.formats.language import operators
from optic.formats.language.operators import Value
from optic.formats.words.numbers import Number


class Solution(NamedTuple):
    """What one model says: whether the roots hold, each declared variable's value, and the terms' total."""

    is_right: bool
    values: dict[str, int]
    total: int


def _weights_of(number: Number) -> list[tuple[int, Wire]]:
    """Return weighted wires that add up to `number`."""
    if number.at_least:
        return [(number.low, TRUE), *((1, order_literal) for order_literal in number.at_least.values())]
    if number.equals:
        return list(number.equals.items())
    places = [(1 << place, bit) for place, bit in enumerate(number.bits)]
    return [*places, (-1 << len(places), number.sign)]


class ModelReader:
    """Evaluates the circuit on models. `roots` must hold, and `terms` are weighted wires to add up."""

    def __init__(
        self,
        gates: Sequence[Gate],
        roots: Sequence[Wire],
        declared: Mapping[str, Value],
        terms: Sequence[tuple[int, Wire]] = (),
    ) -> None:
        self._gates, self._roots, self._terms = gates, list(roots), terms
        self._weights: dict[str, list[tuple[int, Wire]]] = {}
        for name, number in ((name, operators.number(value)) for name, value in declared.items()):
            self._weights[name] = _weights_of(number)
        wires = [wire for weighted in (terms, *self._weights.values()) for _, wire in weighted]
        self._order = cone(gates, [*roots, *wires])

    def read(self, models: Sequence[Iterable[int]]) -> Iterator[Solution]:
        """Yield the solution for each model, which is given as its true variables."""
        values_of = simulate_all(self._gates, self._order, models)
        right = reduce(and_, map(values_of, self._roots), -1)

        def totals(terms: Sequence[tuple[int, Wire]]) -> list[int]:
            return sums_by_row(
                (weight for weight, _ in terms), (values_of(wire) for _, wire in terms), len(models)
            )

        values = {name: totals(weighted) for name, weighted in self._weights.items()}
        for index, total in enumerate(totals(self._terms)):
            yield Solution(
                bool(right >> index & 1), {name: by_model[index] for name, by_model in values.items()}, total
            )

    def trusted(self, models: Sequence[Iterable[int]]) -> list[Solution]:
        """Read models of optic's own clauses. One that fails the constraints raises `InternalError`."""
        found = list(self.read(models))
        if not all(solution.is_right for solution in found):
            raise InternalError("the solver's model does not satisfy the formula")
        return found
