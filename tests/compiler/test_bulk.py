"""The paths for long order integers and large files give the clauses that the plain paths give."""

import operator
import pickle
import random
from itertools import product

import pytest
from thresholds import lowered

import optic
from optic.base.clauses import highest_variable, variables_of
from optic.base.gates import Circuit
from optic.base.packed_clauses import PackedClauses
from optic.compiler.solving.models import ModelReader
from optic.formats.clausal import dimacs, opb

RELATIONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]
PLAIN = {
    "encoders.order_pairs._FEWEST_LITERALS": 10**9,
    "compiler.emit._BATCH_LITERALS": 1,
    "compiler.circuit.unary.UnaryArithmetic._of_two_ranges": lambda *_: None,
    "compiler.planning.direct_constructions.DirectConstructions._whole_ladders": lambda *_: None,
    "compiler.planning.direct_constructions.DirectConstructions._are_bits": lambda *_: False,
    "compiler.planning.planner.Planner._is_plain_clause": lambda *_: False,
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
        with lowered(**{"encoders.order_pairs._FEWEST_LITERALS": 0}):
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


def test_both_is_the_conjunction():
    circuit = Circuit()
    wires = [sign * wire for wire in (1, circuit.variable(1), circuit.variable(2)) for sign in (1, -1)]
    assert all(circuit.both(a, b) == circuit.all((a, b)) for a, b in product(wires, repeat=2))


@pytest.mark.parametrize("compact", [False, True])
def test_packed_clauses_behave_like_their_lists(compact):
    clauses = [[1, -2], [], [-(1 << 40)], [3, 2, 1], []]
    packed = PackedClauses(clauses[:2], compact=compact)
    packed.extend(PackedClauses(clauses[2:]))
    assert list(pickle.loads(pickle.dumps(packed))) == clauses
    assert (variables_of(packed), highest_variable(packed)) == ({1, 2, 3, 1 << 40}, 1 << 40)
    for start in range(len(clauses) + 1):
        assert list(packed.since(start)) == clauses[start:]
        assert packed.starts_with(PackedClauses(clauses[:start], compact=compact))
    assert not packed.starts_with(PackedClauses([[1], [-2]], compact=compact))
    assert not packed.starts_with(PackedClauses([[1, 2]], compact=compact))
    with lowered(**{"formats.clausal.dimacs._BATCH": 2}):
        for written in (clauses, packed):
            text = "".join(dimacs.clause_pieces(written, "7 "))
            assert text == f"7 1 -2 0\n7 0\n7 -{1 << 40} 0\n7 3 2 1 0\n7 0\n"
    del packed[3:]
    assert list(packed) == clauses[:3]


@pytest.mark.parametrize("first_read", range(4))
def test_the_list_of_clauses_grows_with_the_builder_whenever_it_is_first_read(first_read):
    builder = optic.Builder()
    bits = [builder.bit(f"p{number}") for number in range(12)]
    steps = [builder.count(bits) <= 3, builder.count(bits) >= 2, bits[0], bits[1] | bits[2]]
    for number, condition in enumerate(steps):
        if number == first_read:
            clauses = builder.clauses
        builder.require(condition)
        assert builder.solve()
    assert clauses is builder.clauses and builder.to_dimacs().endswith(dimacs.clause_lines(clauses))
    clauses[clauses.index([1])][0] = -2
    clauses.append([1])
    assert builder.solve(assume=bits[1]) is None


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


@pytest.mark.parametrize("sign", [1, -1])
def test_sliding_windows_build_on_the_same_few_shorter_windows(sign):
    builder = optic.Builder()
    bits = [builder.bit(f"p{number}") for number in range(56)]
    bits = bits if sign > 0 else [~bit for bit in bits]
    windows = [
        (bits[at : at + width], most) for width, most in ((14, 10), (28, 18)) for at in range(57 - width)
    ]
    builder.require(*(builder.count(window) <= most for window, most in windows))
    assert len(builder.clauses) <= 13_400


def test_an_interrupt_during_the_check_of_the_best_model_keeps_it(monkeypatch):
    interrupts, trusted = [KeyboardInterrupt(), KeyboardInterrupt()], ModelReader.trusted

    def interrupted(*arguments):
        if interrupts:
            raise interrupts.pop()
        return trusted(*arguments)

    monkeypatch.setattr(ModelReader, "trusted", interrupted)
    builder = optic.Builder()
    best = builder.maximize(builder.word("x", 3))
    assert (best.value, best.interrupted, interrupts) == (7, True, [])
