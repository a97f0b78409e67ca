"""Don't-cares at a quality above `min`, where what must propagate depends on how they are settled.

To **settle** the don't-cares is to make each a model or a non-model. Three ways are searched in turns: all
non-models, all models, and as in a small encoding of quality `min`. Only the lower bound of `min` holds for
every settling, so that is the bound reported.
"""

from collections.abc import Iterator
from dataclasses import replace

from optic.base.quality import MIN, Quality
from optic.logic import components
from optic.logic.bdd import Function
from optic.synthesis.decomposition import alternatives
from optic.synthesis.decomposition.exact import ExactSearch, best_after
from optic.synthesis.incumbents import Incumbent

_SETTLING_STEPS = 100
"""The steps of the search at `min`: a second or two, in which its size usually stops falling."""


def small_minimal(exact: ExactSearch, function: Function, exported: bool) -> Incumbent:
    """Return the result of a brief search at quality `min`, which settles the don't-cares well."""
    return best_after(_SETTLING_STEPS, replace(exact, is_final=False).incumbents([function], MIN, exported))


def incumbents(
    exact: ExactSearch, function: Function, quality: Quality, exported: bool
) -> Iterator[Incumbent | None]:
    """Search each way to settle the don't-cares. After each step, yield the best way's incumbent or None."""
    settlings = {
        "none of the don't-cares": Function.exact(function.diagrams, function.required),
        "all the don't-cares": Function.exact(function.diagrams, function.allowed),
    }
    smallest = small_minimal(exact, function, exported)
    settled = function.settled([*exact.kept, *smallest.clauses])
    if settled not in settlings.values():
        settlings = {"the same don't-cares as a small encoding at the quality min": settled, **settlings}
    runs = {
        name: exact.incumbents(
            [way] if exact.kept else components.split(way) or [way], quality, exported=False
        )
        for name, way in settlings.items()
    }
    for latest in alternatives.interleaved(runs):
        if latest is None:
            yield None
            continue
        way, best, proved = alternatives.smallest(latest)
        note = (
            f"This CNF accepts {way}. Its size is {proved} among the CNFs that do so. The lower bound is for "
            "all CNFs, whichever don't-cares they accept."
        )
        yield Incumbent(best.clauses, smallest.bound, (note,), instance=smallest.instance)
