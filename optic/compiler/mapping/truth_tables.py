"""Truth tables of up to eight variables, for kernels.

A table is 1 or 4 words of 64 bits, starting at the position `at` of an array. It repeats itself over the
variables that it does not have.
"""

from optic.base.kernels.machine import Longs, wrapped

MOST_VARIABLES, WORD_VARIABLES = 8, 6
_HALF_WORD = 0xFFFFFFFF


def words_for(variables: int) -> int:
    """Return the number of words in a table of `variables` variables."""
    return 1 if variables <= WORD_VARIABLES else 4


def where_false(variable: int) -> int:
    """Return the bits of a word at which `variable`, one of the first six, is false."""
    if variable < 2:
        return 0x3333333333333333 if variable else 0x5555555555555555
    if variable < 4:
        return 0x0F0F0F0F0F0F0F0F if variable == 2 else 0x00FF00FF00FF00FF
    return 0x0000FFFF0000FFFF if variable == 4 else _HALF_WORD


def swap_with_next(table: Longs, at: int, words: int, variable: int) -> None:
    """Exchange `variable` and the variable after it in the table, in place."""
    if variable < WORD_VARIABLES - 1:
        distance, moving = 1 << variable, ~where_false(variable) & where_false(variable + 1)
        for word in range(at, at + words):
            differing = (table[word] >> distance ^ table[word]) & moving
            table[word] ^= differing | wrapped(differing << distance)
    elif variable == WORD_VARIABLES - 1:
        for word in range(at, at + words, 2):
            differing = (table[word] >> 32 ^ table[word + 1]) & _HALF_WORD
            table[word] ^= wrapped(differing << 32)
            table[word + 1] ^= differing
    else:
        table[at + 1], table[at + 2] = table[at + 2], table[at + 1]


def flipped(table: Longs, at: int, word: int, variable: int) -> int:
    """Return the word number `word` of the table that results from negating `variable`."""
    if variable >= WORD_VARIABLES:
        other: int = table[at + (word ^ 1 << variable - WORD_VARIABLES)]
        return other
    bits: int = table[at + word]
    low = where_false(variable)
    return bits >> (1 << variable) & low | wrapped((bits & low) << (1 << variable))


def depends_on(table: Longs, at: int, words: int, variable: int) -> bool:
    """Whether the table's function depends on `variable`."""
    differing = 0
    for word in range(words):
        differing |= table[at + word] ^ flipped(table, at, word, variable)
    return differing != 0
