"""Relevancy propagation over the gates of a formula (de Moura and Bjørner, 2007).

A gate is relevant when the formula's truth rests on its value. The roots are relevant. A relevant gate with a
value passes relevancy to the inputs that justify the value: a false conjunction to its first false input, an
if-then-else to its condition and the branch taken, a majority to the first two inputs that agree with it, a
linear gate to the first inputs that decide it, and any other gate to all its inputs.
The relevant variables then make the roots true by themselves.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence

from optic.base.gates import Gate, Wire, cone, conjuncts, inputs_of
from optic.base.linear import Linear


class Relevancy:
    """Which gates are relevant, as a solver assigns and unassigns their literals."""

    def __init__(
        self,
        gates: Sequence[Gate],
        roots: Sequence[Wire],
        literals: Mapping[int, int],
        always: Iterable[int] = (),
    ) -> None:
        """`literals` has the solver's literal for each gate, apart from some at the top that need none.

        The gates in `always` are relevant whatever the roots say.
        """
        self._gates = gates
        self._values: dict[int, tuple[bool, int]] = {}
        """The value of each assigned gate, and its position in the order of assignment."""
        self._relevant: set[int] = set()
        self._justified: set[int] = set()
        self._undo: list[tuple[Callable[..., object], int]] = []
        self._levels: list[int] = []
        self.atoms: list[int] = []
        """The gates of the variables that are both relevant and assigned, in the order they became so."""
        self._inputs: dict[int, Sequence[Wire]] = {}
        self._watchers: dict[int, list[int]] = {}
        self._gates_of: dict[int, list[int]] = {}
        tops = [wire for root in roots for wire in conjuncts(gates, root)]
        for wire in tops:
            if wire < 0 and gates[-wire][0] == "and":  # This became one clause, however it was nested.
                self._inputs[-wire] = conjuncts(gates, -wire)
        marked = [*map(abs, tops), *always]
        for index in cone(gates, marked):
            for wire in self._inputs.setdefault(index, inputs_of(gates[index])):
                self._watchers.setdefault(abs(wire), []).append(index)
            if literal := gates[index][1][0] if gates[index][0] == "var" else literals.get(index):
                self._gates_of.setdefault(literal, []).append(index)
        for wire in tops:
            self._values.setdefault(abs(wire), (wire > 0, 0))
        self._spread(marked, [])

    @property
    def variables(self) -> set[int]:
        """The solver's variables whose values matter here."""
        return set(map(abs, self._gates_of))

    def value(self, wire: Wire) -> bool | None:
        """The wire's value, if it has one yet."""
        known = self._values.get(abs(wire))
        return None if known is None else known[0] == (wire > 0)

    def push(self) -> None:
        """Mark a point that `backtrack` can return to."""
        self._levels.append(len(self._undo))

    def backtrack(self, level: int) -> None:
        """Undo everything that came after `level` pushes."""
        if level < len(self._levels):
            while len(self._undo) > self._levels[level]:
                action, argument = self._undo.pop()
                action(argument)
            del self._levels[level:]

    def assign(self, literal: int) -> None:
        """Take note that the solver has made a literal true."""
        waking = []
        for value, gate_literal in ((True, literal), (False, -literal)):
            for index in self._gates_of.get(gate_literal, ()):
                if index not in self._values:
                    self._values[index] = (value, len(self._values))
                    self._undo.append((self._values.pop, index))
                    waking += [index, *self._watchers.get(index, ())]
        self._spread([], waking)

    def _spread(self, marking: list[int], waking: list[int]) -> None:
        """Propagate to a fixpoint. Make the gates in `marking` relevant, and revisit those in `waking`."""
        while marking or waking:
            if marking:
                if (index := marking.pop()) not in self._relevant:
                    self._relevant.add(index)
                    self._undo.append((self._relevant.remove, index))
                    waking.append(index)
            elif (index := waking.pop()) in self._relevant and index not in self._justified:
                reasons, complete = self._reasons(index)
                marking += map(abs, reasons)
                if complete:
                    self._justified.add(index)
                    self._undo.append((self._justified.remove, index))
                    if self._gates[index][0] == "var":
                        self.atoms.append(index)
                        self._undo.append((self.atoms.pop, -1))

    def _reasons(self, index: int) -> tuple[Iterable[Wire], bool]:
        """Return the inputs of a gate that are relevant so far, and whether no more will be."""
        operator, inputs, value = self._gates[index][0], self._inputs[index], self.value(index)
        if operator == "ite":
            condition = self.value(inputs[0])
            return (
                (inputs[:1], False)
                if condition is None
                else ((inputs[0], inputs[1 if condition else 2]), True)
            )
        if isinstance(operator, Linear):
            return ((), False) if value is None else self._deciding(operator, inputs, value)
        if value is None and operator in ("var", "and", "majority"):
            return (), False
        if operator == "majority" or (operator == "and" and not value):
            needed = 2 if operator == "majority" else 1
            agreeing = sorted(
                (w for w in inputs if self.value(w) == value), key=lambda w: self._values[abs(w)][1]
            )
            return (agreeing[:needed], True) if len(agreeing) >= needed else ((), False)
        return inputs, True

    def _deciding(self, linear: Linear, inputs: Sequence[Wire], value: bool) -> tuple[Iterable[Wire], bool]:
        """Return the first assigned inputs that force a linear gate to `value`, and whether there are enough.

        They are inputs that raise the sum's lower bound, inputs that lower its upper bound, or both.
        """
        assigned = (term for term in zip(linear.weights, inputs, strict=True) if abs(term[1]) in self._values)
        least, most, raising, lowering = linear.least, linear.most, list[Wire](), list[Wire]()
        needs_raising = linear.low > least
        for weight, wire in sorted(assigned, key=lambda term: self._values[abs(term[1])][1]):
            if self.value(wire) == (weight > 0):
                least += abs(weight)
                raising.append(wire)
            else:
                most -= abs(weight)
                lowering.append(wire)
            if value and linear.low <= least and most <= linear.high:
                return [*lowering, *(raising if needs_raising else ())], True
            if not value and (least > linear.high or most < linear.low):
                return raising if least > linear.high else lowering, True
        return (), False
