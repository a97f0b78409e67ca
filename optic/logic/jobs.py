"""The jobs that any feature with BDDs runs in a worker process.

A job takes one argument and a budget, and yields ever better results. The imports stand inside the functions,
so that the caller never loads a solver and a worker loads only what its job needs.
"""

from collections.abc import Iterator

from optic.base.budget import Budget
from optic.base.parsed import ConstraintCircuit


def load_bdds(_: None, budget: Budget) -> Iterator[None]:
    """Load `dd`, which nearly every job needs."""
    from optic.logic import bdd

    bdd.backend()
    yield


def compare_roots(circuit: ConstraintCircuit, budget: Budget) -> Iterator[bool]:
    """Yield whether the wires `required` and `allowed` are equivalent, so that there are no don't-cares."""
    from optic.logic import components

    yield not components.whole(circuit, budget).has_dontcares


def count_models(task: tuple[ConstraintCircuit, int], budget: Budget) -> Iterator[tuple[int, int]]:
    """Yield the numbers of models and of don't-cares of a constraint, given with its number of variables."""
    from optic.logic import components

    circuit, variables = task
    function = components.whole(circuit, budget)
    required, allowed = (
        function.diagrams.count(node, variables) for node in (function.required, function.allowed)
    )
    yield required, allowed - required
