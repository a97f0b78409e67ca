"""Compares the models and the don't-cares of a certificate with those of a spec, as BDDs."""

from optic.base.budget import Budget
from optic.base.clauses import Valuation, negated
from optic.logic import components
from optic.synthesis.certificates.requests import ComparisonRequest, Difference


def differences(request: ComparisonRequest, budget: Budget) -> list[tuple[Difference, Valuation]]:
    """Return each way in which the certificate differs from the spec, with a full valuation that shows it."""
    spec = components.whole(components.with_definitions(request.circuit), budget, request.names)
    diagrams = spec.diagrams
    diagrams.declare(sorted(request.names))  # The spec need not use them all.
    models = diagrams.cnf(list(map(negated, request.excluded)))
    found = {Difference.LOST_MODEL: spec.required & ~models, Difference.EXTRA_MODEL: models & ~spec.allowed}
    if request.dontcares is not None:
        certified = ~diagrams.cnf(list(map(negated, request.dontcares)))
        specified = spec.allowed & ~spec.required
        found[Difference.LOST_DONTCARE] = specified & ~certified
        found[Difference.EXTRA_DONTCARE] = certified & ~specified
    variables = [variable for variable in diagrams.order if variable in request.names]
    return [(kind, diagrams.point(node, variables)) for kind, node in found.items() if node != diagrams.false]
