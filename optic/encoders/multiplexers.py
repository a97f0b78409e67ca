"""The clauses of a multiplexer with one-hot selectors, which need no auxiliary variable.

The inputs are a selector and its datum, pair by pair, and the output is true if both of some pair are. The
caller's clauses must allow at most one true selector. Then a true selector makes the output equal its datum,
which takes two clauses. If at most one datum can be true as well, selectors and data have the same role. An
equation of two one-hot integers is such a gate, and gets the support encoding of Gent (2002).
"""

from functools import lru_cache

from optic.encoders.gadgets import Gadget


@lru_cache(maxsize=1 << 10)
def with_output(is_symmetric: bool, pairs: int, output: bool) -> Gadget:
    """Return the clauses that hold if the multiplexer has this `output`."""
    selectors, data = range(1, 2 * pairs, 2), range(2, 2 * pairs + 1, 2)
    if not output:
        return Gadget([(-selector, -selector - 1) for selector in selectors])
    clauses = [*((-selector, selector + 1) for selector in selectors), tuple(selectors)]
    clauses += [(-datum, datum - 1) for datum in data] if is_symmetric else []
    return Gadget([*clauses, tuple(data)])


@lru_cache(maxsize=1 << 10)
def defining(is_symmetric: bool, pairs: int) -> Gadget:
    """Return the clauses that make the variable after the inputs equal to the multiplexer's output."""
    variable = 2 * pairs + 1
    return Gadget(
        [
            (*clause, -variable if output else variable)
            for output in (False, True)
            for clause in with_output(is_symmetric, pairs, output).clauses
        ]
    )
