"""Recovers definitions for the auxiliary variables of a compiled CNF from its clauses.

At first the visible variables are **known**. The clauses around a variable **define** it if they never allow
both of its values under the same values of the known variables. That variable is then known too. If every
variable becomes known, this also proves that the visible variables determine all the others.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence

from optic.base.budget import Budget
from optic.base.clauses import Clause, by_variable, negated, numbering_from_one, renumbered, variables_of
from optic.base.names import literal_text, unused_name
from optic.logic import primes
from optic.logic.bdd import Diagrams, Function
from optic.synthesis.incumbents import Incumbent

_MOST_UNKNOWN = (0, 2, 6)
"""For each pass, how many other unknown variables may occur in the clauses that define a variable. They are
quantified away. An adder's sum, for one, is defined only together with its carry."""
_MOST_VARIABLES = 200
"""The most variables in the clauses around one variable. A wide conjunction has many, but a small BDD."""
_NOTE = "These are the clauses that the compiler makes, since the search found no fewer."


def incumbents(clauses: Sequence[Clause], names: Mapping[int, str], budget: Budget) -> Iterator[Incumbent]:
    """Yield `clauses` as one incumbent with definitions, or nothing if some auxiliary has no definition."""
    definer, all_names = _Definer(clauses, set(names), budget), dict(names)
    taken, auxiliaries = set(names.values()), list[tuple[str, int, str]]()
    for variable, cubes in definer.definitions():
        all_names[variable] = unused_name(f"aux{len(auxiliaries) + 1}", taken)
        terms = (" & ".join(literal_text(literal, all_names) for literal in cube) or "true" for cube in cubes)
        auxiliaries.append((all_names[variable], variable, " | ".join(terms) or "false"))
    if variables_of(clauses) <= all_names.keys():
        yield Incumbent(list(clauses), min(1, len(clauses)), (_NOTE,), tuple(auxiliaries))


class _Definer:
    """Finds definitions for one variable after another, and adds each such variable to `known`."""

    def __init__(self, clauses: Sequence[Clause], known: set[int], budget: Budget) -> None:
        self._holding, self._known, self._budget = by_variable(clauses), known, budget
        self._diagrams = Diagrams(range(1, _MOST_VARIABLES + 1))

    def definitions(self) -> Iterator[tuple[int, list[list[int]]]]:
        """Yield each variable that can be defined, with a DNF over the variables known before it.

        The compiler numbers most variables in such an order, so they are tried in rising order.
        """
        for most_unknown in _MOST_UNKNOWN:
            waiting = deque(sorted(self._holding.keys() - self._known))
            queued = set(waiting)
            while waiting:
                queued.remove(variable := waiting.popleft())
                tries = (self._cubes(variable, some) for some in _MOST_UNKNOWN if some <= most_unknown)
                if (cubes := next((found for found in tries if found is not None), None)) is not None:
                    self._known.add(variable)
                    yield variable, cubes
                    woken = variables_of(self._holding[variable]) - self._known - queued
                    waiting += sorted(woken)
                    queued |= woken

    def _around(self, variable: int, most_unknown: int) -> list[Clause]:
        """Return the clauses over `variable`, up to `most_unknown` unknown neighbours, and known ones."""
        neighbours = variables_of(self._holding[variable]) - self._known
        unknown = set(
            sorted(neighbours | {variable}, key=lambda neighbour: abs(neighbour - variable))[
                : most_unknown + 1
            ]
        )
        near = [
            c
            for other in sorted(unknown)
            for c in self._holding[other]
            if variables_of([c]) - self._known <= unknown
        ]
        inputs = variables_of(near) - unknown
        if most_unknown:  # Clauses over the inputs alone, such as an order code's, may be needed too.
            near += (
                c for other in sorted(inputs) for c in self._holding[other] if inputs.issuperset(map(abs, c))
            )
        return list(dict.fromkeys(near))

    def _cubes(self, variable: int, most_unknown: int) -> list[list[int]] | None:
        """Return a DNF that defines `variable`, or None if the clauses around it do not define it."""
        self._budget.check()
        near = self._around(variable, most_unknown)
        order = sorted(variables_of(near))
        if variable not in order or len(order) > _MOST_VARIABLES:
            return None
        diagrams, position = self._diagrams, {other: i for i, other in numbering_from_one(order).items()}
        models = diagrams.cnf(list(map(tuple, renumbered(near, position))))
        unknown = [position[other] for other in order if other not in self._known]
        true, false = (
            diagrams.exists(unknown, models & diagrams.literal(s * position[variable])) for s in (1, -1)
        )
        if true & false != diagrams.false:
            return None
        cover = primes.irredundant(Function(diagrams, false, ~true), self._budget)
        return renumbered(map(negated, cover), numbering_from_one(order))
