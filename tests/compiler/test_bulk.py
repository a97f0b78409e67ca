"""The paths for long order integers and large files give the clauses that the plain paths give."""

import operator
import pickle
import random
from itertools import product

import pytest
from thresholds import lowered

import optic
from optic.base.gates import Circuit
from optic.compiler import sum_writing
from optic.compiler.solving.clause_buffer import ClauseBuffer
from optic.encoders import sharing
from optic.formats.clausal import dimacs, opb

RELATIONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]
PLAIN = {
    "compiler.order_pairs._FEWEST_LITERALS": 10**9,
    "compiler.sum_writing._SHORT": 0,
    "compiler.circuit.unary.UnaryArithmetic._of_two_ranges": lambda *_: None,
    "compiler.planning.direct_constructions.DirectConstructions._whole_ladders": lambda *_: None,
    "compiler.planning.direct_constructions.DirectConstructions._are_bits": lambda *_: False,
    "compiler.planning.plan.Planner._is_plain_clause": lambda *_: False,
    "compiler.circuit.adoption._has_variables_first": lambda _: False,
    "formats.clausal.opb._OpbReader._plain_constraints": lambda self: self._at,
}


def comparisons(seed):
    """Return a builder with random comparisons of two order integers, and the models that it must have."""
    draw = random.Random(seed)
    builder = optic.Builder(loose=draw.random() < 0.5)
    ranges = [range(low := draw.randint(-2, 2), low + draw.randint(2, 6)) for _ in "xy"]
    x, y = (builder.domain(name, own[0], own[-1], "order") for name, own in zip("xy", ranges, strict=True))
    guard, a, b = builder.bit("g"), draw.randint(-3, 3), draw.randint(0, 3)
    relation, sign = draw.choice(RELATIONS), draw.choice([1, -1])
    condition = draw.choice(
        [
            lambda x, y, g: relation(x + a, sign * y),
            lambda x, y, g: relation(2 * y + a, 2 * x) | g,
            lambda x, y, g: (x + b + 1 <= y) | (y + b <= x),
            lambda x, y, g: (x + b + 1 <= y) | (y + b <= x) | g,
            lambda x, y, g: ((x + a <= y) & (y <= x + a + b)) | g,
        ]
    )
    builder.require(condition(x, y, guard))
    return builder, {values for values in product(*ranges, (0, 1)) if condition(*values)}


def test_comparisons_of_order_integers_get_the_plain_clauses():
    for seed in range(100):
        with lowered(**{"compiler.order_pairs._FEWEST_LITERALS": 0}):
            builder, models = comparisons(seed)
        with lowered(**PLAIN):
            plain, _ = comparisons(seed)
        assert (builder.to_dimacs(), builder.parts) == (plain.to_dimacs(), plain.parts)
        if seed < 4:
            assert {(own["x"], own["y"], own["g"]) for own in builder.solutions()} == models


def opb_text(seed):
    draw, lines = random.Random(seed), ["min : +1 x1 -2 x2 ;"]
    for _ in range(8):
        weights = draw.choices(draw.choice([[1], [1, -1], [0, 1, 2, -3]]), k=draw.randint(2, 5))
        terms = " ".join(f"{w:+} {draw.choice(['', '~'])}x{draw.randint(1, 12)}" for w in weights)
        bound = draw.choice([1 - weights.count(-1), sum(weights) // 2])
        lines.append(f"{terms} {draw.choice(['>=', '>=', '<=', '>'])} {bound} ;")
    return "\n".join(lines)


def included(text):
    builder = optic.Builder()
    builder.include(optic.Constraint(*opb.read(text, "a.opb")))
    return builder


def test_an_opb_file_gets_the_plain_clauses():
    for text in map(opb_text, range(40)):
        with lowered(**{"formats.clausal.opb._PIECE": 1}):
            builder = included(text)
        with lowered(**PLAIN):
            assert builder.to_wcnf() == included(text).to_wcnf()


def test_no_sum_that_could_share_is_written_alone():
    assert sum_writing._SHORT <= sharing._FEWEST_INPUTS


def test_both_is_the_conjunction():
    circuit = Circuit()
    wires = [sign * wire for wire in (1, circuit.variable(1), circuit.variable(2)) for sign in (1, -1)]
    assert all(circuit.both(a, b) == circuit.all((a, b)) for a, b in product(wires, repeat=2))


def test_buffers_and_batches_keep_the_clauses():
    clauses = [[1, -2], [], [-(1 << 40)], [3, 2, 1], []]
    buffer = ClauseBuffer.joined([ClauseBuffer.of(clauses[:2]), ClauseBuffer.of(clauses[2:])])
    assert list(pickle.loads(pickle.dumps(buffer))) == clauses
    assert buffer.variables == [1, 2, 3, 1 << 40]
    with lowered(**{"formats.clausal.dimacs._BATCH": 2}):
        assert dimacs.clause_lines(clauses, "7 ") == f"7 1 -2 0\n7 0\n7 -{1 << 40} 0\n7 3 2 1 0\n7 0\n"


def test_a_clause_that_is_no_list_of_literals_is_refused():
    builder = optic.Builder()
    builder.require(builder.bit("p"))
    builder.clauses.append(["p"])
    with pytest.raises(optic.InputError, match="list of literals"):
        builder.solve()
    builder.clauses.pop()
    assert builder.solve() == {"p": 1}


def test_a_part_counts_only_the_clauses_left_when_its_guard_is_one_of_its_inputs():
    builder = optic.Builder()
    p, q, r = map(builder.bit, "pqr")
    builder.require((builder.count(p, q, r) == 1) | p)
    assert [part.clauses for part in builder.parts] == [len(builder.clauses)] == [2]
