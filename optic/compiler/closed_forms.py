"""The closed form of a linear gate: a counter for a count, or BDD nodes for a sum with one bound."""

from typing import NamedTuple

from optic.encoders import adders, nodes
from optic.encoders.counters import Totalizer
from optic.model.clauses import in_turn, renumbered, restricted
from optic.model.limits import BDD_NODES, PART_CLAUSES
from optic.model.linear import Linear
from optic.model.parts import Gadget
from optic.model.quality import MIN, Quality

_WORTH_REVERSING = 0.9
"""A factor on the nodes. With the lightest term first, resolving saves about a tenth less."""
_FEW_INPUTS = 10
"""Up to here a sum has at most 252 primes, so they are tried as an encoding without helpers."""
_WORTH_NO_HELPERS = 1.3
"""A factor on the size that is paid for such an encoding, since it is `pc` over all its variables."""


class _AdderSizes(NamedTuple):
    full: int
    half: int
    compared_bit: int


_AT_PC, _AT_MIN = _AdderSizes(14, 7, 3), _AdderSizes(10, 6, 2)


class ClosedForm(NamedTuple):
    """The gadget reads the gate's inputs times these signs."""

    gadget: Gadget
    signs: list[int]


def has_closed_form(linear: Linear) -> bool:
    """A weighted sum with two bounds has none."""
    return linear.is_count or linear.low == linear.least


def size_of_adders(linear: Linear, quality: Quality) -> int:
    """About how many clauses the gate takes if it is lowered."""
    sizes = _AT_MIN if MIN.meets(quality) else _AT_PC
    return sum(size * count for size, count in zip(sizes, adders.adders_for(linear), strict=True))


def closed_form(linear: Linear, holds: bool | None, loose: bool, most_clauses: float) -> ClosedForm | None:
    """It says that the gate `holds`, or that it does not. With None, an output says which.

    There is none if it would take more than `most_clauses`.
    """
    signs, positive = linear.signs, linear.positive()
    if holds is False and positive.low == 0:  # Above a bound, the negated inputs are below one.
        signs, holds = [-sign for sign in signs], True
        positive = positive._replace(high=positive.most - positive.high - 1)
    loose = loose and holds is True and positive.low == 0
    most_clauses = min(most_clauses, PART_CLAUSES)
    gadget = (_counter if linear.is_count else _by_nodes)(positive, holds, loose, most_clauses)
    return ClosedForm(gadget, signs) if gadget and len(gadget.clauses) <= most_clauses else None


def _counter(count: Linear, holds: bool | None, loose: bool, most_clauses: float) -> Gadget | None:
    inputs = len(count.weights)
    counter = Totalizer(inputs, count.low, count.high, asserted=holds is True, loose=loose)
    if counter.size > most_clauses:
        return None
    gadget = counter.gadget()
    if holds is not False:
        return gadget
    others = [*range(1, inputs + 1), *range(inputs + 2, inputs + 2 + gadget.helpers)]
    closing_the_gap = {variable: new for new, variable in in_turn(others).items()}
    return gadget._replace(clauses=renumbered(restricted(gadget.clauses, {-inputs - 1}), closing_the_gap))


def _by_nodes(linear: Linear, holds: bool | None, loose: bool, most_clauses: float) -> Gadget | None:
    inputs, asserted = len(linear.weights), holds is True
    terms = [(weight, variable) for variable, weight in enumerate(linear.weights, start=1)]
    most_nodes = most_clauses / nodes.FEWEST_CLAUSES_PER_NODE / (1 if loose else 2)
    most_nodes = min(max(most_nodes, 1 << min(inputs, _FEW_INPUTS)), BDD_NODES)
    forks = nodes.of_sum(terms, linear.high, most_nodes)
    # Heaviest first is nearly always best, but not for a count that is compared with a word.
    forks = (
        nodes.of_sum(terms[::-1], linear.high, _WORTH_REVERSING * len(forks) if forks else most_nodes)
        or forks
    )
    if forks is None:
        return None
    gadget = nodes.encoded(forks, inputs, asserted, loose)
    if gadget.helpers and inputs <= _FEW_INPUTS:
        primes = nodes.encoded(forks, inputs, asserted, loose, helpers=False)
        if len(primes.clauses) <= min(
            most_clauses, (1 if loose else _WORTH_NO_HELPERS) * len(gadget.clauses)
        ):
            return primes
    return gadget
