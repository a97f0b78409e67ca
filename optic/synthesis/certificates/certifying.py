"""The evidence for a result's lower bound, from its hard clauses. `verifier.py` says why it is a proof.

A certificate gives each hard clause, or row, by a valuation. The search keeps no valuations, so one is found
again for each row that the bound needs.
"""

import math
from collections.abc import Iterator, Sequence

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, negated, occurrences, proper
from optic.base.errors import InternalError
from optic.base.quality import PC, Quality, demands_conflict, demands_propagation
from optic.logic import primes
from optic.logic.bdd import Function
from optic.synthesis.certificates.requests import BoundEvidence
from optic.synthesis.cover.reduce import REDUCIBLE, Row, entries, reduction
from optic.synthesis.decomposition.whole_request import Synthesis
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import Request

_NON_MODELS_ONLY = Quality(math.inf, 0)
"""The quality that makes a demand of the non-models alone, as every way of settling don't-cares does."""


def evidence(request: Request, incumbent: Incumbent, budget: Budget) -> Iterator[BoundEvidence]:
    """Yield the evidence for the bound of `incumbent`: first without lemmas, then with them if they are
    found.

    `incumbent` must come with its MaxSAT instance.
    """
    assert incumbent.instance
    function, (_, candidates, rows) = Synthesis(request, budget.quiet()).whole(), incumbent.instance
    budget.phase("writing the certificate")
    origins, columns = _needed(rows, budget)
    kept = proper(request.kept.clauses) if request.kept else []
    # The rows are those of the canonical quality. Any CNF that has the right models has qc = 1.
    is_pc = request.quality.qp == 1 and function.satisfiable
    quality = PC if is_pc else Quality(request.quality.qp, max(request.quality.qc, 1))
    finder = _ValuationFinder(function, [*candidates, *kept], sorted(request.names), quality, budget)
    found = BoundEvidence(
        quality,
        dontcares=_dontcares(function, budget),
        valuations=[finder.valuation_of(rows[origin]) for origin in origins],
        columns=[candidates[column] for column in columns],
    )
    yield found

    from optic.synthesis.certificates.lemmas import lemmas

    budget.phase("proving the certificate's bound")
    number = {column: at for at, column in enumerate(columns)}
    reduced = [tuple(number[column] for column in rows[origin] if column in number) for origin in origins]
    yield found._replace(lemmas=lemmas(reduced, incumbent.bound, budget))


def _needed(rows: Sequence[Row], budget: Budget) -> tuple[Sequence[int], list[int]]:
    """Return the positions of the rows that keep the optimum, and columns that dominate all the others."""
    if entries(rows) > REDUCIBLE:
        return range(len(rows)), sorted(set().union(*rows))
    left = reduction(rows, budget)
    return sorted(left), sorted(set().union(*left.values()))


def _dontcares(function: Function, budget: Budget) -> list[Valuation]:
    """Return partial valuations whose extensions are exactly the don't-cares of `function`."""
    cared_for = Function.exact(function.diagrams, function.required | ~function.allowed)
    return list(map(negated, primes.irredundant(cared_for, budget)))


class _ValuationFinder:
    """Finds a valuation with a given row, by backtracking over false, true and unassigned for each variable.

    It backtracks once a clause outside the row must fire, or a clause of the row cannot. Sets of clauses are
    bitsets over their positions in `clauses`.
    """

    def __init__(
        self,
        function: Function,
        clauses: Sequence[Clause],
        variables: Sequence[int],
        quality: Quality,
        budget: Budget,
    ) -> None:
        self._function, self._clauses, self._variables, self._budget = function, clauses, variables, budget
        self._quality = _NON_MODELS_ONLY if function.has_dontcares else quality
        self._holding = occurrences(clauses, variables)
        self._all = (1 << len(clauses)) - 1
        self._ignoring = {v: self._all ^ (self._holding[v] | self._holding[-v]) for v in variables}
        self._lacking = {literal: self._all ^ bits for literal, bits in self._holding.items()}

    def _is_dontcare(self, valuation: Valuation) -> bool:
        function = self._function
        return function.has_dontcares and function.diagrams.holds(function.allowed, set(valuation))

    def valuation_of(self, row: Row) -> Valuation:
        """Return a valuation that the quality makes a demand of,
        under which just the clauses of `row` fire."""
        self._budget.check()
        wanted = sum(1 << position for position in row)
        satisfying = set().union(*map(self._clauses.__getitem__, row))
        row_variables = set(map(abs, satisfying))
        order = sorted(self._variables, key=lambda variable: variable not in row_variables)
        decided = [self._all ^ wanted]
        """For each depth, the clauses outside the row whose variables all come before that depth."""
        for variable in reversed(order):
            decided.insert(0, decided[0] & self._ignoring[variable])

        def extended(valuation: Valuation, depth: int, false: int, firing: int) -> Valuation | None:
            """Extend `valuation`, which has decided the first `depth` variables, or return None if that
            fails.

            Counting only those variables, `false` has the clauses whose literals are all false, and `firing`
            has those with no true literal and at most one that is unassigned.
            """
            if firing & decided[depth] or firing & wanted != wanted:
                return None
            if depth >= len(row_variables):  # The row's unassigned variables are the implied ones.
                unassigned = depth - len(valuation)
                if false & wanted and not demands_conflict(self._quality, unassigned):
                    return None
                if not false & wanted and not demands_propagation(self._quality, unassigned):
                    return None
            if depth == len(order):
                return None if self._is_dontcare(valuation) else valuation
            variable = order[depth]
            for literal in sorted({-variable, variable} - satisfying):
                lacking = self._lacking[literal]
                found = extended((*valuation, literal), depth + 1, false & lacking, firing & lacking)
                if found is not None:
                    return found
            ignoring = self._ignoring[variable]
            return extended(valuation, depth + 1, false & ignoring, false | firing & ignoring)

        if (valuation := extended((), 0, self._all, self._all)) is None:
            raise InternalError("no valuation has a row that the bound rests on")
        return valuation
