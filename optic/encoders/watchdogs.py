"""A weighted sum by unary adders: the global polynomial watchdog of Bailleux, Boufkhad and Roussel (2009).

For each bit position of the weights, a **bucket** counts the inputs whose weight has that bit, together with
a carry of half the count of the bucket below. The encoding's size is polynomial in the bit length of the
weights. Unit propagation finds every conflict, but not every implied literal.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from optic.encoders.counters import Counters, CounterWriter
from optic.encoders.merge_trees import MergeTree, WantedRange, best_tree
from optic.encoders.merges import AuxiliaryStyle
from optic.encoders.order_literals import ALWAYS, NEVER, ClauseWriter, OrderLiteral

Terms: TypeAlias = Sequence[Sequence[tuple[int, int]]]
"""Terms of weighted literals. In a term each literal implies the one before it, so it needs no sorting."""


class _Bucket(NamedTuple):
    """The plan of the counter for one bit position."""

    inputs: list[list[int]]
    """For each term, the literals whose weight has this bit. The terms with several come first."""
    carries: range
    """The thresholds of the carry's order literals that are read. The lower ones are taken as true."""
    want: WantedRange
    """The order literals that are wanted of the sum of the inputs and the carries."""
    tree: MergeTree


def _buckets(terms: Terms, threshold: int, style: AuxiliaryStyle, more: int = 0) -> Iterator[_Bucket]:
    """Yield the buckets for `sum >= threshold`, from the highest bit down.

    A constant, the tare, is added to both sides to make the threshold a multiple of the highest bit. The
    highest bucket gets the order literal of that multiple, and of the next `more` multiples.
    """
    weights = [weight for term in terms for weight, _ in term]
    highest = max(weights).bit_length() - 1
    tare = -threshold % (1 << highest)
    low = (threshold + tare) >> highest
    high = low + more
    for place in range(highest, -1, -1):
        with_bit = ([literal for weight, literal in term if weight >> place & 1] for term in terms)
        inputs = sorted(filter(None, with_bit), key=lambda literals: len(literals) == 1)
        sizes = list(map(len, inputs))
        below, tare_bit = (1 << place) - 1, tare >> place & 1
        most = (sum(weight & below for weight in weights) + (tare & below)) >> place
        carries = WantedRange(low - tare_bit - sum(sizes), high - tare_bit).thresholds(most)
        shift = tare_bit + carries.start - 1
        want = WantedRange(low - shift, high - shift)
        numbers = (*([len(carries)] if carries else ()), *(size for size in sizes if size > 1))
        yield _Bucket(
            inputs,
            carries,
            want,
            best_tree(
                numbers,
                sizes.count(1),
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
    return sum(bucket.tree.price for bucket in _buckets([[(w, 0)] for w in weights], threshold, style))


def reaches(writer: ClauseWriter, terms: Sequence[tuple[int, int]], threshold: int) -> OrderLiteral:
    """Write a watchdog, and return the formula for "the true literals weigh at least `threshold`"."""
    return _top_order_literals(writer, list(zip(terms)), threshold, 0)[0]


def multiples(writer: ClauseWriter, terms: Terms, most: int) -> list[OrderLiteral]:
    """Write a watchdog, and return the formulas for "the sum is at least k * p", for k from 1 to `most`.

    Here p is the highest power of two that is at most the largest weight.
    """
    return _top_order_literals(writer, terms, 1 << max(map(max, terms))[0].bit_length() - 1, most - 1)


def _top_order_literals(writer: ClauseWriter, terms: Terms, threshold: int, more: int) -> list[OrderLiteral]:
    counters, below, style = (
        Counters(),
        list[OrderLiteral](),
        AuxiliaryStyle.LOOSE if writer.loose else AuxiliaryStyle.DETERMINED,
    )
    counting, buckets = (
        CounterWriter(counters, writer, style),
        list(_buckets(terms, threshold, style, more)),
    )
    for bucket in reversed(buckets):
        inputs, carries, want, tree = bucket
        addends = [counters.number(list(map(writer.named, below)))] if carries else []
        addends += (counters.number(list(map(writer.order_literal, literals))) for literals in inputs)
        thresholds = range(want.low, want.high + 1, 1 if bucket is buckets[0] else 2)
        if addends:
            below = counting.formulas(counters.total(addends, tree), thresholds)
        else:
            below = [ALWAYS if place <= 0 else NEVER for place in thresholds]
    return below
