"""Sizes, bounds and qualities against brute force and against published figures."""

import math
import random

import brute
import pytest
from helpers import (
    MUX,
    assert_encodes,
    constraint_of,
    examples,
    functions,
    qualities,
    spec,
    stop_at,
    wcnf_optimum,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import optic
from optic.base.budget import Budget
from optic.base.errors import InternalError
from optic.formats.constraint import parsed_of
from optic.logic import components
from optic.synthesis.minimization.essentials import essentials
from optic.synthesis.minimization.model_check import checked


@settings(max_examples=examples(80))
@given(functions(), qualities, st.sampled_from(["auto", "rc2", "highs"]))
@pytest.mark.slow
def test_size_bound_and_quality_equal_brute_force(backend, function, quality, solver):
    n, models = function
    encoding = optic.synthesize(constraint_of(models, n), quality, solver=solver)
    assert_encodes(encoding, models, n)
    assert encoding.size == encoding.lower_bound == brute.smallest_size(models, n, *quality)


@given(functions(most=3), qualities)
def test_no_cnf_is_smaller_even_with_clauses_that_are_not_prime(function, quality):
    n, models = function
    assert optic.synthesize(constraint_of(models, n), quality).size == brute.smallest_of_all_cnfs(
        models, n, *quality
    )


@pytest.mark.parametrize(
    ("name", "quality", "size"),
    [
        # Brain et al., Table 1.
        *[(name, "pc", 6) for name in ("mux", "ult_gadget", "slt_gadget")],
        ("full_adder", "pc", 14),
        ("full_adder_base4", "pc", 120),
        ("count_3_to_2", "pc", 76),
        ("count_7_to_3", "pc", 254),
        ("mult_2_4", "pc", 19),
        ("times_5", "pc", 24),
        ("times_7", "pc", 32),
        ("ult_6", "pc", 158),
        ("add_3", "pc", 96),
        ("add_4", "pc", 336),
        ("add_4_aux", "pc", 43),
        ("add_three_3", "pc", 1536),
        ("mult_4_4", "pc", 670),
        # Ehlers and Palau Romero.
        ("mult_3_5", "pc", 304),
        ("alldiff_4", "pc", 200),
        ("alldiff_4", "2,inf", 156),
        ("add_4_carry", "urc", 66),
        ("add_4_carry", "min", 56),
        # Only the exact search shows that 939 clauses are too few here.
        ("add_5_carry", "2,inf", 948),
    ],
)
@pytest.mark.slow
def test_published_optima_are_reached_and_proved(name, quality, size):
    encoding = optic.synthesize(optic.load(spec(name)), quality, time_limit=180)
    assert (encoding.size, encoding.optimal) == (size, True)


def test_the_example_of_appendix_e_needs_one_more_clause_to_find_every_conflict():
    constraint = optic.parse("var a, b, u, v, w \n encode = (a -> u ^ v ^ w) & (b -> !(u ^ v ^ w))")
    assert [optic.synthesize(constraint, quality).size for quality in ("2,1", "2,inf")] == [8, 9]


@pytest.mark.parametrize("quality", ["pc", "urc", "min", "2,2", "1,0"])
@pytest.mark.parametrize(
    ("formula", "clauses"),
    [("a | !a", []), ("(a ^ b) & (a <-> b)", [[]]), ("a & !b & c", [[1], [-2], [3]]), ("b -> c", [[-2, 3]])],
)
def test_degenerate_constraints_get_their_obvious_clauses(formula, clauses, quality):
    encoding = optic.synthesize(optic.parse(f"var a, b, c \n encode = {formula}"), quality)
    assert (encoding.clauses, encoding.optimal, len(encoding.variables)) == (clauses, True, 3)


@given(functions())
def test_the_greedy_baseline_has_the_models_of_the_constraint(function):
    n, models = function
    encoding = optic.synthesize(constraint_of(models, n), greedy=True)
    assert brute.models_of(encoding.clauses, n) == models
    assert encoding.lower_bound <= brute.smallest_size(models, n, math.inf, 1) <= encoding.size


@pytest.mark.parametrize(
    ("name", "quality"), [("mux", "min"), ("add_3_carry", "2,inf"), ("square_4", "urc"), ("square_4", "min")]
)
def test_the_optimum_of_the_exported_wcnf_is_the_lower_bound(name, quality, tmp_path):
    encoding = optic.synthesize(optic.load(spec(name)), quality, wcnf=tmp_path / "rows.wcnf")
    assert wcnf_optimum(tmp_path / "rows.wcnf") == encoding.lower_bound == encoding.size


@given(functions())
def test_essential_primes_give_a_pc_encoding_and_a_valid_lower_bound(function):
    n, models = function
    models = models or {brute.full_valuations(n)[0]}
    incumbent = essentials(components.whole(parsed_of(constraint_of(models, n)).circuit, Budget()), Budget())
    assert brute.models_of(incumbent.clauses, n) == models and brute.grade(incumbent.clauses, n) == (
        1,
        math.inf,
    )
    assert incumbent.bound <= brute.smallest_size(models, n, 1, math.inf) <= len(incumbent.clauses)


@pytest.mark.slow
def test_a_count_of_15_bits_has_too_many_primes_but_gets_an_encoding():
    """The expected size continues a pattern:
    counting 3 and 7 bits takes 2 ** 4 - 2 and 2 ** 8 - 2 clauses."""
    encoding = optic.synthesize(optic.parse("var x[15], n[4] \n encode = n == count(x)"), time_limit=200)
    assert encoding.lower_bound < encoding.size == 2**16 - 2 and "too many" in encoding.notes[0]


def test_the_model_check_rejects_clauses_with_other_models():
    function = components.whole(parsed_of(optic.load(spec("mux"))).circuit, Budget())
    for clauses in (MUX[:3], [*MUX, [1, 2]]):
        with pytest.raises(InternalError):
            checked(function, list(map(tuple, clauses)))


@pytest.mark.parametrize(
    "text", ["var a[32], b[32], s[33] \n encode = s == a + b", "var a[3000] \n encode = a != 0"]
)
def test_a_constraint_that_is_too_large_is_refused_with_advice(text):
    with pytest.raises(optic.LimitError, match=r"limit.*add aux='auto'.*optic.Builder"):
        optic.synthesize(optic.parse(text), time_limit=None)


def test_the_advice_does_not_combine_auxiliaries_with_the_fewest_literals():
    adder = optic.parse("var a[32], b[32], s[33] \n encode = s == a + b")
    with pytest.raises(optic.LimitError, match="use aux='auto' in place of minimize='literals'"):
        optic.synthesize(adder, minimize="literals")


@pytest.mark.parametrize(
    "options",
    [
        {"quality": "0,1"},
        {"quality": "best"},
        {"time_limit": 0},
        {"patience": -1},
        {"jobs": 0},
        {"aux": -1},
        {"solver": "no-such"},
    ],
)
def test_synthesize_refuses_bad_arguments(options):
    with pytest.raises(optic.InputError):
        optic.synthesize(optic.load(spec("mux")), **options)


@pytest.mark.slow
def test_a_sparse_table_is_searched_without_its_primes():
    """Five clauses are planted among 50 variables. Each non-model falsifies one, and no model does."""
    rng = random.Random(3)
    planted = [{v: rng.choice("01") for v in rng.sample(range(50), 3)} for _ in range(5)]
    rows = ["".join(rng.choices("01", k=50)) for _ in range(120)]
    is_excluded = [any(all(row[v] == bit for v, bit in cube.items()) for cube in planted) for row in rows]
    table = "".join(f"{row} {int(not excluded)}\n" for row, excluded in zip(rows, is_excluded, strict=True))
    constraint = optic.parse(f".i 50\n.o 1\n.type fr\n{table}", format="pla")
    encoding = optic.synthesize(constraint, "min", progress=stop_at(5))
    assert encoding.size <= 5
    for row, excluded in zip(rows, is_excluded, strict=True):
        true = {v if bit == "1" else -v for v, bit in enumerate(row, start=1)}
        assert any(map(true.isdisjoint, encoding.clauses)) == excluded


@pytest.mark.slow
def test_a_large_table_has_a_bound_before_its_primes_are_listed():
    def listen(progress):
        if progress.phase == "finding primes":
            raise KeyboardInterrupt

    assert 5000 < optic.synthesize(optic.load(spec("aes_ddt")), "min", progress=listen).lower_bound < 7400


@pytest.mark.slow
def test_a_large_table_gets_the_bound_of_a_packing():
    """The integer solvers need minutes for a bound above 7,000 on this table."""

    def listen(progress):
        if progress.lower_bound > 7000:
            raise KeyboardInterrupt

    encoding = optic.synthesize(optic.load(spec("aes_ddt")), "min", progress=listen, time_limit=120)
    assert 7000 < encoding.lower_bound < 7400
