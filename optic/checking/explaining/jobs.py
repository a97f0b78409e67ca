"""The jobs that `propagate` and `reasons` run in a worker process.

A job takes a request and a budget, and yields ever better results. The imports stand inside the functions, so
that the caller never loads a solver and a worker loads only what its job needs.
"""

from collections.abc import Iterator

from optic.base.budget import Budget
from optic.checking.explaining.records import Backbone, BackboneRequest, ReasonsRequest, Verdicts


def find_backbone(request: BackboneRequest, budget: Budget) -> Iterator[Backbone]:
    """Yield whether the clauses have a model, and then the literals that they imply too."""
    from optic.checking.explaining import backbone

    return backbone.backbones(request, budget)


def find_reasons(request: ReasonsRequest, budget: Budget) -> Iterator[Verdicts]:
    """Yield the verdicts on ever more of the clauses."""
    from optic.checking.explaining import necessity

    return necessity.verdicts(request, budget)
