"""Auxiliary variables: the quality holds over all variables, and each definition is true."""

from itertools import count, product
from types import SimpleNamespace

import brute
import pytest
from helpers import constraint_of, functions, spec, stop_at
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

import optic
from optic.compiler.circuit.tables import simulate
from optic.formats.constraint import parsed_of
from optic.synthesis.auxiliaries.best_first import best_first
from optic.synthesis.auxiliaries.measuring import Measured


@settings(max_examples=5)
@given(functions(4, 5), st.sampled_from(["pc", "2,inf", "urc", "min"]))
@pytest.mark.slow
def test_auxiliaries_keep_the_models_and_never_cost_clauses(function, quality):
    n, models = function
    encoding = optic.synthesize(constraint_of(models, n), quality, aux=1, jobs=1)
    total, wanted = n + len(encoding.auxiliary), optic.Quality.of(quality)
    extended = brute.models_of(encoding.clauses, total)
    assert list(encoding.auxiliary.values()) in ([], [n + 1])
    assert brute.projected(extended, n) == models and len(extended) == len(models)
    assert optic.Quality(*brute.grade(encoding.clauses, total)).meets(wanted)
    assert encoding.size <= brute.smallest_size(models, n, wanted.qp, wanted.qc)
    assert encoding.lower_bound == brute.smallest_size(extended, total, wanted.qp, wanted.qc)


@pytest.mark.parametrize(
    ("name", "published"), [("add_3", 29), ("add_4", 43), ("count_3_to_2", 57), ("ult_6", 38)]
)
@pytest.mark.slow
def test_table_1_of_brain_et_al_is_reached_with_true_definitions(name, published):
    encoding = optic.synthesize(
        optic.load(spec(name)), aux="auto", time_limit=150, progress=stop_at(published)
    )
    assert encoding.size <= published and encoding.auxiliary
    assert str(encoding).endswith("not proved smallest") or "for these auxiliaries" in str(encoding)
    with open(spec(name)) as file:
        text = file.read() + "".join(
            f"aux {name} = {formula}\n" for name, formula in encoding.definitions.items()
        )
    written_out = optic.synthesize(optic.parse(text))
    number = {written_out.auxiliary[name]: variable for name, variable in encoding.auxiliary.items()}
    renamed = [
        [number.get(abs(x), abs(x)) * (1 if x > 0 else -1) for x in clause] for clause in written_out.clauses
    ]
    grade = optic.check(encoding.clauses, optic.Constraint.from_clauses(renamed))
    assert grade.equivalent and grade.meets("pc")


def test_an_adders_auxiliaries_are_found_from_its_truth_table_alone():
    adder = optic.Constraint.from_function(lambda a, b: (a + b) % 16, {"a": 4, "b": 4}, {"s": 4})
    assert optic.synthesize(adder, aux=3, time_limit=150, progress=stop_at(43)).size == 43


def test_a_declared_word_of_auxiliaries_has_a_definition_for_each_bit():
    encoding = optic.synthesize(optic.parse("var a, b, y\naux s = a + b\nencode = y <-> s == 1"))
    assert encoding.definitions == {"s[0]": "(a + b)[0]", "s[1]": "(a + b)[1]"}
    assert optic.check(encoding).all_variables == optic.Quality.of("pc")
    assert len(brute.models_of(encoding.clauses, 5)) == 4


def assert_definitions_hold(text, encoding, count):
    """Assert that `encoding` has `count` models, each of which satisfies the spec and the definitions."""
    declared, _, formula = text.partition("encode = ")
    conditions = ", ".join(
        [formula, *(f"{name} <-> ({definition})" for name, definition in encoding.definitions.items())]
    )
    whole = optic.parse(f"{declared}var {', '.join(encoding.auxiliary)}\nencode = all({conditions})")
    assert whole.variables == {**encoding.variables, **encoding.auxiliary}
    circuit = parsed_of(whole).circuit
    with Solver(bootstrap_with=encoding.clauses) as solver:
        found = list(solver.enum_models())
    assert len(found) == count
    assert all(simulate(circuit.gates, [circuit.required], set(model))(circuit.required) for model in found)


@pytest.mark.parametrize("representation", ["onehot", "order", "binary"])
@pytest.mark.slow
def test_definitions_over_domains_are_in_the_spec_language(representation):
    text = "".join(f"var {name} in 3..5 {representation}\n" for name in "abcdefghi")
    text += "encode = a + b + c + d + e + f + g + h + i == 42"
    encoding = optic.synthesize(optic.parse(text), aux="auto", patience=0.5)
    count = sum(sum(row) == 42 for row in product(range(3, 6), repeat=9))
    assert encoding.definitions
    assert_definitions_hold(text, encoding, count)


@pytest.mark.slow
def test_at_min_the_search_is_never_larger_than_the_compiler():
    rows = ["a ^ rotl(b, 1) ^ rotl(c, 2) ^ c", "rotl(a, 2) ^ b ^ rotl(b, 2) ^ c", "a ^ rotl(a, 1) ^ b ^ c"]
    equations = ", ".join(f"{name} == ({row})" for name, row in zip("pqr", rows, strict=True))
    text = f"var a[3], b[3], c[3], p[3], q[3], r[3]\nencode = all({equations})"
    builder = optic.Builder("min")
    builder.include(text)
    size = len(builder.clauses)
    encoding = optic.synthesize(optic.parse(text), "min", aux="auto", patience=1)
    assert encoding.size <= size
    assert_definitions_hold(text, encoding, 2**9)


@pytest.mark.parametrize(("gaining_set", "measured"), [(None, 120), (1, 121), (30, 530)])
def test_the_search_for_sets_is_patient_only_once_a_neighbour_has_gained(gaining_set, measured):
    numbers = count(2)
    neighbours = SimpleNamespace(most=9, of=lambda _: ((number,) for number in numbers))

    def measure(chosen):
        return Measured(chosen, [(1,)] * (5 if chosen == (gaining_set,) else 10), 0)

    assert len(list(best_first(Measured((), [(1,)] * 10, 0), (1,), neighbours, measure, 10))) == measured
