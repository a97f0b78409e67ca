"""Chooses the encoding of a cardinality constraint (a count) or a pseudo-Boolean constraint (a weighted sum).

The choice is the smallest encoding that is `pc` over the inputs, unless that is far too large.

- A lower bound becomes an upper bound on the negated inputs.
- A count takes the cheapest offer of `cardinality.py`.
- An upper bound on a weighted sum takes the smaller of a totalizer and a monotone BDD.
- An upper bound that is too large for those takes a watchdog, which is only `urc`.
- Two bounds on a weighted sum take one decision diagram, or else an encoding for each bound.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import attrgetter

from optic.base.clauses import stamped_in_bulk
from optic.base.limits import BDD_NODES, SUBCONSTRAINT_CLAUSES
from optic.base.packed_clauses import concatenated
from optic.encoders import cardinality
from optic.encoders.cardinality import Offer
from optic.encoders.constructions import Construction, Guarantee, LinearConstraint
from optic.encoders.counters import Counters
from optic.encoders.gadgets import Gadget, Role
from optic.encoders.merges import AuxiliaryStyle
from optic.encoders.order_literals import ClauseWriter

_SIZE_FACTOR, _SIZE_MARGIN = 10, 50
_WORTH_REVERSING = 0.9
"""The lightest term goes first only if that leaves less than this share of the BDD's edges.

In that order, variable elimination saves about a tenth less.
"""
_FEW_INPUTS = 10
"""The most inputs at which the primes, at most 252, are tried as an encoding without auxiliary variables."""
_WORTH_NO_AUXILIARIES = 1.3
"""The factor by which the primes may be larger than a determined BDD, being `pc` over all variables."""
_SHARE_OF_A_WATCHDOG = 0.35
"""The share of the clauses allowed for a `pc` encoding that a watchdog may take.

