"""The global constraints propagate as the manual says, also under a condition, and refuse bad arguments.

`test_integers.py` compares their models with brute force.
"""

import itertools

import brute
import pytest
from thresholds import lowered

import optic


def derived(builder, given, asked):
    """Return, for each condition in `asked`, whether unit propagation gets to it from those `given`."""
    assumed, wanted = ([builder.literals(term)[0] for term in terms] for terms in (given, asked))
    reached = brute.propagated(builder.clauses, frozenset(assumed))
    assert reached is not None
    return [literal in reached for literal in wanted]


@pytest.fixture(params=["required", "implied"])
def posted(request):
    """A builder, and a function that posts a constraint and tells what propagation derives."""
    builder = optic.Builder(loose=True)

    def post(constraint, given, asked):
        flag = builder.bit()
        builder.require(constraint if request.param == "required" else flag.implies(constraint))
        return derived(builder, [flag, *given], asked)

    return builder, post


def test_alldiff_of_expressions_removes_and_places_values(posted):
    builder, post = posted
    x, y, z = builder.domain(0, 2, "auto", shape=3)
    assert all(post(builder.alldiff(x, 2 - y, z), [x == 0, z != 1], [y == 1, z == 2]))


def test_element_rules_out_an_index_and_ties_the_result(posted):
    builder, post = posted
    a, b, result, index = (*builder.domain(0, 3, "auto", shape=3), builder.domain(0, 1, "auto"))
    assert all(post(builder.element([a, b], index) == result, [result == 2, a != 2], [index == 1, b == 2]))


def test_no_overlap_orders_two_tasks_and_moves_their_bounds(posted):
    builder, post = posted
    a, b = builder.domain(0, 30, "auto", shape=2)
    assert post(builder.no_overlap([a, b], [10, 8]), [a >= 3, a <= 7], [b >= 13, b >= 14]) == [True, False]


def test_cumulative_keeps_a_task_out_of_a_full_time(posted):
    builder, post = posted
    a, b = builder.domain(0, 30, "auto", shape=2)
    assert post(builder.cumulative([a, b], [10, 8], 2, 3), [a >= 3, a <= 7], [b >= 13, b >= 14]) == [
        True,
        False,
    ]


@pytest.mark.parametrize("path", list(itertools.permutations(range(1, 6), 3))[::7])
def test_circuit_forbids_the_arc_that_closes_a_short_cycle(posted, path):
    builder, post = posted
    after = builder.domain(0, 5, "auto", shape=6)
    given = [after[tail] == head for tail, head in itertools.pairwise(path)]
    assert all(post(builder.circuit(after), given, [after[path[-1]] != path[0]]))


def test_lex_of_integers_orders_the_first_pair_that_may_differ(posted):
    builder, post = posted
    a, b = builder.domain(0, 3, "auto", shape=(2, 3))
    assert all(post(builder.lex(a, b), [a[0] == 1, b[0] == 1, a[1] >= 2], [b[1] >= 2]))


@pytest.mark.parametrize("strict", [False, True])
def test_lex_of_bits_is_arc_consistent(strict):
    builder = optic.Builder()
    builder.require(builder.lex(*builder.bit(shape=(2, 4)), strict=strict))
    assert optic.check(builder.clauses, visible=range(1, 9)).meets("pc")


@pytest.mark.parametrize("most_shortcuts", [60_000, -1])
@pytest.mark.parametrize("kind", ["auto", "order", "binary"])
@pytest.mark.slow
def test_six_nodes_have_120_circuits(most_shortcuts, kind):
    with lowered(**{"compiler.circuit.global_constraints._MOST_SHORTCUTS": most_shortcuts}):
        builder = optic.Builder()
        builder.require(builder.circuit(builder.domain(0, 5, kind, shape=6)))
    assert sum(1 for _ in builder.solutions()) == 120


def test_a_circuit_needs_no_gates_for_forbidden_arcs():
    def size(is_told_first):
        builder = optic.Builder()
        after = builder.domain(0, 19, "auto", shape=20)
        far = [after[a] != b for a, b in itertools.product(range(20), repeat=2) if (b - a) % 20 > 3]
        builder.require(far if is_told_first else [])
        builder.require(builder.circuit(after), far)
        return len(builder.clauses)

    assert size(True) < size(False) / 2


def test_element_of_truth_values_is_one_and_of_words_is_a_word():
    builder = optic.Builder()
    bits, words, index = builder.bit(shape=3), builder.word(4, shape=3), builder.domain("i", -1, 5)
    builder.require(builder.element(bits, index), ~bits[0], ~bits[1], ~words[index] == 5)
    solution = builder.solve()
    assert (solution["i"], builder.value(words[2], solution)) == (2, 10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda b, x: b.element([], x), "at least one entry"),
        (lambda b, x: b.element([x, 1], x + 5), "outside the list's 0..1"),
        (lambda b, x: b.element([[x], [1]], x), "a list of rows and two indices"),
        (lambda b, x: b.element([[x], [1, 2]], x, x), "the same length"),
        (lambda b, x: b.element(x, x), "must be a list"),
        (lambda b, x: b.no_overlap([x, x], [1]), "2 starts and 1 duration"),
        (lambda b, x: b.cumulative([x], 1, [1, 2], 3), "1 start and 2 demands"),
        (lambda b, x: b.cumulative([x], 1, 1, [3]), "not list"),
        (lambda b, x: b.no_overlap([x], 1, present=[x]), "present needs a truth value"),
        (lambda b, x: b.circuit(["a"]), "not str"),
        (lambda b, x: x**x, "must be a constant"),
        (lambda b, x: x**-1, "cannot be negative"),
    ],
)
def test_bad_arguments_are_named(call, message):
    builder = optic.Builder()
    with pytest.raises(optic.InputError, match=message):
        call(builder, builder.domain("x", 0, 3, "auto"))
    assert not builder.clauses
