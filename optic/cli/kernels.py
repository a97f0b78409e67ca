"""The kernels that synthesis and checking run in a worker. `optic prepare` adds the compiler's kernels."""

from collections.abc import Callable

from optic.base.kernels import lines
from optic.logic.compiled import essential, firing, probes, trie
from optic.synthesis.cover import packing, swaps, symmetry
from optic.synthesis.minimization import nonmodels
from optic.synthesis.minimization.sampling import bound, expansion, points

KERNELS: list[Callable[..., int]] = [
    bound.choose,
    essential.mark_essential,
    expansion.expand,
    firing.fill_index,
    firing.find_hard_clauses,
    lines.transpose,
    nonmodels.fill_columns,
    packing.rescale,
    points.draw,
    points.fill_index,
    points.list_members,
    points.step_outside,
    probes.probe,
    swaps.search,
    symmetry.recolour,
    trie.fill,
    trie.sort,
]