A loose watchdog has about 1.2 times the clauses of adders, and a determined one about 3 times.
"""
_SIZE, _PRICE = attrgetter("size"), attrgetter("price")


def affordable(plain: int) -> int:
    """Return the most clauses worth spending on a guarantee, if adders or other gadgets take `plain`."""
    return _SIZE_FACTOR * plain + _SIZE_MARGIN


def encoded(bounded: LinearConstraint, role: Role, loose: bool, most_clauses: float) -> Construction | None:
    """Return the best encoding of `bounded` in `role`, or None if each has more than `most_clauses`.

    `loose` permits a loose encoding, except in the role `DEFINED`.
    """
    most_clauses, loose = min(most_clauses, SUBCONSTRAINT_CLAUSES), loose and role is not Role.DEFINED
    (_, low, high, is_outside), most = bounded, bounded.most
    inputs = range(1, bounded.inputs + 1)
    if len(bounded.terms) == 2 and bounded.is_count and _is_nontrivial(bounded) and role is not Role.DEFINED:
        found: Construction | None = cardinality.of_two(bounded, role)
    elif low > 0 and high < most and low <= high:
        found = _between(bounded, role, loose, most_clauses)
    elif low > high or low > most or high < 0:
        found = _constant(is_outside, len(inputs), role)
    elif is_outside:
        other = (0, low - 1) if low > 0 else (high + 1, most)
        return encoded(LinearConstraint(bounded.terms, *other), role, loose, most_clauses)
    elif low > 0:
        found = _at_least(bounded._replace(high=most), role, loose, most_clauses)
    elif high >= most:
        found = _constant(True, len(inputs), role)
    else:
        found = _at_most(bounded._replace(low=0), role, loose, most_clauses)
    return found if found and found.size <= most_clauses else None


def _is_nontrivial(bounded: LinearConstraint) -> bool:
    """Whether `bounded` can hold and can fail, with `low` and `high` within the sum's range.

    With `is_outside`, there must be allowed values on both sides.
    """
    (_, low, high, is_outside), most = bounded, bounded.most
    bounds = (low > 0) + (high < most)
    return 0 <= low <= high <= most and bounds > is_outside


def _constant(holds: bool, inputs: int, role: Role) -> Construction:
    pin = [] if role is Role.HOLDS else [inputs + 1 if holds else -inputs - 1]
    return Construction(
        Gadget([pin] if not holds or role is Role.DEFINED else []), "a constant", Guarantee.ALL
    )


def _joined(
    placements: Sequence[tuple[Construction | None, Sequence[int]]],
    inputs: int,
    role: Role,
    units: Sequence[int] = (),
) -> Construction | None:
    """Return one encoding made of the unit clauses `units` and of each construction on its literals.

    All have the same `role` and share the indicator. The result is None if any construction is None.
    """
    pins = inputs + (role is not Role.HOLDS)
    writer, indicator = ClauseWriter.after(pins, False), list(range(inputs + 1, pins + 1))
    writer.require(((literal,) for literal in units), [-pin for pin in indicator])
    constructions = [construction for construction, _ in placements if construction]
    if len(constructions) < len(placements):
        return None
    gadget = _with_copies(
        writer, pins, constructions, [[*literals, *indicator] for _, literals in placements]
    )
    guarantee, is_loose = (
        min(construction.guarantee for construction in constructions),
        any(construction.is_loose for construction in constructions),
    )
    return Construction(gadget, max(constructions, key=_SIZE).name, guarantee, is_loose)


def _with_copies(
    writer: ClauseWriter, pins: int, constructions: Sequence[Construction], literals: Sequence[Sequence[int]]
) -> Gadget:
    """Return the gadget of `writer`, followed by a copy of each construction on its entry of `literals`."""
    copies = [
        stamped_in_bulk(gadget.clauses, [*own, *writer.new_variables(gadget.auxiliaries)])
        for (gadget, *_), own in zip(constructions, literals, strict=True)
    ]
    return writer.gadget(pins)._replace(clauses=concatenated([writer.clauses, *copies]))


def _cheapest(offers: Iterator[Offer], most_clauses: float) -> Construction | None:
    best = min(offers, key=_PRICE)
    return best.make() if best.price <= 1.25 * most_clauses else None


def _at_least(bounded: LinearConstraint, role: Role, loose: bool, most_clauses: float) -> Construction | None:
    """Encode a lower bound as an upper bound on the negated inputs."""
    mirrored, negations = bounded.mirrored(range(1, bounded.inputs + 1))
    construction = encoded(mirrored, role, loose, most_clauses)
    found = _joined([(construction, negations)], bounded.inputs, role)
    if not found or not construction or not construction.counters or construction.is_loose:
        return found
    counters = construction.counters
    others = range(len(negations) + 1, len(negations) + 2 + construction.gadget.auxiliaries)
    return found._replace(counters=lambda: counters().mirrored([*negations, *others]))


def _at_most(bounded: LinearConstraint, role: Role, loose: bool, most_clauses: float) -> Construction | None:
    """Encode an upper bound that can hold and can fail."""
    simplified, literals, units = _simplified(bounded, role)
    if simplified != bounded:
        return _joined(
            [(encoded(simplified, role, loose, most_clauses), literals)], bounded.inputs, role, units
        )
    if bounded.is_count:
        found = _cheapest(cardinality.offers(bounded, role, loose), most_clauses)
        return found or _watchdog(bounded, role, loose, most_clauses)
    by_totals = _by_totalizer(bounded, role, loose, most_clauses)
    by_nodes = _by_monotone_bdd(
        bounded, role, loose, min(most_clauses, by_totals.price if by_totals else math.inf)
    )
    if by_totals and (not by_nodes or by_totals.price < by_nodes.size):
        return min(filter(None, [by_nodes, by_totals.make()]), key=_SIZE)
    return by_nodes or _watchdog(bounded, role, loose, most_clauses)


def _simplified(bounded: LinearConstraint, role: Role) -> tuple[LinearConstraint, list[int], list[int]]:
    """Simplify an upper bound. Return the new constraint, its inputs, and the unit clauses that it implies.

    Inputs that exceed the bound by themselves are dropped or capped, and the weights are saturated and
    divided by their gcd. The heaviest terms come first, and among equals the longest.
    """
    if 0 < bounded.high < bounded.most == len(bounded.terms):  # A count of single literals is simple already.
        return bounded, list(range(1, len(bounded.terms) + 1)), []
    high, terms, units = bounded.high, [], []
    for term in bounded.on():
        fitting = sum(value <= high for value in accumulate(weight for weight, _ in term))
        if fitting < len(term) and role is Role.DEFINED:
            term = [*term[:fitting], (high + 1 - sum(w for w, _ in term[:fitting]), term[fitting][1])]
        elif fitting < len(term):
            units.append(-term[fitting][1])
            term = term[:fitting]
        terms += [term] if term else []
    excess = sum(weight for term in terms for weight, _ in term) - high
    # Losing `excess` satisfies the bound whatever the other terms are, so no term need weigh more.
    for term in terms if excess > 0 else ():
        while sum(weight for weight, _ in term[1:]) >= excess:
            high -= term.pop(0)[0]
        spare = max(sum(weight for weight, _ in term) - excess, 0)
        term[0], high = (term[0][0] - spare, term[0][1]), high - spare
    divisor = math.gcd(*(weight for term in terms for weight, _ in term)) or 1
    terms.sort(key=lambda term: (-max(term)[0], -len(term)))
    weights = tuple(tuple(weight // divisor for weight, _ in term) for term in terms)
    return (
        LinearConstraint(weights, 0, high // divisor),
        [literal for term in terms for _, literal in term],
        units,
    )


def _by_totalizer(bounded: LinearConstraint, role: Role, loose: bool, most_clauses: float) -> Offer | None:
    """Offer a generalized totalizer for an upper bound, unless it is too large."""
    from optic.encoders.totalizers import Totals

    totals, pins = Totals(Counters()), bounded.inputs + (role is not Role.HOLDS)
    root = totals.total(bounded.on(), bounded.high + 1, most_clauses, is_only_bound=True)
    if root is None:
        return None
    index = totals.index_of(root, bounded.high + 1)
    plan = totals.plan(root, [index], loose, most_clauses)

    def make() -> Construction:
        assert plan and root is not None
        totals.write(writer := ClauseWriter.after(pins, loose), plan, is_only_use=True)
        writer.conclude(totals.order_literal(root, index), role, pins)
        return _of_inputs(writer.gadget(pins), "a totalizer", loose)

    return plan and Offer(plan.price, make)


def _of_inputs(gadget: Gadget, name: str, loose: bool) -> Construction:
    """Return the construction for a gadget that is `pc` over its inputs."""
    if not gadget.auxiliaries:
        return Construction(gadget, "its prime implicates", Guarantee.ALL)
    return Construction(gadget, name, Guarantee.INPUTS, loose)


def _by_monotone_bdd(
    bounded: LinearConstraint, role: Role, loose: bool, most_clauses: float
) -> Construction | None:
    """Encode an upper bound by a monotone BDD or by its primes, unless that is too large."""
    from optic.encoders import monotone_bdds
    from optic.encoders.elimination import tightened

    inputs, terms = bounded.inputs, bounded.on()
    is_few = inputs <= _FEW_INPUTS
    most_edges = BDD_NODES if is_few else min(most_clauses / (1 if loose else 2), BDD_NODES)
    # Heaviest first is nearly always best, but not for a count that is compared with a binary number.
    edges = [monotone_bdds.estimated_edges(bounded.terms[::step], bounded.high) for step in (1, -1)]
    if min(edges) > most_edges + inputs:
        return None
    forks = monotone_bdds.of_sum(
        terms[:: -1 if edges[1] < _WORTH_REVERSING * edges[0] else 1], bounded.high, most_edges
    )
    if forks is None or (monotone_bdds.least_size(forks, loose) > most_clauses and not is_few):
        return None
    gadget = monotone_bdds.encoded(forks, inputs, role, loose)
    if gadget.auxiliaries and is_few:
        primes = monotone_bdds.encoded(forks, inputs, role, loose, auxiliaries=False)
        if role is Role.DEFINED:
            primes = tightened(primes, inputs + 1)
        if len(primes.clauses) <= (1 if loose else _WORTH_NO_AUXILIARIES) * len(gadget.clauses):
            gadget = primes
    return _of_inputs(gadget, "a decision diagram", loose)


def _watchdog(bounded: LinearConstraint, role: Role, loose: bool, most_clauses: float) -> Construction | None:
    from optic.encoders import watchdogs

    weights, style = (
        [w for term in bounded.terms for w in term],
        AuxiliaryStyle.LOOSE if loose else AuxiliaryStyle.DETERMINED,
    )
    if watchdogs.price(weights, bounded.high + 1, style) > _SHARE_OF_A_WATCHDOG * most_clauses:
        return None
    pins = len(weights) + (role is not Role.HOLDS)
    writer = ClauseWriter.after(pins, loose)
    writer.conclude(
        watchdogs.reaches(writer, [pair for term in bounded.on() for pair in term], bounded.high + 1),
        role,
        pins,
    )
    # An input is counted once for each bit of its weight, so a clause may repeat it.
    writer.clauses = [list(dict.fromkeys(clause)) for clause in writer.clauses]
    return Construction(writer.gadget(pins), "unary adders (a watchdog)", Guarantee.CONFLICTS, loose)


def _between(bounded: LinearConstraint, role: Role, loose: bool, most_clauses: float) -> Construction | None:
    """Encode a constraint that has both a lower and an upper bound."""
    if (divisor := math.gcd(*(weight for term in bounded.terms for weight in term))) > 1:
        divided = tuple(tuple(weight // divisor for weight in term) for term in bounded.terms)
        low, high = -(-bounded.low // divisor), bounded.high // divisor
        return encoded(LinearConstraint(divided, low, high, bounded.is_outside), role, loose, most_clauses)
    if not bounded.is_count:
        return _by_diagram(bounded, role, most_clauses) or _separately(bounded, role, loose, most_clauses)
    if list(bounded.terms) != sorted(bounded.terms, key=len, reverse=True):
        terms = sorted(bounded.on(), key=len, reverse=True)
        in_order = bounded._replace(terms=tuple((1,) * len(term) for term in terms))
        literals = [literal for term in terms for _, literal in term]
        return _joined([(_between(in_order, role, loose, most_clauses), literals)], bounded.inputs, role)
    together = min(cardinality.offers(bounded, role, loose), key=_PRICE)
    has_clause = bounded.low == 1 or bounded.high == bounded.inputs - 1
    may_separate = role is not Role.DEFINED and (loose or has_clause or bounded.is_outside)
    apart = _separately(bounded, role, loose, min(most_clauses, together.price)) if may_separate else None
    if apart and apart.size <= together.price:
        # The estimate for a count outside a range can be far too high, so there the real sizes decide.
        built = together.make() if bounded.is_outside else apart
        return built if built.size < apart.size and built.guarantee >= apart.guarantee else apart
    return _cheapest(iter([together]), most_clauses)


def _separately(
    bounded: LinearConstraint, role: Role, loose: bool, most_clauses: float
) -> Construction | None:
    """Encode each of the two bounds separately. For a count, that propagates as well as one encoding."""
    (terms, low, high, is_outside), n = bounded, bounded.inputs
    is_disjunction = is_outside and role is not Role.DEFINED
    sides = [(0, low - 1), (high + 1, bounded.most)] if is_disjunction else [(low, bounded.most), (0, high)]
    side_role = Role.GUARDED if is_disjunction else role
    first, second = (
        encoded(LinearConstraint(terms, *side), side_role, loose, most_clauses) for side in sides
    )
    if not first or not second:
        return None
    inputs, pins = range(1, n + 1), n + (role is not Role.HOLDS)
    writer = ClauseWriter.after(pins, False)
    pin = -pins if is_outside else pins
    if role is Role.DEFINED:
        indicators = [[writer.new_variable()], [writer.new_variable()]]
        (above,), (below,) = indicators
        writer.require([(-pin, above), (-pin, below), (pin, -above, -below), (above, below)])
    elif is_disjunction and role is Role.GUARDED:
        indicators = [[writer.new_variable()], [writer.new_variable()]]
        (below,), (above,) = indicators
        writer.require([(-pins, below, above), (pins, -below), (pins, -above)])
    elif is_disjunction:
        indicators = [[is_below := writer.new_variable()], [-is_below]]
    else:
        indicators = [[*range(n + 1, pins + 1)]] * 2
    gadget = _with_copies(writer, pins, [first, second], [[*inputs, *literals] for literals in indicators])
    guarantee = min(first.guarantee, second.guarantee)
    if not bounded.is_count and not is_disjunction:
        guarantee = Guarantee.NONE
    elif gadget.clauses and (first.gadget.auxiliaries or second.gadget.auxiliaries or is_disjunction):
        guarantee = min(guarantee, Guarantee.INPUTS)
    is_loose = first.is_loose or second.is_loose
    return Construction(gadget, max(first, second, key=_SIZE).name, guarantee, is_loose)


def _by_diagram(bounded: LinearConstraint, role: Role, most_clauses: float) -> Construction | None:
    """Encode both bounds of a weighted sum by one decision diagram, unless that is too large."""
    from optic.encoders import diagrams

    if bounded.is_outside and role is not Role.DEFINED:
        return None
    terms = sorted(bounded.on(), key=lambda term: -max(term)[0])
    values = [[*accumulate((weight for weight, _ in term), initial=0)] for term in terms]
    diagram = diagrams.of_sum(
        [diagrams.Reader(len(term_values)) for term_values in values],
        values,
        bounded.low,
        bounded.high,
        most_clauses,
    )
    if not diagram:
        return None
    pins = bounded.inputs + (role is not Role.HOLDS)
    writer = ClauseWriter.after(pins, False)
    indicator = [-pins if bounded.is_outside else pins] * (role is not Role.HOLDS)
    gadget = diagrams.encoded(diagram, role, diagram.complement() if role is Role.DEFINED else None)
    writer.stamp(gadget, [*(literal for term in terms for _, literal in term), *indicator])
    construction = Construction(writer.gadget(pins), "a decision diagram", Guarantee.INPUTS)
    return construction if construction.size <= most_clauses else None
