"""What a kernel is written with: arrays, 64-bit words and random numbers.

A kernel is a plain function that `kernels.compiled` turns into machine code. It takes integers, the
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
"""Any writable buffer whose items are those of this type code of `array`."""

WORD = 64
_RANDOM_MASK = (1 << 48) - 1


def ints(length: int, value: int = 0) -> Ints:
    """A new array."""
    return array("i", [value]) * length


def longs(length: int, value: int = 0) -> Longs:
    """A new array."""
    return array("q", [value]) * length


def wrapped(number: int) -> int:
    """What is left of a sum, a product or a shift in a signed word. Machine code does this by itself."""
    return (number + (1 << 63)) % (1 << 64) - (1 << 63)


def bit(position: int) -> int:
    """The word with just this bit."""
    return wrapped(1 << position)


def ones(word: int) -> int:
    """How many bits are set."""
    return (word % (1 << 64)).bit_count()


def lowest(word: int) -> int:
    """The position of the lowest bit of a word that is not 0."""
    return (word & -word).bit_length() - 1


def root(number: float) -> float:
    """The square root."""
    return math.sqrt(number)


def seeded(seed: int) -> Longs:
    """A source of random numbers, for `below`."""
    return longs(1, (seed + 1) * 0x9E3779B97F4A7C15 >> 8 & _RANDOM_MASK)


def below(source: Longs, limit: int) -> int:
    """A random number from 0 to `limit` - 1, which must fit in 31 bits. The generator is POSIX's drand48."""
    source[0] = (source[0] * 0x5DEECE66D + 11) & _RANDOM_MASK
    drawn: int = (source[0] >> 17) * limit >> 31
    return drawn
