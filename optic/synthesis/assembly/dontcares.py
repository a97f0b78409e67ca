"""Don't-cares above quality `min`, where what propagation owes depends on how they are settled.

Three ways to settle them are tried side by side. Only the bound of `min` holds for every way.
"""

from collections.abc import Iterator
from itertools import zip_longest

from optic.logic import parts
from optic.logic.bdd import Function
from optic.model.drafts import Draft
from optic.model.quality import MIN, Quality
from optic.synthesis.assembly.exact import Exact

_SETTLING_STEPS = 100
"""Of the search at `min`: a second or two, in which its size usually stops falling."""


def small_minimal(exact: Exact, function: Function, wcnf: bool) -> Draft:
    """A brief search at quality `min`, whose result settles the don't-cares well."""
    smallest = None
    for step, draft in enumerate(exact.drafts([function], MIN, wcnf)):
        smallest = draft or smallest
        if smallest and step >= _SETTLING_STEPS:
            break
    assert smallest
    return smallest


def drafts(exact: Exact, function: Function, quality: Quality, wcnf: bool) -> Iterator[Draft | None]:
    """Steps as in `Exact.drafts`, whose drafts are those of the best way so far."""
    ways = {
        "as non-models": Function.exact(function.diagrams, function.required),
        "as models": Function.exact(function.diagrams, function.allowed),
    }
    smallest = small_minimal(exact, function, wcnf)
    settled = function.settled([*exact.kept, *smallest.clauses])
    if settled not in ways.values():
        ways = {"as in a small encoding of quality min": settled, **ways}
    runs = [
        exact.drafts([way] if exact.kept else parts.split(way) or [way], quality, wcnf=False)
        for way in ways.values()
    ]
    latest: dict[str, Draft] = {}
    for step in zip_longest(*runs):
        latest |= {way: draft for way, draft in zip(ways, step, strict=True) if draft}
        if not any(step):
            yield None
            continue
        way, best = min(latest.items(), key=lambda item: len(item[1].clauses))
        proved = "proved smallest" if best.bound == len(best.clauses) else "not proved smallest"
        note = (
            f"The don't-cares are settled {way}. The quality holds for that settling, and the size is "
            f"{proved} for it. The lower bound holds for every settling."
        )
        yield Draft(best.clauses, smallest.bound, (note,), wcnf=smallest.wcnf)
