"""Compiled circuits against Python's integers, and what is claimed of their propagation."""

import re
import subprocess
from itertools import permutations

import expressions
import networkx
import pytest
from helpers import OPTIC, examples, models, run, spec
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from pysat.formula import IDPool
from pysat.solvers import Solver

import optic

OPTIONS = st.fixed_dictionaries(
    {
        "quality": st.sampled_from(["pc", "min"]),
        "multiplier": st.sampled_from(["shift-add", "tree", "blocked"]),
        "constants": st.sampled_from(["shift-add", "min-additions"]),
        "tseitin": st.booleans(),
    }
)


def compiled(text, **options):
    builder = optic.Builder(**options)
    builder.include(text)
    return builder


def assumed(builder, name, value):
    bits = [number for bit, number in builder.variables.items() if bit.startswith(f"{name}[")]
    return [number if value >> i & 1 else -number for i, number in enumerate(bits)]


@settings(max_examples=examples(80))
@given(st.randoms(use_true_random=True), OPTIONS)
@pytest.mark.slow
def test_circuits_agree_with_python_at_any_width(rng, options):
    widths = {name: rng.choice([1, 2, 64, rng.randint(1, 64)]) for name in "abc"}
    text, value = expressions.number(rng, 2)
    declared = ", ".join(f"{name}[{width}]" for name, width in widths.items())
    try:
        builder = compiled(
            f"{expressions.TABLE}var {declared}, r[270]\nencode = signed(r) == {text}", **options
        )
    except optic.InputError as error:
        assert re.search(expressions.CONSTANT_FAULTS, str(error)), error
        reject()
    with Solver(name="minisat22") as solver:
        solver.append_formula(builder.clauses)
        for _ in range(4):
            values = {
                name: rng.choice([0, 2**width - 1, rng.getrandbits(width)]) for name, width in widths.items()
            }
            given_bits = [literal for name in values for literal in assumed(builder, name, values[name])]
            assert solver.solve(given_bits) == (value(values) is not expressions.UNDEFINED)
            if value(values) is not expressions.UNDEFINED:
                result = assumed(builder, "r", value(values))
                assert solver.solve(given_bits + result)
                assert not solver.solve([*given_bits, -rng.choice(result)])


@pytest.mark.parametrize(
    "formula",
    [
        "a $ a + b == 5",
        "!(a $ a * a == b)",
        "c <-> (a $ a > 1 & (a $ a < b))",
        "(a $ a == b + 1) & (b $ b == a + 2) | c",
        "d $ d == a",
        "alldiff(a, b, d) & c",
        "(c <-> (c & a > b)) & (d == 2 <-> a < b)",
    ],
)
@pytest.mark.parametrize("tseitin", [False, True])
@pytest.mark.slow
def test_compiled_specs_have_the_specs_models(formula, tseitin):
    text = f"var a[2], b[2], c, d in 1..3 onehot\nencode = {formula}"
    assert models(optic.parse(compiled(text, tseitin=tseitin).to_json())) == models(optic.parse(text))


@pytest.mark.parametrize(
    "text",
    [
        "var a[3], b[3], s[4] \n encode = s == a + b",
        "var a[4], b[4], less \n encode = less <-> a < b",
        "var a[4], b[4], less \n encode = less <-> signed(a) < signed(b)",
    ],
)
def test_adder_and_comparator_chains_are_propagation_complete(text):
    grade = optic.check(compiled(text).clauses, optic.parse(text))
    assert grade.meets("pc") and grade.all_variables.meets("pc")


@pytest.mark.parametrize("multiplier", ["shift-add", "tree", "blocked"])
@pytest.mark.slow
def test_multipliers_are_correct_but_not_unit_refutation_complete(multiplier):
    text = "var a[3], b[3], p[6] \n encode = p == a * b"
    grade = optic.check(compiled(text, multiplier=multiplier).clauses, optic.parse(text), time_limit=10)
    assert grade.equivalent and not grade.meets("urc")


def test_constants_fold_and_terms_are_shared():
    assert len(compiled("var a[4], b[4], s[4] \n encode = s == (a + b) % 16").clauses) == 43
    assert compiled("var a[8], b[8] \n encode = a + b == b + a & a - a == 0").clauses == []
    once = compiled("var a[8], b[8] \n encode = (a * b)[7]")
    assert compiled("var a[8], b[8] \n encode = (a * b)[7] & (a * b * 1 + 0)[7]").clauses == once.clauses


