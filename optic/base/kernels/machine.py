"""What a kernel is written with: arrays, 64-bit words and random numbers.

A kernel is a plain function that `running.compiled` turns into machine code. It takes integers, the
arrays named here and named tuples of both, and returns an integer. It may call other plain functions.
It allocates and raises nothing, so a `range` has a constant step, and arrays have no length and no bounds.
Run as plain Python it gives the same results, with every index checked, and the tests run it both ways.
"""

import math
from array import array
from typing import Annotated, Any, TypeAlias

Bytes: TypeAlias = Annotated[Any, "b"]
Ints: TypeAlias = Annotated[Any, "i"]
Longs: TypeAlias = Annotated[Any, "q"]
Floats: TypeAlias = Annotated[Any, "d"]
"""Each of these four types is any writable buffer whose items have the given type code of `array`."""

WORD = 64
_RANDOM_MASK = (1 << 48) - 1


def ints(length: int, value: int = 0) -> Ints:
    """Return an array of `length` 32-bit integers, each equal to `value`."""
    return array("i", [value]) * length


def longs(length: int, value: int = 0) -> Longs:
    """Return an array of `length` 64-bit integers, each equal to `value`."""
    return array("q", [value]) * length


def wrapped(number: int) -> int:
    """Wrap `number` around to a signed 64-bit word, as machine arithmetic does by itself."""
    return (number + (1 << 63)) % (1 << 64) - (1 << 63)


def bit(position: int) -> int:
    """Return the word in which only the bit at `position` is set."""
    return wrapped(1 << position)


def ones(word: int) -> int:
    """Return the number of set bits in `word`."""
    return (word % (1 << 64)).bit_count()


def lowest(word: int) -> int:
    """Return the position of the lowest set bit of `word`, which must not be 0."""
    return (word & -word).bit_length() - 1


def root(number: float) -> float:
    """Return the square root of `number`."""
    return math.sqrt(number)


def seeded(seed: int) -> Longs:
    """Return the state of a random number generator, for `below`."""
    return longs(1, (seed + 1) * 0x9E3779B97F4A7C15 >> 8 & _RANDOM_MASK)


def below(source: Longs, limit: int) -> int:
    """A random number from 0 to `limit` - 1, which must fit in 31 bits. The generator is POSIX's drand48."""
    source[0] = (source[0] * 0x5DEECE66D + 11) & _RANDOM_MASK
    drawn: int = (source[0] >> 17) * limit >> 31
    return drawn
