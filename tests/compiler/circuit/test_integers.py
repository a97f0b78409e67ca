"""Random terms over integers of every representation have the values that Python gives them."""

import copy
import itertools
import operator

import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver
from thresholds import lowered

import optic

CIRCUIT = "compiler.circuit."
THRESHOLDS = [
    {},
    {f"{CIRCUIT}on_demand.FEW_VALUES": 2, f"{CIRCUIT}integers.FEW_VALUES": 2},
    {
        f"{CIRCUIT}on_demand.FEW_VALUES": 2,
        f"{CIRCUIT}integers.FEW_VALUES": 2,
        f"{CIRCUIT}integers._MOST_EDGES": 0,
    },
    {f"{CIRCUIT}on_demand.MOST_VALUES": 4, f"{CIRCUIT}integers.MOST_VALUES": 4},
    {f"{CIRCUIT}on_demand._MOST_DEPTH": 1},
    {f"{CIRCUIT}global_constraints._MOST_SUM_EDGES": 0},
    {f"{CIRCUIT}integers._MOST_PRODUCTS": 0, f"{CIRCUIT}on_demand._MOST_PAIRS": 6},
    {f"{CIRCUIT}global_constraints.FEW_VALUES": 1, f"{CIRCUIT}global_constraints._MOST_SHORTCUTS": -1},
]
OPTIONS = [
    {"slices": "direct", "loose": True},
    {"slices": "direct"},
    {"slices": "never"},
    {"tseitin": True},
]
KINDS = ["auto"] * 5 + ["onehot", "order", "binary"]
COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


class Python:
    """The builder's functions on integers, where None is undefined."""

    def __getattr__(self, name):
        return FUNCTIONS[name]


def strictly(function, otherwise=None):
    """Return `function`, with the result `otherwise` wherever an argument is undefined."""

    def is_defined(value):
        return all(map(is_defined, value)) if isinstance(value, list) else value is not None

    return lambda *values, **named: function(*values, **named) if is_defined(list(values)) else otherwise


def entry(entries, index):
    return entries[index] if index is not None and 0 <= index < len(entries) else None


def fits(starts, durations, demands, capacity, present):
    tasks = [task[:3] for task in zip(starts, durations, demands, present, strict=True) if task[3]]
    return (
        capacity >= 0
        and all(duration >= 0 and demand >= 0 for _, duration, demand in tasks)
        and all(sum(h for s, d, h in tasks if s <= time < s + d) <= capacity for time, _, _ in tasks)
    )


def is_circuit(successors):
    visited, node = [], 0
    while node not in visited and 0 <= node < len(successors):
        visited.append(node)
        node = successors[node]
    return node == 0 and len(visited) == len(successors)


FUNCTIONS = {
    "abs": strictly(abs),
    "min": strictly(min),
    "max": strictly(max),
    "sum": strictly(sum),
    "ite": lambda condition, a, b: a if condition else b,
    "lookup": entry,
    "element": lambda entries, *at: (
        entry(entries, *at) if len(at) == 1 else entry(entry(entries, at[0]) or [], at[1])
    ),
    "all": all,
    "any": any,
    "alldiff": strictly(lambda values: len(set(values)) == len(values), False),
    "lex": strictly(lambda a, b, strict: a < b if strict else a <= b, False),
    "circuit": strictly(is_circuit, False),
    "allowed": strictly(lambda values, rows: values in rows, False),
    "cumulative": strictly(fits, False),
    "no_overlap": strictly(lambda s, d, present: fits(s, d, [1] * len(s), 1, present), False),
}


def applied(function, *arguments):
    """Return the expression of one of Python's operators. An expression is a function of its back end."""

    def expression(back_end, variables):
        values = [argument(back_end, variables) for argument in arguments]
        if not isinstance(back_end, Python):
            return function(*values)
        is_undefined = None in values or (function in (operator.floordiv, operator.mod) and not values[1])
        return (False if function in COMPARISONS else None) if is_undefined else function(*values)

    return expression


def called(name, *arguments, **named):
    def value(argument, back_end, variables):
        if isinstance(argument, list):
            return [value(inner, back_end, variables) for inner in argument]
        return argument(back_end, variables) if callable(argument) else argument

    return lambda back_end, variables: getattr(back_end, name)(
        *value(list(arguments), back_end, variables),
        **{key: value(argument, back_end, variables) for key, argument in named.items()},
    )


def some(rng, make, depth, count):
    return [make(rng, depth - 1) for _ in range(count)]


