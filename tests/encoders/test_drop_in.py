"""`CardEnc` and `PBEnc`, compared with PySAT's and with brute force."""

import inspect
import random
import subprocess
import sys
from itertools import product

import brute
import numpy
import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat import card, pb
from pysat.formula import CNFPlus, IDPool
from pysat.solvers import Solver

import optic
from optic import CardEnc, InputError, PBEnc

LITERALS = st.integers(-6, 6).filter(bool)
MEETS = {"atmost": int.__le__, "atleast": int.__ge__, "equals": int.__eq__}


def assert_means(cnf, holds, loose, n=6):
    assert isinstance(cnf, CNFPlus) and all(
        type(x) is int and abs(x) <= cnf.nv for c in cnf.clauses for x in c
    )
    expected = set(filter(holds, brute.full_valuations(n)))
    with Solver(bootstrap_with=cnf.clauses) as solver:
        assert {
            valuation for valuation in brute.full_valuations(n) if solver.solve(list(valuation))
        } == expected
    assert loose or len(brute.extensions(cnf.clauses, cnf.nv)) == len(expected)
    return expected


@settings(max_examples=examples(150))
@given(st.lists(LITERALS, min_size=1, max_size=9), st.sampled_from(list(MEETS)), st.booleans(), st.data())
def test_cardenc_has_the_right_models_and_is_pc_for_any_literals(lits, method, loose, data):
    bound = data.draw(st.integers(0, len(lits)))
    cnf = getattr(CardEnc, method)(lits, bound, 6, loose=loose)
    models = assert_means(cnf, lambda true: MEETS[method](sum(x in true for x in lits), bound), loose)
    assert "not arc consistent" not in cnf.comments[0] and brute.is_complete(cnf.clauses, models, 6, 100)


@settings(max_examples=examples(250))
@given(
    st.lists(
        st.tuples(LITERALS, st.integers(-9, 9) | st.integers(-(10**30), 10**30)), min_size=1, max_size=8
    ),
    st.sampled_from(list(MEETS)),
    st.lists(LITERALS, max_size=3),
    st.booleans(),
    st.data(),
)
def test_pbenc_has_the_right_models_for_any_terms_and_conditionals(pairs, method, conditionals, loose, data):
    bound = abs(sum(weight for _, weight in pairs if data.draw(st.booleans())))
    cnf = getattr(PBEnc, method)(pairs, bound=bound, top_id=6, conditionals=conditionals, loose=loose)

    def holds(true):
        return not true.issuperset(conditionals) or MEETS[method](
            sum(w for x, w in pairs if x in true), bound
        )

    models = assert_means(cnf, holds, loose)
    assert "not arc consistent" in cnf.comments[0] or brute.is_complete(cnf.clauses, models, 6, 100)


def test_the_arguments_match_those_of_pysat():
    def names(method):
        return [
            parameter.name
            for parameter in inspect.signature(method).parameters.values()
            if parameter.kind != parameter.KEYWORD_ONLY
        ]

    assert all(names(getattr(CardEnc, method)) == names(getattr(card.CardEnc, method)) for method in MEETS)
    expected = ["lits", "weights", "bound", "top_id", "vpool", "encoding", "conditionals"]
    assert all(names(getattr(PBEnc, method)) == expected for method in (*MEETS, "leq", "geq"))


def outcome(encoder, method, *arguments, **named):
    """Return the kind of error that the call raises, or else its models over four variables."""
    try:
        clauses = getattr(encoder, method)(*arguments, **named).clauses
    except (ValueError, AssertionError) as error:
        return AssertionError if isinstance(error, AssertionError) else ValueError
    with Solver(bootstrap_with=[*clauses, [4, -4]]) as solver:
        return {valuation for valuation in brute.full_valuations(4) if solver.solve(list(valuation))}


