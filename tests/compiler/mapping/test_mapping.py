"""Mapped circuits against simulation, and the mapper's kernels against brute force."""

import random
from itertools import permutations, product

import pytest
from helpers import examples, models, spec
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

import optic
from optic.base.budget import Budget
from optic.base.gates import Circuit
from optic.base.kernels.machine import wrapped
from optic.base.names import numbered
from optic.base.parsed import ConstraintCircuit, Strategy
from optic.base.quality import MIN, PC
from optic.compiler.circuit.tables import CellFunction, simulate
from optic.compiler.mapping import covering, network, prices
from optic.compiler.mapping.simplifying import simplified
from optic.compiler.planning.npn_classes import classified

rngs = st.integers(0, 1 << 20).map(random.Random)


def random_constraint(rng, inputs, gates):
    """Return a random circuit to be mapped, which asserts equalities, clauses and single wires."""
    circuit = Circuit()
    wires = [circuit.variable(number) for number in range(1, inputs + 1)]

    def some(count):
        return [rng.choice([1, -1]) * rng.choice(rng.choice([wires, wires[-6:]])) for _ in range(count)]

    for _ in range(gates):
        operator, count = rng.choice(
            [("and", 2)] * 4 + [("and", 5), ("xor", 2), ("xor", 3), ("ite", 3), ("majority", 3)]
        )
        wires.append(circuit.apply(operator, some(count)))
    roots = [
        rng.choice([circuit.xor(*some(2)), circuit.any(some(3)), *some(1)]) for _ in range(rng.randint(1, 3))
    ]
    root = circuit.all(roots)
    return optic.Constraint(
        numbered(map(str, range(inputs))),
        {},
        ConstraintCircuit(circuit.gates, root, root),
        _strategy=Strategy.MAPPING,
    )


def rows_of(constraint):
    """Yield each full valuation of the constraint's variables, and whether it is a model."""
    circuit, size = constraint._circuit, len(constraint.variables)
    for row in product(*((-v, v) for v in range(1, size + 1))):
        yield row, simulate(circuit.gates, [circuit.required], set(row))(circuit.required)


def compiled(constraint, *arguments, **options):
    builder = optic.Builder(*arguments, **options)
    builder.include(constraint)
    return builder


@settings(max_examples=examples(120))
@given(rngs, st.sampled_from(["pc", "min", "urc"]), st.sampled_from([None, 2, 3, 5, 8]), st.booleans())
@pytest.mark.slow
def test_a_mapped_circuit_keeps_its_models_and_has_the_claimed_quality(rng, quality, cell_size, loose):
    constraint = random_constraint(rng, rng.randint(2, 8), rng.choice([3, 10, 40]))
    builder = compiled(constraint, quality, cell_size=cell_size, loose=loose)
    assert loose or not builder.loose
    with Solver(name="minisat22") as solver:
        for clause in [*builder.clauses, *([v, -v] for v in constraint.variables.values())]:
            solver.add_clause(clause)
        for row, is_model in rows_of(constraint):
            assert solver.solve(row) == is_model
            if is_model and not builder.loose:
                solver.add_clause([-literal for literal in solver.get_model()])
                assert not solver.solve(row)
    if builder.quality and all(builder.clauses):
        assert optic.check(builder.clauses, constraint).meets("pc")


def node_tables(net):
    """Return the truth table of each node of a network, and the rows in which all its roots are true."""
    rows = range(1 << net.first - 1)
    ones, tables = (
        (1 << len(rows)) - 1,
        [0, *(sum((r >> i & 1) << r for r in rows) for i in range(net.first - 1))],
    )
    for left, right, is_xor in list(zip(*net.nodes, strict=True))[net.first :]:
        a, b = (tables[x >> 1] ^ ones * (x & 1) for x in (left, right))
        tables.append(a ^ b if is_xor else a & b)
    return tables, [r for r in rows if all(tables[x >> 1] >> r & 1 != x & 1 for x in net.roots)]


@settings(max_examples=6)
@given(rng=rngs, size=st.sampled_from([4, 6, 8]))
def test_compiled_and_interpreted_kernels_give_the_same_correct_cells(rng, size, monkeypatch):
    circuit, covers = random_constraint(rng, 8, 12)._circuit, []
    lowered, _ = network.lowered(circuit.gates, circuit.required, Budget())
    for interpreted in "01":
        monkeypatch.setenv("NUMBA_DISABLE_JIT", interpreted)
        small = simplified(lowered, Budget())
        covers.append(covering.cells(small, MIN, size, False, 4, Budget()))
    tables, solutions = node_tables(small)
    assert covers[0] == covers[1] and solutions == node_tables(lowered)[1]
    for cell, row in product(covers[0], range(1 << small.first - 1)):
        leaf_row = sum((tables[leaf] >> row & 1) << i for i, leaf in enumerate(cell.leaves))
        assert len(cell.leaves) <= size and cell.table >> leaf_row & 1 == tables[cell.node] >> row & 1


