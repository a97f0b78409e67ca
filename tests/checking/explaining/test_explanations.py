"""`propagate`, `reasons` and `check(preprocessed=True)` agree with brute force."""

import json
import pickle

import brute
import pytest
from helpers import MUX, cnfs, constraint_of, examples, functions, literals, qualities, run, spec
from hypothesis import given, settings
from hypothesis import strategies as st
from thresholds import lowered

import optic

N = 5
valuations = st.sampled_from(brute.partial_valuations(N)).map(sorted)
any_cnfs = cnfs(N) | cnfs(N, most=3).map(lambda clauses: [*clauses, []])


@st.composite
def redundant_cnfs(draw):
    """Most of the primes of a function, so that many clauses are implied, and a few other clauses."""
    (n, models), rng = draw(functions(4, N)), draw(st.randoms(use_true_random=True))
    return [prime for prime in brute.primes(models, n) if rng.random() < 0.8] + draw(cnfs(n, most=1))


@settings(max_examples=examples(400))
@given(any_cnfs | redundant_cnfs(), valuations, st.integers(3, N))
def test_a_trace_is_unit_propagation(in_process, clauses, valuation, visible):
    trace, true = optic.propagate(clauses, valuation, visible=range(1, visible + 1)), set(valuation)
    for literal, clause in trace.steps:
        assert clause in clauses and brute.fires(clause, true) and literal in clause
        assert not {literal, -literal} & true
        true.add(literal)
    follows = brute.implied(brute.models_of(clauses, N), frozenset(true))
    if brute.propagated(clauses, valuation) is None:
        assert trace.conflict in clauses and all(-literal in true for literal in trace.conflict)
    else:
        assert trace.conflict is None and true == brute.propagated(clauses, valuation)
    assert trace.satisfiable == (brute.implied(brute.models_of(clauses, N), frozenset(valuation)) is not None)
    assert sorted(trace.missed) == sorted(literal for literal in follows or () if abs(literal) <= visible)
    assert str(trace) and trace._repr_html_()


@settings(max_examples=examples(200))
@given(any_cnfs | redundant_cnfs(), qualities, st.sampled_from([N, N, 3, 4]), st.booleans())
def test_a_clause_has_a_reason_if_it_is_needed(in_process, clauses, quality, n, by_bdds):
    with lowered(*["valuation sets as BDDs"] * by_bdds):
        found = optic.reasons(clauses, quality, visible=range(1, n + 1))
    models = brute.projected(brute.models_of(clauses, N), n)
    demanded = {v for v in brute.partial_valuations(n) if brute.demands(models, n, v, *quality)}
    served = demanded.difference(brute.stuck_valuations(clauses, n))
    assert len(found) == len(clauses)
    for position, witness in enumerate(found):
        others = clauses[:position] + clauses[position + 1 :]
        extra = brute.projected(brute.models_of(others, N), n) - models
        stuck = served.intersection(brute.stuck_valuations(others, n))
        assert (witness is not None) == bool(extra or stuck)
        if witness:
            valuation = literals(witness.valuation)
            assert witness.clause == clauses[position]
            # A variable that is in no clause may have any value.
            assert any(valuation <= own for own in (extra if witness.kind == "extra model" else stuck))
            assert literals(witness.implied) <= (brute.implied(models, valuation) or set())
            assert (witness.kind == "propagation") == bool(witness.implied)


@given(any_cnfs | redundant_cnfs(), st.integers(3, N))
def test_preprocessed_clauses_have_the_same_models_and_get_their_own_grade(in_process, clauses, n):
    models = brute.projected(brute.models_of(clauses, N), n)
    grade = optic.check(clauses, constraint_of(models, n), preprocessed=True, strength=False)
    assert grade.equivalent and brute.projected(brute.models_of(grade.preprocessed, N), n) == models
    assert (grade.qp, grade.qc) == brute.grade(grade.preprocessed, n, N - n)


@pytest.mark.parametrize(
    ("name", "before", "after", "quality"),
    [
        ("present", 126, 29, "6,1"),
        ("add_4_aux", 43, 44, "5,inf"),
        ("mux", 6, 4, "2,inf"),
        ("full_adder", 14, 14, "1,inf"),
    ],
)
def test_what_the_preprocessor_leaves_of_pc(name, before, after, quality):
    encoding = optic.synthesize(optic.load(spec(name)), jobs=1)
    grade = optic.check(encoding, preprocessed=True, strength=False)
    assert (encoding.size, len(grade.preprocessed), f"{grade.qp},{grade.qc}") == (before, after, quality)


