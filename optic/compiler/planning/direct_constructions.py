"""Picks the direct constructions, the encodings that need no search, for the gates that have one.

These are linear gates (cardinality and pseudo-Boolean constraints), tables of tuples and automata. This
module reads a gate as the encoders need it and decides what is guaranteed. `optic.encoders` makes the
clauses.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate, chain, islice
from operator import floordiv, mul, neg
from typing import NamedTuple

from optic.base.gates import TRUE, Wire, inputs_of
from optic.base.linear import Linear
from optic.base.quality import MIN, PC, Quality
from optic.compiler.circuit import operations
from optic.compiler.circuit.operations import DiagramGate, RecordingArithmetic
from optic.compiler.circuit.unary import Ladder
from optic.compiler.parts import Part
from optic.compiler.planning.subconstraints import DeferredGadget, Lemma, PlacedGadget
from optic.encoders import adders, diagrams, linear, order_pairs
from optic.encoders.constructions import Construction, Guarantee, LinearConstraint
from optic.encoders.diagrams import LayeredDiagram, Reader
from optic.encoders.gadgets import SLICES, Gadget, Role

_COMPUTED = "it is pc only over its own inputs, which depend on other variables or on each other"
_SURELY_AFFORDABLE = 1000
"""A counter on up to this many literals has under ten times the clauses of adders, so it is not sized."""


class _Addend(NamedTuple):
    """A term of a sum, with positive weights: one wire, or order literals of one ladder in their order."""

    weights: tuple[int, ...]
    wires: Sequence[Wire]
    ladder: Ladder | None = None


class _Template(NamedTuple):
    """The construction for all linear gates that have one operator and read unrelated variables."""

    gadget: DeferredGadget
    signs: Sequence[int]
    """What each input of the gate is multiplied by, to give the input of the construction."""


class DirectConstructions:
    """The direct constructions of one builder. It does not change the CNF, and only caches its answers."""

    def __init__(
        self, arithmetic: RecordingArithmetic, quality: Quality, ignores_size: bool, loose: bool
    ) -> None:
        self._arithmetic, self._gates = arithmetic, arithmetic.circuit.gates
        self._quality, self._ignores_size, self._loose = quality, ignores_size, loose
        self._constructions: dict[tuple[LinearConstraint, Role, bool], Construction | None] = {}
        self._templates: dict[tuple[Linear, bool, Role], _Template | None] = {}
        self._diagram_encodings: dict[Hashable, Construction] = {}

    def most_clauses(self, plain: int) -> float:
        """Return the most clauses that a subconstraint's own encoding may take, if gadgets take `plain`."""
        if self._ignores_size:
            return math.inf
        return plain if MIN.meets(self._quality) else linear.affordable(plain)

    def most_for(self, weights: Sequence[int]) -> float:
        """Return the most clauses that the encoding of a sum with these weights may take."""
        return self.most_clauses(adders.size_of(weights, is_smallest=MIN.meets(self._quality)))

    def reads_variables(self, wires: Sequence[Wire], domains: Iterable[Sequence[Wire]] = ()) -> bool:
        """Whether the wires are variables, or the tops of disjoint trees of `pc` gadgets over variables.

        The variables of one domain count as one, so no two of them may be read. `domains` has the
        variables of further domains, each of which is read as one integer.
        """
        seen, waiting, domain_of = set[int](), list(map(abs, wires)), self._arithmetic.domains
        for domain in domains:
            if not self._are_declared(domain):
                return False
            waiting.append(abs(domain[0]))
        while waiting:
            gate = waiting.pop()
            operator, key = self._gates[gate][0], domain_of.get(gate, gate)
            is_complete = operator in ("var", "true", "and") or (
                operator in ("xor", "majority", "ite") and self._quality == PC
            )
            if (key in seen and gate != TRUE) or not is_complete:
                return False
            seen.add(key)
            waiting += map(abs, inputs_of(self._gates[gate]))
        return True

    def _part(self, kind: str, wires: Sequence[Wire], is_direct: bool) -> Part:
        """Return the report on a subconstraint, still without the size and the name of its construction."""
        reason = "" if is_direct else _COMPUTED
        return Part(
            kind=kind,
            bits=len(wires),
            copies=1,
            clauses=0,
            method=SLICES,
            propagation_complete=is_direct,
            reason=reason,
        )

    def of_diagram_gate(self, wire: Wire, role: Role, gate: DiagramGate) -> PlacedGadget:
        """Return the decision diagram encoding of a table or an automaton, or of its negation."""
        unread = iter(gate.inputs)
        layers = [list(islice(unread, reader.inputs)) for reader in gate.diagram.readers]
        bits = [layer[0] for layer in layers if len(layer) == 1]
        is_direct = self.reads_variables(bits, (layer for layer in layers if len(layer) > 1))
        part = self._part(gate.kind, gate.inputs, is_direct)
        return self._of_diagram(part, gate.diagram, wire == gate.wire, role, gate.inputs, gate.possible)

    def _of_diagram(
        self,
        part: Part,
        diagram: LayeredDiagram,
        holds: bool,
        role: Role,
        wires: Sequence[Wire],
        possible: LayeredDiagram | None = None,
    ) -> PlacedGadget:
        if (key := (diagram, possible, holds, role)) not in self._diagram_encodings:
            other = None if holds and role is not Role.DEFINED else diagram.complement(possible)
            wanted, otherwise = (diagram, other) if holds else (other or diagram, diagram)
            gadget = diagrams.encoded(wanted, role, otherwise if role is Role.DEFINED else None)
            self._diagram_encodings[key] = Construction(gadget, "a decision diagram", Guarantee.INPUTS)
        deferred = DeferredGadget(
            (key, *wires), part, None, role, False, partial(self._diagram_encodings.__getitem__, key)
        )
        return PlacedGadget(deferred.key, part, deferred, wires, ())

    def of_linear(self, wire: Wire, role: Role, gate: Linear) -> PlacedGadget | None:
        """Return the construction for `wire` in this `role`, or None if it is far larger than adders."""
        arithmetic, inputs = self._arithmetic, self._gates[abs(wire)][1]
        if abs(wire) in arithmetic.two_sided or abs(wire) in arithmetic.running or not self._are_bits(inputs):
            return self._of_terms(wire, role, gate)
        if (key := (gate, wire < 0, role)) not in self._templates:
            self._templates[key] = self._template(wire, role, gate)
        if not (template := self._templates[key]):
            return None
        deferred = DeferredGadget((wire, role), *template.gadget[1:])
        return PlacedGadget(
            deferred.key, deferred.part, deferred, tuple(map(mul, template.signs, inputs)), ()
        )

    def _are_bits(self, wires: Sequence[Wire]) -> bool:
        """Whether all `wires` are literals of variables that belong to no domain and no ladder."""
        gates, domains, order_literals = (
            self._gates,
            self._arithmetic.domains,
            self._arithmetic.order_literals,
        )
        for gate in map(abs, wires):
            if gates[gate][0] != "var" or gate in domains or gate in order_literals:
                return False
        return True

    def _template(self, wire: Wire, role: Role, gate: Linear) -> _Template | None:
        if not (placed := self._of_terms(wire, role, gate)):
            return None
        assert isinstance(placed.gadget, DeferredGadget)
        return _Template(placed.gadget, list(map(floordiv, placed.inputs, self._gates[abs(wire)][1])))

    def _of_terms(self, wire: Wire, role: Role, gate: Linear) -> PlacedGadget | None:
        """Do the work of `of_linear` for a gate with any inputs."""
        inputs, least = self._gates[abs(wire)][1], gate.least
        terms = self._whole_ladders(gate, inputs) or self._terms(gate, inputs)
        low, high = gate.low - least, gate.high - least
        wires = list(chain.from_iterable(term.wires for term in terms))
        weights, has_two_bounds = tuple(term.weights for term in terms), low > 0
        bounded = LinearConstraint(weights, low, high, is_outside=wire < 0)
        if wire < 0 and not has_two_bounds:
            bounded = LinearConstraint(weights, high + 1, bounded.most)
        kind = self._arithmetic.kind_of_linear(abs(wire))
        compares_a_count = kind == operations.COMPARED_SUMS and not all(term.ladder for term in terms)
        if len(terms) < len(wires) and not compares_a_count:
            kind = operations.UNARY_SUM
        has_holes = has_two_bounds and any(
            ladder and ladder.onehot and len(own) > 1 for _, own, ladder in terms
        )
        if (
            has_holes
            and abs(wire) not in self._arithmetic.bounds_only
            and (placed := self._by_values(role, terms, bounded))
        ):
            return placed
        if bounded.high == bounded.most and self._loose and role is not Role.DEFINED:
            bounded, wires = bounded.mirrored(wires)
        is_count = gate.is_count
        is_short_count = is_count and len(terms) == len(wires) <= _SURELY_AFFORDABLE
        is_sure = is_short_count and (not MIN.meets(self._quality) or abs(wire) in self._arithmetic.running)
        is_pair = is_count and order_pairs.suits(bounded, role)
        if not is_sure and not is_pair and not self._construction(bounded, role):
            return None
        alone = partial(self._alone, bounded, role, is_sure)
        part = self._part(kind, wires, self._reads_directly(terms) and not has_holes)
        deferred = DeferredGadget(
            (wire, role), part, bounded, role, self._loose, alone, list(self._whole_domains(terms)), is_pair
        )
        return PlacedGadget(deferred.key, part, deferred, wires, ())

    def _alone(self, bounded: LinearConstraint, role: Role, is_sure: bool) -> Construction:
        construction = self._construction(bounded, role, is_sure)
        assert construction
        return construction

    def _construction(
        self, bounded: LinearConstraint, role: Role, is_sure: bool = False
    ) -> Construction | None:
        if (key := (bounded, role, is_sure)) not in self._constructions:
            is_short = len(bounded.terms) <= 2  # It takes a few clauses for each input.
            most = math.inf if is_sure or is_short else self.most_for(list(chain(*bounded.terms)))
            self._constructions[key] = linear.encoded(bounded, role, self._loose, most)
        return self._constructions[key]

    def _whole_ladders(self, gate: Linear, wires: tuple[Wire, ...]) -> list[_Addend] | None:
        """Return what `_terms` does, if the inputs are declared order domains in full, each with one weight.

        This compares whole ranges of inputs, where `_terms` looks at each of them.
        """
        terms, start = [], 0
        while start < len(wires):
            ladder = self._arithmetic.ladders.get(wires[start])
            if not ladder or ladder.onehot or not self._is_declared(ladder):
                return None
            own, weight = ladder.order_literals, gate.weights[start]
            end = start + len(own)
            if wires[start:end] != own or gate.weights[start:end] != (weight,) * len(own):
                return None
            rising = own if weight > 0 else tuple(map(neg, reversed(own)))
            terms.append(_Addend((abs(weight),) * len(own), rising, ladder))
            start = end
        return sorted(terms, key=lambda term: -len(term.wires))

    def _terms(self, gate: Linear, wires: Sequence[Wire]) -> list[_Addend]:
        """Group the inputs of a linear gate into terms, one for each ladder and each other wire.

        The longest term comes first. The order literals of a ladder that count downwards make a separate
        term.
        """
        order_literals, ladders = self._arithmetic.order_literals, self._arithmetic.ladders
        singles, by_ladder = [], dict[tuple[Wire, int], list[tuple[int, int, Wire]]]()
        for weight, wire in zip(gate.weights, wires, strict=True):
            step = (weight, wire) if weight > 0 else (-weight, -wire)
            if abs(wire) in order_literals:
                key, at = order_literals[abs(wire)]
                sign = 1 if ladders[key].order_literals[at] == step[1] else -1
                by_ladder.setdefault((key, sign), []).append((sign * at, *step))
            else:
                singles.append(_Addend(step[:1], step[1:]))
        chains = []
        for (key, _), steps in by_ladder.items():
            _, weights, rising = zip(*sorted(steps), strict=True)
            chains.append(_Addend(weights, rising, ladders[key]))
        return [*sorted(chains, key=lambda term: -len(term.wires)), *singles]

    def _is_declared(self, ladder: Ladder) -> bool:
        return self._are_declared(ladder.onehot or ladder.order_literals)

    def _are_declared(self, wires: Sequence[Wire]) -> bool:
        domains = self._arithmetic.domains
        if wires and self._arithmetic.domain_variables.get(wires[0]) == wires:
            return True
        return all(map(domains.__contains__, map(abs, wires)))

    def _reads_directly(self, terms: Sequence[_Addend]) -> bool:
        """Whether an encoding that is `pc` over `terms` is also `pc` over their declared variables."""
        bits, domains = list[Wire](), list[Sequence[Wire]]()
        for _, wires, ladder in terms:
            if ladder and (len(wires) > 1 or self._is_declared(ladder)):
                domains.append(ladder.onehot or ladder.order_literals)
            else:
                bits.append(wires[0])
        return self.reads_variables(bits, domains)

    def _whole_domains(self, terms: Sequence[_Addend]) -> Iterator[Sequence[Wire]]:
        """Yield the order domains that `terms` read whole. The construction is `pc` with their clauses."""
        for _, wires, ladder in terms:
            if (
                ladder
                and not ladder.onehot
                and len(wires) == len(ladder.order_literals)
                and self._is_declared(ladder)
            ):
                yield ladder.order_literals

    def lemma_of(self, gate: int) -> Lemma | None:
        """Return the lemma for the ladder of a one-hot integer, if `gate` is one of its order literals.

        The ladder's gates only propagate from lower values upwards. The lemma's clauses carry a bound on the
        integer back to its one-hot variables.
        """
        key, at = self._arithmetic.order_literals.get(gate, (TRUE, 0))
        ladder = self._arithmetic.ladders[key] if at else None
        if not ladder or at >= len(ladder.onehot) - 2:
            return None
        return Lemma(
            ("ladder", key),
            _ladder_clauses(len(ladder.onehot) - 2),
            [*ladder.onehot[2:], *ladder.order_literals[1:-1]],
        )

    def _by_values(
        self, role: Role, terms: Sequence[_Addend], bounded: LinearConstraint
    ) -> PlacedGadget | None:
        """Return a decision diagram over the values of the terms, or None if it is too large.

        Two bounds can rule out a value in the middle of a one-hot domain, which no order literal could
        express.
        """
        readers, values, wires = [], [], list[Wire]()
        for own_weights, own_wires, ladder in terms:
            weights = dict(zip(own_wires, own_weights, strict=True))
            if ladder and ladder.onehot:
                least = sum(weights.get(-order_literal, 0) for order_literal in ladder.order_literals)
                rises = (
                    weights.get(order_literal, 0) - weights.get(-order_literal, 0)
                    for order_literal in ladder.order_literals
                )
                values.append(list(accumulate(rises, initial=least)))
                wires += ladder.onehot
            else:
                values.append(list(accumulate(weights.values(), initial=0)))
                wires += weights
            readers.append(Reader(len(values[-1]), bool(ladder and ladder.onehot)))
        most = self.most_for([weight for term in bounded.terms for weight in term])
        diagram = diagrams.of_sum(readers, values, bounded.low, bounded.high, most)
        if not diagram:
            return None
        part = self._part(operations.UNARY_SUM, wires, self._reads_directly(terms))
        return self._of_diagram(part, diagram, not bounded.is_outside, role, wires)


def indirect(part: Part) -> Part:
    """Return `part` without its guarantee, for a subconstraint that does not read declared variables."""
    return replace(part, propagation_complete=False, reason=_COMPUTED) if part.propagation_complete else part


@cache
def _ladder_clauses(n: int) -> Gadget:
    """Return the lemma over the `n` highest one-hot variables, and the order literals of all but the last."""
    return Gadget([*([-at, n + at] for at in range(1, n)), [-n, 2 * n - 1], [1 - 2 * n, n - 1, n]])
