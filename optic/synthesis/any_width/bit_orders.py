"""Variable orders that apply to a spec at every width, so that the same slices recur at each."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations, product
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.errors import TooLarge
from optic.base.parsed import ParsedConstraint
from optic.formats.code.routines import (
    AUXILIARY,
    Parameter,
    Rotation,
    Section,
    as_references,
    parameters_of,
    places,
)
from optic.formats.language.widening import WideningSpec
from optic.logic import building, components
from optic.logic.bdd import Diagrams, Function
from optic.synthesis.slices import chain as chains
from optic.synthesis.slices import checks
from optic.synthesis.slices.chain import Chain
from optic.synthesis.slices.layout import Layout

MOST_STATES = 100
"""The most states that a cut may have. The loop has some ten clauses for each state."""
_MOST_NODES = 50_000
"""The most nodes of an intermediate BDD. Those of the adders of a count are far larger than the result."""
_MOST_PERMUTED, _MOST_PLACED = 4, 3
"""All orders of up to `_MOST_PERMUTED` growing words are tried; more words keep their declared order. The
first `_MOST_PLACED` other parameters are tried both before and after the words, and the rest come after."""


class BitOrder(NamedTuple):
    """An order of the variables that applies at any width. Parameters are named by their positions."""

    before: Sequence[int]
    """The parameters of fixed length that come before the growing words."""
    column: Sequence[int]
    """The growing words, which are interleaved: one bit of each, in this order, makes a column."""
    after: Sequence[int]
    """The parameters of fixed length that come after the growing words."""
    is_rising: bool
    """Whether the lowest bits come first."""
    aligns_tops: bool
    """Whether the words' highest bits stand in one column, and not their lowest."""

    def places(self, parameters: Sequence[Parameter]) -> list[tuple[int, int]]:
        """Return the parameter and the offset of each variable, in this order."""
        step, height = 1 if self.is_rising else -1, max(len(parameters[word].bits) for word in self.column)
        lift = {word: height - len(parameters[word].bits) if self.aligns_tops else 0 for word in self.column}
        columns = [(word, at - lift[word]) for at in range(height)[::step] for word in self.column]
        before, after = (
            [(parameter, bit) for parameter in side for bit in range(len(parameters[parameter].bits))[::step]]
            for side in (self.before, self.after)
        )
        return [
            *before,
            *((word, bit) for word, bit in columns if 0 <= bit < len(parameters[word].bits)),
            *after,
        ]


class OrderedSpec(NamedTuple):
    """The spec at one width, in one variable order."""

    chain: Chain
    """The chain, over the variables 1 to n in that order. It is empty if the constraint is constant."""
    function: Function
    """The constraint over the variables of `chain`."""
    place: Mapping[int, tuple[int, int, int]]
    """For each variable of `chain`: its parameter, its offset, and its sign as a literal of that bit."""
    is_rising: bool

    @property
    def states(self) -> int:
        """The number of states at the widest cut."""
        return max(chains.widths(self.chain))

    def slices(self, layout: Layout) -> list[Section]:
        """Return the slices of `layout` as sections of a routine, lowest bits first.

        An auxiliary variable is new in the first section that uses it.
        """
        number: dict[int, int] = {}
        sections = []
        for clauses in filter(None, layout.slices if self.is_rising else layout.slices[::-1]):
            used, older = {abs(x) for clause in clauses for x in clause}, len(number)
            for variable in sorted(used - self.place.keys() - number.keys()):
                number[variable] = len(number)
            place = {
                v: self.place[v][:2] if v in self.place else (AUXILIARY, number[v] - older) for v in used
            }
            signs = {v: self.place[v][2] if v in self.place else 1 for v in used}
            references = as_references(([signs[abs(x)] * x for x in clause] for clause in clauses), place)
            tidy = sorted(
                (tuple(sorted(c, key=lambda r: (r.parameter == AUXILIARY, r))) for c in references),
                key=lambda c: (len(c), c),
            )
            sections.append(Section(len(number) - older, tuple(tidy)))
        return sections


class RotatedSpec:
    """A spec at every width. `rotations` says which bits of some words count as `a[0]`, `a[1]` and so on."""

    def __init__(self, spec: WideningSpec, rotations: Mapping[int, Rotation], budget: Budget) -> None:
        self.original, self.rotations, self._budget = spec, rotations, budget
        self.parameters, self.least = spec.parameters, spec.least

    def parsed(self, width: int) -> ParsedConstraint:
        """Return the constraint at `width`, with the bits of the rotated words renamed."""
        parsed = self.original.parsed(width)
        variables, words = dict(parsed.variables), parameters_of(parsed.variables)
        for position, rotation in self.rotations.items():
            bits = words[position].bits
            for offset, name in enumerate(bits):
                variables[name] = parsed.variables[bits[rotation.bit(offset, len(bits))]]
        return parsed._replace(variables=variables)

    def orders(self) -> Iterator[BitOrder]:
        """Yield the variable orders to try. For each alignment, the rising ones come first."""
        words = [at for at, parameter in enumerate(self.parameters) if parameter.extra is not None]
        others = [at for at, parameter in enumerate(self.parameters) if parameter.extra is None]
        columns = list(permutations(words)) if len(words) <= _MOST_PERMUTED else [tuple(words)]
        sides = product((False, True), repeat=min(len(others), _MOST_PLACED))
        alignments = [False, True] if len({self.parameters[word].extra for word in words}) > 1 else [False]
        for aligns_tops, is_rising, column, is_early in product(
            alignments, (True, False), columns, list(sides)
        ):
            before = [other for other, early in zip(others, is_early, strict=False) if early]
            yield BitOrder(
                tuple(before),
                column,
                tuple(other for other in others if other not in before),
                is_rising,
                aligns_tops,
            )

    def ordered(self, width: int, order: BitOrder) -> OrderedSpec:
        """Return the spec at `width` in `order`. Raise `TooLarge` if its BDD is far from narrow."""
        parsed = self.parsed(width)
        parameters = parameters_of(parsed.variables)
        place = places(parameters, parsed.variables)
        variable_at = {bit: variable for variable, bit in place.items()}
        circuit, variables = parsed.circuit, [variable_at[bit] for bit in order.places(parameters)]
        roots = [
            components.grouped(circuit.gates, root)
            for root in dict.fromkeys((circuit.required, circuit.allowed))
        ]
        diagrams, nodes = building.in_order(circuit.gates, roots, variables, _MOST_NODES, self._budget)
        function = Function.exact(diagrams, nodes[0])
        function = chains.settled(Function(diagrams, nodes[0], nodes[-1])) or function
        if not function.variables:
            return OrderedSpec((), function, {}, order.is_rising)
        chain = chains.normalised(chains.of(function))
        if max(chains.widths(chain)) > MOST_STATES:
            raise TooLarge(f"a cut has more than {MOST_STATES} states")
        checks.equals_function(function, checks.stretches(chain))
        shape = tuple(level._replace(literal=at) for at, level in enumerate(chain, start=1))
        diagrams = Diagrams(range(1, len(shape) + 1))
        signed = {at: (*place[abs(x)], 1 if x > 0 else -1) for at, (x, _, _) in enumerate(chain, start=1)}
        renumbered = Function.exact(diagrams, checks.bdd_from_the_end(diagrams, checks.stretches(shape)))
        return OrderedSpec(shape, renumbered, signed, order.is_rising)
