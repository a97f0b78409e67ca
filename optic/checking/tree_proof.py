"""Proves `pc` for clauses that decompose into a tree of pieces with few models each.

A **piece** is a set of clauses, much like a bag of a tree decomposition. Adjacent pieces meet at a **cut**,
whose variables are its boundary. The **states** of a cut are the values that the piece below it allows for
its boundary.

Take any fixpoint of propagation. Suppose that in each piece, every literal and every state of its cuts that
the fixpoint does not contradict has a model of the piece that the fixpoint does not contradict either. Such a
model then extends to the neighbouring pieces, and so to the whole CNF. That proves `pc`; with the states
alone, it proves `urc`.

The models of a piece are listed, and a SAT solver looks for a fixpoint that contradicts all the models of one
literal or state. If it finds one for a state, the cut is given up and its two pieces become one.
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
"""The proof is given up after this many pieces in a row with too many models. Each is part of the next."""
_FEW_STATES = 64
"""The most states of a cut that are propagated through all clauses. For more, giving it up is faster."""
_CONTEXTS = (2, 8, 32)
"""How many surrounding clauses are taken into account, as factors on a piece's size, tried in turn."""


class Verdict(NamedTuple):
    """A proof that the clauses are `urc`. `complete` says whether they are also proved `pc`."""

    complete: bool
    counterexample: tuple[Valuation, int] | None = None
    """A fixpoint over all variables, and a literal that it misses."""


class _TreePiece(NamedTuple):
    clauses: list[Clause]
    below: list["_Cut"]

    def merge_below(self, cut: "_Cut") -> None:
        self.below[:] = [*(other for other in self.below if other is not cut), *cut.piece.below]
        self.clauses.extend(cut.piece.clauses)


class _Cut(NamedTuple):
    boundary: list[int]
    states: set[Valuation]
    piece: _TreePiece
    verdict: Verdict
    """The verdict on all the pieces below the cut."""


class _Finding(NamedTuple):
    """The result of examining one piece. `upper` is the cut above the piece."""

    upper: _Cut
    bad: _Cut | None
    """The first cut with a state whose exclusion the nearby clauses can miss."""
    missed: int
    """If no cut is bad, a literal whose negation the nearby clauses can miss, or else 0."""
    fixpoint: Valuation | None
    """The valuation at which they miss the state or literal, if it is a fixpoint of all clauses too."""


class _TooManyModels(Exception):
    pass


class Tree:
    """The proof for one set of clauses, which has no units.

    The literals in `harmless` are auxiliary ones that are taken to contradict no model. A loose encoding
    needs that, since a fixpoint may have more of them true than any model does.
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
        """Return the verdict, or None if `candidates` give no proof with pieces of few enough models."""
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
        """Return the cut above `piece` at `boundary`, or None if propagation can miss one of its states.

        Wherever a cut below fails in that way, the piece under it is merged into `piece`.
        """
        factors, impossible = list(_CONTEXTS), list[Clause]()
        while True:
            upper, bad, missed, fixpoint = self._examined(piece, boundary, factors[0], impossible)
            if bad is upper and (refuted := self._refuted(upper.states)):
                impossible += refuted  # Clauses far above may be all that excludes these states.
            elif (bad or missed) and fixpoint is None and len(factors) > 1:
                factors.pop(0)  # More surrounding clauses may show that the valuation is no fixpoint.
            elif bad is upper:
                return None
            elif bad:
                piece.merge_below(bad)
            else:
                is_real = missed and fixpoint is not None and not self._harmless
                counterexample = (fixpoint or (), -missed) if is_real else None
                verdicts = [Verdict(not missed, counterexample), *(cut.verdict for cut in piece.below)]
                return upper._replace(verdict=_together(verdicts))

    def _refuted(self, states: set[Valuation]) -> list[Clause]:
        """Return clauses that exclude the `states` from which the whole CNF propagates a conflict."""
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
        upper = _Cut(boundary, set(fixpoints.by_state(boundary)) if boundary else {()}, piece, Verdict(True))
        bad = next((c for c in (upper, *piece.below) if fixpoints.miss_a_state(c.boundary, c.states)), None)
        missed = 0 if bad else fixpoints.missed_literal(filter(self._visible.__contains__, variables)) or 0
        is_real = bool(bad or missed) and self._is_fixpoint(fixpoints.last(), variables)
        return _Finding(upper, bad, missed, fixpoints.last() if is_real else None)

    def _around(self, piece: _TreePiece, variables: list[int], factor: int) -> list[Clause]:
        """Return the clauses of `piece` and of the pieces just below it, and the nearest other clauses."""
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
        """List the models of `around` over `variables` in which each cut below has one of its states."""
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
        """Whether the whole CNF propagates from `valuation` no conflict and no more of `variables`."""
        trail = self._trail
        return trail.start(valuation) and sum(not trail.is_free(v) for v in variables) == len(valuation)


def _together(verdicts: Sequence[Verdict]) -> Verdict:
    counterexample = next((verdict.counterexample for verdict in verdicts if verdict.counterexample), None)
    return Verdict(all(verdict.complete for verdict in verdicts), counterexample)
