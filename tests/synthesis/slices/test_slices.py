"""Sliced encodings against brute force. Small constraints are cut as narrowly as wide ones are."""

import math
from itertools import chain

import brute
import pytest
from helpers import cnfs, constraint_of, examples, functions, narrow_functions
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from thresholds import lowered

import optic
from optic.base.budget import Budget
from optic.base.clauses import proper
from optic.base.gates import Circuit
from optic.base.parsed import ConstraintCircuit
from optic.encoders import pruning
from optic.formats.constraint import parsed_of
from optic.logic import components, prime_counting, skolem
from optic.synthesis.slices import direct, layout, trees
from optic.synthesis.slices.layout import Layout
from optic.synthesis.slices.pruning import pruned
from optic.synthesis.slices.slice_gadgets import LOOSE_STYLES, Effort, Style
from optic.synthesis.slices.slicing import Requirements, Slicing

pytestmark = pytest.mark.usefixtures("in_process")
SHORT = st.sampled_from([1, 2, 3])
ANY_FUNCTION = narrow_functions(4, 6) | functions(4, 4)


def narrow_cuts(longest):
    """Lower the limits so that no slice reads more than `longest` visible variables."""
    return lowered(
        **{
            "synthesis.slices.plan._LONGEST": longest,
            "synthesis.slices.slicing._EFFORTS": [Effort(7, 150)],
            "synthesis.slices.segment.POLISHING_STEPS": 5,
            "encoders.at_most_one._PAIRWISE": 3,
        }
    )


def function_of(models, n):
    return components.whole(parsed_of(constraint_of(models, n)).circuit, Budget())


def incumbents(models, n, styles, longest):
    """Return the distinct encodings that the search for slices yields."""
    assume(0 < len(models) < 2**n)
    demand = Requirements(styles, math.inf, {i: f"x{i}" for i in range(1, n + 1)})
    with narrow_cuts(longest):
        slicing = Slicing(function_of(models, n), demand, Budget())
        found = [incumbent for incumbent in chain(slicing.first(), slicing.better()) if incumbent]
    assert found
    return list({tuple(incumbent.clauses): incumbent for incumbent in found}.values())


def holds(formula, model, numbers):
    """Whether the definition `formula`, a disjunction of conjunctions, is true in `model`."""
    cubes = [cube.split(" & ") for cube in formula.split(" | ")]
    return any(all(numbers[x.lstrip("!")] * (-1 if x[0] == "!" else 1) in model for x in c) for c in cubes)


def assert_determined(incumbent, models, n):
    """Assert that each model extends in exactly one way, as defined, and return the extended models."""
    extended = brute.extensions(incumbent.clauses, n + len(incumbent.auxiliaries))
    assert brute.projected(extended, n) == models and len(extended) == len(models)
    numbers = {f"x{i}": i for i in range(1, n + 1)}
    for name, number, formula in incumbent.auxiliaries:
        assert all(holds(formula, model, numbers) == (number in model) for model in extended)
        numbers[name] = number
    return extended


@settings(max_examples=examples(50))
@given(ANY_FUNCTION, SHORT)
@pytest.mark.slow
def test_slices_are_propagation_complete_over_all_variables(function, longest):
    n, models = function
    for incumbent in incumbents(models, n, [Style.COMPLETE], longest):
        extended = assert_determined(incumbent, models, n)
        assert not incumbent.loose and brute.is_complete(
            incumbent.clauses, extended, n + len(incumbent.auxiliaries), 3000
        )


@settings(max_examples=25)
@given(ANY_FUNCTION, SHORT)
@pytest.mark.slow
def test_slices_at_min_keep_the_models_and_determine_their_auxiliaries(function, longest):
    n, models = function
    for incumbent in incumbents(models, n, [Style.MINIMAL], longest):
        assert assert_determined(incumbent, models, n)


@settings(max_examples=examples(40))
@given(ANY_FUNCTION, SHORT, st.sampled_from([LOOSE_STYLES, [Style.PATHS], [Style.HORN, Style.PATHS]]))
@pytest.mark.slow
def test_loose_slices_are_pc_over_the_visible_variables(function, longest, styles):
    n, models = function
    for incumbent in incumbents(models, n, styles, longest):
        assert brute.is_complete(incumbent.clauses, models, n)
        assert incumbent.loose or assert_determined(incumbent, models, n)
        total = n + len(incumbent.auxiliaries)
        assert all(any(brute.each_extension(incumbent.clauses, total, model)) for model in models)