@pytest.mark.parametrize("method", MEETS)
def test_cardenc_treats_edge_cases_as_pysat_does(method):
    for lits, bound in product([[], [3], [1, -2, 3], [1, 1, 2], [1, -1, 2, 4]], [-2, -1, 0, 1, 2, 3, 4, 5]):
        ours, theirs = (
            outcome(encoder, method, lits, bound, top_id=4) for encoder in (CardEnc, card.CardEnc)
        )
        assert ours == theirs, (lits, bound)
    assert outcome(CardEnc, method, [1, 2], top_id=4, vpool=IDPool()) is AssertionError


@pytest.mark.parametrize("method", ["leq", "geq", "equals"])
def test_pbenc_refuses_bad_arguments_and_accepts_empty_sums_and_pairs(method):
    assert outcome(PBEnc, method, [1, 2], [1, 2], -1) is ValueError
    assert outcome(PBEnc, method, [1, 2], [1]) is outcome(PBEnc, method, [1, (2, 3)]) is AssertionError
    assert getattr(PBEnc, method)([], [], 3).clauses == []
    assert outcome(PBEnc, method, [1, 2, 3], bound=2) == outcome(
        PBEnc, method, [(1, 1), (2, 1), [3, 1]], None, 2
    )


def test_a_bound_that_cannot_be_met_leaves_only_the_conditions_to_fail():
    assert PBEnc.geq([1, 2], [1, 2], 4).clauses == [[1], [-1]]
    assert PBEnc.geq([1, 2], [1, 2], 4, conditionals=[5]).clauses == [[-5]]


@pytest.mark.parametrize(
    "call",
    [
        lambda: CardEnc.atmost([3, -3, 4], 0),
        lambda: CardEnc.atleast([3, -3], 2, loose=False),
        lambda: CardEnc.equals([5, 5], 1),
        lambda: PBEnc.equals([1, 2, 3], [2, 4, 6], 5),
        lambda: PBEnc.geq([1, 2], [1, 2], 9, encoding=pb.EncType.bdd),
    ],
)
def test_a_contradiction_has_no_empty_clause_which_an_old_pysat_would_refuse(call):
    clauses = call().clauses
    assert clauses and all(clauses)
    with Solver("cadical195", bootstrap_with=clauses) as solver:
        assert not solver.solve()


@pytest.mark.parametrize("encoding", [pb.EncType.bdd, pb.EncType.adder])
@pytest.mark.parametrize("conditionals", [None, [5], [-5, 6]])
@pytest.mark.parametrize("method", MEETS)
def test_a_named_encoding_of_a_sum_works_in_every_version_of_pysat(encoding, conditionals, method):
    lits, weights, pool = [1, -2, 3, 4], [2, 3, 4, 5], IDPool(occupied=[[1, 6]], start_from=7)
    cnf = getattr(PBEnc, method)(lits, weights, 7, vpool=pool, encoding=encoding, conditionals=conditionals)

    def holds(true):
        total = sum(weight for literal, weight in zip(lits, weights, strict=True) if literal in true)
        return not true.issuperset(conditionals or ()) or MEETS[method](total, 7)

    assert_means(cnf, holds, loose=True)
    assert pool.id("next") > max(abs(literal) for clause in cnf.clauses for literal in clause)


def test_a_native_sum_cannot_have_conditionals():
    with pytest.raises(InputError, match="native constraint cannot have conditionals"):
        PBEnc.leq([1, 2], [1, 2], 2, encoding=pb.EncType.native, conditionals=[3])


def test_numpys_truth_values_are_weights_and_bounds():
    mask = numpy.array([True, False, True, True])
    assert (
        PBEnc.leq([1, 2, 3, 4], mask, numpy.True_).clauses == PBEnc.leq([1, 3, 4], bound=1, top_id=4).clauses
    )


