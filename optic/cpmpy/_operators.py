"""The builder's term for each operator, function and global constraint of CPMpy that optic encodes.

CPMpy decomposes the others, such as `Increasing` and `Precedence`, into these.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import pairwise
from typing import Any, NamedTuple

from optic.base.errors import InputError
from optic.compiler.builder import Builder
from optic.compiler.circuit.on_demand import MOST_VALUES
from optic.compiler.terms import Operand, Term

_MOST_EXCLUDED = 200
"""The most values that a domain with gaps excludes one by one. More are excluded as ranges."""


class Call(NamedTuple):
    """One expression, whose arguments are translated."""

    builder: Builder
    expression: Any
    terms_of: Callable[[Any], Any]
    """Returns the term of an argument, or nested lists of terms for a list."""
    conditions: list[Operand]
    """The conditions under which the expression is defined. A partial function adds its own."""

    @property
    def terms(self) -> Any:
        """The terms of all arguments."""
        return self.terms_of(self.expression.args)


def bounds_of(term: Operand) -> tuple[int, int]:
    """Return a lower and an upper bound on a term or a constant."""
    return term.bounds if isinstance(term, Term) else (int(term), int(term))


def _negation(call: Call) -> Operand:
    return ~call.builder.all(call.terms)


def _implication(call: Call) -> Operand:
    condition, consequence = call.terms
    return call.builder.all(condition).implies(consequence)


def _parity(call: Call) -> Operand:
    """Return the exclusive or of the arguments."""
    return reduce(operator.xor, call.terms, call.builder.any())


def _weighted_sum(call: Call) -> Operand:
    weights, terms = call.terms
    return call.builder.sum(
        [term if weight == 1 else weight * term for weight, term in zip(weights, terms, strict=True)]
    )


def _divided(is_quotient: bool, call: Call) -> Operand:
    """Return CPMpy's quotient, rounded towards zero, or its remainder, which has the dividend's sign."""
    builder, terms = call.builder, call.terms
    bounds = list(map(bounds_of, terms))
    if bounds[1][0] <= 0 <= bounds[1][1]:
        call.conditions.append(terms[1] != 0)
    dividend, divisor = map(builder.abs, terms)
    try:
        result = dividend // divisor if is_quotient else dividend % divisor
    except InputError:  # The divisor is always 0, so the condition is false.
        return 0
    signs = [term < 0 for term, (low, _) in zip(terms[: 1 + is_quotient], bounds, strict=False) if low < 0]
    return builder.ite(reduce(operator.xor, signs), -result, result) if signs else result


def _element(call: Call) -> Operand:
    array, *indices = call.terms
    entries = array
    for index in indices:
        size, entries, (low, high) = len(entries), entries[0], bounds_of(index)
        if low < 0 or high >= size:
            call.conditions.append(call.builder.all(index >= 0, index < size))
    try:
        return _entry(call.builder, array, indices)
    except InputError:  # An index is never inside the array, so the conditions are false.
        return 0


def _entry(builder: Builder, array: Sequence[Any], indices: Sequence[Operand]) -> Term:
    if len(indices) <= 2:
        return builder.element(array, indices)
    return builder.element([_entry(builder, inner, indices[1:]) for inner in array], indices[0])


def _count(call: Call) -> Operand:
    terms, value = call.terms
    return call.builder.sum([term == value for term in terms])


def _is_among(builder: Builder, term: Operand, values: Sequence[int]) -> Operand:
    """Return the condition that `term` has one of the `values`.

    It excludes the gaps between them. A binary term with scattered values gets equations, which build faster.
    """
    low, high = bounds_of(term)
    inside = sorted({value for value in values if low <= value <= high})
    if not inside:
        return False
    gaps = [range(below + 1, above) for below, above in pairwise([low - 1, *inside, high + 1])]
    if sum(map(len, gaps)) <= _MOST_EXCLUDED:
        return builder.all([term != value for gap in gaps for value in gap])
    gaps = [gap for gap in gaps if gap]
    if high - low >= MOST_VALUES and len(inside) <= 2 * len(gaps):
        return builder.any([term == value for value in inside])
    return builder.all([builder.any(term < gap.start, term >= gap.stop) for gap in gaps])


def _among(call: Call) -> Operand:
    terms, values = call.terms
    return call.builder.sum([call.builder.any([term == value for value in values]) for term in terms])


def _cardinalities(call: Call) -> Operand:
    builder, (terms, values, counts) = call.builder, call.terms
    conditions = [
        builder.sum([term == value for term in terms]) == count
        for value, count in zip(values, counts, strict=True)
    ]
    if call.expression.closed:
        conditions += (_is_among(builder, term, values) for term in terms)
    return builder.all(conditions)


def _inverse(call: Call) -> Operand:
    forward, backward = call.terms
    conditions = [
        (head == j) == (tail == i) for i, head in enumerate(forward) for j, tail in enumerate(backward)
    ]
    is_inside = [call.builder.all(term >= 0, term < len(forward)) for term in (*forward, *backward)]
    return call.builder.all(conditions, *is_inside)


def _table(call: Call) -> Term:
    array, rows = call.expression.args
    return call.builder.allowed(call.terms_of(array), rows.tolist())


def _regular(call: Call) -> Operand:
    array, transitions, start, accepting = call.expression.args
    return call.builder.regular(call.terms_of(array), transitions, start, accepting)


def _decision_diagram(call: Call) -> Operand:
    """Return an MDD as an automaton whose states all accept, since every full path ends at the sink."""
    nodes = call.expression.mapping
    edges = [(node, value, child) for node in nodes for value, child in nodes[node].items()]
    return call.builder.regular(
        call.terms[0], edges, call.expression.root_node, [child for *_, child in edges]
    )


def _lex(strict: bool, call: Call) -> Operand:
    """Return the condition that the arguments, which are lists, are in lexicographic order."""
    return call.builder.all([call.builder.lex(*pair, strict=strict) for pair in pairwise(call.terms)])


def _schedule(resource_arguments: int, is_optional: bool, call: Call) -> Operand:
    """Return a constraint on tasks. Its arguments may have the tasks' ends after their durations.

    A cumulative constraint has two arguments for its resource, and a no-overlap constraint has none.
    """
    builder, (starts, durations, *others) = call.builder, call.terms
    present = others.pop() if is_optional else [True] * len(starts)
    conditions = []
    if len(others) > resource_arguments:
        for start, duration, end, is_present in zip(starts, durations, others.pop(0), present, strict=True):
            conditions.append(builder.all(is_present).implies(start + duration == end))
    constraint = builder.cumulative if resource_arguments else builder.no_overlap
    return builder.all(conditions, constraint(starts, durations, *others, present=present))


def _applying(function: Callable[..., Any]) -> Callable[[Call], Operand]:
    """Return the translation that applies one of Python's operators to the terms."""
    return lambda call: function(*call.terms)


