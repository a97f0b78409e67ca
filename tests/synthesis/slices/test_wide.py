"""Wide constraints: their sizes against the textbook's, their propagation, and where they are refused."""

import random

import brute
import dd
import pytest
from helpers import run, spec, stop_at
from pysat.card import CardEnc, EncType
from pysat.formula import IDPool
from pysat.solvers import Solver

import optic


def sliced(constraint, size, **options):
    return optic.synthesize(constraint, aux="auto", jobs=1, time_limit=150, progress=stop_at(size), **options)


def assert_random_probing_finds_no_counterexample(clauses, variables):
    """Assign `variables` at random. Each that propagation leaves unassigned must be satisfiable both ways."""
    rng = random.Random(0)
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        for bias in (0.1, 0.5, 0.9):
            valuation = brute.propagated(clauses, ())
            for variable in rng.sample(variables, len(variables)):
                if valuation.isdisjoint((variable, -variable)):
                    assert solver.solve([*valuation, variable]) and solver.solve([*valuation, -variable])
                    literal = variable if rng.random() < bias else -variable
                    valuation = brute.propagated(clauses, valuation | {literal})


@pytest.mark.parametrize(
    ("name", "loose", "size"),
    [
        ("add_64", False, 14 * 64 - 7),
        ("less_64", False, 6 * 64 - 4),
        ("parity_64", False, 4 * 64 - 8),
        ("at_most_1_of_50", False, 167),
        ("at_most_5_of_30", False, 483),
        ("exactly_3_of_20", False, 340),
        ("at_most_1_of_50", True, 3 * 50 - 6),
        ("at_most_5_of_30", True, 270),
        ("at_most_10_of_100", True, 1880),
        ("knapsack_24", True, 1000),
    ],
)
@pytest.mark.slow
def test_wide_constraints_reach_known_sizes_and_propagate_completely(name, loose, size):
    encoding = sliced(optic.load(spec(f"wide/{name}")), size, loose=loose)
    assert encoding.size <= size and encoding.loose == loose and not encoding.optimal
    graded = encoding.variables if loose else encoding.variables | encoding.auxiliary
    assert_random_probing_finds_no_counterexample(encoding.clauses, list(graded.values()))
    assert optic.Encoding.from_json(encoding.to_json()) == encoding


@pytest.mark.slow
def test_an_adder_gets_the_same_size_from_a_spec_a_cnf_and_a_bdd():
    text = "var a[24], b[24], s[25] \n encode = s == a + b"
    tseitin, rng = optic.Builder(tseitin=True), random.Random(0)
    tseitin.include(text)
    shuffled = rng.sample(tseitin.clauses, len(tseitin.clauses))
    manager = dd.BDD()
    manager.declare(*(f"{word}{i}" for i in range(24) for word in "abs"), "s24")
    adds, carry = manager.true, manager.false
    for i in range(24):
        a, b, s = (manager.var(f"{word}{i}") for word in "abs")
        adds &= s.equiv(a.equiv(b).equiv(carry))
        carry = a & b | carry & (a | b)
    formulations = [
        optic.parse(text),
        optic.Constraint.from_clauses(shuffled, visible=list(tseitin.variables.values())),
        optic.Constraint.from_bdd(adds & carry.equiv(manager.var("s24"))),
    ]
    assert [sliced(constraint, 14 * 24 - 7).size for constraint in formulations] == [14 * 24 - 7] * 3


def test_definitions_stay_short_and_parse_in_the_spec_language():
    text = "var x[200] \n encode = count(x) <= 2 \n"
    encoding = sliced(optic.parse(text), 10_000)
    assert len(encoding.definitions) > 50 and max(map(len, encoding.definitions.values())) < 400
    declared = optic.parse(text + "".join(f"aux {name} = {f}\n" for name, f in encoding.definitions.items()))
    assert declared.auxiliary == encoding.auxiliary


def test_a_loose_encoding_is_reported_as_loose_and_can_be_stamped():
    done = run("synth", "-", "--aux", "auto", "--loose", "--json", input="var x[40]\nencode = count(x) <= 3")
    assert "(pc) over the visible variables" in done.stderr and "count models" in done.stderr
    pool = IDPool()
    mine = [pool.id(i) for i in range(40)]
    with Solver(bootstrap_with=optic.Encoding.from_json(done.stdout).stamp({"x": mine}, pool)) as solver:
        assert solver.solve(mine[10:13]) and not solver.solve(mine[10:14])


def test_the_limit_on_auxiliaries_holds():
    adder = optic.parse("var a[24], b[24], s[25] \n encode = s == a + b")
    encoding = optic.synthesize(adder, aux=12, jobs=1, progress=stop_at(10_000))
    assert 0 < len(encoding.auxiliary) <= 12
    assert_random_probing_finds_no_counterexample(
        encoding.clauses, list(range(1, 74 + len(encoding.auxiliary)))
    )


def test_slices_work_with_kept_clauses_and_dont_cares():
    kept = [[-1, -2, -3]]
    constraint = optic.parse("var x[30] \n encode = count(x) <= 2 \n dontcare = count(x) == 30")
    encoding = sliced(constraint, 1000, keep=kept)
    assert encoding.clauses[0] == kept[0] and encoding.lower_bound == 1
    with Solver(bootstrap_with=encoding.clauses) as solver:
        assert solver.solve([7, 20]) and not solver.solve([7, 20, 29, -30])


@pytest.mark.slow
def test_a_constraint_without_a_narrow_bdd_is_referred_to_the_builder():
    with pytest.raises(optic.LimitError, match=r"optic\.Builder"):
        optic.synthesize(optic.parse("var a[32], b[32], p[64] \n encode = p == a * b"), aux="auto", jobs=1)


@pytest.mark.parametrize("method", ["seqcounter", "totalizer", "cardnetwrk"])
@pytest.mark.slow
def test_pysats_cardinality_encodings_get_the_same_size_as_the_spec(method):
    cnf = CardEnc.atmost(list(range(1, 61)), 4, encoding=getattr(EncType, method))
    given = sliced(optic.Constraint.from_clauses(cnf.clauses, visible=range(1, 61)), 10_000)
    assert given.size == sliced(optic.parse("var x[60] \n encode = count(x) <= 4"), 10_000).size
