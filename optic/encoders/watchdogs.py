"""A weighted sum by adders in the order code: the global watchdog of Bailleux, Boufkhad and Roussel (2009).

Each binary place of the weights is counted, together with half of the count below it. Its size grows only
with the length of the weights. Unit propagation finds every conflict, but not every implied literal.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optic.encoders.counters import Counters, Counting
from optic.encoders.merges import Auxiliaries
from optic.encoders.order_literals import ALWAYS, NEVER, OrderLiteral, Writer
from optic.encoders.trees import MergeTree, Want, best_tree


class _Bucket(NamedTuple):
    inputs: list[int]
    """The positions of the weights that have this bit."""
    carries: range
    """The digits of the carry that it reads. Those below them are taken as true."""
    want: Want
    """Of the inputs and those digits."""
    tree: MergeTree


def _buckets(weights: Sequence[int], excess: int, style: Auxiliaries, more: int = 0) -> Iterator[_Bucket]:
    """From the highest. A tare is added to both sides, to make the bound a multiple of the highest place.

    The highest gets the digit of that multiple, and so many `more`.
    """
    highest = max(weights).bit_length() - 1
    tare = -excess % (1 << highest)
    low = (excess + tare) >> highest
    high = low + more
    for place in range(highest, -1, -1):
        inputs = [i for i, weight in enumerate(weights) if weight >> place & 1]
        below, own = (1 << place) - 1, tare >> place & 1
        most = (sum(weight & below for weight in weights) + (tare & below)) >> place
        carries = Want(low - own - len(inputs), high - own).order_literals(most)
        shift = own + carries.start - 1
        want = Want(low - shift, high - shift)
        numbers = (len(carries),) if carries else ()
        yield _Bucket(
            inputs,
            carries,
            want,
            best_tree(
                numbers,
                len(inputs),
                want,
                style,
                are_counts=True,
                is_whole=len(want.order_literals(want.high)) > 1,
            ),
        )
        if not carries:
            return
        low, high = 2 * carries[0], 2 * carries[-1]


def price(weights: Sequence[int], excess: int, style: Auxiliaries) -> float:
    """About its clauses."""
    return sum(place.tree.price for place in _buckets(weights, excess, style))


def reaches(writer: Writer, terms: Sequence[tuple[int, int]], excess: int) -> OrderLiteral:
    """Whether the weights of the true literals add up to `excess` or more."""
    return _top_order_literals(writer, terms, excess, 0)[0]


def multiples(writer: Writer, terms: Sequence[tuple[int, int]], most: int) -> list[OrderLiteral]:
    """Whether they reach the highest place of any weight, twice that, and so on up to `most` times."""
    return _top_order_literals(writer, terms, 1 << max(terms)[0].bit_length() - 1, most - 1)


def _top_order_literals(
    writer: Writer, terms: Sequence[tuple[int, int]], excess: int, more: int
) -> list[OrderLiteral]:
    counters, below, style = (
        Counters(),
        list[OrderLiteral](),
        Auxiliaries.LOOSE if writer.loose else Auxiliaries.DETERMINED,
    )
    counting, buckets = (
        Counting(counters, writer, style),
        list(_buckets([w for w, _ in terms], excess, style, more)),
    )
    for bucket in reversed(buckets):
        inputs, carries, want, tree = bucket
        addends = [counters.number(list(map(writer.named, below)))] if carries else []
        addends += (counters.number([writer.order_literal(terms[position][1])]) for position in inputs)
        places = range(want.low, want.high + 1, 1 if bucket is buckets[0] else 2)
        if addends:
            below = counting.formulas(counters.total(addends, tree), places)
        else:
            below = [ALWAYS if place <= 0 else NEVER for place in places]
    return below
