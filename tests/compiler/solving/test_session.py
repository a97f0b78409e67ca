"""Assumptions, optima and lists of models against brute force, in any order and with interrupts."""

import copy
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, product

import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st
from programs import Expression, Program, some_kinds
from pysat.solvers import Solver
from thresholds import lowered

import optic
from optic.base.budget import Budget
from optic.base.messages import Result
from optic.base.packed_clauses import PackedClauses
from optic.base.sat import Oracle
from optic.base.workers import pool
from optic.compiler.solving import jobs, persistent_worker
from optic.compiler.solving.in_worker.cost_bounds import CostBounds
from optic.compiler.solving.requests import Cost, Found, LowerBound, Question, Update

RANDOM = st.randoms(use_true_random=True)


def as_row(values):
    return tuple(values.values())


def stop(progress):
    if progress.value is not None:
        raise KeyboardInterrupt


def ask(program, rng):
    """Make one solving call of a random kind, and compare its answer with brute force."""
    builder, assumed = program.builder, [program.condition(1) for _ in range(rng.choice([0, 0, 1, 3]))]
    assume, term = [condition.term for condition in assumed], program.number()

    def rows_of(conditions):
        return {
            row
            for row in product(*program.ranges)
            if all(c.value(row) for c in (*program.required, *conditions))
        }

    rows, kind = rows_of(assumed), rng.choice(["solve", "clash", "best", "best", "cut short", "all", "some"])
    if kind == "solve":
        found = builder.solve(assume=assume, solver=rng.choice(["cadical195", "cadical195", "minisat22"]))
        assert as_row(found) in rows if rows else found is None
    elif kind == "clash":
        core = builder.clashing(assume)
        assert (core is None) == bool(rows) and (rows or not rows_of([assumed[at] for at in core]))
        assert all(rows_of([assumed[at] for at in core if at != spared]) for spared in core or ())
    elif kind in ("best", "cut short"):
        search, sign = rng.choice([(builder.minimize, 1), (builder.maximize, -1)])
        best = search(term.term, assume=assume, progress=stop if kind == "cut short" else None)
        assert (best is None) == (not rows)
        if best:
            assert as_row(best.values) in rows and term.value(as_row(best.values)) == best.value
            assert sign * best.bound <= min(sign * term.value(row) for row in rows) <= sign * best.value
            assert best.interrupted if kind == "cut short" else best.optimal
    elif kind == "all":
        assert sorted(map(as_row, builder.solutions(assume=assume))) == sorted(rows)
    else:
        next(builder.solutions(term.term), None)  # A listing that is given up leaves no trace.
        found = list(map(as_row, builder.solutions(term.term, assume=assume)))
        assert rows.issuperset(found) and sorted(map(term.value, found)) == sorted(set(map(term.value, rows)))


@settings(max_examples=examples(70))
@given(
    RANDOM,
    st.sampled_from([{}, {"loose": True}, {"loose": True}, {"tseitin": True}]),
    st.sampled_from([0, 0.02]),
)
@pytest.mark.slow
def test_any_sequence_of_solving_calls_agrees_with_brute_force(rng, options, head_start):
    changes = {
        "encoders.sharing._FEWEST_INPUTS": 0,
        "compiler.planning.library.Library.slices": lambda *_: None,
    }
    with lowered(**changes, **{"compiler.solving.optimum._HEAD_START": head_start}):
        program = Program(rng, some_kinds(rng), **options)
        kept = program.some_values()
        for _ in range(7):
            if rng.random() < 0.4:
                condition = program.condition(1)
                is_kept = condition.value(kept) or rng.random() < 0.05
                program.require(
                    condition
                    if is_kept
                    else Expression(
                        ~condition.term, lambda row, condition=condition: not condition.value(row)
                    )
                )
            before = copy.deepcopy(program.builder.clauses)
            ask(program, rng)
            assert program.builder.clauses == before


