"""`Builder.apply`, and the language's functions as methods, against Python's integers."""

from itertools import product

import brute
import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import IDPool
from pysat.solvers import Solver

import optic

TEXT = "var a[2], b[2], c \n encode = b == (a + c + 1) % 4"
BOX = [0, 2, 3, 3]
FORMS = {
    "text": lambda: TEXT,
    "spec": lambda: optic.parse(TEXT),
    "spec with aux": lambda: TEXT + "\n aux h = a[0] & c",
    "quantified spec": lambda: "var a[2], b[2], c, m in 1..4 \n encode = m $ m == a + 1 & b == (m + c) % 4",
    "gates": lambda: optic.Constraint.from_function(lambda a, c: (a + c + 1) % 4, {"a": 2, "c": 1}, {"b": 2}),
    "hidden variables": lambda: optic.parse(FORMS["encoding with aux"]().to_dimacs()),
    "encoding": lambda: optic.synthesize(optic.parse(TEXT), "min"),
    "encoding with aux": lambda: optic.synthesize(optic.parse(TEXT + "\n aux h = a[0] & c")),
}


def solutions(builder, *terms):
    """Return the values that the terms can take together, by the clauses alone."""
    words, found = [builder.literals(builder.widen(term, 6)) for term in terms], set()
    with Solver(bootstrap_with=[[1, -1], *([x, -x] for word in words for x in word)]) as solver:
        satisfiable = all(builder.clauses)
        solver.append_formula(filter(None, builder.clauses))
        while satisfiable and solver.solve():
            true = set(solver.get_model())
            found.add(tuple(sum((x in true) << i for i, x in enumerate(word)) for word in words))
            solver.add_clause([-x if x in true else x for word in words for x in word])
    return found


@pytest.mark.parametrize("form", FORMS)
def test_each_kind_of_constraint_applies_to_any_terms_any_number_of_times(form):
    what, builder = FORMS[form](), optic.Builder(slices="never")
    x, y, z, s = builder.word("x", 2), builder.word("y", 2), builder.word("z", 2), builder.bit("s")
    builder.apply(what, a=x, b=y, c=s)
    builder.apply(what, a=x ^ y, b=[z[1], ~z[0]], c=True)
    builder.apply(what, a=1, b=[x[0], x[0] | True], c=x[0])
    expected = {
        (x, y, z, s)
        for x, y, z, s in product(range(4), range(4), range(4), range(2))
        if y == (x + s + 1) % 4 and (z >> 1) + 2 * (1 - z % 2) == ((x ^ y) + 2) % 4
    }
    assert solutions(builder, x, y, z, s) == expected
    assert tuple(builder.solve().values()) in expected
    assert list(builder.variables) == ["x[0]", "x[1]", "y[0]", "y[1]", "z[0]", "z[1]", "s"]


@pytest.mark.parametrize("form", FORMS)
def test_apply_is_right_for_a_repeated_or_undefined_term(form):
    what, builder = FORMS[form](), optic.Builder(slices="never")
    x, y = builder.word("x", 2), builder.word("y", 2)
    builder.apply(what, a=x, b=x // y, c=x[0])
    pairs = product(range(4), range(1, 4))
    assert solutions(builder, x, y) == {(x, y) for x, y in pairs if x // y == (x + x % 2 + 1) % 4}


@pytest.mark.parametrize(
    "formula", ["~S[a]", "~(a % 4)", "~S[a ^ c]", "signed(S[a]) + 2", "concat(S[a], S[c])"]
)
def test_a_spec_means_the_same_of_constants_and_of_a_term_given_twice(formula):
    spec, found = f"table S = {BOX} \n var a[2], c[2], r[6] \n encode = r == {formula}", set()
    for terms in (lambda x, y: (x, y), lambda x, y: (x, x), lambda x, y: (0, 0)):
        builder = optic.Builder(slices="never")
        x, y, r = builder.word("x", 2), builder.word("y", 2), builder.word("r", 6)
        builder.apply(spec, **dict(zip("ac", terms(x, y), strict=True)), r=r)
        builder.require(x == 0, y == 0)
        found.add(builder.solve()["r"])
    assert len(found) == 1


def test_a_quantified_variable_that_also_occurs_free_needs_a_term():
    with pytest.raises(optic.InputError, match="no term is given for 'w'"):
        optic.Builder().apply("var w[2], z[2] \n encode = (w $ w == z) & w == 2", z=1)


def test_a_table_may_be_a_dict():
    builder = optic.Builder()
    assert solutions(builder, builder.lookup({1: 2, 0: 3}, 0)) == {(3,)}


def test_a_domain_takes_only_its_values_and_a_quantifier_captures_nothing():
    builder = optic.Builder()
    x, y = builder.word("x", 3), builder.bit("y")
    builder.apply("var d in 2..4 onehot \n encode = d != 3", d=x - 1)
    builder.apply("var a, b \n encode = a $ a & !b", a=y, b=y)
    assert solutions(builder, x, y) == {(3, 0), (5, 0)}


@pytest.mark.parametrize(("quality", "kept"), [("pc", True), ("min", False)])
def test_an_encoding_adds_just_its_clauses_and_keeps_pc_only_in_a_tree(quality, kept):
    mux = optic.synthesize(optic.parse("var s, a, b, y \n encode = y == ite(s, a, b)"), quality)
    builder = optic.Builder(pool=IDPool())
    v = builder.word("v", 7).bits
    builder.apply(mux, s=v[0], a=v[1], b=v[2], y=v[3])
    builder.apply(mux, s=v[3], a=v[4], b=v[5], y=v[6])
    assert len(builder.clauses) == 2 * mux.size
    assert (builder.quality is not None) == kept == optic.check(builder.clauses).meets("pc")
    builder.apply(mux, s=v[0], a=v[4], b=v[1], y=v[6])
    assert builder.quality is None and "from applied encodings; no quality" in str(builder)


@pytest.mark.parametrize("form", ["text", "encoding"])
def test_the_terms_of_an_applied_constraint_are_relevant(form):
    builder = optic.Builder()
    x, y, _ = builder.word("x", 2), builder.word("y", 2), builder.bit("free")
    builder.apply(FORMS[form](), a=x & y, b=2, c=False)
    values = builder.solve(relevant=True)
    assert set(values) == {"x", "y"} and values["x"] & values["y"] == 1


@pytest.mark.parametrize("form", ["text", "gates", "encoding"])
@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (lambda x: {"a": x, "b": x}, "no term is given for 'c'"),
        (lambda x: {"a": x, "b": x, "c": 0, "d": 0}, "there is no variable 'd'"),
        (lambda x: {"a": x[:1], "b": x, "c": 0}, "'a' has 2 bits, but the word given for it has 1"),
        (lambda x: {"a": x + 1, "b": x, "c": 0}, "ranges over 1..4"),
        (lambda x: {"a": [x, x], "b": x, "c": 0}, "each bit of 'a' needs a truth value"),
        (lambda x: {"a": x, "b": x, "c": x}, "'c' (needs a truth value|has 1 bit)"),
    ],
)
def test_terms_that_do_not_fit_are_refused_and_add_nothing(form, terms, message):
    builder = optic.Builder()
    with pytest.raises(optic.InputError, match=message):
        builder.apply(FORMS[form](), **terms(builder.word("x", 2)))
    assert builder.clauses == []


