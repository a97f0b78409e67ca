"""Proofs from the shape of the clauses, which work at any width. Each independent part may have its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import tee
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, restricted, variables_of
from optic.base.quality import PC, URC
from optic.base.union_find import Groups
from optic.checking import cuts, findings, horn
from optic.checking.evidence import Evidence
from optic.checking.records import GradeRecord, GradingRequest
from optic.checking.tree import Tree

_HORN, _TREE = "the shape of its Horn clauses", "a tree of pieces"
_MOST_MODELS = (400, 2500, 10_000)
"""Of one piece, in each try. Pieces grow where cuts fail, and one at the last limit takes seconds."""


class _Proof(NamedTuple):
    """Of `urc` over the visible variables, at least."""

    method: str
    over_visible: bool
    """Whether it shows `pc` over those."""
    over_all: bool = False
    counterexample: tuple[Valuation, int] | None = None


def grades(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Nothing, unless every part has a proof."""
    budget.phase("splitting into pieces")
    evidence, proofs = Evidence(request, budget), []
    visible = set(evidence.visible)
    left = map(tuple, restricted(evidence.clauses, evidence.trail.true))
    urc_will_do = request.known.propagation_complete is False or (
        request.decisive and URC.meets(request.demand)
    )
    for part in _parts(list(dict.fromkeys(left))) if evidence.trail.consistent else ():
        best = None
        for proof in _proofs(part, visible, budget):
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


def _parts(clauses: Sequence[Clause]) -> list[list[Clause]]:
    groups, parts = Groups(), dict[object, list[Clause]]()
    for clause in clauses:
        groups.join(map(abs, clause))
    for clause in clauses:
        parts.setdefault(groups.leader(abs(clause[0])), []).append(clause)
    return list(parts.values())


def _proofs(clauses: list[Clause], visible: set[int], budget: Budget) -> Iterator[_Proof]:
    """Those that succeed, the cheapest first."""
    variables = variables_of(clauses)
    hidden = variables - visible
    for atoms in horn.renamings(clauses, budget):
        over_all = horn.is_complete(clauses, atoms, variables, budget)
        yield _Proof(_HORN, over_all or horn.is_complete(clauses, atoms, visible, budget), over_all)
    for order, most_models in _tries(clauses, budget):
        candidates = cuts.candidates(order)
        if verdict := Tree(clauses, variables, (), most_models, budget).verdict(candidates):
            yield _Proof(_TREE, verdict.complete, verdict.complete, verdict.counterexample)
        loose = hidden.difference(c.boundary[0] for c in candidates if len(c.boundary) == 1)
        if loose and (verdict := Tree(clauses, visible, loose, most_models, budget).verdict(candidates)):
            yield _Proof(_TREE, verdict.complete)


def _tries(clauses: list[Clause], budget: Budget) -> Iterator[tuple[Sequence[Clause], int]]:
    """Orders, with limits on the models. The order as written is the likeliest, so it stays one try ahead."""
    yield clauses, _MOST_MODELS[0]
    others = tee(cuts.other_orders(clauses, budget), len(_MOST_MODELS))
    for position, most_models in enumerate(_MOST_MODELS):
        yield from ((clauses, next_limit) for next_limit in _MOST_MODELS[position + 1 : position + 2])
        yield from ((order, most_models) for order in others[position])
