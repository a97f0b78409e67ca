"""Tells whether slices would serve a function better than an encoding without auxiliary variables."""

from optic.base import limits
from optic.base.errors import TooLarge
from optic.logic.bdd import Function
from optic.logic.prime_counting import count_primes
from optic.synthesis.slices import chain

_FEW_VARIABLES = 18
"""With at most this many variables, an encoding without auxiliaries comes soon, whatever the function."""


_NODES_PER_VARIABLE = 100
"""A BDD with at most this many nodes for each variable is sure to be sliced quickly."""


_MANY_PRIMES = 100_000
"""A search over more primes than this takes many seconds."""


def is_slow_but_narrow(function: Function) -> bool:
    """Whether the function has so many primes that a plain search is slow, while slices are quick."""
    variables = len(function.variables)
    if variables <= _FEW_VARIABLES or len(function.required) > _NODES_PER_VARIABLE * variables:
        return False
    return _MANY_PRIMES < (count_primes(function, limits.PRIMES) or 0) <= limits.PRIMES


def is_narrow(function: Function) -> bool:
    """Whether every cut of the function's BDD has few enough states for slices."""
    try:
        return max(chain.widths(chain.of(chain.settled(function) or function))) <= limits.CUT_STATES
    except TooLarge:
        return False