@pytest.mark.parametrize(
    ("term", "spelled"),
    [
        (lambda b, x, y: b.rotl(b.concat(x, y[0]), y), "rotl(concat(x, y[0]), y)"),
        (lambda b, x, y: b.rotr(b.widen(x, 3), 1), "rotr(widen(x, 3), 1)"),
        (lambda b, x, y: abs(x - y) + b.abs(y - 1), "abs(x - y) + abs(y - 1)"),
        (lambda b, x, y: 4 * b.min(x, y) + b.max([x, y], 1), "4 * min(x, y) + max(x, y, 1)"),
        (lambda b, x, y: b.sum(x.bits, y) + b.count(x, y), "count(x) + y + count(x, y)"),
        (lambda b, x, y: b.concat(b.all(x.bits), b.any(iter(y.bits))), "2 * (x == 3) + (y != 0)"),
        *(
            (lambda b, x, y, kind=kind: getattr(b, kind)(BOX, x, y) + 2, f"{kind}(S, x, y) + 2")
            for kind in ("ddt", "lat", "dlct", "mpt")
        ),
        (lambda b, x, y: b.bct([0, 2, 3, 1], x, y), "bct(P, x, y)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_methods_are_the_functions_of_the_language(term, spelled):
    builder = optic.Builder(tseitin=True)
    x, y = builder.word("x", 2), builder.word("y", 2)
    result = term(builder, x, y)
    spec = f"table S = {BOX} \n table P = [0, 2, 3, 1] \n var x[2], y[2], r[6] \n encode = r == {spelled}"
    builder.apply(spec, x=x, y=y, r=builder.widen(result, 6))
    assert len(solutions(builder, x, y)) == 16


def test_a_term_gives_its_width_and_its_bits():
    builder = optic.Builder()
    x = builder.word("x", 3)
    assert [term.width for term in (x, x[0], x & 1, x + 1, x - 1, x * 0, x[1:])] == [3, 1, 3, 4, 4, 1, 2]
    builder.require(x == 0)
    assert solutions(builder, *(x - 2).bits) == {(0, 1, 1, 1)}


def repaired_counter():
    """Return a repaired counter. Its auxiliaries come from the kept clauses, and are not determined."""
    base = CardEnc.atmost([1, 2, 3, 4], 2, encoding=EncType.seqcounter)
    spec = optic.parse("var x[4] \n encode = count(x) <= 2")
    return optic.synthesize(spec, "min", keep=base, visible=[1, 2, 3, 4])


@pytest.mark.parametrize(
    ("what", "loose"),
    [
        (repaired_counter, True),
        (lambda: optic.Encoding.from_json(repaired_counter().to_json()), True),
        (lambda: optic.parse(repaired_counter().to_dimacs()), True),
        (lambda: "var x[4], m[2] \n encode = m $ x > m", True),
        (lambda: "var x[4], unused in 1..3 \n encode = x > 2", True),
        (lambda: "var x[4], unused \n aux h = unused ^ x[0] \n encode = x > 2", True),
        (lambda: "var x[4], m[2] \n encode = !(m $ x < m)", False),
        (lambda: "var x[4], unused \n encode = x > 2 // costs 3 $", False),
        (lambda: optic.synthesize(optic.parse("var x[4] \n aux h = x[0] & x[1] \n encode = x > 2")), False),
    ],
)
def test_the_builder_is_loose_just_where_the_count_of_models_is_lost(what, loose):
    builder = optic.Builder(slices="never")
    builder.apply(what(), x=builder.word("x", 4))
    found = brute.extensions(builder.clauses, max(abs(x) for clause in builder.clauses for x in clause))
    assert builder.loose == loose == (len(found) > len(brute.projected(found, 4)))
    assert ("count models" in builder.to_dimacs()) == loose


def test_an_included_quantifier_makes_the_builder_loose():
    builder = optic.Builder()
    builder.include("var x[4], m[2] \n encode = m $ x > m")
    assert builder.loose
