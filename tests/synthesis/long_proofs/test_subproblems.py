"""A split loses no optimum, whatever advice it follows, and a tree of subproblems claims no false bound."""

import math
from unittest import mock

import brute
from hypothesis import given
from hypothesis import strategies as st
from thresholds import lowered

from optic.base.budget import Budget
from optic.synthesis.cover import scip
from optic.synthesis.long_proofs import attempts
from optic.synthesis.long_proofs.records import Attempt, Case, CutSearch, Subproblem
from optic.synthesis.long_proofs.tree import Tree


@st.composite
def symmetric_rows(draw):
    """Rows that are closed under rotating each block of columns, and sometimes under reflecting it."""
    rng = draw(st.randoms(use_true_random=True))
    length, blocks, signs = rng.randint(3, 7), rng.randint(1, 3), rng.choice([(1,), (1, -1)])
    columns = range(length * blocks)
    seeds = [rng.sample(columns, rng.randint(2, 3)) for _ in range(rng.randint(1, 4))]
    images = {
        tuple(sorted(column - column % length + (sign * (column % length) + turn) % length for column in row))
        for row in seeds
        for turn in range(length)
        for sign in signs
    }
    return sorted(images | {tuple(sorted(rng.sample(columns, 2))) for _ in range(rng.choice([0, 0, 1]))})


def smallest(rows, case):
    left = case.rows_left(rows)
    return len(set(case.chosen)) + brute.smallest_cover(left) if all(left) else math.inf


def random_advice(rng):
    """A stand-in for SCIP that proves nothing, and splits on random columns."""

    def solve(program, branch, spend, finds_symmetries, visit):
        leaves = [1]
        visit(scip.Node(1, 0, None))
        for number in range(2, 2 * rng.randint(1, 12), 2):
            parent, column = leaves.pop(rng.randrange(len(leaves))), rng.randrange(branch.matrix.width)
            visit(scip.Node(number, parent, (column, True)))
            visit(scip.Node(number + 1, parent, (column, False)))
            leaves += [number, number + 1]

    return solve


def conquered(rows, limit, cuts, seconds):
    """Close a tree, and hold every attempt against brute force. Return the tree and its records."""
    tree, records = Tree(rows, limit, {}, seed=0), {}
    while node := tree.pick():
        case = node.whole_case()
        attempt = attempts.attempt(Subproblem(rows, cuts, case, tree.limit, node.bound, seconds), Budget())
        optimum = smallest(rows, case)
        assert attempt.bound <= optimum
        if attempt.cases:
            assert optimum == min(
                smallest(rows, case.joined(attempt.shared).joined(c)) for c in attempt.cases
            )
        tree.finish(node, attempt)
        records[node.key] = [attempt]
        if attempt.cover is not None:
            assert len(attempt.cover) < tree.limit and not Case(attempt.cover).rows_left(rows)
            tree.set_limit(len(attempt.cover))
    return tree, records


@given(symmetric_rows(), st.randoms(use_true_random=True), st.booleans())
def test_the_cases_hold_an_optimum_under_any_advice(rows, rng, by_orbits):
    optimum = brute.smallest_cover(rows)
    with (
        mock.patch.object(scip, "solve", random_advice(rng)),
        lowered(
            **{
                "synthesis.cover.branching._MOST_ORBITS": 0,
                "synthesis.cover.branching._COLUMNS_PER_ORBIT": 1.1 if by_orbits else 99,
                "synthesis.long_proofs.attempts._Watch._expected_seconds": lambda *_: 99,
            }
        ),
    ):
        tree, records = conquered(rows, optimum + rng.randint(0, 3), (), seconds=0)
    assert (tree.limit, tree.root.standing.closed) == (optimum, 1)
    assert Tree(rows, optimum, records, seed=1).pick() is None

    some = {key: own for key, own in records.items() if rng.random() < 0.7}
    assert Tree(rows, optimum + 1, some, seed=1).root.standing.bound <= optimum


@given(symmetric_rows(), st.sampled_from([0, 60]), st.booleans())
def test_the_solvers_and_the_cuts_give_the_optimum(rows, seconds, has_scip):
    columns = sorted(set().union(*rows))
    cuts = attempts.cuts(CutSearch(rows, columns, 60), Budget()).cuts
    with lowered(*[] if has_scip else ["no SCIP"]):
        tree, _ = conquered(rows, len(columns), cuts, seconds)
    assert tree.limit == tree.root.standing.bound == brute.smallest_cover(rows)


def test_the_estimate_takes_the_open_cases_to_cost_as_much_as_the_closed_ones():
    tree = Tree([(0, 1, 2, 3)], 5, {}, seed=0)
    tree.finish(tree.pick(), Attempt(2, 1.0, cases=[Case([column]) for column in range(4)]))
    assert (tree.root.standing.closed, tree.root.standing.left) == (0, None)
    tree.finish(tree.pick(), Attempt(5, 10.0))
    tree.finish(tree.pick(), Attempt(5, 30.0))
    assert tree.root.standing[:2] == (2, 0.5) and tree.root.standing.left == 40


def test_a_record_does_not_apply_to_other_rows():
    tree = Tree([(0, 1), (2, 3)], 2, {}, seed=0)
    records = {tree.root.key: [Attempt(2, 1.0)]}
    assert Tree([(0, 1), (2, 3)], 2, records, seed=0).root.standing.bound == 2
    assert Tree([(0, 1), (1, 3)], 2, records, seed=0).root.standing.bound == 0


def test_cases_that_close_at_once_give_no_estimate_for_a_case_that_was_split():
    tree, split = Tree([(0, 1, 2, 3)], 5, {}, seed=0), Attempt(2, 1.0, cases=[Case([0]), Case([1])])
    tree.finish(tree.root, split)
    easy, hard = tree.root.children
    tree.finish(easy, Attempt(5, 0.001))
    tree.finish(hard, split)
    assert tree.root.standing.left is None
    tree.finish(hard.children[0], Attempt(5, 10.0))
    assert tree.root.standing.left == 10


def test_a_resumed_tree_goes_on_with_the_descent_that_was_cut_short():
    tree, split = Tree([(0, 1, 2, 3)], 5, {}, seed=0), Attempt(2, 1.0, cases=[Case([c]) for c in range(4)])
    tree.finish(tree.root, split)
    records = {tree.root.key: [split], (key := tree.root.children[2].key): [split]}
    assert {Tree([(0, 1, 2, 3)], 5, records, seed).pick().parent.key for seed in range(9)} == {key}