def random_number(rng, depth):
    if depth <= 0 or rng.random() < 0.25:
        if rng.random() < 0.2:
            return called("sum", [rng.randint(-2, 4)])
        position = rng.randrange(3)
        return lambda _, variables: variables[position]
    a, b, c = some(rng, random_number, depth, 3)
    factor = called("sum", [rng.choice([-3, -2, -1, 2, 5])])
    arithmetic = [operator.add, operator.sub, operator.mul, operator.floordiv, operator.mod]
    return rng.choice(
        [
            *(applied(function, a, b) for function in arithmetic),
            *(applied(function, a, factor) for function in arithmetic),
            applied(operator.pow, a, called("sum", [rng.randint(0, 3)])),
            called("abs", a),
            called(rng.choice(["min", "max", "sum"]), [a, b, c]),
            called("sum", [a, random_condition(rng, depth - 1)]),
            applied(operator.mul, called("sum", [random_condition(rng, depth - 1)]), a),
            called("ite", random_condition(rng, depth - 1), a, b),
            called("lookup", [rng.randint(-3, 9) for _ in range(rng.randint(1, 4))], a),
            called("element", [b, c, factor][: rng.randint(1, 3)], a),
            called("element", [some(rng, random_number, 1, 3) for _ in range(2)], a, b),
        ]
    )


def random_condition(rng, depth):
    if depth <= 0 or rng.random() < 0.45:
        return applied(rng.choice(COMPARISONS), *some(rng, random_number, depth + 1, 2))
    size = rng.randint(1, 4)
    first, second, third = (some(rng, random_number, limit, size) for limit in (depth, 1, 1))
    present = [rng.choice([True, True, random_condition(rng, 0)]) for _ in range(size)]
    inner = some(rng, random_condition, depth, 2)
    return rng.choice(
        [
            called(rng.choice(["all", "any"]), inner),
            called("any", inner),
            applied(operator.eq, *inner),
            applied(operator.xor, inner[0], called("all", [])),
            called("alldiff", first),
            called("lex", first, second[rng.randint(0, 1) :], strict=rng.random() < 0.5),
            called("circuit", first),
            called("allowed", first, [[rng.randint(-1, 3) for _ in first] for _ in range(5)]),
            called("no_overlap", first, second, present=present),
            called("cumulative", first, second, third, random_number(rng, 0), present=present),
        ]
    )


def declared(rng, options):
    builder, lows = optic.Builder(**options), [rng.randint(-2, 1) for _ in range(3)]
    ranges = [range(low, low + rng.randint(1, 5)) for low in lows]
    terms = [
        builder.domain(name, r[0], r[-1], rng.choice(KINDS)) for name, r in zip("xyz", ranges, strict=True)
    ]
    return builder, terms, list(itertools.product(*ranges))


def built(expression, builder, terms):
    """Return the term, or None if it is refused for being undefined everywhere."""
    try:
        return expression(builder, terms)
    except optic.InputError as error:
        assert "outside the" in str(error) or "division by zero" in str(error)
        return None


def models(builder, terms):
    """Return the values in every model of the clauses, one for each model."""
    builder.literals(builder.all(term >= -99 for term in terms))
    for term in terms:
        builder.literals(term)
    found, top = [], max(builder.variables.values(), default=0)
    with Solver(name="minisat22", bootstrap_with=[*builder.clauses, [top + 1, -top - 1]]) as solver:
        while solver.solve():
            model = solver.get_model()
            found.append(tuple(builder.decode(model).values()))
            shown = (
                set(builder.variables.values())
                if builder.loose
                else {abs(x) for c in builder.clauses for x in c}
            )
            solver.add_clause([-x for x in model if abs(x) in shown or abs(x) in builder.variables.values()])
    return sorted(found)


cases = given(st.randoms(use_true_random=True), st.sampled_from(THRESHOLDS), st.sampled_from(OPTIONS))


@cases
@settings(max_examples=examples(600))
@pytest.mark.slow
def test_required_conditions_have_exactly_their_models(rng, thresholds, options):
    with lowered(**thresholds):
        builder, terms, points = declared(rng, options)
        for condition in some(rng, random_condition, 3, rng.randint(1, 2)):
            if (term := built(condition, builder, terms)) is not None:
                builder.require(term)
                points = [point for point in points if condition(Python(), point)]
        assert models(builder, terms) == points


