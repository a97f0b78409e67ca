"""Every call of a `Builder` is all or nothing, wherever it is interrupted."""

import random
from functools import cache

import pytest
from helpers import IS_THOROUGH, interrupt_at
from pysat.formula import IDPool

import optic

SPEC = "var p[3], q[3], d in 1..3 onehot \n aux h = p[0] & d == 2 \n encode = (p * q == 6) | count(p, q) > 4"
QUANTIFIED = "var a[2], b[2], m \n encode = m $ b == (a + m) % 4"
MITER = "aag 5 2 0 1 3\n2\n4\n11\n6 2 5\n8 3 4\n10 7 9\n"


@cache
def mux():
    return optic.synthesize(optic.parse("var s, a, b, y \n aux h = s & a \n encode = y == ite(s, a, b)"))


CALLS = {
    "bit": lambda b, x, y, total: b.bit("new"),
    "word": lambda b, x, y, total: b.word("new", 3),
    "binary domain": lambda b, x, y, total: b.domain("new", 2, 7),
    "one-hot domain": lambda b, x, y, total: b.domain("new", 2, 5, "onehot"),
    "order domain": lambda b, x, y, total: b.domain("new", 2, 5, "order"),
    "wrap": lambda b, x, y, total: b.wrap([40, -41]),
    "an operator": lambda b, x, y, total: total * y,
    "a comparison": lambda b, x, y, total: total < y,
    "a slice": lambda b, x, y, total: total[1:3],
    "bits": lambda b, x, y, total: total.bits,
    "a function": lambda b, x, y, total: b.max(total, y),
    "a table": lambda b, x, y, total: b.lookup([3, 1, 4, 1, 5], total),
    "require": lambda b, x, y, total: b.require(*b.conditions),
    "a table of tuples": lambda b, x, y, total: b.allowed([x, y + 1], [(1, 2), (3, 4), (3, 5)]),
    "share a counter": lambda b, x, y, total: b.require(*b.bounds),
    "literals": lambda b, x, y, total: b.literals(total),
    "include a spec": lambda b, x, y, total: b.include(SPEC),
    "include a circuit": lambda b, x, y, total: b.include(b.circuit),
    "apply a spec": lambda b, x, y, total: b.apply(QUANTIFIED, a=b.bits[:2], b=b.bits[2:]),
    "apply a circuit": lambda b, x, y, total: b.apply(
        b.circuit, **dict(zip(b.circuit.variables, b.bits, strict=False))
    ),
    "apply an encoding": lambda b, x, y, total: b.apply(
        mux(), s=b.conditions[1], a=b.bits[0], b=1, y=b.bits[3]
    ),
}


def builder_in_use(**options):
    """Return a builder with clauses, its pool, and some terms. The last is a sum that has no adders yet."""
    pool = IDPool(occupied=[[12, 13], [40, 41]])
    builder = optic.Builder(pool=pool, **options)
    x, y = builder.word("x", 4), builder.word("y", 4)
    builder.require(x[0] ^ y[0] | x[1])
    builder.conditions = [x * y == 6, builder.count(x, y) <= 5, 2 * x[0] + 3 * x[1] + 4 * y[1] + y[2] != 5]
    z, d = builder.word("z", 4), builder.domain("e", 0, 4, "onehot")
    builder.require(builder.count(x, y, z[:3]) <= 6)
    builder.bounds = [z[3] | (builder.count(x, y, z[:3]) > 2), builder.count(x, y, z) <= 8, d + z[0] < z[1:]]
    builder.bits, builder.circuit = x.bits, optic.parse(MITER)
    return builder, pool, (x, y, x + y[:2])


def snapshot(builder, pool):
    return builder.to_json(), builder.to_dimacs(), repr(pool), list(builder._compiler.circuit.gates)


def final_snapshot(builder, pool, terms, call):
    """Return the state after `call`, and after other calls that would meet the remains of a failed one."""
    x, y, total = terms
    builder.require((x ^ y)[3] | (total[2] & (total > 2)))
    call(builder, *terms)
    builder.require(*builder.conditions)
    return snapshot(builder, pool)


def assert_all_or_nothing(call, places, **options):
    expected = final_snapshot(*builder_in_use(**options), call)
    builder, pool, terms = builder_in_use(**options)
    with interrupt_at(None) as lines:
        call(builder, *terms)
    rng, steps_of = random.Random(0), {}
    for step, line in enumerate(lines):
        steps_of.setdefault(line, []).append(step)
    # Each line is as likely, however often it runs. The last few steps are where a call commits.
    steps = [
        rng.choice(line_steps)
        for line_steps in rng.sample(list(steps_of.values()), min(places, len(steps_of)))
    ]
    builder, pool, terms = builder_in_use(**options)
    before, interrupts = snapshot(builder, pool), 0
    for step in [*steps, *range(len(lines))[-4:]]:
        try:
            with interrupt_at(step):
                call(builder, *terms)
        except KeyboardInterrupt:
            interrupts += 1
            assert snapshot(builder, pool) == before, lines[step]
            if interrupts % 3:
                continue
            assert final_snapshot(builder, pool, terms, call) == expected, lines[step]
        builder, pool, terms = builder_in_use(**options)
    assert interrupts > len(steps) // 3


