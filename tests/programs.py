"""Random programs of counts, sums, domains, tables and automata, each with its meaning in plain Python."""

import operator
from itertools import product
from math import prod
from typing import NamedTuple

import brute
from pysat.solvers import Solver

import optic

RELATIONS = [operator.le, operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]


class Expression(NamedTuple):
    """A term of the builder, together with its meaning in plain Python."""

    term: object
    value: object
    """A function of the declared variables' values."""


class Program:
    """A builder with random variables and constraints.

    Variables are known by their positions. `kinds` has the representation of each, or "bit".
    """

    def __init__(self, rng, kinds, **options):
        self.rng, self.builder = rng, optic.Builder(**options)
        self.kinds, self.ranges, self.variables, self.required = kinds, [], [], []
        for position, kind in enumerate(kinds):
            low = 0 if kind == "bit" else rng.choice([0, 0, 1, -2])
            high = 1 if kind == "bit" else low + rng.randint(1, 5)
            name = f"v{position}"
            term = self.builder.bit(name) if kind == "bit" else self.builder.domain(name, low, high, kind)
            self.ranges.append(range(low, high + 1))
            self.variables.append(Expression(term, operator.itemgetter(position)))
        self.weights = [rng.choice(rng.choice([[1], [1], [1, -1], [1, 2, 3, -2, 7]])) for _ in kinds]
        self.weights = self.weights if rng.random() < 0.5 else [1] * len(kinds)

    def total(self):
        """Return a random weighted sum. Most are prefixes of one sum, so that bounds can share a counter."""
        rng, n = self.rng, len(self.kinds)
        chosen = range(rng.choice([n, n, rng.randint(1, n)]))
        chosen = chosen if rng.random() < 0.8 else rng.sample(range(n), rng.randint(1, n))
        addends, constant = [(self.weights[i], self.variables[i]) for i in chosen], rng.choice([0, 0, 2, -1])
        return Expression(
            sum(weight * variable.term for weight, variable in addends) + constant,
            lambda values: sum(weight * variable.value(values) for weight, variable in addends) + constant,
        )

    def number(self, depth=1):
        rng, builder = self.rng, self.builder
        if not depth or rng.random() < 0.75:
            return self.total() if rng.random() < 0.6 else rng.choice(self.variables)
        a, b, kind = self.number(depth - 1), self.number(depth - 1), rng.choice(["min", "max", "abs", "ite"])
        if kind == "abs":
            return Expression(abs(a.term - b.term), lambda values: abs(a.value(values) - b.value(values)))
        if kind == "ite":
            test = self.comparison(0)
            term = builder.ite(test.term, a.term + 0, b.term + 0)
            return Expression(term, lambda values: (a if test.value(values) else b).value(values))
        pick = {"min": min, "max": max}[kind]
        return Expression(
            getattr(builder, kind)(a.term, b.term), lambda row: pick(a.value(row), b.value(row))
        )

    def some_values(self):
        return [self.rng.choice(values) for values in self.ranges]

    def comparison(self, depth=1):
        relation, a = self.rng.choice(RELATIONS), self.number(depth)
        if self.rng.random() < 0.7:
            bound = a.value(self.some_values())
            return Expression(relation(a.term, bound), lambda values: relation(a.value(values), bound))
        b = self.number(depth)
        return Expression(relation(a.term, b.term), lambda values: relation(a.value(values), b.value(values)))

    def _read(self):
        chosen = self.rng.sample(self.variables, self.rng.randint(1, min(len(self.variables), 5)))
        shifted = Expression(2 * chosen[0].term - 1, lambda values: 2 * chosen[0].value(values) - 1)
        return [shifted if self.rng.random() < 0.3 else chosen[0], *chosen[1:]]

    def table(self):
        read, samples = self._read(), [self.some_values() for _ in range(self.rng.randint(0, 25))]
        rows = [*(tuple(operand.value(values) for operand in read) for values in samples), (99,) * len(read)]
        term = self.builder.allowed([operand.term for operand in read], rows)
        return Expression(term, lambda values: tuple(operand.value(values) for operand in read) in rows)

    def automaton(self):
        rng, read = self.rng, self._read()
        pairs = product(range(3), range(-3, 8))
        moves, ends = (
            {pair: rng.randrange(3) for pair in pairs if rng.random() < 0.8},
            rng.sample(range(3), 2),
        )

        def accepts(values):
            state = 0
            for operand in read:
                state = moves.get((state, operand.value(values)))
            return state in ends

        return Expression(self.builder.regular([operand.term for operand in read], moves, 0, ends), accepts)

    def condition(self, depth=2):
        rng = self.rng
        kind = rng.choice(["plain", "plain", "or", "or", "and", "not", "same"]) if depth else "plain"
        if kind == "plain":
            return rng.choice([self.comparison] * 6 + [self.table, self.automaton])()
        a, b = self.condition(depth - 1), self.condition(depth - 1)
        if kind == "not":
            return Expression(~a.term, lambda values: not a.value(values))
        if rng.random() < 0.5:
            last, least = self.variables[-1], self.ranges[-1][0]
            b = Expression(last.term > least, lambda values: last.value(values) > least)
        join = {"or": operator.or_, "and": operator.and_, "same": operator.eq}[kind]
        return Expression(join(a.term, b.term), lambda values: join(a.value(values), b.value(values)))

    def require(self, *conditions):
        self.builder.require(*(condition.term for condition in conditions))
        self.required += conditions

    def literals(self, values):
        """Return the valuation of the declared bits that encodes `values`."""
        numbers, found = iter(self.builder.variables.values()), []
        for kind, domain, value in zip(self.kinds, self.ranges, values, strict=True):
            places = range((len(domain) - 1).bit_length())
            bits = {
                "onehot": [value == other for other in domain],
                "order": [value >= other for other in domain[1:]],
            }.get(kind) or [(value - domain[0]) >> place & 1 for place in places]
            found += [next(numbers) * (1 if bit else -1) for bit in bits]
        return found

    def check(self):
        """Check the CNF's models, their number unless it is loose, and its quality. Return the models."""
        builder, models = self.builder, []
        declared = set(builder.variables.values())
        auxiliaries = {abs(literal) for clause in builder.clauses for literal in clause} - declared
        spare = max(declared | auxiliaries)
        with Solver(name="minisat22", bootstrap_with=builder.clauses) as solver:
            for values in product(*self.ranges):
                literals, holds = (
                    self.literals(values),
                    all(condition.value(values) for condition in self.required),
                )
                assert solver.solve(literals) == holds, values
                if holds:
                    models.append(tuple(literals))
                if holds and auxiliaries and not builder.loose:
                    others = [-literal for literal in solver.get_model() if abs(literal) in auxiliaries]
                    solver.add_clause([-(spare := spare + 1), *others])
                    assert not solver.solve([*literals, spare]), values
        if builder.quality:
            assert_propagates(builder.clauses, models, self.rng)
        return models


def assert_propagates(clauses, models, rng, samples=80, only_conflicts=False):
    """Assert that unit propagation finds all that `models` imply under random partial valuations."""
    sets = list(map(set, models))
    for model in (rng.choice(models) for _ in range(samples if models else 0)):
        share = rng.random()
        given = {literal if rng.random() < 0.9 else -literal for literal in model if rng.random() < share}
        agreeing, found = (
            list(filter(given.issubset, sets)),
            brute.propagated(clauses, given),
        )
        assert (found is None) == (not agreeing), given
        assert only_conflicts or not agreeing or set.intersection(*agreeing) <= found, given
    assert models or brute.propagated(clauses, ()) is None


def some_kinds(rng):
    """Return the kinds of a random program's variables: many bits, or a few domains."""
    pool = rng.choice([["bit"], ["bit"], ["order"], ["onehot"], ["bit", "bit", "order", "onehot", "binary"]])
    kinds = [rng.choice(pool)]
    while prod(2 if kind == "bit" else 4 for kind in kinds) < rng.choice([12, 200, 200, 400]):
        kinds.append(rng.choice(pool))
    return kinds
