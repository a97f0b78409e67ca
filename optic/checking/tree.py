"""Proves `pc` for clauses that fall into a tree of pieces with few models each.

The **states** of a cut are the values that the piece below it allows for its boundary. Take any fixpoint
of propagation. Suppose that in each piece, every literal and every state of its cuts that the fixpoint
does not contradict has a model of the piece that it does not contradict either. Such a model then extends
to the neighbouring pieces, and so to the whole. That is `pc`; with the states alone, it is `urc`.

The models of a piece are listed, and a SAT solver looks for a fixpoint that contradicts all those of
one literal or state. If it finds one for a state, the cut is given up and its two pieces become one.
"""

from collections.abc import Collection, Sequence
from itertools import chain, count
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, by_variable, negated, variables_of
from optic.base.sat import Oracle
from optic.base.trail import Trail
from optic.checking import cuts
from optic.checking.fixpoints import Fixpoints

_PATIENCE = 4
"""Pieces in a row with too many models. Each is part of the next, so there is little hope after that."""
_FEW_STATES = 64
"""Of a cut. Propagating from more through all the clauses takes longer than giving the cut up."""
_CONTEXTS = (2, 8, 32)
"""Clauses around a piece that are taken into account, as factors on its own. The next is tried if needed."""


class Verdict(NamedTuple):
    """The clauses are `urc` in any case."""

    complete: bool
    counterexample: tuple[Valuation, int] | None = None
    """A fixpoint over all variables, and a literal that it misses."""


class _TreePiece(NamedTuple):
    clauses: list[Clause]
    below: list["_Cut"]

    def take_in(self, cut: "_Cut") -> None:
        self.below[:] = [*(other for other in self.below if other is not cut), *cut.piece.below]
        self.clauses.extend(cut.piece.clauses)


class _Cut(NamedTuple):
    boundary: list[int]
    states: set[Valuation]
    piece: _TreePiece
    verdict: Verdict
    """Of all that is below."""


class _Finding(NamedTuple):
    own: _Cut
    bad: _Cut | None
    """The first cut that has a state which the clauses nearby can miss."""
    missed: int
    """Or else a literal whose negation they can miss, or 0."""
    fixpoint: Valuation | None
    """Where they miss it, if all the other clauses propagate nothing there either."""


class _TooManyModels(Exception):
    pass