@settings(max_examples=25)
@given(rngs, st.integers(0, 7))
def test_prices_are_the_sizes_of_gadgets(rng, size):
    rows = 1 << size
    table = rng.getrandbits(rows) & rng.getrandbits(rows) & rng.getrandbits(rows)
    words = [wrapped(sum((table >> (64 * word + i) % rows & 1) << i for i in range(64))) for word in range(4)]
    cell = optic.Constraint.from_models(
        [[*(row >> i & 1 for i in range(size)), table >> row & 1] for row in range(rows)]
    )
    complete, smallest = (optic.synthesize(cell, quality).clauses for quality in (PC, MIN))
    for directions, literal in ((1, -size - 1), (2, size + 1)):
        exact, quick = (
            prices.price(prices.new_prices(pc, 1), words, 0, size, directions) for pc in (True, False)
        )
        assert sum(literal in c for c in smallest) <= quick <= exact == sum(literal in c for c in complete)


def transformed(function, positions):
    """Return `function` with its inputs and outputs permuted and negated as `positions` says, row by row."""
    inputs, outputs = positions[: function.inputs], positions[function.inputs :]
    rows = range(1 << function.inputs)
    source_rows = [
        sum(((row >> i & 1) ^ (x < 0)) << abs(x) - 1 for i, x in enumerate(inputs)) for row in rows
    ]
    tables = [(function.tables[abs(y) - function.inputs - 1], y < 0) for y in outputs]
    return CellFunction(
        function.inputs, tuple(sum((t >> source_rows[r] & 1 ^ flip) << r for r in rows) for t, flip in tables)
    )


@given(rngs, st.integers(0, 8), st.integers(1, 2))
def test_a_cell_equals_its_npn_class_up_to_order_and_signs(rng, inputs, outputs):
    cell = CellFunction(inputs, tuple(rng.getrandbits(1 << inputs) for _ in range(outputs)))
    assert transformed(cell, classified(cell).positions) == classified(cell).function


def test_the_functions_of_three_inputs_fall_into_the_14_classes_that_are_known():
    assert len({classified(CellFunction(3, (table,))).function for table in range(256)}) == 14
    adder = CellFunction(3, (0x96, 0xE8))
    variants = (transformed(adder, (a, -b, c, -5, 4)) for a, b, c in permutations((1, 2, 3)))
    assert {classified(variant).function for variant in variants} == {classified(adder).function}


def adder_of_and_gates(width):
    lines = [
        f"var a[{width}], b[{width}], s[{width}], c, out",
        "def nand(x, y) = !(x & y)",
        "carry = c",
        "encode = t",
    ]
    lines += ["def differ(x, y) = nand(nand(x, nand(x, y)), nand(y, nand(x, y)))"]
    for i in range(width):
        lines += [f"half = differ(a[{i}], b[{i}])", f"encode = encode & (s[{i}] <-> differ(half, carry))"]
        lines += [f"carry = nand(nand(a[{i}], b[{i}]), nand(half, carry))"]
    return "\n".join([*lines, "encode = encode & (out <-> carry)"])


@pytest.mark.parametrize(("quality", "each"), [("pc", 14), ("min", 10)])
def test_full_adders_are_found_inside_and_gates(quality, each):
    builder = compiled(adder_of_and_gates(50), quality)
    assert len(builder.clauses) == 50 * each and (builder.quality == PC) == (quality == "pc")


def test_a_multiplexer_is_found_and_loose_keeps_one_direction_of_it():
    text = "var s, a, b, v[9] \n m = s & a | !s & b \n encode = all(m | v[i] for i in 0..8)"
    sizes = [len(compiled(text, cell_size=3, loose=loose).clauses) for loose in (False, True)]
    assert sizes == [6 + 9, 3 + 9]


def test_a_wide_clause_with_an_xor_of_equal_functions_stays_one_clause():
    xors = " | ".join(f"x[{i}]" for i in range(40))
    assert (
        len(
            compiled(
                f"var x[40], a, b, c \n encode = {xors} | (a & (b | c) ^ (a & b | a & c))", slices="never"
            ).clauses
        )
        == 1
    )


def test_a_spec_with_arithmetic_is_mapped_on_request():
    constraint = optic.load(spec("mult_3_5"))
    builder = compiled(constraint, cell_size=4, multiplier="blocked")
    assert not builder.parts and models(optic.parse(builder.to_json())) == models(constraint)
    with pytest.raises(optic.InputError, match="at most 8"):
        optic.Builder(cell_size=9)


def test_relevancy_sees_through_cells():
    builder = compiled("var s, a, b, c \n encode = s & (s & a | !s & (b ^ c))", cell_size=4)
    assert builder.solve(relevant=True) == {"s": 1, "a": 1}