@pytest.mark.parametrize("occupied", [[], [[3, 14]], [[23, 25], [27, 27], [30, 200]]])
def test_a_pool_gives_the_new_variables_and_never_gives_them_again(occupied):
    pool = IDPool(occupied=occupied)
    named = pool.id("mine")
    first, second = (
        CardEnc.atmost(range(1, 21), 4, vpool=pool),
        PBEnc.geq(range(1, 21), range(20), 60, vpool=pool),
    )
    auxiliaries = [
        {abs(x) for clause in cnf.clauses for x in clause} - set(range(1, 21)) for cnf in (first, second)
    ]
    taken = {number for low, high in occupied for number in range(low, high + 1)}
    assert (
        auxiliaries[0]
        and auxiliaries[1]
        and auxiliaries[0].isdisjoint(auxiliaries[1])
        and taken.isdisjoint(auxiliaries[0] | auxiliaries[1])
    )
    assert (
        second.nv == pool.top == max(auxiliaries[1])
        and pool.id("next") not in taken | auxiliaries[0] | auxiliaries[1]
    )
    assert pool.id("mine") == named


def test_a_refused_call_leaves_the_pool_alone():
    pool = IDPool()
    for lits, bound in [([1, 0, 3], 1), ([1, 2.5], 1), ([1, 2, 3], "2"), (7, 1)]:
        with pytest.raises(InputError):
            CardEnc.atmost(lits, bound, vpool=pool)
    assert pool.top == 0


def test_a_named_encoding_is_pysats_own():
    for encoding in (card.EncType.totalizer, card.EncType.seqcounter, card.EncType.native):
        ours, theirs = (
            encoder.equals(list(range(1, 9)), 3, 20, None, encoding) for encoder in (CardEnc, card.CardEnc)
        )
        assert (ours.clauses, ours.atmosts, ours.nv) == (theirs.clauses, theirs.atmosts, theirs.nv)
    assert CardEnc.atmost(range(1, 30), encoding=card.EncType.pairwise).nv == 29
    with pytest.raises(card.NoSuchEncodingError):
        CardEnc.atmost([1, 2], encoding=77)
    with pytest.raises(InputError, match="model counts"):
        CardEnc.atmost([1, 2], encoding=1, loose=False)


def test_changing_a_result_does_not_change_later_results():
    first = CardEnc.atmost(numpy.arange(1, 13), numpy.int64(3))
    expected = [list(clause) for clause in first.clauses]
    first.clauses[0].append(99)
    assert CardEnc.atmost((x for x in range(1, 13)), 3).clauses == expected


@pytest.mark.parametrize("method", ["leq", "equals"])
@pytest.mark.parametrize("bits", [20, 64])
def test_a_sum_that_is_too_large_gets_adders_and_says_so(method, bits):
    rng = random.Random(bits)
    weights, true = [rng.getrandbits(bits) for _ in range(40)], rng.sample(range(1, 41), 20)
    cnf = getattr(PBEnc, method)(range(1, 41), weights, sum(weights[x - 1] for x in true))
    assert (
        "adders" in cnf.comments[0] and "not arc consistent" in cnf.comments[0] and len(cnf.clauses) < 70_000
    )
    model = [x if x in true else -x for x in range(1, 41)]
    with Solver(bootstrap_with=cnf.clauses) as solver:
        assert solver.solve(model)
        for at, literal in enumerate(model):
            flipped = [*model[:at], -literal, *model[at + 1 :]]
            assert solver.solve(flipped) == (method == "leq" and literal > 0)


def test_cardenc_and_pbenc_import_no_heavy_library():
    code = (
        "import sys; from optic import CardEnc, PBEnc; CardEnc.equals(range(1, 40), 5, loose=False); "
        "PBEnc.equals(range(1, 9), range(8), 9); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {"dd", "numba", "llvmlite", "numpy", "optic.base.workers"}.isdisjoint(loaded.split())


@pytest.mark.parametrize(("name", "encoder"), [("card", "CardEnc"), ("pb", "PBEnc")])
def test_the_modules_have_pysats_names_with_optics_encoder(name, encoder):
    ours, theirs = {}, {}
    exec(f"from optic.{name} import *", ours)
    exec(f"from pysat.{name} import *", theirs)
    assert {key for key in theirs if ours[key] is not theirs[key]} - {"__builtins__"} == {encoder}
    assert getattr(getattr(optic, name), encoder) is ours[encoder] is getattr(optic, encoder)