def test_every_clause_of_a_smallest_encoding_has_a_reason():
    for name, quality in [("present", "2,inf"), ("add_3", "urc"), ("add_4_aux", "pc")]:
        found = optic.reasons(optic.synthesize(optic.load(spec(name)), quality))
        assert all(found) and pickle.loads(pickle.dumps(found)) == found


def test_large_cnfs_are_explained():
    chain = [[-x, x + 1] for x in range(1, 20_000)]
    trace = optic.propagate([*chain, [-20_000, 20_001, 20_002], [-20_000, 20_001, -20_002]], [1])
    assert (len(trace.steps), trace.missed) == (19_999, [20_001]) and "Only 80 of" in trace._repr_html_()
    found = optic.reasons([*chain[:200], [-1, 100]])
    assert [witness and witness.kind for witness in found] == ["extra model"] * 200 + [None]


def test_what_is_out_of_reach_is_not_guessed():
    holes = 12
    place = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    clashes = [[-a[hole], -b[hole]] for a in place for b in place if a < b for hole in range(holes)]
    trace = optic.propagate([*place, *clashes], [1], time_limit=0.5)
    assert (len(trace.steps), trace.satisfiable, trace.missed) == (holes, None, None)
    with pytest.raises(optic.LimitError, match="out of reach"):
        optic.reasons([*place, *clashes, [1, 2, 3, -4]], time_limit=0.5)


NAMED = optic.Builder()
NAMED.word("w", 2), NAMED.bit("p"), NAMED.domain("c", 1, 2, "onehot"), NAMED.domain("t", 0, 2, "order")
NAMED_ENCODING = optic.Encoding(
    clauses=NAMED.clauses, variables=NAMED.variables, quality=optic.Quality.of("min"), lower_bound=0
)


@pytest.mark.parametrize(
    ("valuation", "expected"),
    [
        ({"w": 2, "p": True}, [-1, 2, 3]),
        ({"w[1]": 0, 3: False, "c": 2, "t": 1}, [-2, -3, 5, 6, -7]),
        ("w = 0b01, !p", [1, -2, -3]),
        ("1 -2 0", [1, -2]),
        ("c=1 (t>=2)=0 p=true", [4, -7, 3]),
        ("!(c=2), t>=1", [-5, 6]),
        ("t=0", [-6]),
        ("", []),
    ],
)
def test_each_way_to_write_a_valuation(valuation, expected):
    assert optic.propagate(NAMED_ENCODING, valuation).assumed == expected


@pytest.mark.parametrize(
    ("valuation", "message"),
    [
        ({"pp": 1}, "no variable named 'pp'; did you mean 'p'"),
        ({"p": 2}, "0 or 1"),
        ({"p": "1"}, "must be an integer"),
        ({"w": 4}, "has 2 bits"),
        ({"c": 3}, "cannot have the value 3"),
        ("w", "needs a value"),
        ("p=", "cannot read"),
        ("p=1, !p", "both values"),
        ([1, 0], "a literal is a number"),
        ([True], "not a literal"),
        (["p"], "not a literal"),
        (3, "a valuation is"),
    ],
)
def test_a_bad_valuation_is_named(valuation, message):
    with pytest.raises(optic.InputError, match=message):
        optic.propagate(NAMED_ENCODING, valuation)


def test_keep_says_which_kept_clauses_can_go():
    mux = optic.load(spec("mux"))
    found = optic.synthesize(mux, keep=[[1, -2, -3, 4], *MUX])
    assert "Kept clause 1 (s | !a | !b | y) is redundant in this result." in found.notes
    assert not any("redundant" in note for note in optic.synthesize(mux, keep=MUX).notes)


def test_the_command_explains_in_the_specs_names(tmp_path):
    (path := tmp_path / "mux.cnf").write_text("".join(f"{a} {b} {c} 0\n" for a, b, c in [*MUX, [-2, -3, 4]]))
    done = run("check", path, "--spec", spec("mux"), "--assume", "a=0, b=0", "--reasons", "--json")
    fields = json.loads(done.stdout)
    assert (done.returncode, fields["equivalent"], fields["missed"]) == (0, True, [-4])
    assert fields["reasons"][4]["valuation"] == {"a": True, "b": True}
    done = run("check", path, "--reasons", "--preprocessed", "--quality", "pc")
    assert done.returncode == 1 and "4 clauses, judged for 1,inf (pc): 4 needed for the models" in done.stdout
