"""The relevant variables justify the formula, and a theory sees no other variables."""

import subprocess
import sys
import threading
from itertools import product

import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st

import optic
from optic.base.gates import Circuit
from optic.compiler.solving.relevancy import Relevancy

NAMES = "pqruvw"
SHAPES = [
    ("({} & {})", "({} and {})"),
    ("({} | {})", "({} or {})"),
    ("({} | {} | {})", "({} or {} or {})"),
    ("(!{})", "(not {})"),
    ("({} <-> {})", "({} == {})"),
    ("ite({0}, {1}, {2})", "({1} if {0} else {2})"),
    ("(count({}, {}, {}) >= 2)", "({} + {} + {} >= 2)"),
    ("(2 * {} - {} + {} == 1)", "(2 * {} - {} + {} == 1)"),
]


def formula(rng, depth):
    """Return a random formula twice: in the spec language and in Python."""
    if depth == 0:
        return (rng.choice(NAMES),) * 2
    operands = [formula(rng, rng.randrange(depth)) for _ in range(3)]
    return tuple(
        shape.format(*texts)
        for shape, texts in zip(rng.choice(SHAPES), zip(*operands, strict=True), strict=True)
    )


def compiled_formula(rng):
    text, python = formula(rng, 5)
    return text, compile(python, "<formula>", "eval")


def completions(values):
    every = (dict(zip(NAMES, row, strict=True)) for row in product((False, True), repeat=len(NAMES)))
    return [full for full in every if values.items() <= full.items()]


def built(text, **options):
    builder = optic.Builder(**options)
    builder.include(f"var {', '.join(NAMES)}\nencode = {text}")
    return builder


@settings(max_examples=examples(100))
@given(st.randoms(use_true_random=True), st.booleans())
@pytest.mark.slow
def test_every_completion_of_a_relevant_assignment_is_a_model(rng, tseitin):
    text, python = compiled_formula(rng)
    values = built(text, tseitin=tseitin).solve(relevant=True)
    verdicts = {eval(python, {}, full) for full in completions(values or {})}
    assert verdicts == {values is not None}


@settings(max_examples=examples(100))
@given(st.randoms(use_true_random=True), st.booleans())
@pytest.mark.slow
def test_a_solution_satisfies_both_the_formula_and_the_theory(rng, relevant):
    text, python = compiled_formula(rng)
    banned = [{name: rng.random() < 0.5 for name in rng.sample(NAMES, 2)} for _ in range(rng.randrange(8))]

    def theory(atoms):
        return next(
            ({name: not v for name, v in ban.items()} for ban in banned if ban.items() <= atoms.items()), None
        )

    values = built(text).solve(theory=theory, relevant=relevant)
    if values is None:
        assert not any(eval(python, {}, full) and theory(full) is None for full in completions({}))
    else:
        assert theory(values) is None and all(eval(python, {}, full) for full in completions(values))


def test_a_theory_is_not_told_of_the_branch_not_taken():
    told = set()
    assert built("p & ite(p, q, r ^ u)").solve(theory=told.update, relevant=True) == {"p": 1, "q": 1}
    assert told == {"p", "q"}


def test_words_that_do_not_matter_are_left_out():
    builder = optic.Builder()
    builder.include("var go, a[8], b[8], d in 1..5 onehot\nencode = !go & ite(go, a > d, b == 77)")
    assert builder.solve(relevant=True) == {"go": 0, "b": 77}


def test_a_sum_needs_only_the_inputs_that_decide_it():
    assert built("count(p, q, r, u) >= 2 & p & q").solve(relevant=True) == {"p": 1, "q": 1}
    assert built("3 * p + q + r + u >= 3 & p").solve(relevant=True) == {"p": 1}


@pytest.mark.parametrize("theory", [None, lambda atoms: None])
def test_a_variable_that_no_clause_has_still_chooses_a_branch(theory):
    values = built("ite(v, u | p, count(u, p, q) >= 2) & q").solve(relevant=True, theory=theory)
    assert values["q"] and (values.get("u") or values.get("p"))


def test_backtracking_undoes_relevancy():
    circuit = Circuit()
    p, q = circuit.variable(1), circuit.variable(2)
    relevancy = Relevancy(circuit.gates, [circuit.any((p, q))], {})
    for first, second, atom in ((1, 2, p), (2, 1, q), (-1, 2, q)):
        relevancy.push()
        relevancy.assign(first)
        relevancy.assign(second)
        assert relevancy.atoms == [atom]
        relevancy.backtrack(0)
        assert relevancy.atoms == []


@pytest.mark.parametrize(
    ("theory", "error"),
    [
        (lambda atoms: 1 / 0, ZeroDivisionError),
        (lambda atoms: {"zz": True}, optic.InputError),
        (lambda atoms: True, optic.InputError),
    ],
)
def test_a_faulty_theory_ends_the_search(theory, error):
    with pytest.raises(error):
        built("p | q").solve(theory=theory)


INTERRUPTED = """
import os, signal, threading, time, optic
signal.signal(signal.SIGINT, signal.default_int_handler)
# This loads the modules first, since Python's own may print a warning if Ctrl-C stops their import.
loading = optic.Builder(tseitin=True)
loading.require(loading.word("p", 3) * loading.word("q", 3) == 35)
loading.solve(theory=lambda atoms: None)
builder = optic.Builder(tseitin=True)
p, q = builder.word("p", 30), builder.word("q", 30)
builder.require(p * q == 2**59 - 55, p > 1, q > 1)
for delay, pause in ((0.01, 0), (0.3, 0), (0.41, 0), (0.3, 100)):
    try:
        threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
        builder.solve(theory=lambda atoms: time.sleep(pause) if pause else None)
    except KeyboardInterrupt:
        print("interrupted")
builder.require(p == 2)
print(builder.solve(theory=lambda atoms: None))
"""


@pytest.mark.slow
def test_ctrl_c_ends_a_search_with_a_theory_and_the_program_goes_on():
    done = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, text=True, timeout=90)
    assert (done.returncode, done.stdout, done.stderr) == (0, 4 * "interrupted\n" + "None\n", "")


def test_a_theory_runs_in_the_callers_thread():
    threads = set()
    built("p | q").solve(theory=lambda atoms: threads.add(threading.current_thread()))
    assert threads == {threading.current_thread()}
