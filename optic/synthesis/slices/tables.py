"""A slice as a table: for each state of each input, the state of the output."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate, product
from math import prod
from operator import or_

from optic.base.clauses import Clause
from optic.synthesis.slices.chain import DEAD, Level
from optic.synthesis.slices.codes import ONEHOT, ORDER, Code


@dataclass(frozen=True)
class Slice:
    """Its variables count from 1: those of each input's code, then the output's, then any helpers."""

    inputs: tuple[Code, ...]
    """The code above and a bit for each visible variable, or two codes that are merged."""
    output: Code
    rows: tuple[int, ...]
    """The output's state or `DEAD`, for each combination of input states. The last input counts fastest."""

    @cached_property
    def offsets(self) -> list[int]:
        """How many variables come before those of each input, before the output's, and in all."""
        return [0, *accumulate(code.bits for code in (*self.inputs, self.output))]

    @property
    def variables(self) -> int:
        """How many it has, without helpers."""
        return self.offsets[-1]

    def combinations(self) -> Iterator[tuple[tuple[int, ...], int]]:
        """The input states and the output state of each row."""
        return zip(product(*(range(code.states) for code in self.inputs)), self.rows, strict=True)

    def shifted(self, port: int, literals: Sequence[int]) -> Clause:
        """Literals of one code in the table's numbers. The ports are the inputs from 0, then the output."""
        offset = self.offsets[port]
        return tuple([literal + offset if literal > 0 else literal - offset for literal in literals])

    def models(self) -> list[Clause]:
        """Each row that is not dead, as a full valuation."""
        codes = enumerate((*self.inputs, self.output))
        words = [
            [self.shifted(port, code.word(state)) for state in range(code.states)] for port, code in codes
        ]
        live = ((*states, target) for states, target in self.combinations() if target != DEAD)
        return [sum((words[port][state] for port, state in enumerate(states)), ()) for states in live]

    def given(self) -> list[Clause]:
        """The validity of the inputs. The slices that make them see to it, so this one need not."""
        return [
            self.shifted(port, clause) for port, code in enumerate(self.inputs) for clause in code.validity
        ]

    def strides(self) -> list[int]:
        """For each input, how many rows further the next state's row is."""
        return [prod(code.states for code in self.inputs[port + 1 :]) for port in range(len(self.inputs))]


def extended(rows: Sequence[int], level: Level) -> tuple[int, ...]:
    """The rows of a slice, with one more level at its end."""
    low, high = (*level.low, DEAD), (*level.high, DEAD)
    return tuple([branch[state] for state in rows for branch in (low, high)])


def is_closed(table: Slice) -> bool:
    """Whether the states that the other ports' partial valuations leave at a port can always be spelled."""
    codes = (*table.inputs, table.output)
    doubtful = [port for port, code in enumerate(codes) if code.kind != ONEHOT and code.states > 2]
    return (
        not doubtful or staircase(table) is not None or all(_is_closed_at(table, port) for port in doubtful)
    )


def _is_closed_at(table: Slice, port: int) -> bool:
    """The other ports are given a set of states one after another. Many choices come to the same."""
    codes = (*table.inputs, table.output)
    others = [other for other in reversed(range(len(codes))) if other != port]
    others.sort(key=lambda other: codes[other].states)
    masks = [0] * prod(codes[other].states for other in others)
    for inputs, target in table.combinations():
        if target != DEAD:
            states, index = (*inputs, target), 0
            for other in others:
                index = index * codes[other].states + states[other]
            masks[index] |= 1 << states[port]
    outcomes = {tuple(masks)}
    for other in others:
        outcomes = {joined for outcome in outcomes for joined in _unions(outcome, codes[other])}
    return all(states in codes[port].closed_sets for (states,) in outcomes if states)


def _unions(masks: tuple[int, ...], code: Code) -> Iterator[tuple[int, ...]]:
    """For each set of states that the first remaining port can be left with, what is then possible."""
    size = len(masks) // code.states
    blocks = [masks[state * size : (state + 1) * size] for state in range(code.states)]
    for states in filter(None, code.closed_sets):
        chosen = (block for state, block in enumerate(blocks) if states >> state & 1)
        yield tuple([reduce(or_, column) for column in zip(*chosen, strict=True)])


def heights(table: Slice) -> list[int] | None:
    """The rows, if they never fall as an input rises. A dead one lies below all states, or above them."""
    if any(code.kind != ORDER for code in (*table.inputs, table.output)):
        return None
    strides, found = table.strides(), list[int]()
    for row, (states, target) in enumerate(table.combinations()):
        below = max(
            (found[row - stride] for state, stride in zip(states, strides, strict=True) if state), default=-1
        )
        if target == DEAD:
            target = table.output.states if below >= 0 else -1
        if target < below:
            return None
        found.append(target)
    return found


def staircase(table: Slice) -> list[int] | None:
    """The heights, if none rises by more than one step, as in a count. Intervals then lead to intervals."""
    found, strides = heights(table), table.strides()
    if found is None:
        return None
    for row, (states, _) in enumerate(table.combinations()):
        if any(
            state and found[row] > found[row - stride] + 1
            for state, stride in zip(states, strides, strict=True)
        ):
            return None
    return found
