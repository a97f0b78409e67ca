"""A monotone function of numbers in the order code: the totalizer's clauses (Bailleux and Boufkhad, 2003).

A number with s **states** has s - 1 variables, the i-th of which says that the state is at least i. The
variables count from 1: those of each input, then the output's. A function is given by its **heights**, the
output's state for each combination of the inputs' states, with the last input counting fastest. A height of
-1 or of the number of the output's states means that the combination is too low or too high to be allowed.

If no height is more than one above that of a row just below it, the clauses are `pc`: each bound that the
inputs put on the output comes from one clause, which also propagates backwards.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise, product
from math import prod
from typing import NamedTuple

from optic.base.clauses import Clause, Dnf, negated


class Thresholds(NamedTuple):
    """The clauses of one monotone function. A loose encoding has only the rules for lower bounds."""

    rules: list[Clause]
    """The clauses by which lower or upper bounds on the inputs give such a bound on the output, or a
    conflict."""
    order: list[Clause]
    """The clauses by which each order literal of the output implies the one before it."""
    definitions: list[Dnf]


def encoded(inputs: Sequence[int], output: int, heights: Sequence[int], loose: bool) -> Thresholds:
    """Return the clauses for the function with `heights`. `inputs` and `output` are numbers of states."""
    *offsets, before_output = accumulate((states - 1 for states in inputs), initial=0)
    strides = [prod(inputs[port + 1 :]) for port in range(len(inputs))]
    at_least: dict[int, list[Clause]] = {least: [] for least in range(1, output)}
    rules: list[Clause] = []
    for row, states in enumerate(product(*map(range, inputs))):
        height = heights[row]
        raised = [port for port, state in enumerate(states) if state]
        below = max([0, *(heights[row - strides[port]] for port in raised)])
        if below < height:
            reached = tuple(offsets[port] + states[port] for port in raised)
            if height < output or not loose:
                for least in range(below + 1, min(height + 1, output)):
                    at_least[least].append(reached)
                    rules.append((*negated(reached), before_output + least))
            if height == output:
                rules.append(negated(reached))
        if not loose and height < output - 1:
            rising = [port for port, state in enumerate(states) if state + 1 < inputs[port]]
            if all(height < heights[row + strides[port]] for port in rising):
                exceeded = tuple(offsets[port] + states[port] + 1 for port in rising)
                rules.append(exceeded if height < 0 else (*exceeded, -(before_output + height + 1)))
    if loose:
        return Thresholds(rules, [], [])
    order = [(lower, -higher) for lower, higher in pairwise(range(before_output + 1, before_output + output))]
    return Thresholds(
        rules, list(order), [(before_output + least, cubes) for least, cubes in at_least.items()]
    )
