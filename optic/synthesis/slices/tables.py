"""A slice as a table, which gives the state of the output for each combination of the inputs' states."""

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
    """A function from the states of some input codes to the state of an output code.

    The inputs and the output are its **ports**. Its variables count from 1: those of each input's code, then
    the output's, then any auxiliaries of its gadget.
    """

    inputs: tuple[Code, ...]
    """The code above and a bit for each visible variable, or two codes that are merged."""
    output: Code
    rows: tuple[int, ...]
    """The output's state or `DEAD`, for each combination of input states. The last input counts fastest."""

    @cached_property
    def offsets(self) -> list[int]:
        """The number of variables before those of each port, and then the number of all variables."""
        return [0, *accumulate(code.bits for code in (*self.inputs, self.output))]

    @property
    def variables(self) -> int:
        """The number of variables of all ports. It does not include a gadget's auxiliaries."""
        return self.offsets[-1]

    def combinations(self) -> Iterator[tuple[tuple[int, ...], int]]:
        """Yield the input states and the output state of each row."""
        return zip(product(*(range(code.states) for code in self.inputs)), self.rows, strict=True)

    def shifted(self, port: int, literals: Sequence[int]) -> Clause:
        """Renumber `literals` of one port's code as the slice's. Ports count from 0, the output last."""
        offset = self.offsets[port]
        return tuple([literal + offset if literal > 0 else literal - offset for literal in literals])

    def models(self) -> list[Clause]:
        """Return each row that is not dead, as a full valuation of the slice's variables."""
        codes = enumerate((*self.inputs, self.output))
        words = [
            [self.shifted(port, code.word(state)) for state in range(code.states)] for port, code in codes
        ]
        live = ((*states, target) for states, target in self.combinations() if target != DEAD)
        return [sum((words[port][state] for port, state in enumerate(states)), ()) for states in live]

    def given(self) -> list[Clause]:
        """Return the validity clauses of the inputs' codes.

        The slices that produce those codes enforce them, so this slice may assume them.
        """
        return [
            self.shifted(port, clause) for port, code in enumerate(self.inputs) for clause in code.validity
        ]

    def strides(self) -> list[int]:
        """Return, for each input, the distance between two rows that differ by one state of that input."""
        return [prod(code.states for code in self.inputs[port + 1 :]) for port in range(len(self.inputs))]


def extended(rows: Sequence[int], level: Level) -> tuple[int, ...]:
    """Return the `rows` of a slice with `level` added at its end."""
    low, high = (*level.low, DEAD), (*level.high, DEAD)
    return tuple([branch[state] for state in rows for branch in (low, high)])


def is_closed(table: Slice) -> bool:
    """Whether the slice is closed, as `slices/__init__.py` defines it.

    Whatever partial valuations the other ports have, the set of states that they leave possible at a port
    must be one of the `closed_sets` of its code. That always holds for a one-hot code, a bit and a staircase.
    """
    codes = (*table.inputs, table.output)
    doubtful = [port for port, code in enumerate(codes) if code.kind != ONEHOT and code.states > 2]
    return (
        not doubtful or staircase(table) is not None or all(_is_closed_at(table, port) for port in doubtful)
    )


def _is_closed_at(table: Slice, port: int) -> bool:
    """Whether `table` is closed at `port`.

    The other ports are restricted one after another to each set of states that their codes can leave. Many
    choices have the same outcome, which is then followed only once.
    """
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
    """Eliminate the first remaining port, whose code is `code`, from the table `masks`.

    For each set of states that the code can leave, yield the union of the sub-tables of those states.
    """
    size = len(masks) // code.states
    subtables = [masks[state * size : (state + 1) * size] for state in range(code.states)]
    for states in filter(None, code.closed_sets):
        chosen = (subtable for state, subtable in enumerate(subtables) if states >> state & 1)
        yield tuple([reduce(or_, column) for column in zip(*chosen, strict=True)])


def heights(table: Slice) -> list[int] | None:
    """Return the output of each row, if all codes are order codes and it never falls as an input rises.

    A dead row gets a height below all states (-1) or above them (the number of states). Return None for any
    other slice.
    """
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
    """Return the heights if the slice is a **staircase**, and otherwise None.

    In a staircase, such as a counter's step, raising an input by one raises the height by at most one.
    Intervals of input states then lead to an interval of output states.
    """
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
