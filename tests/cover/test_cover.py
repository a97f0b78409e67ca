"""The hitting-set solvers, each against brute force."""

import random
import threading
from itertools import combinations

import brute
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from thresholds import lowered

from optic.cover import branching, local_search, maxsat, mip, packing, symmetry
from optic.cover.matrix import Matrix
from optic.cover.reduce import components, minimal_rows, reduce
from optic.cover.solver import Solver
from optic.cover.tasks import Standing
from optic.runtime.budget import Budget


@st.composite
def problems(draw):
    """Random rows, often with all their rotations so that there is symmetry to use."""
    rng, width = draw(st.randoms(use_true_random=True)), draw(st.integers(6, 18))
    turns = range(0, width, draw(st.sampled_from([1, width])))
    seeds = [rng.sample(range(width), rng.randint(2, 5)) for _ in range(3 if len(turns) > 1 else 35)]
    return sorted({tuple(sorted((c + turn) % width for c in row)) for row in seeds for turn in turns})


def everything(rows):
    return Standing(sorted(set().union(*rows)))


def is_cover(columns, rows):
    return not any(map(set(columns).isdisjoint, rows))


@given(problems())
def test_reduction_and_splitting_keep_the_optimum(rows):
    forced, core = reduce(rows, Budget())
    assert len(forced) + sum(map(brute.smallest_cover, components(core))) == brute.smallest_cover(rows)
    assert minimal_rows(rows) == [a for a in rows if not any(set(b) < set(a) for b in rows)]


@pytest.mark.parametrize(
    "prove", [maxsat.prove, lambda rows, s, spend: branching.prove(rows, s, Budget(), spend)]
)
@given(problems())
def test_provers_find_and_prove_the_optimum(prove, rows):
    standing = everything(rows)
    prove(rows, standing, lambda work: None)
    assert is_cover(standing.cover, rows)
    assert len(standing.cover) == standing.bound == brute.smallest_cover(rows)


@st.composite
def problems_with_several_orbits(draw):
    """Rotations of several rings of columns at once, so that "none of this orbit" can be the best branch."""
    rng, ring, rings = (
        draw(st.randoms(use_true_random=True)),
        draw(st.integers(3, 5)),
        draw(st.integers(2, 4)),
    )
    seeds = [rng.sample(range(ring * rings), rng.randint(2, 4)) for _ in range(rng.randint(3, 9))]
    turned = ({c - c % ring + (c + turn) % ring for c in row} for row in seeds for turn in range(ring))
    return sorted({tuple(sorted(row)) for row in turned})


def one_above_the_optimum(rows, optimum):
    """A start from which any pruning that is too eager gives a false proof."""
    columns = sorted(set().union(*rows))
    best = next(cover for cover in combinations(columns, optimum) if is_cover(cover, rows))
    return Standing([*best, *[column for column in columns if column not in best][:1]])


@settings(max_examples=150)
@given(problems_with_several_orbits(), st.sampled_from([1.01, 3]))
def test_orbital_branching_never_passes_the_optimum(rows, columns_per_orbit):
    optimum = brute.smallest_cover(rows)
    standing = one_above_the_optimum(rows, optimum)
    with lowered(**{"cover.branching._COLUMNS_PER_ORBIT": columns_per_orbit}):
        branching.prove(rows, standing, Budget(), lambda work: None)
    assert is_cover(standing.cover, rows) and len(standing.cover) == standing.bound == optimum


@given(problems_with_several_orbits())
def test_when_highs_fails_nothing_is_proved(rows):
    optimum = brute.smallest_cover(rows)
    standing = one_above_the_optimum(rows, optimum)
    with lowered(**{"cover.mip.solve": lambda *_, **__: mip.MipResult(0, None)}):
        branching.prove(rows, standing, Budget(), lambda work: None)
    assert standing.bound <= optimum


def test_counting_orbits_bounds_a_ring_and_so_does_a_packing():
    """Each of 21 columns meets 4 of the 21 rows, so at least 6 are needed."""
    rows = [tuple(sorted((first + step) % 21 for step in (0, 1, 4, 9))) for first in range(21)]
    matrix, standing = Matrix.of(rows, Budget()), everything(rows)
    program = branching._quotient(matrix, [0] * 21, [21])
    assert mip.solve(program, lambda bound: False, lambda work: None).bound == 6
    packing.prove(matrix, standing, Budget(), lambda work: None)
    assert standing.bound == 6


@given(problems())
def test_local_search_and_packing_enclose_the_optimum(rows):
    matrix, standing = Matrix.of(rows, Budget()), everything(rows)
    packing.prove(matrix, standing, Budget(), lambda work: None)
    *_, cover = local_search.drafts(matrix, [], 0, Budget())
    assert is_cover(cover, rows)
    assert standing.bound <= brute.smallest_cover(rows) == len(cover)


def test_symmetries_of_the_petersen_graph():
    pairs = list(combinations(range(5), 2))
    edges = [(i, j) for i, j in combinations(range(10), 2) if not set(pairs[i]) & set(pairs[j])]
    generators = symmetry.generators(Matrix.of(edges, Budget()), Budget())
    assert set(symmetry.orbits(generators, 10)) == {0}
    assert all({tuple(sorted(g[end] for end in edge)) for edge in edges} == set(edges) for g in generators)


@pytest.mark.parametrize("jobs", [1, 2, 4])
@pytest.mark.slow
def test_the_race_proves_the_steiner_triple_bound(jobs):
    """A(27), the lines of a 3 x 3 x 3 affine space, needs 18 points (Fulkerson, Nemhauser and Trotter)."""
    points = random.Random(0).sample([(x, y, z) for x in range(3) for y in range(3) for z in range(3)], 27)
    rows = [
        t for t in combinations(range(27), 3) if all(sum(points[i][k] for i in t) % 3 == 0 for k in range(3))
    ]
    *earlier, last = Solver("auto", threading.Semaphore(jobs - 1)).covers(rows, [], Budget(jobs=jobs))
    assert all(is_cover(cover.columns, rows) and cover.bound <= 18 for cover in earlier)
    assert len(last.columns) == last.bound == 18
