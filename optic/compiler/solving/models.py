"""Checks a solver's models against the constraints as the user wrote them, and reads the values from them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import chain
from operator import and_
from typing import NamedTuple

from optic.base.errors import InternalError
from optic.base.gates import TRUE, Gate, Wire, cone
from optic.compiler.circuit.tables import simulate_all, sums_by_row
from optic.formats.words.numbers import Number


class Solution(NamedTuple):
    """What one model says: whether the roots hold, each declared variable's value, and the terms' total."""

    is_right: bool
    values: dict[str, int]
    total: int


class WeightedSum(NamedTuple):
    """Wires, and the weight that each adds where it is true."""

    weights: Sequence[int]
    wires: Sequence[Wire]


def as_sum(number: Number) -> WeightedSum:
    """Return weighted wires that add up to `number`, which is a declared variable."""
    if number.at_least:
        return WeightedSum([number.low] + [1] * len(number.at_least), [TRUE, *number.at_least.values()])
    if number.equals:
        return WeightedSum(list(number.equals), list(number.equals.values()))
    places = [1 << place for place in range(len(number.bits))]
    return WeightedSum([*places, -1 << len(places)], [*number.bits, number.sign])


class ModelReader:
    """Evaluates the circuit on models. `roots` must hold, and `terms` are weighted wires to add up."""

    def __init__(
        self,
        gates: Sequence[Gate],
        roots: Sequence[Wire],
        declared: Mapping[str, Number],
        terms: Sequence[tuple[int, Wire]] = (),
    ) -> None:
        self._gates, self._roots = gates, list(roots)
        self._total = WeightedSum([weight for weight, _ in terms], [wire for _, wire in terms])
        self._declared = {name: as_sum(number) for name, number in declared.items()}

    @cached_property
    def _order(self) -> list[int]:
        """The gates to evaluate. They are found at the first model, so that the search starts sooner."""
        wires = chain.from_iterable(own.wires for own in (self._total, *self._declared.values()))
        return cone(self._gates, [*self._roots, *wires])

    def read(self, models: Sequence[Iterable[int]]) -> Iterator[Solution]:
        """Yield the solution for each model, which is given as its true variables."""
        values_of = simulate_all(self._gates, self._order, models)
        right = reduce(and_, map(values_of, self._roots), -1)

        def totals(summed: WeightedSum) -> list[int]:
            return sums_by_row(summed.weights, map(values_of, summed.wires), len(models))

        values = {name: totals(summed) for name, summed in self._declared.items()}
        for index, total in enumerate(totals(self._total)):
            yield Solution(
                bool(right >> index & 1), {name: by_model[index] for name, by_model in values.items()}, total
            )

    def trusted(self, models: Sequence[Iterable[int]]) -> list[Solution]:
        """Read models of optic's own clauses. One that fails the constraints raises `InternalError`."""
        found = list(self.read(models))
        if not all(solution.is_right for solution in found):
            raise InternalError("the solver's model does not satisfy the formula")
        return found
