"""The hitting-set solvers, each against brute force."""

import random
import sys
import threading
from itertools import combinations
from types import SimpleNamespace
from unittest import mock

import brute
import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st
from thresholds import lowered

from optic.base.budget import Budget
from optic.synthesis.cover import branching, highs, local_search, maxsat, packing, rank_cuts, scip, symmetry
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.programs import OpenBranch, Program
from optic.synthesis.cover.reduce import components, minimal_rows, reduce
from optic.synthesis.cover.solver import Solver
from optic.synthesis.cover.tasks import Cancelled, SharedBounds


@st.composite
def problems(draw):
    """Random rows, often with all their rotations so that there is symmetry to use."""
    rng, width = draw(st.randoms(use_true_random=True)), draw(st.integers(6, 18))
    turns = range(0, width, draw(st.sampled_from([1, width])))
    seeds = [rng.sample(range(width), rng.randint(2, 5)) for _ in range(3 if len(turns) > 1 else 35)]
    return sorted({tuple(sorted((c + turn) % width for c in row)) for row in seeds for turn in turns})


def trivial_standing(rows):
    """Return the bounds whose cover is all the columns."""
    return SharedBounds(sorted(set().union(*rows)))


def is_cover(columns, rows):
    return not any(map(set(columns).isdisjoint, rows))


@given(problems())
def test_reduction_and_splitting_keep_the_optimum(rows):
    forced, reduced = reduce(rows, Budget())
    assert len(forced) + sum(map(brute.smallest_cover, components(reduced))) == brute.smallest_cover(rows)
    assert minimal_rows(rows) == [a for a in rows if not any(set(b) < set(a) for b in rows)]


def by_branching(engine):
    return lambda rows, bounds, spend: branching.prove(rows, bounds, engine, Budget(), spend)


def directly(engine, **options):
    def prove(rows, bounds, spend):
        matrix = Matrix.of(rows, Budget())
        engine(Program.of(matrix), OpenBranch(bounds, matrix=matrix), spend, **options)

    return prove


by_scip = directly(scip.solve, finds_symmetries=True)


@pytest.mark.parametrize(
    "prove", [maxsat.prove, by_scip, by_branching(highs.solve), by_branching(scip.solve)]
)
@given(problems())
def test_provers_find_and_prove_the_optimum(prove, rows):
    bounds = trivial_standing(rows)
    prove(rows, bounds, lambda work: None)
    assert is_cover(bounds.cover, rows)
    assert len(bounds.cover) == bounds.bound == brute.smallest_cover(rows)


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
    """Return bounds one column above `optimum`, from which pruning too eagerly gives a false proof."""
    columns = sorted(set().union(*rows))
    best = next(cover for cover in combinations(columns, optimum) if is_cover(cover, rows))
    return SharedBounds([*best, *[column for column in columns if column not in best][:1]])


@settings(max_examples=examples(150))
@given(problems_with_several_orbits(), st.sampled_from([1.01, 3]), st.sampled_from([highs.solve, scip.solve]))
def test_orbital_branching_proves_the_optimum_from_a_cover_just_above_it(rows, columns_per_orbit, engine):
    optimum = brute.smallest_cover(rows)
    bounds = one_above_the_optimum(rows, optimum)
    with lowered(**{"synthesis.cover.branching._COLUMNS_PER_ORBIT": columns_per_orbit}):
        branching.prove(rows, bounds, engine, Budget(), lambda work: None, cuts_of(rows))
    assert is_cover(bounds.cover, rows) and len(bounds.cover) == bounds.bound == optimum


def cuts_of(rows):
    def prove(inside, bounds, cuts):
        maxsat.prove(inside, bounds, lambda work: None)

    matrix = Matrix.of(rows, Budget())
    with lowered(**{"synthesis.cover.rank_cuts._LARGEST_SHARE": 1}):
        return rank_cuts.cuts(
            matrix, symmetry.generators(matrix, Budget()), trivial_standing(rows), prove, lambda _: None
        )


@given(problems_with_several_orbits())
def test_no_cover_breaks_a_rank_cut(rows):
    for cut in cuts_of(rows):
        inside = [row for row in rows if set(row) <= set(cut.variables)]
        assert 1 < cut.least == brute.smallest_cover(inside)


def test_rank_cuts_see_what_the_linear_program_does_not():
    """Each of three complete graphs on four vertices needs three of them, where halves would do with two."""
    rows = [(4 * k + i, 4 * k + j) for k in range(3) for i, j in combinations(range(4), 2)]
    cuts = {(tuple(cut.variables), cut.least) for cut in cuts_of([*rows, tuple(range(12))])}
    assert {((0, 1, 2, 3), 3), ((4, 5, 6, 7), 3), ((8, 9, 10, 11), 3)} <= cuts


@given(problems_with_several_orbits())
def test_scip_finds_the_cover_just_below_its_limit(rows):
    optimum = brute.smallest_cover(rows)
    bounds = one_above_the_optimum(rows, optimum)
    by_scip(rows, bounds, lambda work: None)
    assert is_cover(bounds.cover, rows) and len(bounds.cover) == bounds.bound == optimum


