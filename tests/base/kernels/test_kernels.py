"""Each kernel against brute force: as machine code, and as Python, which checks every index."""

import math
import random
import re
from itertools import combinations, product
from types import SimpleNamespace

import brute
import pytest
from helpers import ROOT, constraint_of, functions, qualities
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from thresholds import lowered

import optic
from optic.base.budget import Budget
from optic.base.clauses import negated
from optic.base.kernels import running
from optic.base.kernels.lines import Lines, transpose
from optic.base.kernels.machine import ints, longs, seeded
from optic.base.messages import Notice, Phase, Result, Tick
from optic.base.progress import COMPILING
from optic.base.quality import Quality
from optic.cli.prepare import KERNELS
from optic.compiler.circuit.constants import exhaustive_search as constants
from optic.formats.constraint import parsed_of
from optic.formats.display.watching import OutOfPatience, watching
from optic.logic import components, primes
from optic.logic.clause_list import ClauseList
from optic.logic.compiled.firing import CompiledIndex
from optic.logic.firing import FiringIndex
from optic.logic.probes import Probes
from optic.synthesis.cover import local_search, packing, symmetry
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.tasks import SharedBounds
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.minimization import nonmodels
from optic.synthesis.minimization.sampling import bound, expansion, points
from optic.synthesis.minimization.sampling.space import PointSpace
from optic.synthesis.modes import BestSoFar

BUDGET = Budget(jobs=2)
few = settings(max_examples=20)
rngs = st.integers(0, 1 << 20).map(random.Random)