@cases
@settings(max_examples=examples(300))
@pytest.mark.slow
def test_a_number_has_its_value_in_a_solution_and_its_optimum(rng, thresholds, options):
    with lowered(**thresholds):
        (builder, terms, points), number = declared(rng, options), random_number(rng, 3)
        if (term := built(number, builder, terms)) is None:
            return
        values, before = [number(Python(), point) for point in points], builder.to_dimacs()
        for point, value in rng.sample(list(zip(points, values, strict=True)), min(len(points), 6)):
            assert builder.value(term, dict(zip("xyz", point, strict=True))) == value
        assert builder.to_dimacs() == before
        defined = [value for value in values if value is not None]
        for search, best in ((builder.minimize, min), (builder.maximize, max)):
            found = search(term)
            assert (found and (found.value, found.optimal)) == ((defined and (best(defined), True)) or None)
        assert len(list(builder.solutions(term))) == len(set(values))
        assert len(list(builder.solutions())) == len(points)


def encodings_of(builder):
    return {"order" if ">=" in name else "onehot" if "=" in name else "binary" for name in builder.variables}


@pytest.mark.parametrize(
    ("high", "use", "expected"),
    [
        (8, lambda b, x, y, z: b.alldiff(x, y, z), "onehot"),
        (8, lambda b, x, y, z: b.alldiff(x - y, y - z, abs(z - x)), "onehot"),
        (8, lambda b, x, y, z: b.element([y, z], x) == 3, "onehot"),
        (8, lambda b, x, y, z: b.allowed([x, y, z], [(1, 2, 3)]), "onehot"),
        (8, lambda b, x, y, z: x + y <= z, "order"),
        (1439, lambda b, x, y, z: b.no_overlap([x, y, z], [90, 45, 30]), "order"),
        (1439, lambda b, x, y, z: b.max(x, y + 5) <= z, "order"),
        (1439, lambda b, x, y, z: x + y == z, "binary"),
        (1439, lambda b, x, y, z: x * y == z + 1, "binary"),
        (10**6, lambda b, x, y, z: (x < y) & (y < z), "binary"),
    ],
)
def test_auto_follows_the_use(high, use, expected):
    builder = optic.Builder(slices="direct")
    builder.require(use(builder, *(builder.domain(name, 0, high, "auto") for name in "xyz")))
    assert encodings_of(builder) == {expected} and builder.solve() is not None


def test_an_integer_that_is_used_both_ways_propagates_between_them():
    builder = optic.Builder()
    x = builder.domain("x", 0, 5, "auto")
    (is_two,), (is_three,), (is_large,) = (builder.literals(term) for term in (x == 2, x == 3, x >= 3))
    assert -is_two in dict(optic.propagate(builder.clauses, [is_large]).steps)
    assert is_large in dict(optic.propagate(builder.clauses, [is_three]).steps)


def test_an_order_integer_can_hold_the_minutes_of_a_day():
    builder = optic.Builder()
    start, end = (builder.domain(name, 0, 1440, "order") for name in ("start", "end"))
    builder.require(start + 1000 <= builder.min(end, 1400), start >= 390)
    assert builder.minimize(end).value == 1390 and len(builder.clauses) < 6 * 1440
    with pytest.raises(optic.LimitError, match="limit for the representation order is 100,000"):
        builder.domain("year", 0, 525_600, "order")


def test_a_long_chain_of_operations_needs_no_deep_stack():
    builder = optic.Builder()
    total = x = builder.domain("x", 0, 3, "auto")
    for step in range(1500):
        total = builder.max(builder.lookup([1, 2, 3, 0], total), 0) if step % 2 else abs(total - 3)
    builder.require(total == 1)
    assert builder.value(x, builder.solve()) == 1


def test_a_copy_encodes_its_integers_by_itself():
    builder = optic.Builder()
    x, y = (builder.domain(name, 0, 4, "auto") for name in "xy")
    other, term = copy.deepcopy((builder, builder.max(x * y, abs(x - y))))
    other.require(term == 12)
    assert sorted(other.solve().values()) == [3, 4] and not builder.variables


def test_a_failed_call_leaves_an_integer_without_variables():
    builder = optic.Builder()
    x = builder.domain("x", 0, 4, "auto")

    def stop(progress):
        raise RuntimeError

    with pytest.raises(RuntimeError):
        builder.minimize(x, progress=stop)
    assert not builder.variables and not builder.clauses
    builder.require(x != 0, x != 1)
    assert builder.minimize(x).value == 2 and encodings_of(builder) == {"onehot"}
