"""Valuation sets as BDDs, with the (defined, value) pairs of Ehlers and Palau Romero, section 4.2."""

import random
from collections.abc import Sequence

from optic.base import limits
from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation
from optic.base.errors import LimitError, TooLarge
from optic.logic.bdd import Diagrams, Function, Node
from optic.logic.valuations.sets import Valuations

_GROUP = 128
"""How many clauses are conjoined before they meet the large set. With more, their conjunction is large."""
_MOST_LISTED = 200_000
"""Valuations. They become clauses for a single literal, so more would pass the limit on primes."""
_SPARE_DRAWS = 8
"""Sampling ends once repeats outnumber new members by this many, since the set is then small."""


class BddValuations(Valuations[Node]):
    """Sets as BDDs. The i-th variable has BDD variables 2i+1 (is it assigned?) and 2i+2 (its value)."""

    def __init__(self, function: Function, variables: Sequence[int], budget: Budget) -> None:
        super().__init__(variables, budget)
        self._pairs = Diagrams(range(1, 2 * len(variables) + 1))
        self._defined = {variable: 2 * i + 1 for i, variable in enumerate(variables)}
        self.everything, self.nothing = self._pairs.true, self._pairs.false
        self._holding = {
            sign * variable: self._pairs.cube((defined, sign * (defined + 1)))
            for variable, defined in self._defined.items()
            for sign in (1, -1)
        }
        self._not_firing_sets: dict[Clause, tuple[list[tuple[int, int]], Node]] = {}
        known = {int(function.diagrams.true): self.everything, int(function.diagrams.false): self.nothing}
        self.satisfiable = self._extendable(function.diagrams, function.required, known)

    def _extendable(self, source: Diagrams, node: Node, known: dict[int, Node]) -> Node:
        if int(node) not in known:
            variable, low, high = source.branches(node)
            known[int(node)] = (self._extendable(source, low, known) & ~self._holding[variable]) | (
                self._extendable(source, high, known) & ~self._holding[-variable]
            )
        return known[int(node)]

    def free(self, variable: int) -> Node:
        """Return the valuations that leave `variable` unassigned, whatever its value bit is."""
        return self._pairs.literal(-self._defined[variable])

    def holding(self, literal: int) -> Node:
        """Return the valuations under which `literal` is true."""
        return self._holding[literal]

    def before(self, members: Node, literal: int) -> Node:
        """Return the valuations that become `members` when the unassigned `literal` is set, by a cofactor."""
        defined = self._defined[abs(literal)]
        after = self._pairs.exists((defined, defined + 1), members & self._holding[literal])
        return after & self.free(abs(literal))

    def implying(self, literal: int) -> Node:
        """Return the satisfiable valuations that leave `literal` unassigned and imply it."""
        return self.before(self.satisfiable, literal) & ~self.before(self.satisfiable, -literal)

    def minimal(self, members: Node) -> Node:
        """The members that stop being members when any one variable is unassigned."""
        found = members
        for variable, defined in self._defined.items():
            self._budget.check()
            found &= self.free(variable) | ~self._pairs.exists((defined,), members & self.free(variable))
        return found

    def listed(self, members: Node) -> list[Valuation]:
        """Return all `members` as a list, or raise `TooLarge` if there are too many."""
        reached: dict[int, tuple[Node, list[Valuation]]] = {int(members): (members, [()])}
        for variable, defined in self._defined.items():
            self._budget.check()
            further: dict[int, tuple[Node, list[Valuation]]] = {}
            steps = {(): self.free(variable)} | {(x,): self._holding[x] for x in (variable, -variable)}
            for node, starts in reached.values():
                for step, matching in steps.items():
                    if (rest := self._pairs.exists((defined, defined + 1), node & matching)) != self.nothing:
                        _, longer = further.setdefault(int(rest), (rest, []))
                        longer += [start + step for start in starts]
            if sum(len(starts) for _, starts in further.values()) > _MOST_LISTED:
                raise TooLarge(f"one literal passes the limit of {_MOST_LISTED:,} clauses")
            reached = further
        return [valuation for _, starts in reached.values() for valuation in starts]

    def _not_firing(self, clause: Clause) -> Node:
        """Return the valuations under which `clause` does not fire."""
        all_false, one_open = self.everything, self.everything
        for literal in sorted(clause, key=lambda literal: -self._defined[abs(literal)]):
            false = self._holding[-literal]
            one_open = (false & one_open) | (self.free(abs(literal)) & all_false)
            all_false &= false
        return ~one_open

    def stuck(self, clauses: Sequence[Clause], within: Node) -> Node:
        """Return the stuck members of `within`, by conjoining the sets where each clause does not fire."""
        for clause in clauses:
            if clause not in self._not_firing_sets:
                position = sorted((self._defined[abs(literal)], literal) for literal in clause)
                self._not_firing_sets[clause] = (position, self._not_firing(clause))
        # Clauses that begin alike have a small conjunction, so few steps touch the large set.
        not_firing = [
            node for _, node in sorted(map(self._not_firing_sets.__getitem__, clauses), key=lambda e: e[0])
        ]
        for start in range(0, len(not_firing), _GROUP):
            self._budget.check()
            within &= self._pairs.all(not_firing[start : start + _GROUP])
            if len(within) > limits.VALUATION_NODES:
                raise LimitError(
                    f"the set of stuck valuations passes the limit of {limits.VALUATION_NODES:,} BDD nodes; "
                    "the qualities pc, urc and min do not need it"
                )
        return within

    def sample(self, members: Node, count: int, rng: random.Random) -> list[Valuation]:
        """Return up to `count` of `members`, found by random walks from the root."""
        if members == self.nothing:
            return []
        found: dict[Valuation, None] = {}
        for attempt in range(count):
            bits = self._pairs.point(members, self._pairs.order, lambda: rng.random() < 0.5)
            pairs = zip(self.variables, bits[::2], bits[1::2], strict=True)
            found[tuple(v if value > 0 else -v for v, defined, value in pairs if defined > 0)] = None
            if attempt > 2 * len(found) + _SPARE_DRAWS:
                break
        return list(found)
