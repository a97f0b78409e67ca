"""A kernel that tells from a cell's truth table how many clauses each direction of its definition takes.

Every clause of `y <-> f` contains y or its negation, so the two directions are independent: the clauses of `f
-> y` are a cover of f by implicants. At `pc` every prime implicant is needed, since each implies y and
nothing else. At other qualities a greedy cover stands in for the smallest. The implicants with the same free
variables are found together, as one truth table of the points that they contain.
"""

from typing import NamedTuple

from optic.base.kernels.machine import Longs, longs, lowest, ones, wrapped
from optic.compiler.mapping.truth_tables import MOST_VARIABLES, WORD_VARIABLES, flipped, words_for

_ENTRY = 6
"""The words of a cache entry: the table's number of variables plus one, its two prices, and the table."""
_PRICE_BITS = 16
_MIXER = 0x2545F4914F6CDD1D
_ONCE, _TWICE, _LEFT, _TAKEN, _SPARE = range(0, 20, 4)
"""The offsets of five tables in `Prices.points`: the points in at least one prime, in at least two primes,
not yet covered, and being taken, and a scratch table."""


class Prices(NamedTuple):
    """Working memory for `price`, and a cache of the prices of recent tables."""

    needs_all_primes: int
    implicants: Longs
    """For each set of free variables, the points in the implicants that have just those variables free."""
    primes: Longs
    """For each set of free variables, the points in the prime implicants that have just those free."""
    points: Longs
    recent: Longs
    recent_mask: int


def new_prices(needs_all_primes: bool, nodes: int) -> Prices:
    """Return working memory, with a cache that suits a network of `nodes` nodes."""
    entries, sets = 1 << min(nodes.bit_length() + 4, 18), 4 << MOST_VARIABLES
    return Prices(needs_all_primes, longs(sets), longs(sets), longs(20), longs(_ENTRY * entries), entries - 1)


def mixed(key: int, word: int) -> int:
    """Return the hash `key` with `word` mixed into it."""
    product = wrapped((key ^ word) * _MIXER)
    return product ^ product >> 29 & (1 << 35) - 1


def price(prices: Prices, table: Longs, at: int, size: int, directions: int) -> int:
    """Return the clauses of `y -> f` if bit 0 of `directions` is set, plus those of `f -> y` if bit 1 is.

    The function f has `size` variables, and its truth table starts at `table[at]`.
    """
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
    """Return the size of a cover by primes of the function that is the first table of `prices.implicants`."""
    words, implicants, primes, points = words_for(size), prices.implicants, prices.primes, prices.points
    for free in range(1, 1 << size):
        fewer = 4 * (free & free - 1)
        for word in range(words):
            implicants[4 * free + word] = implicants[fewer + word] & flipped(
                implicants, fewer, word, lowest(free)
            )
    count = 0
    for word in range(words):
        points[_ONCE + word] = points[_TWICE + word] = 0
        points[_LEFT + word] = implicants[word]
    for free in range(1 << size):
        held = 0
        for word in range(words):
            in_primes, fixed = implicants[4 * free + word], ~free & (1 << size) - 1
            while in_primes and fixed:
                in_primes &= ~implicants[4 * (free | fixed & -fixed) + word]
                fixed &= fixed - 1
            primes[4 * free + word] = in_primes
            points[_TWICE + word] |= points[_ONCE + word] & in_primes
            points[_ONCE + word] |= in_primes
            held += ones(in_primes)
        count += held >> ones(free)
    if not prices.needs_all_primes:
        count = _greedy(prices, size)
    idle_variables = max(WORD_VARIABLES - size, 0)  # A small table is repeated to fill its word.
    return count >> idle_variables


def _greedy(prices: Prices, size: int) -> int:
    """Return the size of a greedy cover: the essential primes, then any with a new point, largest first."""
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
    """Widen the taken points to their implicants, mark those as covered, and return their total points."""
    while free:
        for word in range(words):
            points[_SPARE + word] = flipped(points, _TAKEN, word, lowest(free))
        for word in range(words):
            points[_TAKEN + word] |= points[_SPARE + word]
        free &= free - 1
    held = 0
    for word in range(words):
        points[_LEFT + word] &= ~points[_TAKEN + word]
        held += ones(points[_TAKEN + word])
    return held
