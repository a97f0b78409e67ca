"""How many clauses one direction of a cell takes, told from its truth table by a kernel.

Every clause of `y <-> f` holds y, so the two directions are apart: `f -> y` is a cover of f by implicants.
At `pc` it needs every prime one, since each implies y and nothing else. At other qualities a quick cover
stands for the smallest. The implicants with the same free variables are found together, as one table.
"""

from typing import NamedTuple

from optic.base.kernels.machine import Longs, longs, lowest, ones, wrapped
from optic.compiler.mapping.tables import MOST_VARIABLES, WORD_VARIABLES, mirrored, words_for

_ENTRY = 6
"""Words for a remembered table: its size plus one, its prices, and itself."""
_PRICE_BITS = 16
_MIXER = 0x2545F4914F6CDD1D
_ONCE, _TWICE, _LEFT, _TAKEN, _SPARE = range(0, 20, 4)


class Prices(NamedTuple):
    """Room for the work, and the prices of recent tables."""

    needs_all_primes: int
    implicants: Longs
    primes: Longs
    """By set of free variables: the points that those implicants hold, and that the prime ones hold."""
    points: Longs
    recent: Longs
    recent_mask: int


def new_prices(needs_all_primes: bool, nodes: int) -> Prices:
    """For a network of this size."""
    entries, sets = 1 << min(nodes.bit_length() + 4, 18), 4 << MOST_VARIABLES
    return Prices(needs_all_primes, longs(sets), longs(sets), longs(20), longs(_ENTRY * entries), entries - 1)


def mixed(key: int, word: int) -> int:
    """A hash, with one more word."""
    product = wrapped((key ^ word) * _MIXER)
    return product ^ product >> 29 & (1 << 35) - 1


def price(prices: Prices, table: Longs, at: int, size: int, directions: int) -> int:
    """Of `y -> f` if bit 0 of `directions` is set, plus that of `f -> y` if bit 1 is."""
    words, key, recent = words_for(size), size, prices.recent
    for word in range(words):
        key = mixed(key, table[at + word])
    entry = _ENTRY * (key >> 20 & prices.recent_mask)
    differing = recent[entry] ^ size + 1
    for word in range(words):
        differing |= recent[entry + 2 + word] ^ table[at + word]
    if differing:
        recent[entry], recent[entry + 1] = size + 1, 0
        for direction in range(2):
            for word in range(words):
                recent[entry + 2 + word] = table[at + word]
                prices.implicants[word] = table[at + word] if direction else ~table[at + word]
            recent[entry + 1] |= _cover_size(prices, size) << _PRICE_BITS * direction
    both: int = recent[entry + 1]
    return (directions & 1) * (both & (1 << _PRICE_BITS) - 1) + (directions >> 1 & 1) * (both >> _PRICE_BITS)


def _cover_size(prices: Prices, size: int) -> int:
    """Of the function that is the first table of `implicants`."""
    words, implicants, primes, points = words_for(size), prices.implicants, prices.primes, prices.points
    for free in range(1, 1 << size):
        fewer = 4 * (free & free - 1)
        for word in range(words):
            implicants[4 * free + word] = implicants[fewer + word] & mirrored(
                implicants, fewer, word, lowest(free)
            )
    count = 0
    for word in range(words):
        points[_ONCE + word] = points[_TWICE + word] = 0
        points[_LEFT + word] = implicants[word]
    for free in range(1 << size):
        held = 0
        for word in range(words):
            own, fixed = implicants[4 * free + word], ~free & (1 << size) - 1
            while own and fixed:
                own &= ~implicants[4 * (free | fixed & -fixed) + word]
                fixed &= fixed - 1
            primes[4 * free + word] = own
            points[_TWICE + word] |= points[_ONCE + word] & own
            points[_ONCE + word] |= own
            held += ones(own)
        count += held >> ones(free)
    if not prices.needs_all_primes:
        count = _greedy(prices, size)
    idle_variables = max(WORD_VARIABLES - size, 0)  # A small table is repeated to fill its word.
    return count >> idle_variables


def _greedy(prices: Prices, size: int) -> int:
    """The essential primes, and then those that hold a point which is left, the largest first."""
    words, primes, points, count = words_for(size), prices.primes, prices.points, 0
    for turn in range(size + 2):
        for free in range(1 << size):
            if turn and ones(free) != size + 1 - turn:
                continue
            wanted = 0
            for word in range(words):
                points[_TAKEN + word] = primes[4 * free + word] & points[_LEFT + word]
                if not turn:
                    points[_TAKEN + word] &= ~points[_TWICE + word]
                wanted |= points[_TAKEN + word]
            if wanted:
                count += _take(points, words, free) >> ones(free)
        wanted = 0
        for word in range(words):
            wanted |= points[_LEFT + word]
        if not wanted:
            break
    return count


def _take(points: Longs, words: int, free: int) -> int:
    """Widen the taken points to their implicants, and return how many points those hold."""
    while free:
        for word in range(words):
            points[_SPARE + word] = mirrored(points, _TAKEN, word, lowest(free))
        for word in range(words):
            points[_TAKEN + word] |= points[_SPARE + word]
        free &= free - 1
    held = 0
    for word in range(words):
        points[_LEFT + word] &= ~points[_TAKEN + word]
        held += ones(points[_TAKEN + word])
    return held
