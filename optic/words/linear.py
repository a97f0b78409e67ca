"""Sees a weighted sum of bits in a comparison of numbers that were added up."""

from collections import Counter

from optic.model.gates import TRUE, Wire
from optic.model.reading import Sum
from optic.words.numbers import Number

_FEWEST_TERMS = 33
"""With fewer, and small weights, the BDDs of the adders are small enough."""
_FEWEST_HEAVY_TERMS = 20
"""The same for single bits with large weights, whose adders have far larger BDDs than their sum."""
_HEAVIEST = 4096
"""A small weight. Words with larger ones are left to their adders, which suggest a good order."""


def as_sum(wire: Wire, operator: str, a: Number, b: Number) -> Sum | None:
    """`wire` is `a == b` or `a < b`. None unless that is a long sum."""
    if not (a.addends or b.addends):
        return None
    weights, constant = Counter[Wire](), 0
    has_words = False
    for factor, leaf in leaves([(1, a), (-1, b)]):
        own = [1 << place for place in range(len(leaf.bits))]
        if leaf.low < 0:
            own[-1] = -own[-1]
        pairs = list(zip(own, leaf.bits, strict=True))
        fixed = sum(weight for weight, bit in pairs if bit == TRUE)
        varying = [weight for weight, bit in pairs if abs(bit) != TRUE]
        spelled = fixed + sum(min(w, 0) for w in varying), fixed + sum(max(w, 0) for w in varying)
        if spelled != (leaf.low, leaf.high):
            return None  # Its bits can spell a value outside its range, which the adders are not sized for.
        constant += factor * fixed
        has_words |= len(varying) > 1
        for weight, bit in pairs:
            if abs(bit) != TRUE:
                weights[bit] += factor * weight
    terms = sorted(((w, bit) for bit, w in weights.items() if w), key=lambda term: -abs(term[0]))
    if terms and abs(terms[0][0]) > _HEAVIEST:
        pays = len(terms) >= _FEWEST_HEAVY_TERMS and not has_words and operator != "=="
    else:
        pays = len(terms) >= _FEWEST_TERMS
    if not pays or abs(wire) <= max(abs(bit) for _, bit in terms):
        return None
    lowest = sum(min(weight, 0) for weight, _ in terms)
    low, high = (-constant, -constant) if operator == "==" else (lowest, -constant - 1)
    return Sum(wire, tuple(bit for _, bit in terms), tuple(weight for weight, _ in terms), low, high)


def leaves(addends: list[tuple[int, Number]]) -> list[tuple[int, Number]]:
    """The numbers that are no sums, each with its total factor. A sum that is used twice is opened once."""
    order, seen = [], set()
    stack = [(number, False) for _, number in addends]
    while stack:
        number, finished = stack.pop()
        if finished:
            order.append(number)
        elif id(number) not in seen:
            seen.add(id(number))
            stack += [(number, True), *((addend, False) for _, addend in number.addends)]
    factors = Counter[int]()
    for factor, number in addends:
        factors[id(number)] += factor
    for number in reversed(order):
        for factor, addend in number.addends:
            factors[id(addend)] += factor * factors[id(number)]
    return [(factors[id(number)], number) for number in order if not number.addends]
