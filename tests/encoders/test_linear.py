"""Every encoding of a cardinality or pseudo-Boolean constraint against brute force.

The tests compare the models, their number and the propagation.
"""

import math
import random
import re
from itertools import combinations, pairwise, product

import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st
from programs import assert_propagates
from pysat.solvers import Solver
from thresholds import lowered

import optic
from optic.base.budget import Budget
from optic.base.clauses import variables_of
from optic.base.cnf import Cnf
from optic.base.trail import Trail
from optic.checking import findings
from optic.checking import jobs as checking_jobs
from optic.checking.records import GradingRequest
from optic.encoders import adders, linear, synthesized
from optic.encoders.constructions import Construction, Guarantee, LinearConstraint
from optic.encoders.gadgets import Role
from optic.encoders.merge_trees import best_tree


def assert_encodes(bounded, role, construction, rng):
    """Check the models and the guarantee of `construction`, with its integers' ordering clauses added."""
    pins = bounded.inputs + (role is not Role.HOLDS)
    total, terms = pins + construction.gadget.auxiliaries, bounded.on()
    clauses = [
        *construction.gadget.clauses,
        *([a, -b] for term in terms for (_, a), (_, b) in pairwise(term)),
    ]
    assert all(len({abs(x) for x in clause if abs(x) <= total}) == len(clause) for clause in clauses)
    models, extended = [], []
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        for states in product(*(range(len(term) + 1) for term in terms)):
            steps = [
                (w, x, at < state)
                for term, state in zip(terms, states, strict=True)
                for at, (w, x) in enumerate(term)
            ]
            holds = (bounded.low <= sum(w for w, _, on in steps if on) <= bounded.high) != bounded.is_outside
            cases = {Role.HOLDS: {(): holds}, Role.GUARDED: {(pins,): holds, (-pins,): True}}
            for pin, expected in cases.get(role, {(pins,): holds, (-pins,): not holds}).items():
                valuation = [*(x if on else -x for _, x, on in steps), *pin]
                assert solver.solve(valuation) == expected
                models += [valuation] * expected
                if expected and not construction.is_loose and construction.gadget.auxiliaries:
                    extended.append(solver.get_model()[:total])
                    solver.add_clause([-(total + len(models)), *(-x for x in extended[-1][pins:])])
                    assert len(extended[-1]) == total and not solver.solve([*valuation, total + len(models)])
    if construction.guarantee >= Guarantee.CONFLICTS:
        assert_propagates(
            clauses, models, rng, 40, only_conflicts=construction.guarantee is Guarantee.CONFLICTS
        )
    if construction.guarantee is Guarantee.ALL and construction.gadget.auxiliaries:
        assert not construction.is_loose
        assert_propagates(clauses, extended, rng, 40)


def some_sum(rng):
    weights = rng.choice([[1], [1], [1, 2], [1, 2, 3, 5], range(1, 30), [1, 1, 7], [3, 10**20, 10**20 + 5]])
    lengths, terms, most_valuations = (
        rng.choice([[1], [1], [1, 1, 2, 3], [2, 3, 5]]),
        [],
        rng.choice([8, 40, 200]),
    )
    while math.prod(len(term) + 1 for term in terms) < most_valuations:
        weight = rng.choice(weights)
        terms.append(
            tuple(rng.choice([weight] * 9 + [rng.choice(weights)]) for _ in range(rng.choice(lengths)))
        )
    low, high = sorted(sum(sum(term[: rng.randint(0, len(term))]) for term in terms) for _ in range(2))
    bounds = rng.choice([(0, high), (0, high), (low, sum(map(sum, terms))), (low, high), (high, high)])
    return LinearConstraint(tuple(terms), *bounds, is_outside=rng.random() < 0.2)


