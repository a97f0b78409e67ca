"""The search for all smallest encodings, in the worker process. It proves their size, and lists them."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

from optic.base.budget import Budget
from optic.base.errors import InputError
from optic.base.quality import MIN, Quality
from optic.base.steps import reported
from optic.synthesis.decomposition.components import ComponentSearches
from optic.synthesis.decomposition.quality_min import MinEncodings
from optic.synthesis.decomposition.whole_request import Synthesis
from optic.synthesis.minimization.method_choice import Search
from optic.synthesis.optima.one_function import FunctionOptima
from optic.synthesis.optima.products import Component, Products
from optic.synthesis.optima.records import Listed
from optic.synthesis.requests import Request

_LISTING = "listing the smallest encodings"


def listings(request: Request, limit: int, budget: Budget) -> Iterator[Listed]:
    """Yield the best encoding until its size is proved, and then ever more encodings of that size."""
    synthesis, quality = Synthesis(request, budget), request.quality
    functions = synthesis.functions()
    if functions[0].has_dontcares and not MIN.meets(quality):
        raise InputError(
            "above the quality min, what must propagate depends on which don't-cares become models, so there "
            "is no one set of smallest encodings; ask for min, or make the don't-cares models or non-models"
        )
    notes, first = synthesis.remarks(functions), None
    if MIN.meets(quality):
        first = MinEncodings(functions, budget, has_bounds=False)
        yield Listed([first.incumbent().clauses], 0, notes=notes)
    with closing(ComponentSearches(functions, [], synthesis.exact.solver, budget)) as assembly:
        if first:
            assembly.offer_minimal(first.encodings, first.bounds)
        for incumbent in filter(None, synthesis.exact.improvements(assembly, quality, exported=False)):
            yield Listed([incumbent.clauses], incumbent.bound, notes=notes)
        for _ in assembly.steps(quality, until_all_are_proved=True):
            budget.check()
        products = _products(assembly, quality, limit)
    if products:
        yield from (found._replace(notes=notes) for found in _listed(products, limit, budget))


def _products(assembly: ComponentSearches, quality: Quality, limit: int) -> Products | None:
    """Return the first optimum of every search of `assembly`, or None if one has ended without a proof."""
    optima: dict[Search, FunctionOptima] = {}
    components = []
    for primes, searches in assembly.searches(quality):
        for search in searches:
            if search.best.cover is None or not search.best.proved:
                return None
            if search not in optima:
                search.share_hard_clauses()
                optima[search] = FunctionOptima(search.finder, search.best.quality, search.best.cover, limit)
        components.append(Component(primes, [optima[search] for search in searches]))
    return Products(components, quality.qp)


def _listed(products: Products, limit: int, budget: Budget) -> Iterator[Listed]:
    budget.phase(_LISTING)
    steps = (step for optima in products.used for step in optima.steps(budget))
    yield from reported(steps, partial(products.listed, limit), budget)