@given(RANDOM, st.booleans())
def test_the_searches_from_above_and_from_below_each_find_the_optimum(rng, is_ordered):
    clauses = [
        [rng.choice([x, -x]) for x in rng.sample(range(1, 8), 3)] for _ in range(rng.choice([5, 20, 45]))
    ]
    terms = tuple(
        (rng.choice([1, 1, 6, 1000]), x if is_ordered else rng.choice([x, -x])) for x in range(1, 7)
    )
    clauses += [[x, -x - 1] for x in range(1, 6) if is_ordered]
    rows = [
        set(row)
        for row in product(*((x, -x) for x in range(1, 8)))
        if all(set(row) & set(c) for c in clauses)
    ]
    least = min((sum(w for w, x in terms if x in row) for row in rows if 7 in row), default=float("inf"))
    question = Question(
        Update(True, PackedClauses(clauses), range(1, 8)),
        [7],
        Cost((terms,) if is_ordered else tuple(zip(terms))),
    )
    for job in (jobs.descend, jobs.ascend):
        sent = []
        results = list(job(question, Budget(send=sent.append)))
        results += (message.value for message in sent if isinstance(message, Result))
        assert max((news.cost for news in results if isinstance(news, LowerBound)), default=0) == least
        assert min((news.cost for news in results if isinstance(news, Found)), default=float("inf")) == least