@pytest.mark.parametrize("method", ["shift-add", "direct", "min-additions", "min-adders"])
@pytest.mark.parametrize("term", ["117 * x", "-12 * signed(x)", "1000003 * x"])
@pytest.mark.slow
def test_every_method_for_constants_gives_the_right_product(method, term):
    text = f"var x[3], y[8] \n encode = y == {term} % 256"
    assert models(optic.parse(compiled(text, constants=method).to_json())) == models(optic.parse(text))


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_all_different_has_its_quality_and_its_known_size(n):
    matrix = [[n * row + column + 1 for column in range(n)] for row in range(n)]
    rows = [
        [int(order[row] == column) for row in range(n) for column in range(n)]
        for order in permutations(range(n))
    ]
    constraint = optic.Constraint.from_models(rows)
    for quality in ("pc", "min"):
        clauses = optic.all_different(matrix, quality)
        assert optic.check(clauses, constraint).meets(quality)
        assert len(clauses) == {"pc": [1, 4, 24, 200], "min": [1, 4, 12, 28]}[quality][n - 1]


def test_alldiff_in_a_spec_compiles_to_the_pc_encoding():
    with open(spec("alldiff_4")) as file:
        builder = compiled(file.read())
    assert len(builder.clauses) == 200
    assert optic.check(builder.clauses, optic.load(spec("alldiff_4"))).meets("pc")


@pytest.mark.parametrize("representation", ["onehot", "order", "binary"])
@pytest.mark.parametrize("colours", [3, 4])
def test_the_groetzsch_graph_needs_four_colours(representation, colours):
    graph, builder = networkx.mycielski_graph(4), optic.Builder()
    colour = {node: builder.domain(str(node), 1, colours, representation) for node in graph}
    builder.require(*(colour[u] != colour[v] for u, v in graph.edges))
    values = builder.solve()
    assert (values is not None) == (colours == 4)
    assert values is None or all(4 >= values[str(u)] != values[str(v)] >= 1 for u, v in graph.edges)


def test_a_builder_shares_a_pool():
    pool = IDPool()
    mine = [pool.id(("mine", i)) for i in range(4)]
    builder = optic.Builder(pool=pool)
    x = builder.word("x", 4)
    builder.require(
        builder.wrap(mine) == 15 - x, builder.signed(x) // 2 == -3, x[0], builder.count([x, True]) > 1
    )
    double = builder.literals(x << 1)
    later = pool.id("later")
    with Solver(bootstrap_with=builder.clauses) as solver:
        assert solver.solve() and all(
            abs(literal) < later for clause in builder.clauses for literal in clause
        )
        true = set(solver.get_model())
    assert [sum((bit in true) << i for i, bit in enumerate(word)) for word in (mine, double)] == [4, 22]


def test_a_misused_term_raises_an_input_error():
    builder = optic.Builder()
    x = builder.word("x", 4)
    for misuse in (
        lambda: 1 < x < 3,
        lambda: builder.require(x),
        lambda: builder.word("x", 2),
        lambda: x + 0.5,
    ):
        with pytest.raises(optic.InputError):
            misuse()


@pytest.mark.slow
def test_the_cache_survives_damage_and_concurrent_processes(tmp_path, monkeypatch):
    monkeypatch.setenv("OPTIC_CACHE", str(tmp_path))
    processes = [
        subprocess.Popen([*OPTIC, "compile", spec("mult_3_5")], stdout=subprocess.PIPE, text=True)
        for _ in range(2)
    ]
    first, second = (process.communicate()[0] for process in processes)
    entries = sorted(tmp_path.iterdir())
    assert first == second and "p cnf" in first and len(entries) >= 3
    entries[0].write_text("{")
    entries[1].write_text(entries[1].read_text().replace("[-", "[", 1))
    entries[2].write_text(entries[-1].read_text() if len(entries) > 3 else "[]")
    assert run("compile", spec("mult_3_5")).stdout == first
    monkeypatch.setenv("OPTIC_CACHE", str(entries[0]))
    assert run("compile", spec("mult_3_5")).stdout == first