@settings(max_examples=examples(400))
@given(st.randoms(use_true_random=True), st.sampled_from(list(Role)), st.booleans())
@pytest.mark.slow
def test_every_encoding_of_a_linear_constraint_has_its_models_and_its_guarantee(rng, role, loose):
    """Some encodings are turned off at random, so that those which win only on large sums are tested too."""
    bounded, ways = some_sum(rng), ["_by_monotone_bdd", "_by_totalizer", "_by_diagram"]
    changes = {f"encoders.linear.{way}": lambda *_: None for way in ways if rng.random() < 0.4}
    changes["encoders.cardinality._WORTH_COMPLETE"] = rng.choice([0.5, 1.25, 3])
    changes["encoders.cardinality._LONGEST_SUBSET"] = rng.choice([0, 24])
    changes["encoders.cardinality._FEWEST_IN_BULK"] = rng.choice([7, 64])
    changes["encoders.synthesized.count"] = rng.choice([synthesized.count, lambda *_: None])
    with lowered(**changes):
        construction = linear.encoded(bounded, role, loose, math.inf)
    assert loose or not construction.is_loose
    assert_encodes(bounded, role, construction, rng)


@given(st.randoms(use_true_random=True), st.sampled_from(list(Role)))
def test_the_adder_encoding_has_the_models_of_its_constraint(rng, role):
    weights = [rng.choice([1, 2, 3, 10**15, 77]) for _ in range(5)]
    high = rng.randrange(sum(weights))
    bounded = LinearConstraint(
        tuple(zip(weights)), rng.choice([0, high, high // 2]), high, rng.random() < 0.3
    )
    assert_encodes(bounded, role, adders.construction_of(bounded, role), rng)


def count_of(n, low, high, loose, role=Role.HOLDS):
    return linear.encoded(LinearConstraint(((1,),) * n, low, high), role, loose, math.inf)


@settings(max_examples=examples(50))
@given(st.integers(10, 170), st.randoms(use_true_random=True), st.booleans(), st.sampled_from(list(Role)))
@pytest.mark.slow
def test_a_large_count_propagates_at_its_bounds_and_not_before(n, rng, loose, role):
    low, high = sorted(rng.choice([1, n - 1, rng.randint(1, n - 1), rng.randint(1, n - 1)]) for _ in range(2))
    low, high = rng.choice([(0, high), (low, n), (low, high), (high, high)])
    trail = Trail(count_of(n, low, high, loose, role).gadget.clauses)
    pin = [n + 1] * (role is not Role.HOLDS)
    for sign, most in ([(1, high)] * (high < n) + [(-1, n - low)] * (low > 0)) * 15:
        slope = rng.choice([0, 0.01, 0.1])
        order = [sign * x for x in sorted(range(1, n + 1), key=lambda x: rng.random() + slope * x)]
        assert trail.start([*pin, *order[: most - 1]]) and not any(-x in trail.true for x in order)
        assert trail.assume(order[most - 1]) and all(-x in trail.true for x in order[most:])
        assert not pin or (trail.start(order[: most + 1]) and -n - 1 in trail.true)


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.parametrize("n", [9, 17, 30, 41, 50, 75, 200, 700])
def test_the_product_encoding_of_at_most_one_propagates_every_literal(n, loose):
    gadget = count_of(n, 0, 1, loose).gadget
    trail = Trail(gadget.clauses)
    for true in [[], *([x] for x in range(1, n + 1))]:
        false = {-x for x in range(1, n + 1) if [x] != true}
        assert trail.start(true) and (not true or false <= trail.true)
        assert trail.start([*true, *false]) and (loose or len(trail.true) == n + gadget.auxiliaries)


@pytest.mark.parametrize(
    ("n", "low", "high", "loose", "size"),
    [
        (3, 1, 1, False, 4),
        (50, 0, 1, False, 167),
        (30, 0, 5, False, 419),
        (20, 3, 3, False, 185),
        (100, 0, 10, False, 2712),
        (100, 0, 50, False, 3971),
        (10, 0, 1, True, 24),
        (50, 0, 1, True, 128),
        (3000, 0, 1, True, 6256),
        (100, 0, 2, True, 437),
        (30, 0, 5, True, 185),
        (100, 0, 10, True, 1013),
        (100, 90, 100, True, 1013),
        (100, 0, 50, True, 1622),
        (1000, 0, 30, True, 18_820),
    ],
)
def test_cardinality_encodings_stay_within_their_known_sizes(n, low, high, loose, size):
    assert count_of(n, low, high, loose).size <= size


def test_at_most_one_is_within_the_published_bounds():
    """Krapivin, Przybocki and Subercaseaux prove the lower bound. The upper bound is Chen's product."""
    n = 3000
    assert (
        2 * n + math.sqrt(n + 1) - 2
        <= count_of(n, 0, 1, True).size
        < 2 * n + 2 * count_of(55, 0, 1, True).size
    )


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.slow
def test_check_proves_at_most_ten_of_a_hundred_pc(loose):
    clauses = optic.CardEnc.atmost(range(1, 101), 10, loose=loose).clauses
    assert optic.check(clauses, visible=range(1, 101)).meets("pc")


@pytest.mark.slow
def test_each_synthesized_gadget_has_its_models_and_is_pc():
    """The tester decides `pc` exactly, and brute force lists the models."""
    assert len(synthesized.table()) > 50
    for key, gadget in synthesized.table().items():
        if match := re.fullmatch(r"(\d+)\.\.(\d+) of (\d+)(, defined)?", key):
            low, high, n = map(int, match.groups()[:3])
            role, construction = (
                Role.DEFINED if match[4] else Role.HOLDS,
                Construction(gadget, key, Guarantee.NONE),
            )
            assert_encodes(LinearConstraint(((1,),) * n, low, high), role, construction, None)
        else:
            outputs, n, capped = re.fullmatch(r"(\d+) digits of (\d+)(, capped)?", key).groups()
            assert_sorts(gadget, int(n), int(outputs), capped)
        assert is_pc(gadget.clauses), key


def is_pc(clauses):
    """Ask only the tester's method that decides `pc`. `optic.check` would go on to measure the CNF."""
    cnf = Cnf(clauses, sorted(variables_of(clauses)))
    request = GradingRequest(cnf, None, {}, optic.Quality.of("pc"), True, findings.nothing(0))
    *_, grade = checking_jobs.decide_by_primes(request, Budget())
    return grade.propagation_complete


def assert_sorts(gadget, n, outputs, has_upper_bound):
    trail = Trail(gadget.clauses)
    for true in (subset for size in range(n + 1) for subset in combinations(range(1, n + 1), size)):
        is_allowed = trail.start(x if x in true else -x for x in range(1, n + 1))
        assert is_allowed == (not has_upper_bound or len(true) <= outputs)
        if is_allowed:
            assert len(trail.true) == n + outputs + gadget.auxiliaries
            assert all((n + place in trail.true) == (len(true) >= place) for place in range(1, outputs + 1))


def test_synthesized_gadgets_make_counts_smaller():
    def sizes():
        best_tree.cache_clear()
        return [count_of(n, low, high, False).size for n, low, high in [(7, 0, 3), (8, 4, 4), (60, 0, 3)]]

    with lowered(**{"encoders.synthesized.table": dict}):
        by_merges = sizes()
    assert all(size < other for size, other in zip(sizes(), by_merges, strict=True))


def test_a_large_sum_gets_a_watchdog_or_under_a_tighter_limit_no_encoding():
    rng = random.Random(0)
    weights = sorted((rng.getrandbits(20) for _ in range(40)), reverse=True)
    bounded, plain = LinearConstraint(tuple(zip(weights)), 0, sum(weights) // 2), adders.size_of(weights)
    construction = linear.encoded(bounded, Role.HOLDS, True, linear.affordable(plain))
    assert construction.guarantee is Guarantee.CONFLICTS and construction.size < 1.5 * plain
    assert linear.encoded(bounded, Role.HOLDS, True, plain) is None


@pytest.mark.parametrize(("n", "low", "high", "most"), [(15, 4, 12, 160), (28, 5, 24, 519), (39, 4, 32, 920)])
def test_a_count_outside_a_range_takes_one_counter_where_that_is_smaller_than_two(n, low, high, most):
    outside = LinearConstraint(((1,),) * n, low, high, is_outside=True)
    assert linear.encoded(outside, Role.HOLDS, False, math.inf).size <= most