@pytest.fixture(params=["0", "1"], ids=["compiled", "interpreted"])
def compiled_and_interpreted(request, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", request.param)


def function_of(constraint):
    return components.whole(parsed_of(constraint).circuit, BUDGET)


def listed_of(n, models):
    function = function_of(constraint_of(models, n))
    assume(len(function.variables) == n)
    return function, ClauseList(primes.primes(function, BUDGET), [], function.variables)


def partial_valuations(n):
    return [tuple(filter(None, signs)) for signs in product(*((v, -v, 0) for v in range(1, n + 1)))]


def open_literals(clause, valuation):
    """Return the unassigned literals of `clause`, or None if it is satisfied."""
    return None if set(clause) & set(valuation) else [x for x in clause if -x not in valuation]


def hard_clause_of(clauses, valuation):
    """Return the hard clause of `valuation`: the positions of the clauses that fire under it."""
    left = (open_literals(clause, valuation) for clause in clauses)
    return tuple(i for i, literals in enumerate(left) if literals is not None and len(literals) <= 1)


def fixpoint(clauses, valuation):
    """Return the fixpoint of unit propagation from `valuation`, or None after a conflict."""
    true = set(valuation)
    while firing := hard_clause_of(clauses, true):
        if not (unit := open_literals(clauses[firing[0]], true)):
            return None
        true.update(unit)
    return frozenset(true)


def test_optic_prepare_lists_every_kernel_that_the_source_compiles():
    calls = [line for path in ROOT.glob("optic/**/*.py") for line in path.read_text().splitlines()]
    named = {name for line in calls for name in re.findall(r"\bcompiled\((?:\w+\.)?(\w+), ", line)}
    assert named - {"kernel"} == {kernel.__name__ for kernel in KERNELS}


def test_a_kernel_refuses_an_array_of_the_wrong_kind():
    lines = Lines(ints(2), longs(1))
    with pytest.raises(TypeError, match="4 bytes"):
        running.compiled(transpose, BUDGET)(lines, 0, lines, 0)


def test_time_spent_compiling_kernels_does_not_count_against_patience(monkeypatch):
    clock = [0]
    monkeypatch.setattr("optic.formats.display.watching.time", SimpleNamespace(monotonic=lambda: clock[0]))
    with watching(Budget(), lambda progress: None, BestSoFar(kept=0), patience=5) as budget:
        for clock[0], message in [
            (0, Result(Incumbent([(1,)], 0))),
            (3, Notice(COMPILING)),
            (20, Tick()),
            (30, Phase("searching")),
            (31, Tick()),
        ]:
            budget.send(message)
        clock[0] = 33
        with pytest.raises(OutOfPatience):
            budget.send(Tick())


@few
@given(function=functions(3, 6))
def test_the_essential_primes_are_those_that_fire_alone(compiled_and_interpreted, function):
    n, models = function
    function, listed = listed_of(n, models)
    valuations = (set(negated(prime)) - {-spared} for prime in listed.primes for spared in prime)
    hard_clauses = {hard_clause_of(listed.primes, valuation) for valuation in valuations}
    with lowered("kernels in short runs"):
        essential = CompiledIndex(function, listed, BUDGET).essential_primes()
    assert essential == sorted(hard[0] for hard in hard_clauses if len(hard) == 1)


@few
@given(function=functions(3, 6), quality=qualities, rng=rngs)
def test_each_hard_clause_belongs_to_a_demanded_valuation(compiled_and_interpreted, function, quality, rng):
    (n, models), (qp, qc) = function, quality
    function, listed = listed_of(n, models)
    demanded = {}
    for valuation in partial_valuations(n):
        extensions = [model for model in models if model.issuperset(valuation)]
        implied = len(frozenset.intersection(*extensions)) - len(valuation) if extensions else 0
        unassigned = None if extensions else n - len(valuation)
        if implied >= qp or (not extensions and unassigned <= qc):
            demanded[valuation] = (hard_clause_of(listed.primes, valuation), implied, unassigned)
    asked = rng.sample(sorted(demanded), min(len(demanded), 20))
    for index in (CompiledIndex, FiringIndex):
        with lowered("kernels in short runs"):
            found = list(
                index(function, listed, BUDGET).hard_clauses([asked[:7], asked[7:]], Quality(qp, qc))
            )
        assert {row[:3] for row in found} <= set(demanded.values())
        picked = {row.positions[0] for row in found if row.is_unmet}
        assert not any(picked.isdisjoint(demanded[valuation][0]) for valuation in asked)


@few
@given(function=functions(3, 7), pc=st.booleans(), rng=rngs)
def test_probes_fail_exactly_where_unit_propagation_gets_stuck(compiled_and_interpreted, function, pc, rng):
    _, listed = listed_of(*function)
    chosen = [i for i in range(len(listed.primes)) if rng.random() < 0.5]
    clauses, expected = [listed.primes[i] for i in chosen], set()
    for position, prime in enumerate(listed.primes):
        for goal in prime if pc else [None]:
            reached = fixpoint(clauses, [-x for x in prime if x != goal])
            if reached is not None and goal not in reached:
                expected.add((position, reached))
    for paths in (["kernels"], ["kernels", "kernels in short runs"], []):
        with lowered(*paths):
            batches = list(Probes(listed, BUDGET).batches(chosen, range(len(listed.primes)), pc))
        assert {(prime, frozenset(reached)) for batch in batches for prime, reached in batch} == expected


@few
@given(function=functions(3, 7), quality=qualities, rng=rngs)
def test_each_stand_in_gives_exactly_what_its_kernel_gives(function, quality, rng):
    (n, models), quality = function, Quality(*rng.choice([quality, (1, math.inf)]))
    function, listed = listed_of(n, models)
    valuations = rng.sample(partial_valuations(n), 27)
    asked = [v for v in valuations if brute.demands(models, n, frozenset(v), quality.qp, quality.qc)]
    chosen, pc = [i for i in range(len(listed.primes)) if rng.random() < 0.5], rng.random() < 0.5

    def results():
        index, probes = CompiledIndex(function, listed, BUDGET), Probes(listed, BUDGET)
        hard_clauses = list(index.hard_clauses([asked[:7], asked[7:] * 2], quality))
        return (
            index.essential_primes(),
            hard_clauses,
            list(probes.batches(chosen, range(len(listed.primes)), pc)),
        )

    with lowered("kernels", "kernels in short runs"):
        by_kernels = results()
        cold = {"_kernels": {}, "storage.stored_code": lambda _: None, "_WORTH_COMPILING": math.inf}
        with lowered(**{f"base.kernels.running.{name}": value for name, value in cold.items()}):
            assert results() == by_kernels
            assert not any(kernel.machine_code for kernel in running._kernels.values())


@few
@given(function=functions(3, 6))
def test_the_listed_hard_clauses_subsume_those_of_all_non_models(compiled_and_interpreted, function):
    n, models = function
    _, listed = listed_of(n, models)
    rows = nonmodels.rows(listed.primes, range(len(listed.primes)), listed.variables, [], BUDGET)
    every = {hard_clause_of(listed.primes, v) for v in brute.full_valuations(n) if v not in models}
    assert set(map(tuple, rows)) <= every
    assert all(any(set(row) <= set(other) for row in rows) for other in every)


@few
@given(rng=rngs)
def test_local_search_packing_and_symmetry_on_a_cyclic_cover(compiled_and_interpreted, rng):
    seeds = [rng.sample(range(9), rng.randint(2, 4)) for _ in range(3)]
    rows = sorted({tuple(sorted((c + turn) % 9 for c in row)) for row in seeds for turn in range(9)})
    matrix, optimum = Matrix.of(rows, BUDGET), brute.smallest_cover(rows)
    walk, bounds = local_search.Walk(matrix, rng.sample(range(9), 3), 0), SharedBounds(range(9))
    assert walk.run(300_000, optimum, BUDGET) == optimum == len(walk.cover())
    assert not any(map(set(walk.cover()).isdisjoint, rows))
    with lowered(**{"synthesis.cover.packing._MOST_RESCALINGS": 20}):
        packing.prove(matrix, bounds, BUDGET, lambda work: None)
    assert math.ceil(9 / max(map(len, rows))) <= bounds.bound <= optimum
    generators = symmetry.generators(matrix, BUDGET)
    assert set(symmetry.orbits(generators, 9)) == {0}
    assert all({tuple(sorted(g[c] for c in row)) for row in rows} == set(rows) for g in generators)


def test_constant_multiplication_recipes_are_the_same_compiled_and_interpreted(monkeypatch):
    compiled = [constants.search(width, 4, BUDGET) for width in (0, 3)]
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert [constants.search(width, 4, BUDGET) for width in (0, 3)] == compiled


@st.composite
def sparse_tables(draw):
    """Some models and non-models, over up to two words of variables. The rest are don't-cares."""
    rng, n = draw(rngs), draw(st.sampled_from([4, 6, 64, 70]))
    table = {"".join(rng.choices("01", k=n)): value for value in "10" * 4}
    assume(len(set(table.values())) == 2)
    text = f".i {n}\n.o 1\n.type fr\n" + "".join(f"{row} {value}\n" for row, value in table.items())
    valuations = {row: {v if bit == "1" else -v for v, bit in enumerate(row, start=1)} for row in table}
    on, off = ([valuations[row] for row in table if table[row] == value] for value in "10")
    return function_of(optic.parse(text, format="pla")), on, off


@few
@given(table=sparse_tables(), seed=st.integers(0, 99))
def test_sampling_gives_non_models_primes_and_a_true_lower_bound(compiled_and_interpreted, table, seed):
    function, on, off = table
    space, source = PointSpace(function), seeded(seed)

    def valuation(point):
        return {-x for x in space.clause(b"\xff" * len(point) + point)}

    def is_implied(clause):
        return all(model.intersection(clause) for model in on)

    sample = points.drawn(space, ~function.allowed, 30, source, BUDGET)
    sample += [point for point in points.near_models(space, 10, source, BUDGET) if point not in sample]
    assert sample and all(any(valuation(point) <= other for other in off) for point in sample)
    cover = expansion.cover(space, sample, source, BUDGET)
    cubes = cover + expansion.primes(space, sample, 1 << 40, source, BUDGET)
    clauses = list(map(space.clause, cubes))
    assert list(map(space.cube, clauses)) == cubes and len(cubes) == len(cover) + len(sample)
    assert all(is_implied(c) and not any(map(is_implied, combinations(c, len(c) - 1))) for c in clauses)
    rows = [[i for i, c in enumerate(clauses) if valuation(point).isdisjoint(c)] for point in sample]
    with lowered(
        **{
            "synthesis.minimization.sampling.points._ROOM": 1,
            "synthesis.minimization.sampling.points._RUN": 3,
        }
    ):
        assert list(points.matrix(space, sample, cubes, BUDGET)) == rows
    assert all(row[0] < len(cover) for row in rows)

    def can_share(group):
        return is_implied([-x for x in set.intersection(*map(valuation, group))])

    groups = (group for size in range(1, 5) for group in combinations(sample[:4], size))
    apart = [len(group) for group in groups if not any(map(can_share, combinations(group, 2)))]
    assert 1 <= bound.independent(space, sample[:4], BUDGET) <= max(apart)


def test_every_non_model_of_a_parity_needs_its_own_clause(compiled_and_interpreted):
    space = PointSpace(function_of(optic.parse("var x[5] \n encode = count(x) % 2 == 1")))
    assert bound.independent(space, points.near_models(space, 300, seeded(0), BUDGET), BUDGET) == 16