def _calling(method: Callable[..., Operand]) -> Callable[[Call], Operand]:
    """Return the translation that passes the terms to a method of the builder."""
    return lambda call: method(call.builder, *call.terms)


_GLOBALS: dict[str, Callable[[Call], Operand]] = {
    "abs": _calling(Builder.abs),
    "alldifferent": _calling(Builder.alldiff),
    "among": _among,
    "circuit": lambda call: call.builder.circuit(call.terms),
    "count": _count,
    "cumulative": partial(_schedule, 2, False),
    "cumulative_optional": partial(_schedule, 2, True),
    "div": partial(_divided, True),
    "element": _element,
    "gcc": _cardinalities,
    "indomain": _calling(_is_among),
    "inverse": _inverse,
    "ite": _calling(Builder.ite),
    "lex_chain_less": partial(_lex, True),
    "lex_chain_lesseq": partial(_lex, False),
    "lex_less": partial(_lex, True),
    "lex_lesseq": partial(_lex, False),
    "max": _calling(Builder.max),
    "mdd": _decision_diagram,
    "min": _calling(Builder.min),
    "mod": partial(_divided, False),
    "mul": _applying(operator.mul),
    "nd_element": _element,
    "negative_table": lambda call: ~_table(call),
    "no_overlap": partial(_schedule, 0, False),
    "no_overlap_optional": partial(_schedule, 0, True),
    "pow": _applying(operator.pow),
    "regular": _regular,
    "table": _table,
    "xor": _parity,
}
GLOBAL_NAMES = frozenset(_GLOBALS)
OPERATORS: dict[str, Callable[[Call], Operand]] = {
    **_GLOBALS,
    "and": _calling(Builder.all),
    "or": _calling(Builder.any),
    "not": _negation,
    "->": _implication,
    "sum": lambda call: call.builder.sum(call.terms),
    "wsum": _weighted_sum,
    "sub": _applying(operator.sub),
    "-": _applying(operator.neg),
    "==": _applying(operator.eq),
    "!=": _applying(operator.ne),
    "<": _applying(operator.lt),
    "<=": _applying(operator.le),
    ">": _applying(operator.gt),
    ">=": _applying(operator.ge),
}
