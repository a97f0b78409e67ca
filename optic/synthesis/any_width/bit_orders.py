"""One spec at any width: the same order of variables at each, and so the same slices over and over."""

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
    parameters_of,
    places,
    referred,
)
from optic.formats.language.widening import WideningSpec
from optic.logic import building, components
from optic.logic.bdd import Diagrams, Function
from optic.synthesis.slices import chain as chains
from optic.synthesis.slices import checks
from optic.synthesis.slices.chain import Chain
from optic.synthesis.slices.layout import Layout

MOST_STATES = 100
"""Of a cut. The loop has some ten clauses for each."""
_MOST_NODES = 50_000
"""Of a BDD on the way. Adders that spell a count have far more than the constraint itself."""
_MOST_PERMUTED, _MOST_PLACED = 4, 3
"""Growing words and other parameters, all of whose orders are tried. Further ones stay as declared."""


class BitOrder(NamedTuple):
    """Of the variables, at any width. Parameters are named by their positions."""

    before: Sequence[int]
    column: Sequence[int]
    """The growing words. They take turns, a bit each."""
    after: Sequence[int]
    is_rising: bool
    aligns_tops: bool
    """Whether the words' highest bits stand in one column, and not their lowest."""

    def places(self, parameters: Sequence[Parameter]) -> list[tuple[int, int]]:
        """Each variable's parameter and offset."""
        step, height = 1 if self.is_rising else -1, max(len(parameters[word].bits) for word in self.column)
        lift = {word: height - len(parameters[word].bits) if self.aligns_tops else 0 for word in self.column}
        columns = [(word, at - lift[word]) for at in range(height)[::step] for word in self.column]
        before, after = (
            [(own, bit) for own in side for bit in range(len(parameters[own].bits))[::step]]
            for side in (self.before, self.after)
        )
        return [
            *before,
            *((word, bit) for word, bit in columns if 0 <= bit < len(parameters[word].bits)),
            *after,
        ]


class Ordered(NamedTuple):
    """The spec at one width, in one order."""

    chain: Chain
    """Over the variables 1 to n, in that order. It is empty if the constraint is constant."""
    function: Function
    """Over the same."""
    place: Mapping[int, tuple[int, int, int]]
    """For each of those variables, its parameter, its offset, and its sign as a literal of that bit."""
    is_rising: bool

    @property
    def states(self) -> int:
        """Of the widest cut."""
        return max(chains.widths(self.chain))

    def slices(self, layout: Layout) -> list[Section]:
        """Lowest bits first. An auxiliary is new in the first slice that has it."""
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
            own = referred(([signs[abs(x)] * x for x in clause] for clause in clauses), place)
            tidy = sorted(
                (tuple(sorted(c, key=lambda r: (r.parameter == AUXILIARY, r))) for c in own),
                key=lambda c: (len(c), c),
            )
            sections.append(Section(len(number) - older, tuple(tidy)))
        return sections


class Widths:
    """A spec at every width. `rotations` says which bits of some words count as `a[0]`, `a[1]` and so on."""

    def __init__(self, spec: WideningSpec, rotations: Mapping[int, Rotation], budget: Budget) -> None:
        self._spec, self.rotations, self._budget = spec, rotations, budget
        self.parameters, self.least = spec.parameters, spec.least

    def parsed(self, width: int) -> ParsedConstraint:
        """The constraint at this width, with the bits of the rotated words renamed."""
        parsed = self._spec.parsed(width)
        variables, words = dict(parsed.variables), parameters_of(parsed.variables)
        for position, rotation in self.rotations.items():
            bits = words[position].bits
            for offset, name in enumerate(bits):
                variables[name] = parsed.variables[bits[rotation.bit(offset, len(bits))]]
        return parsed._replace(variables=variables)

    def orders(self) -> Iterator[BitOrder]:
        """Rising ones first."""
        words = [at for at, own in enumerate(self.parameters) if own.extra is not None]
        others = [at for at, own in enumerate(self.parameters) if own.extra is None]
        columns = list(permutations(words)) if len(words) <= _MOST_PERMUTED else [tuple(words)]
        sides = product((False, True), repeat=min(len(others), _MOST_PLACED))
        alignments = [False, True] if len({self.parameters[word].extra for word in words}) > 1 else [False]
        for aligns_tops, is_rising, column, is_early in product(
            alignments, (True, False), columns, list(sides)
        ):
            before = [own for own, early in zip(others, is_early, strict=False) if early]
            yield BitOrder(
                tuple(before),
                column,
                tuple(own for own in others if own not in before),
                is_rising,
                aligns_tops,
            )

    def ordered(self, width: int, order: BitOrder) -> Ordered:
        """It raises `TooLarge` if the order is far from narrow."""
        parsed = self.parsed(width)
        parameters = parameters_of(parsed.variables)
        place = places(parameters, parsed.variables)
        variable_at = {own: variable for variable, own in place.items()}
        circuit, variables = parsed.circuit, [variable_at[own] for own in order.places(parameters)]
        roots = [
            components.grouped(circuit.gates, root)
            for root in dict.fromkeys((circuit.required, circuit.allowed))
        ]
        diagrams, nodes = building.in_order(circuit.gates, roots, variables, _MOST_NODES, self._budget)
        function = Function.exact(diagrams, nodes[0])
        function = chains.settled(Function(diagrams, nodes[0], nodes[-1])) or function
        if not function.variables:
            return Ordered((), function, {}, order.is_rising)
        chain = chains.normalised(chains.of(function))
        if max(chains.widths(chain)) > MOST_STATES:
            raise TooLarge(f"a cut has more than {MOST_STATES} states")
        checks.make(function, checks.stretches(chain))
        shape = tuple(level._replace(literal=at) for at, level in enumerate(chain, start=1))
        diagrams = Diagrams(range(1, len(shape) + 1))
        signed = {at: (*place[abs(x)], 1 if x > 0 else -1) for at, (x, _, _) in enumerate(chain, start=1)}
        own = Function.exact(diagrams, checks.made_from_the_end(diagrams, checks.stretches(shape)))
        return Ordered(shape, own, signed, order.is_rising)