@settings(max_examples=examples(40))
@given(narrow_functions(4, 5), st.sampled_from(["pc", "2,inf", "urc", "min"]), st.booleans(), st.data())
@pytest.mark.slow
def test_a_search_stopped_at_any_point_has_the_claimed_quality(function, quality, loose, data):
    n, models = function
    most, steps = data.draw(st.sampled_from(["auto", 1, 3])), data.draw(st.sampled_from([1, 2, 4, 12]))
    sizes = []

    def stop(progress):
        sizes.extend([] if progress.size is None else [progress.size])
        if len(sizes) >= steps:
            raise KeyboardInterrupt

    with narrow_cuts(1), lowered(**{"synthesis.auxiliaries.best_first._PATIENCE": 2}):
        found = optic.synthesize(
            constraint_of(models, n), quality, aux=most, loose=loose, jobs=1, progress=stop
        )
    total, wanted = n + len(found.auxiliary), optic.Quality.of(quality)
    extended = brute.extensions(found.clauses, total)
    assert brute.projected(extended, n) == models and (most == "auto" or total <= n + most)
    if found.loose:
        assert loose and brute.is_complete(found.clauses, models, n) and found.lower_bound <= 1
        assert "over the visible variables" in str(found) and not found.definitions
        return
    assert len(extended) == len(models)
    if total <= 7:
        assert optic.Quality(*brute.grade(found.clauses, total)).meets(wanted)
        assert found.lower_bound <= brute.smallest_size(extended, total, wanted.qp, wanted.qc)
    else:
        assert quality != "pc" or brute.is_complete(found.clauses, extended, total, 3000)
    assert found.interrupted or found.size <= brute.smallest_size(models, n, wanted.qp, wanted.qc)


@given(functions(1, 6))
def test_primes_are_counted_without_being_listed(function):
    n, models = function
    assume(0 < len(models) < 2**n)
    primes, made = brute.primes(models, n), function_of(models, n)
    assert prime_counting.count_primes(made, 1000) == len(primes)
    literals = {literal for prime in primes for literal in prime}
    assert made.is_unate == all(-literal not in literals for literal in literals)


def spoilt(make, spoil):
    """Wrap the gadget constructor `make` so that `spoil` alters each gadget of more than four clauses."""

    def made(*arguments):
        gadget = make(*arguments)
        return gadget._replace(clauses=spoil(list(gadget.clauses))) if len(gadget.clauses) > 4 else gadget

    return made


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.parametrize(
    "spoil",
    [lambda clauses: clauses[1:], lambda clauses: [*clauses, (-1,)]],
    ids=["a clause is missing", "a clause is wrong"],
)
@pytest.mark.parametrize(("writer", "formula"), [("thresholds", "count(x) <= 6"), ("flow", "x % 5 == 1")])
def test_a_fault_in_a_slice_is_caught(writer, formula, spoil, loose, monkeypatch):
    monkeypatch.setattr(direct, writer, spoilt(getattr(direct, writer), spoil))
    with pytest.raises(optic.InternalError, match="failed its check"):
        optic.synthesize(optic.parse(f"var x[40] \n encode = {formula}"), aux="auto", loose=loose, jobs=1)


@pytest.mark.parametrize(
    ("module", "name", "fault", "formula"),
    [
        (pruning, "_needless", lambda window, tried, minimal: {0}, "x % 3 == 1"),
        (layout, "spine", lambda last, spine=layout.spine: spine(last)[:-1], "x % 3 == 1"),
        (trees, "_trimmed", lambda states: states[:2], "count(x) <= 6"),
    ],
)
def test_a_fault_between_slices_is_caught(module, name, fault, formula, monkeypatch):
    monkeypatch.setattr(module, name, fault)
    with pytest.raises(optic.InternalError):
        optic.synthesize(optic.parse(f"var x[40] \n encode = {formula}"), aux="auto", jobs=1)


@settings(max_examples=examples(300))
@given(cnfs(7, 16), st.integers(1, 5))
def test_the_circuit_recovered_from_a_cnf_has_its_projected_models(clauses, n):
    circuit = Circuit()
    root, left = skolem.substituted(circuit, proper(clauses), range(n + 1, 8))
    root = circuit.exists(map(circuit.variable, left), root)
    function = components.whole(ConstraintCircuit(circuit.gates, root, root), Budget())
    found = {v for v in brute.full_valuations(n) if function.diagrams.holds(function.required, set(v))}
    assert found == brute.projected(brute.models_of(clauses, 7), n)


@given(st.lists(st.integers(-9, 9) | st.integers(-(10**30), 10**30), min_size=2, max_size=6), st.data())
def test_the_bdd_built_directly_from_a_weighted_sum_has_its_models(weights, data):
    n, symbol = len(weights), data.draw(st.sampled_from(["<", "<=", "==", "!=", ">"]))
    bound = sum(weight for weight in weights if data.draw(st.booleans())) + data.draw(st.integers(-1, 1))
    total = " + ".join(f"({weight}) * x[{i}]" for i, weight in enumerate(weights))
    with lowered(**{"formats.words.sums._FEWEST_BITS": 1, "formats.words.sums._FEWEST_HEAVY_BITS": 1}):
        circuit = parsed_of(optic.parse(f"var x[{n}] \n encode = {total} {symbol} ({bound})")).circuit
    function = components.whole(components.with_definitions(circuit), Budget())
    for valuation in brute.full_valuations(n):
        value = sum(weight for i, weight in enumerate(weights, start=1) if i in valuation)
        assert function.diagrams.holds(function.required, set(valuation)) == eval(f"{value} {symbol} {bound}")


def test_a_dropped_clause_may_follow_only_from_one_that_was_dropped_later():
    halves = [(1, 2, 3), (1, 2, -3), (1, -2, 4), (1, -2, -4)]
    slices = [[(1, 5)], [(1, 2), (1, -2)], halves]
    layout = Layout(5, loose=False, slices=slices, neighbours=[[1], [2], []])
    assert pruned(layout, True, Budget()).slices == [[], [], halves]
