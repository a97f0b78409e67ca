"""A finite automaton as `Builder.regular` gets it: reads its transitions, and warns of likely mistakes."""

import operator
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from optic.base.errors import InputError, first_few, warning
from optic.base.values import is_truth_value

_BAD_TRANSITIONS = (
    "transitions must map a state and an integer to the next state, as in {('even', 1): 'odd'}, "
    "or be triples such as ('even', 1, 'odd'); a state is hashable, and a set or a list is several states"
)


class Automaton(NamedTuple):
    """An automaton over integers, which may be non-deterministic."""

    leaving: Mapping[Hashable, Sequence[tuple[int, Hashable]]]
    """For each state that has transitions, the value and the next state of each."""
    starts: Sequence[Hashable]
    accepting: Sequence[Hashable]

    @classmethod
    def of(cls, transitions: Any, start: Any, accepting: Sequence[Hashable]) -> "Automaton":
        """Check a caller's arguments, and bring them into one form."""
        leaving: dict[Hashable, list[tuple[int, Hashable]]] = {}
        try:
            if hasattr(transitions, "items"):
                transitions = [(state, value, targets) for (state, value), targets in transitions.items()]
            for state, value, targets in transitions:
                number = int(value) if is_truth_value(value) else operator.index(value)
                leaving.setdefault(state, []).extend((number, target) for target in _states(targets))
            return cls(leaving, _states(start), list(dict.fromkeys(accepting)))
        except (TypeError, ValueError):
            raise InputError(_BAD_TRANSITIONS) from None

    def successors(self, states: frozenset[Hashable]) -> dict[int, frozenset[Hashable]]:
        """Return, for each value, the states that it leads to from any of `states` (subset construction)."""
        moves = [move for state in states for move in self.leaving.get(state, ())]
        if len(states) > 1:  # The order of a set differs from run to run.
            moves.sort(key=operator.itemgetter(0))
        targets: dict[int, set[Hashable]] = {}
        for value, target in moves:
            targets.setdefault(value, set()).add(target)
        return {value: frozenset(states_after) for value, states_after in targets.items()}

    def warnings(self) -> list[str]:
        """Warnings about states that are probably misspelt, or are meant as several states."""
        return first_few([warning(cause) for cause in self._likely_mistakes()])

    def _likely_mistakes(self) -> Iterator[str]:
        targets = dict.fromkeys(target for moves in self.leaving.values() for _, target in moves)
        known = {*self.leaving, *targets}
        simple = {*known, *self.starts, *self.accepting}

        def is_several(state: Hashable) -> bool:
            is_dead_end = state not in self.leaving and state not in self.accepting
            return (
                is_dead_end
                and isinstance(state, tuple | frozenset | range)
                and bool(state)
                and simple >= set(state)
            )

        for state in filter(is_several, dict.fromkeys([*self.starts, *targets])):
            yield (
                f"regular takes {state!r:.60} for one state, which has no transition and does not accept; "
                "if it means several states, give them as a set or a list"
            )
        for role, states in (("start", self.starts), ("accepting", self.accepting)):
            for state in states:
                if state not in known and not is_several(state):
                    yield f"no transition of the automaton has its {role} state {state!r:.60}"


def _states(given: Any) -> list[Hashable]:
    """Return `given` as a list of states. A set, a list or an iterator is several, and all else is one."""
    return list(dict.fromkeys(given if isinstance(given, set | list | Iterator) else [given]))
