"""Estimates by sampling the shares of implied literals and of conflicts that unit propagation finds.

A **walk** takes the visible variables in a random order, and gives each a random value, or the other value if
the first would leave no model. A variable that has only one value left is an implied literal, and its other
value is a conflict. The walk counts whether propagation from the earlier values finds each of the two. The
walks depend only on the models and the seed, so two encodings of one constraint get the same walks.
"""

import math
import random
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from optic.base.budget import Budget
from optic.checking.records import GradeRecord, GradingRequest, Share, Strength
from optic.checking.shrinking import CONFLICTS, Evidence

_STEPS = 4000
"""The steps of all walks together. They take a few tenths of a second on a thousand clauses."""
_FEWEST_WALKS = 20
"""The fewest walks of a sample. With fewer, the confidence interval would be unreliable."""
_Z = 1.96
"""The normal quantile for a 95% confidence interval."""


@dataclass
class _WalkCounts:
    """A walk's implied literals, those derived, those whose negation is refuted, and its undecided steps."""

    implied: int = 0
    derived: int = 0
    refuted: int = 0
    undecided: int = 0


def grades(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Yield the grade with ever better estimates, or nothing if no model of the CNF is easy to find."""
    budget.phase("sampling valuations")
    evidence, walks = Evidence(request, budget), list[_WalkCounts]()
    if not evidence.trail.consistent or not evidence.visible:
        return
    rng, wanted = random.Random(budget.seed), max(_FEWEST_WALKS, _STEPS // len(evidence.visible))
    while len(walks) < wanted and evidence.oracle.solve((), 100 * CONFLICTS):
        order = rng.sample(evidence.visible, len(evidence.visible))
        walks.append(_walk(evidence, [variable * rng.choice((1, -1)) for variable in order]))
        if len(walks) % _FEWEST_WALKS == 0 or len(walks) == wanted:
            strength = Strength(
                implied=_share([walk.derived for walk in walks], walks),
                conflicts=_share([walk.refuted for walk in walks], walks),
                exact=False,
                walks=len(walks),
                seed=budget.seed,
                undecided=sum(walk.undecided for walk in walks),
            )
            yield replace(evidence.grade, strength=strength)


def _walk(evidence: Evidence, preferred: Sequence[int]) -> _WalkCounts:
    """Make one walk, taking each `preferred` literal if possible. The oracle must have just found a model."""
    trail, oracle, walk = evidence.trail, evidence.oracle, _WalkCounts()
    model, taken, missed = set(oracle.values(evidence.visible)), list[int](), list[tuple[int, int, bool]]()
    trail.start()
    for wanted in preferred:
        possible = wanted if wanted in model else -wanted
        derived, refuted = possible in trail.true, trail.fails(-possible)
        other_too = False if refuted else oracle.solve([*taken, -possible], CONFLICTS)
        if other_too is False:
            walk.implied += 1
            walk.derived += derived
            walk.refuted += refuted
            if not derived:
                missed.append((len(taken), possible, refuted))
        walk.undecided += other_too is None
        if other_too and wanted != possible:
            model, possible = set(oracle.values(evidence.visible)), wanted
        taken.append(possible)
        trail.assume(possible)
    for position, literal, refuted in missed:
        if evidence.grade.propagation_complete is None:
            evidence.implication(taken[:position], literal)
        if evidence.grade.unit_refutation_complete is None and not refuted:
            evidence.conflict([*taken[:position], -literal])
    return walk


def _share(found: Sequence[int], walks: Sequence[_WalkCounts]) -> Share:
    """Return a share with its interval. An undecided step may be a miss, which lowers the lower end."""
    totals = [walk.implied for walk in walks]
    low, _ = _interval(found, [walk.implied + walk.undecided for walk in walks])
    return Share(found=sum(found), total=sum(totals), low=low, high=_interval(found, totals)[1])


def _interval(found: Sequence[int], totals: Sequence[int]) -> tuple[float, float]:
    """Return Wilson's interval, for as many independent trials as would vary as much as the walks do."""
    if not sum(totals):
        return 0, 1
    share = sum(found) / sum(totals)
    residuals = [some - share * total for some, total in zip(found, totals, strict=True)]
    variance = statistics.variance(residuals) * len(totals) / sum(totals) ** 2
    trials: float = sum(map(bool, totals))
    if variance > 0:
        trials = max(1, min(sum(totals), share * (1 - share) / variance))
    middle, scale = share + _Z**2 / (2 * trials), 1 + _Z**2 / trials
    spread = _Z * math.sqrt(share * (1 - share) / trials + (_Z / (2 * trials)) ** 2)
    return min(share, max(0, (middle - spread) / scale)), max(share, min(1, (middle + spread) / scale))