class Tree:
    """For clauses without units.

    The literals in `harmless` are hidden ones that are taken to contradict no model. A loose encoding needs
    that, since a fixpoint may hold more of them than any model does.
    """

    def __init__(
        self,
        clauses: Sequence[Clause],
        visible: Collection[int],
        harmless: Collection[int],
        most_models: int,
        budget: Budget,
    ) -> None:
        self._visible, self._harmless, self._budget = visible, harmless, budget
        self._trail, self._most_models = Trail(clauses), most_models
        self._holding = by_variable(clauses)

    def verdict(self, candidates: Sequence[cuts.Candidate]) -> Verdict | None:
        """None if these candidates give no proof with pieces of few enough models."""
        done: dict[cuts.Candidate, _Cut | _TreePiece] = {}
        overflows = 0
        for candidate in candidates:
            piece = _TreePiece(list(candidate.clauses), [])
            for lower in map(done.pop, candidate.below):
                if isinstance(lower, _TreePiece):
                    piece.clauses.extend(lower.clauses)
                    piece.below.extend(lower.below)
                else:
                    piece.below.append(lower)
            try:
                done[candidate], overflows = self._cut(piece, candidate.boundary) or piece, 0
            except _TooManyModels:
                done[candidate], overflows = piece, overflows + 1
                if overflows >= _PATIENCE:
                    return None
        roots = [root.verdict for root in done.values() if isinstance(root, _Cut)]
        return _together(roots) if len(roots) == len(done) else None

    def _cut(self, piece: _TreePiece, boundary: list[int]) -> _Cut | None:
        """None if the piece does not do for this boundary. It takes in the pieces below that do not."""
        factors, impossible = list(_CONTEXTS), list[Clause]()
        while True:
            own, bad, missed, fixpoint = self._examined(piece, boundary, factors[0], impossible)
            if bad is own and (refuted := self._refuted(own.states)):
                impossible += refuted  # Clauses far above may be all that excludes these states.
            elif (bad or missed) and fixpoint is None and len(factors) > 1:
                factors.pop(0)  # More of the clauses around will show that it is no fixpoint.
            elif bad is own:
                return None
            elif bad:
                piece.take_in(bad)
            else:
                is_true = missed and fixpoint is not None and not self._harmless
                counterexample = (fixpoint or (), -missed) if is_true else None
                verdicts = [Verdict(not missed, counterexample), *(cut.verdict for cut in piece.below)]
                return own._replace(verdict=_together(verdicts))

    def _refuted(self, states: set[Valuation]) -> list[Clause]:
        """Clauses against those from which all the clauses together propagate a conflict."""
        if len(states) > _FEW_STATES:
            return []
        return [negated(state) for state in sorted(states) if not self._trail.start(state)]

    def _examined(
        self, piece: _TreePiece, boundary: list[int], factor: int, impossible: list[Clause]
    ) -> _Finding:
        variables = sorted(variables_of(piece.clauses).union(boundary, *(c.boundary for c in piece.below)))
        around = self._around(piece, variables, factor)
        models = self._models(piece, variables, [*around, *impossible])
        fixpoints = Fixpoints(around, variables, models, self._harmless, self._budget)
        own = _Cut(boundary, set(fixpoints.by_state(boundary)) if boundary else {()}, piece, Verdict(True))
        bad = next((c for c in (own, *piece.below) if fixpoints.miss_a_state(c.boundary, c.states)), None)
        missed = 0 if bad else fixpoints.missed_literal(filter(self._visible.__contains__, variables)) or 0
        is_real = bool(bad or missed) and self._is_fixpoint(fixpoints.last(), variables)
        return _Finding(own, bad, missed, fixpoints.last() if is_real else None)

    def _around(self, piece: _TreePiece, variables: list[int], factor: int) -> list[Clause]:
        """The piece, those just below it, and the nearest other clauses."""
        found = dict.fromkeys(chain(piece.clauses, *(cut.piece.clauses for cut in piece.below)))
        most = len(found) + factor * (len(piece.clauses) + len(variables))
        reached, seen = list(variables), set(variables)
        for variable in reached:
            for clause in self._holding[variable]:
                if len(found) >= most:
                    return list(found)
                found[clause] = None
                reached += [other for other in map(abs, clause) if other not in seen]
                seen.update(map(abs, clause))
        return list(found)

    def _models(self, piece: _TreePiece, variables: list[int], around: list[Clause]) -> list[Valuation]:
        oracle, selectors = Oracle(around, self._budget), count(max(variables_of(around)) + 1)
        for cut in piece.below:
            chosen = dict(zip(selectors, sorted(cut.states), strict=False))
            oracle.add([chosen, *((-selector, x) for selector, state in chosen.items() for x in state)])
        models: list[Valuation] = []
        while oracle.solve():
            models.append(tuple(oracle.values(variables)))
            oracle.add([negated(models[-1])])
            if len(models) > self._most_models:
                raise _TooManyModels
        return models

    def _is_fixpoint(self, valuation: Valuation, variables: list[int]) -> bool:
        """Whether all the clauses propagate no more of these variables."""
        trail = self._trail
        return trail.start(valuation) and sum(not trail.is_free(v) for v in variables) == len(valuation)


def _together(verdicts: Sequence[Verdict]) -> Verdict:
    counterexample = next((verdict.counterexample for verdict in verdicts if verdict.counterexample), None)
    return Verdict(all(verdict.complete for verdict in verdicts), counterexample)