@given(
    st.lists(st.sampled_from([2, 4, 6, 14, 200]) | st.integers(1, 40), min_size=1, max_size=5),
    st.integers(0, 90),
)
def test_one_encoding_has_every_bound_on_a_cost(weights, highest):
    oracle, terms = Oracle((), Budget()), tuple(zip(weights, range(1, 6), strict=False))
    cost_bounds = CostBounds(Cost(tuple(zip(terms))), highest, oracle, iter(range(6, 10**6)).__next__)
    for row, bound in product(
        product(*((x, -x) for _, x in terms)), range(0, highest + 1, 1 + highest // 20)
    ):
        assert oracle.solve([*row, *cost_bounds.at_most(bound)]) == (
            sum(w for w, x in terms if x in row) <= bound
        )


def pigeons(holes):
    """Return a pigeonhole problem, and whether each pigeon has a hole. That one has none is slow to prove."""
    builder = optic.Builder()
    sits = [builder.word(f"p{pigeon}", holes).bits for pigeon in range(holes + 1)]
    for hole in zip(*sits, strict=True):
        builder.require(*(~(a & b) for at, a in enumerate(hole) for b in hole[:at]))
    return builder, [builder.any(seats) for seats in sits]


@pytest.mark.slow
def test_a_time_limit_and_ctrl_c_give_the_best_so_far_and_leave_the_builder_usable():
    builder, housed = pigeons(14)
    best = builder.maximize(builder.count(housed), time_limit=2)
    assert best.value <= 14 < best.bound and not best.optimal and not best.interrupted
    with pytest.raises(optic.LimitError, match="time limit"):
        builder.minimize(housed[0], assume=housed, time_limit=0.3)
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        with pytest.raises(KeyboardInterrupt):
            builder.solve(assume=housed)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert builder.solve(assume=housed[:3])["p0"] > 0


def test_the_solver_gets_only_new_clauses_unless_old_ones_change(monkeypatch):
    sent, start = [], pool.Worker.start
    monkeypatch.setattr(
        pool.Worker, "start", lambda worker, order: (sent.append(order.argument), start(worker, order))
    )
    builder = optic.Builder()
    a, b, c = builder.word("x", 3).bits
    builder.require(a | b, ~a)
    assert builder.solve()["x"] & 3 == 2
    builder.clauses.append([3])
    assert builder.solve() == {"x": 6} and builder.solve(assume=~c) is None
    builder.clauses[-1][0] = -3
    assert builder.solve() == {"x": 2}
    assert [(question.update.is_first, len(question.update.clauses.lengths)) for question in sent] == [
        (1, 2),
        (0, 1),
        (0, 0),
        (1, 3),
    ]


def test_an_enumeration_respects_what_is_required_while_it_runs():
    builder, found = optic.Builder(), []
    x = builder.word("x", 6)
    for values in builder.solutions():
        found.append(values["x"])
        assert builder.solve(assume=x == values["x"]) == values
        if len(found) == 7:
            builder.require(x % 2 == 0)
    assert len(set(found)) == len(found) and set(found[7:]) == set(range(0, 64, 2)) - set(found[:7])


@pytest.mark.slow
def test_many_builders_take_turns_with_a_few_workers():
    builders = [optic.Builder() for _ in range(7)]
    words = [builder.word("x", 4) for builder in builders]
    listings = [builder.solutions(assume=x < 3) for builder, x in zip(builders, words, strict=True)]
    found = [[values["x"] for values in step] for step in zip(*listings, strict=True)]
    assert (
        all(sorted(listed) == [0, 1, 2] for listed in zip(*found, strict=True))
        and len(persistent_worker._slots) <= 4
    )
    twin, word = copy.deepcopy((builders[-1], words[-1]))
    twin.require(word > 14)
    assert twin.solve() == {"x": 15} and builders[-1].minimize(words[-1]).value == 0


def test_an_objective_counts_only_where_it_is_defined():
    builder = optic.Builder()
    x = builder.word("x", 3)
    assert builder.maximize(12 // x).values == {"x": 1} and builder.minimize(12 // x, assume=x == 0) is None
    assert builder.minimize(5).value == 5 and len(list(islice(builder.solutions(4 // x), 9))) == 5


def test_decode_reads_and_checks_the_model_of_another_solver():
    builder = optic.Builder(loose=True)
    x, d = builder.word("x", 3), builder.domain("d", -2, 2, "onehot")
    builder.require(x + d == 9)
    with Solver(bootstrap_with=builder.clauses) as solver:
        assert solver.solve() and builder.decode(solver.get_model()) == {"x": 7, "d": 2}
    for model, cause in [
        ([1, 2, 8], "not satisfy"),
        ([1, 2, 3, 8, 6], "not satisfy"),
        (None, "no model"),
        ([1, -1], "both"),
    ]:
        with pytest.raises(optic.InputError, match=cause):
            builder.decode(model)


@pytest.mark.slow
def test_threads_that_share_a_builder_get_their_own_answers():
    builder = optic.Builder(tseitin=True)
    p, q = builder.word("p", 5), builder.word("q", 5)
    builder.require(p * q == 143, p < q)
    questions = [[p == 11], [p == 12], []] * 8
    with ThreadPoolExecutor(3) as threads:
        found = list(threads.map(lambda assume: builder.solve(assume=assume), questions))
    assert found == [{"p": 11, "q": 13}, None, {"p": 11, "q": 13}] * 8


def test_a_callback_cannot_solve_on_the_builder_that_calls_it():
    builder = optic.Builder()
    x = builder.word("x", 4)
    with pytest.raises(optic.InputError, match="a callback cannot ask"):
        builder.maximize(x, progress=lambda _: builder.solve(assume=x > 3))
    assert builder.maximize(x).value == 15


def test_assumptions_are_conditions_and_not_literals():
    builder = optic.Builder()
    x = builder.word("x", 2)
    assert builder.solve(assume={0: x > 2}) == {"x": 3} and builder.solve(assume=[False]) is None
    with pytest.raises(optic.InputError, match="wrap makes one of a literal"):
        builder.solve(assume=[1])


def test_the_search_from_below_handles_a_lower_bound_between_two_values_of_the_cost():
    question = Question(Update(True, PackedClauses([[1]]), [1]), [], Cost((((10, 1),),)))
    solve, turns = Oracle.solve, iter([lambda *_: None])
    with lowered(**{"base.sat.Oracle.solve": lambda *arguments: next(turns, solve)(*arguments)}):
        results = list(jobs.ascend(question, Budget(news=lambda: [LowerBound(5)])))
    assert results == [LowerBound(10), Found([1], 10, [])]


def test_a_message_to_a_worker_that_reads_none_does_not_block():
    worker = pool.Worker()
    try:
        os.kill(worker._process.pid, signal.SIGSTOP)
        worker.tell(bytes(1 << 22))
        assert worker.alive
    finally:
        worker.kill()
