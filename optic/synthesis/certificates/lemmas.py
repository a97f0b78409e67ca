"""The lemmas of a certificate: which sets of columns get a proof from `pricing.py`, and in which order.

A lemma says that every cover has at least so many columns of a set. Each connected component of the rows has
one, and the last lemma adds them up. Where a component's proof is long, the cuts of `rank_cuts.py` become
lemmas before it, which often leaves it no case to split.
"""

import threading
from collections import deque
from collections.abc import Sequence

from optic.base.budget import Budget
from optic.synthesis.certificates import pricing
from optic.synthesis.cover import maxsat, rank_cuts, symmetry
from optic.synthesis.cover.greedy import greedy
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.reduce import Row, components, entries
from optic.synthesis.cover.solver import Solver
from optic.synthesis.cover.tasks import SharedBounds
from optic.verifier import UNIT, Fact, ProofNode, ProvedFact

_SHORT_PROOF = 5000
"""The most prices in a short proof, which amounts to some tens of cases."""
_LONGEST_PROOF = 3_000_000
"""The most prices in any proof. They take about 40 MB in a file, and the verifier half a minute."""
_SUBPROBLEM_WORK = 50_000_000
"""RC2's work on one subproblem of `rank_cuts.py`. One that takes longer has no short proof either."""


def lemmas(rows: Sequence[Row], least: int, budget: Budget) -> list[ProvedFact] | None:
    """Return a proof that no cover of `rows` has fewer than `least` columns, or None if none is found.

    `least` must already be known to be a valid lower bound.
    """
    proofs = _Proofs(rows, budget)
    number = {row: at for at, row in enumerate(rows)}
    addends = []
    by_size = sorted(components(rows), key=entries)
    for component in by_size:
        if least <= 0:
            break
        if len(component) == 1:
            addends.append(number[component[0]])
        else:
            needed = least if component is by_size[-1] else min(least, _optimum(component, budget))
            if not proofs.add_component(component, needed):
                return None
            addends.append(len(proofs.facts) - 1)
        least -= proofs.facts[addends[-1]].least
    added = [proofs.facts[addend] for addend in addends]
    whole = Fact(frozenset().union(*(fact.columns for fact in added)), sum(fact.least for fact in added))
    return _used(
        [*proofs.lemmas, (whole, [ProofNode([(addend, UNIT) for addend in addends], None)])], len(rows)
    )


def _optimum(rows: Sequence[Row], budget: Budget) -> int:
    solver = Solver("auto", threading.Semaphore(budget.jobs - 1))
    return deque(solver.covers(rows, [], budget), maxlen=1)[0].bound


class _Proofs:
    """The facts so far: the rows, and then the lemmas."""

    def __init__(self, rows: Sequence[Row], budget: Budget) -> None:
        self.facts, self.lemmas = [Fact(frozenset(row), 1) for row in rows], list[ProvedFact]()
        self._budget = budget

    def add_component(self, rows: Sequence[Row], least: int) -> bool:
        """Try to add the lemma that `rows` need `least` columns, and return whether it could be proved."""
        fact = Fact(frozenset().union(*rows), least)
        if self._add(fact, _SHORT_PROOF):
            return True
        for cut in self._cuts(rows):
            self._add(cut, _SHORT_PROOF)
        return self._add(fact, _LONGEST_PROOF)

    def _add(self, fact: Fact, most_prices: int) -> bool:
        if (nodes := pricing.proof(fact, self.facts, most_prices, self._budget)) is None:
            return False
        self.facts.append(fact)
        self.lemmas.append((fact, nodes))
        return True

    def _cuts(self, rows: Sequence[Row]) -> list[Fact]:
        def spend(_: int) -> None:
            self._budget.check()

        def prove(subproblem: Sequence[Row], bounds: SharedBounds, _: object) -> None:
            maxsat.prove_within(_SUBPROBLEM_WORK, subproblem, bounds, spend)

        matrix = Matrix.of(rows, self._budget)
        cuts = rank_cuts.cuts(
            matrix, symmetry.generators(matrix, self._budget), SharedBounds(greedy(rows, [])), prove, spend
        )
        return [Fact(frozenset(cut.variables), cut.least) for cut in cuts]


def _used(found: Sequence[ProvedFact], rows: int) -> list[ProvedFact]:
    """Return the last lemma and those that it rests on, renumbered. The first `rows` facts are the rows."""
    needed = {rows + len(found) - 1}
    for number, (_, nodes) in reversed(list(enumerate(found, start=rows))):
        if number in needed:
            needed.update(fact for node in nodes for fact, _ in node.prices if fact >= rows)
    new = {old: number for number, old in enumerate(sorted(needed), start=rows)}

    def renumbered(node: ProofNode) -> ProofNode:
        return node._replace(prices=[(new.get(fact, fact), price) for fact, price in node.prices])

    return [(found[old - rows][0], list(map(renumbered, found[old - rows][1]))) for old in new]