@pytest.mark.parametrize("options", [{"slices": "never"}, {"tseitin": True}], ids=["gadgets", "tseitin"])
@pytest.mark.parametrize("name", CALLS)
@pytest.mark.slow
def test_an_interrupt_anywhere_leaves_the_builder_as_it_was(name, options):
    assert_all_or_nothing(CALLS[name], 120 if IS_THOROUGH else 25, **options)


@pytest.mark.parametrize("name", ["require", "include a spec", "apply a spec", "share a counter"])
@pytest.mark.slow
def test_an_interrupt_during_direct_constructions_or_slicing_leaves_the_builder_as_it_was(name):
    assert_all_or_nothing(CALLS[name], 150 if name == "share a counter" else 20)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ZeroDivisionError])
def test_progress_may_raise_while_gadgets_are_synthesized(failure, tmp_path, monkeypatch):
    monkeypatch.setenv("OPTIC_CACHE", str(tmp_path))
    failures = [failure]

    def progress(_):
        if failures:
            raise failures.pop()

    builder, clean = optic.Builder(progress=progress), optic.Builder()
    first, second = (b.word("x", 4) * b.word("y", 4) == 143 for b in (builder, clean))
    with pytest.raises(failure):
        builder.require(first)
    assert builder.clauses == []
    builder.require(first)
    clean.require(second)
    assert builder.clauses == clean.clauses and set(builder.solve().values()) == {11, 13}


@pytest.mark.parametrize(
    "refused",
    [
        lambda b: b.include("var fresh[2], x[4] \n encode = fresh < x"),
        lambda b: b.include("var fresh[2], wide[13] \n encode = !(wide $ wide == fresh)"),
        lambda b: b.include("var fresh[2] \n encode = fresh < nothing"),
        lambda b: b.domain("taken", 1, 3, "onehot"),
        lambda b: b.word("partly", 3),
        lambda b: b.require(b.conditions[0], 2),
    ],
)
def test_a_refused_call_leaves_nothing_behind(refused):
    builder, pool, _ = builder_in_use()
    builder.bit("taken=3"), builder.bit("partly[2]")
    before = snapshot(builder, pool)
    with pytest.raises(optic.OpticError):
        refused(builder)
    assert snapshot(builder, pool) == before


def test_the_limit_on_gates_leaves_room_for_a_smaller_call(monkeypatch):
    monkeypatch.setattr("optic.base.limits.GATES", 300)
    builder = optic.Builder(tseitin=True)
    x = builder.word("x", 100)
    with pytest.raises(optic.LimitError):
        builder.require(builder.count(x) == 50)
    builder.require(x[:8] + 1 == 200)
    assert builder.solve()["x"] % 256 == 199


def test_a_second_interrupt_does_not_stop_the_undoing(monkeypatch):
    builder, pool, _ = builder_in_use(tseitin=True)
    before, restore, interrupts = (
        snapshot(builder, pool),
        optic.formats.python.pools.restore,
        [KeyboardInterrupt] * 2,
    )

    def interrupted(*arguments):
        if interrupts:
            raise interrupts.pop()
        restore(*arguments)

    monkeypatch.setattr("optic.formats.python.pools.restore", interrupted)
    with pytest.raises(optic.InputError):
        builder.include("var fresh[9], x[4] \n encode = fresh < x")
    assert snapshot(builder, pool) == before and not interrupts


@pytest.mark.parametrize("call", [lambda b, terms: b.count(terms), lambda b, terms: b.apply(mux(), s=terms)])
def test_terms_that_a_generator_made_outlive_the_call_that_read_it(call):
    builder, made = optic.Builder(), []

    def terms():
        for i in range(3):
            made.append(builder.bit(f"x{i}"))
            yield made[-1]
        yield "no term"

    with pytest.raises(optic.InputError):
        call(builder, terms())
    builder.require(sum(made) == 3, ~builder.bit("later"))
    assert builder.solve() == {"x0": 1, "x1": 1, "x2": 1, "later": 0}


def test_numbers_that_the_caller_took_meanwhile_are_not_given_out_again(tmp_path, monkeypatch):
    monkeypatch.setenv("OPTIC_CACHE", str(tmp_path))
    pool = IDPool()

    def progress(_):
        pool.id("mine")
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        optic.Builder(pool=pool, progress=progress).include("var a[3], b[3] \n encode = a * b == 6")
    assert pool.id() > pool.id("mine")
