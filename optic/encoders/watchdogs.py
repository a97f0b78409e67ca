"""A weighted sum by unary adders: the global polynomial watchdog of Bailleux, Boufkhad and Roussel (2009).

For each bit position of the weights, a **bucket** counts the inputs whose weight has that bit, together with
a carry of half the count of the bucket below. The encoding's size is polynomial in the bit length of the
weights. Unit propagation finds every conflict, but not every implied literal.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optic.encoders.counters import Counters, CounterWriter
from optic.encoders.merge_trees import MergeTree, WantedRange, best_tree
from optic.encoders.merges import AuxiliaryStyle
from optic.encoders.order_literals import ALWAYS, NEVER, ClauseWriter, OrderLiteral


class _Bucket(NamedTuple):
    """The plan of the counter for one bit position."""

    inputs: list[int]
    """The positions of the weights that have this bit."""
    carries: range
    """The thresholds of the carry's order literals that are read. The lower ones are taken as true."""
    want: WantedRange
    """The order literals that are wanted of the sum of the inputs and the carries."""
    tree: MergeTree


def _buckets(
    weights: Sequence[int], threshold: int, style: AuxiliaryStyle, more: int = 0
) -> Iterator[_Bucket]:
    """Yield the buckets for `sum >= threshold`, from the highest bit down.

    A constant, the tare, is added to both sides to make the threshold a multiple of the highest bit. The
    highest bucket gets the order literal of that multiple, and of the next `more` multiples.
    """
    highest = max(weights).bit_length() - 1
    tare = -threshold % (1 << highest)
    low = (threshold + tare) >> highest
    high = low + more
    for place in range(highest, -1, -1):
        inputs = [i for i, weight in enumerate(weights) if weight >> place & 1]
        below, tare_bit = (1 << place) - 1, tare >> place & 1
        most = (sum(weight & below for weight in weights) + (tare & below)) >> place
        carries = WantedRange(low - tare_bit - len(inputs), high - tare_bit).thresholds(most)
        shift = tare_bit + carries.start - 1
        want = WantedRange(low - shift, high - shift)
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
                is_whole=len(want.thresholds(want.high)) > 1,
            ),
        )
        if not carries:
            return
        low, high = 2 * carries[0], 2 * carries[-1]


def price(weights: Sequence[int], threshold: int, style: AuxiliaryStyle) -> float:
    """Estimate the number of clauses that `reaches` writes."""
    return sum(bucket.tree.price for bucket in _buckets(weights, threshold, style))


def reaches(writer: ClauseWriter, terms: Sequence[tuple[int, int]], threshold: int) -> OrderLiteral:
    """Write a watchdog, and return the formula for "the true literals weigh at least `threshold`"."""
    return _top_order_literals(writer, terms, threshold, 0)[0]


def multiples(writer: ClauseWriter, terms: Sequence[tuple[int, int]], most: int) -> list[OrderLiteral]:
    """Write a watchdog, and return the formulas for "the sum is at least k * p", for k from 1 to `most`.

    Here p is the highest power of two that is at most the largest weight.
    """
    return _top_order_literals(writer, terms, 1 << max(terms)[0].bit_length() - 1, most - 1)


def _top_order_literals(
    writer: ClauseWriter, terms: Sequence[tuple[int, int]], threshold: int, more: int
) -> list[OrderLiteral]:
    counters, below, style = (
        Counters(),
        list[OrderLiteral](),
        AuxiliaryStyle.LOOSE if writer.loose else AuxiliaryStyle.DETERMINED,
    )
    counting, buckets = (
        CounterWriter(counters, writer, style),
        list(_buckets([w for w, _ in terms], threshold, style, more)),
    )
    for bucket in reversed(buckets):
        inputs, carries, want, tree = bucket
        addends = [counters.number(list(map(writer.named, below)))] if carries else []
        addends += (counters.number([writer.order_literal(terms[position][1])]) for position in inputs)
        thresholds = range(want.low, want.high + 1, 1 if bucket is buckets[0] else 2)
        if addends:
            below = counting.formulas(counters.total(addends, tree), thresholds)
        else:
            below = [ALWAYS if place <= 0 else NEVER for place in thresholds]
    return below
