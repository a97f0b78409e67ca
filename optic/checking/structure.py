"""Proofs of `pc` or `urc` from the structure of the clauses, which work at any size.

The clauses are simplified by their units and split into independent components. Each component needs a proof,
from `horn.py` or from `tree_proof.py`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import tee
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, restricted, variables_of
from optic.base.quality import PC, URC
from optic.base.union_find import Groups
from optic.checking import cuts, findings, horn
from optic.checking.records import GradeRecord, GradingRequest
from optic.checking.shrinking import Evidence
from optic.checking.tree_proof import Tree

_HORN = "the shape of its Horn clauses"
_MOST_MODELS = (400, 2500, 10_000)
"""The most models of one piece, for each try. Pieces grow where cuts fail; the largest take seconds."""


class _Proof(NamedTuple):
    """A proof that a component is at least `urc` over its visible variables."""

    method: str
    over_visible: bool
    """Whether the proof shows `pc` over the visible variables."""
    over_all: bool = False
    """Whether the proof shows `pc` over all variables."""
    counterexample: tuple[Valuation, int] | None = None


def grades(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Yield the proved grade if every component has a proof, and before that any counterexample found."""
    budget.phase("looking for a tree decomposition")
    evidence, proofs = Evidence(request, budget), []
    visible = set(evidence.visible)
    left = map(tuple, restricted(evidence.clauses, evidence.trail.true))
    urc_will_do = request.known.propagation_complete is False or (
        request.decisive and URC.meets(request.demand)
    )
    for component in _components(list(dict.fromkeys(left))) if evidence.trail.consistent else ():
        best = None
        for proof in _proofs(component, visible, budget):
            best = proof if best is None or proof.over_visible or proof.counterexample else best
            if proof.counterexample and not request.known.hidden:
                evidence.implication(*proof.counterexample)
                urc_will_do = True
                yield evidence.grade
            if proof.over_visible or urc_will_do:
                break
        if best is None:
            return
        proofs.append(best)
    method = " and ".join(sorted({proof.method for proof in proofs})) or "unit propagation alone"
    grade = findings.proved(evidence.grade, PC if all(p.over_visible for p in proofs) else URC, method)
    yield replace(grade, all_variables=PC) if grade.hidden and all(p.over_all for p in proofs) else grade


def _components(clauses: Sequence[Clause]) -> list[list[Clause]]:
    groups, components = Groups(), dict[object, list[Clause]]()
    for clause in clauses:
        groups.join(map(abs, clause))
    for clause in clauses:
        components.setdefault(groups.leader(abs(clause[0])), []).append(clause)
    return list(components.values())


def _proofs(clauses: list[Clause], visible: set[int], budget: Budget) -> Iterator[_Proof]:
    """Yield the proofs that succeed for one component, the cheapest first."""
    variables = variables_of(clauses)
    auxiliaries = variables - visible
    for atoms in horn.renamings(clauses, budget):
        over_all = horn.is_complete(clauses, atoms, variables, budget)
        yield _Proof(_HORN, over_all or horn.is_complete(clauses, atoms, visible, budget), over_all)
    for order, most_models in _tries(clauses, budget):
        candidates = cuts.candidates(order)
        if verdict := Tree(clauses, variables, (), most_models, budget).verdict(candidates):
            yield _Proof(
                findings.TREE_DECOMPOSITION, verdict.complete, verdict.complete, verdict.counterexample
            )
        loose = auxiliaries.difference(c.boundary[0] for c in candidates if len(c.boundary) == 1)
        if loose and (verdict := Tree(clauses, visible, loose, most_models, budget).verdict(candidates)):
            yield _Proof(findings.TREE_DECOMPOSITION, verdict.complete)


def _tries(clauses: list[Clause], budget: Budget) -> Iterator[tuple[Sequence[Clause], int]]:
    """Yield orders of the clauses, each with a limit on the models of a piece.

    The order as written is the likeliest to succeed, so it stays one limit ahead of the others.
    """
    yield clauses, _MOST_MODELS[0]
    others = tee(cuts.other_orders(clauses, budget), len(_MOST_MODELS))
    for position, most_models in enumerate(_MOST_MODELS):
        yield from ((clauses, next_limit) for next_limit in _MOST_MODELS[position + 1 : position + 2])
        yield from ((order, most_models) for order in others[position])