@pytest.mark.parametrize("prove", [maxsat.prove, by_scip, directly(scip.solve), directly(highs.solve)])
@pytest.mark.parametrize("reports", [1, 2, 5, 30, 90])
def test_a_prover_that_is_stopped_has_proved_nothing_false(prove, reports):
    rows, left = steiner_triples(), iter(range(reports))
    bounds = trivial_standing(rows)

    def spend(work):
        if next(left, None) is None:
            raise Cancelled

    with pytest.raises(Cancelled):
        prove(rows, bounds, spend)
    assert bounds.bound < 18 <= len(bounds.cover)


@pytest.mark.slow
def test_scip_takes_a_better_cover_at_any_moment():
    """Lowering SCIP's objective limit just after it has branched would crash it."""
    rng = random.Random(0)
    rows = sorted({tuple(sorted(rng.sample(range(40), rng.randint(3, 7)))) for _ in range(250)})
    best, reports = trivial_standing(rows), []
    by_scip(rows, best, reports.append)
    assert len(reports) > 40
    for moment in range(1, len(reports), len(reports) // 15):
        bounds, left = trivial_standing(rows), iter(range(moment))
        by_scip(rows, bounds, lambda _, s=bounds, left=left: next(left, None) is None and s.offer(best.cover))
        assert bounds.bound == len(bounds.cover) == best.bound


@given(problems_with_several_orbits())
def test_orbital_branching_keeps_a_valid_bound_when_the_integer_solver_fails(rows):
    optimum = brute.smallest_cover(rows)
    bounds = one_above_the_optimum(rows, optimum)
    with lowered(**{"synthesis.cover.highs.solve": lambda *_, **__: None}):
        branching.prove(rows, bounds, highs.solve, Budget(), lambda work: None)
    assert bounds.bound <= optimum


def test_counting_orbits_bounds_a_ring_and_so_does_a_packing():
    """Each of 21 columns meets 4 of the 21 rows, so at least 6 are needed."""
    rows = [tuple(sorted((first + step) % 21 for step in (0, 1, 4, 9))) for first in range(21)]
    matrix, bounds = Matrix.of(rows, Budget()), trivial_standing(rows)
    branching.count_orbits(
        Program.of(matrix), [0] * 21, branch := OpenBranch(trivial_standing(rows)), lambda work: None
    )
    assert branch.bound == 6
    packing.prove(matrix, bounds, Budget(), lambda work: None)
    assert bounds.bound == 6


@given(problems())
def test_local_search_and_packing_enclose_the_optimum(rows):
    matrix, bounds = Matrix.of(rows, Budget()), trivial_standing(rows)
    packing.prove(matrix, bounds, Budget(), lambda work: None)
    *_, cover = local_search.incumbents(matrix, [], 0, Budget())
    assert is_cover(cover, rows)
    assert bounds.bound <= brute.smallest_cover(rows) == len(cover)


def test_the_symmetries_found_for_the_petersen_graph_are_valid_and_give_one_orbit():
    pairs = list(combinations(range(5), 2))
    edges = [(i, j) for i, j in combinations(range(10), 2) if not set(pairs[i]) & set(pairs[j])]
    generators = symmetry.generators(Matrix.of(edges, Budget()), Budget())
    assert set(symmetry.orbits(generators, 10)) == {0}
    assert all({tuple(sorted(g[end] for end in edge)) for edge in edges} == set(edges) for g in generators)


def steiner_triples():
    """Return A(27), the lines of a 3 x 3 x 3 affine space.
    It needs 18 points (Fulkerson, Nemhauser, Trotter)."""
    points = random.Random(0).sample([(x, y, z) for x in range(3) for y in range(3) for z in range(3)], 27)
    triples = combinations(range(27), 3)
    return [t for t in triples if all(sum(points[i][k] for i in t) % 3 == 0 for k in range(3))]


def portfolio_covers(rows, jobs=1, choice="auto"):
    return list(Solver(choice, threading.Semaphore(jobs - 1)).covers(rows, [], Budget(jobs=jobs)))


@pytest.mark.parametrize("jobs", [1, 2, 4])
@pytest.mark.slow
def test_the_portfolio_proves_the_steiner_triple_bound(jobs):
    *earlier, last = portfolio_covers(rows := steiner_triples(), jobs)
    assert all(is_cover(cover.columns, rows) and cover.bound <= 18 for cover in earlier)
    assert len(last.columns) == last.bound == 18


@pytest.mark.slow
def test_the_portfolio_on_one_core_is_repeatable_and_runs_scip():
    with mock.patch.object(scip, "solve", wraps=scip.solve) as solve:
        assert portfolio_covers(steiner_triples()) == portfolio_covers(steiner_triples())
    assert solve.called


@pytest.mark.slow
@pytest.mark.parametrize(("choice", "module"), [("auto", None), ("auto", "too old"), ("highs", "installed")])
def test_highs_stands_in_where_scip_is_missing_or_not_wanted(choice, module):
    modules = {
        "installed": {},
        "too old": {"pyscipopt": SimpleNamespace(Model=object)},
        None: {"pyscipopt": None},
    }
    with (
        mock.patch.dict(sys.modules, modules[module]),
        mock.patch.object(scip, "is_installed", scip.is_installed.__wrapped__),
        mock.patch.object(scip, "solve", side_effect=AssertionError),
        lowered("integer solvers first"),
    ):
        assert portfolio_covers(steiner_triples(), choice=choice)[-1].bound == 18
