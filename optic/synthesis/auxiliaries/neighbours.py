"""The sets of auxiliaries that are one move from a measured set: add a gate, add a candidate, or drop one."""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from optic.base.budget import Budget
from optic.logic.bdd import Node
from optic.synthesis.auxiliaries import patterns
from optic.synthesis.auxiliaries.measuring import Measured
from optic.synthesis.auxiliaries.space import AuxiliarySet, AuxiliarySpace

_SUGGESTIONS = 60
"""How many of the gates ranked for one parent are tried. Those further down save next to nothing."""
_GATE_ODDS, _CANDIDATE_ODDS, _DROP_ODDS = 5.0, 2.0, 1.5
"""How often each move is drawn. Gates are ranked by what they save, so they are the likeliest to gain."""
_PARITY_OF_THREE = 0b10010110


class _Move(NamedTuple):
    """One kind of move: the neighbours that it has yet to give, and its weight in the random draw."""

    neighbours: Iterator[AuxiliarySet]
    odds: float


@dataclass(frozen=True)
class Neighbours:
    """Generates the neighbours of a set of auxiliaries.

    A set that already has `most` auxiliaries drops a random one whenever it adds any.
    """

    space: AuxiliarySpace
    candidates: AuxiliarySet
    """The auxiliaries that the constraint itself suggests (see `candidates.py`)."""
    most: float
    rng: random.Random
    budget: Budget

    def of(self, parent: Measured) -> Iterator[AuxiliarySet]:
        """Yield the neighbours of `parent`: first with the best gate added, then by moves drawn at random."""
        chosen, rng = parent.chosen, self.rng
        dropped = rng.sample(range(len(chosen)), len(chosen))
        candidates = rng.sample(self.candidates, len(self.candidates))
        moves = [
            _Move(self._adding(chosen, islice(self._suggested(parent), _SUGGESTIONS)), _GATE_ODDS),
            _Move(self._adding(chosen, ([node] for node in candidates)), _CANDIDATE_ODDS),
            _Move((chosen[:i] + chosen[i + 1 :] for i in dropped), _DROP_ODDS),
        ]
        move = moves[0]
        while True:
            neighbour = next(move.neighbours, None)
            if neighbour is None:
                moves.remove(move)
            else:
                yield neighbour
            if not moves:
                return
            (move,) = rng.choices(moves, [move.odds for move in moves])

    def _adding(self, chosen: AuxiliarySet, additions: Iterable[Sequence[Node]]) -> Iterator[AuxiliarySet]:
        for added in additions:
            kept = self.rng.sample(chosen, len(chosen) - 1) if len(chosen) >= self.most else chosen
            yield self.space.distinct([*kept, *added])

    def _suggested(self, parent: Measured) -> Iterator[Sequence[Node]]:
        """Yield the gates that recur in the clauses of `parent`, best first, each as the BDDs to add."""
        diagrams = self.space.function.diagrams
        meaning = dict(zip(self.space.numbers(parent.chosen), parent.chosen, strict=True))

        def node_of(variables: Sequence[int], table: int) -> Node:
            if not variables:
                return diagrams.true if table & 1 else diagrams.false
            *rest, last = variables
            top = meaning[last] if last in meaning else diagrams.literal(last)
            return diagrams.ite(top, node_of(rest, table >> (1 << len(rest))), node_of(rest, table))

        for variables, gate in patterns.ranked(parent.clauses, self.budget):
            yield [node_of(variables, gate.table)]
            if gate.shape.startswith("count"):  # A carry may pay only together with its sum.
                yield [node_of(variables, gate.table), node_of(variables, _PARITY_OF_THREE)]
