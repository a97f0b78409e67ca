"""Writes a short formula in the spec language for each auxiliary variable: a small gate, or else a DNF."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from optic.base.budget import Budget
from optic.base.clauses import numbering_from_one, renumbered
from optic.base.names import literal_text, unused_name
from optic.logic import primes
from optic.logic.bdd import Function, Node
from optic.synthesis.auxiliaries.patterns import small_gates

_MOST_GATE_INPUTS = 30
"""The most variables among which a small gate is sought. Every triple of them takes two projections."""


def definitions(
    function: Function, added: Sequence[int], names: Mapping[int, str], budget: Budget
) -> tuple[tuple[str, int, str], ...]:
    """Return the name, number and formula of each of the `added` variables of `function`.

    A formula uses only the constraint's variables and the added variables that are listed before it.
    """
    names = dict(names)
    found: list[tuple[str, int, str]] = []
    known = sorted(set(function.variables) - set(added))
    waiting = list(added)
    while waiting:
        gates = ((v, _as_gate(function, v, known, names)) for v in waiting)
        variable, text = next(((v, text) for v, text in gates if text), (waiting[0], None))
        text = text or _as_sum_of_products(function, variable, known, names, budget)
        names[variable] = unused_name(f"aux{len(found) + 1}", {name: v for v, name in names.items()})
        found.append((names[variable], variable, text))
        waiting.remove(variable)
        known.append(variable)
    return tuple(found)


def _sides(function: Function, variable: int, inputs: Sequence[int]) -> tuple[Node, Node]:
    """Return the valuations of `inputs` where `variable` can be true, and those where it can be false."""
    diagrams, others = function.diagrams, set(function.variables) - set(inputs)
    true, false = (
        diagrams.exists(others, function.required & diagrams.literal(x)) for x in (variable, -variable)
    )
    return true, false


def _as_gate(function: Function, variable: int, known: Sequence[int], names: Mapping[int, str]) -> str | None:
    """Return `variable` as a gate on two or three of the `known` variables, or None if it is no such gate."""
    diagrams = function.diagrams
    if len(known) > _MOST_GATE_INPUTS:
        return None
    for inputs in (group for arity in (2, 3) for group in combinations(known, arity)):
        true, false = _sides(function, variable, inputs)
        if true & false == diagrams.false:
            rows = [{v for k, v in enumerate(inputs) if i >> k & 1} for i in range(1 << len(inputs))]
            ones, zeros = (
                sum(diagrams.holds(side, row) << i for i, row in enumerate(rows)) for side in (true, false)
            )
            for gate in small_gates(len(inputs)):
                if gate.table & (ones | zeros) == ones:
                    (literals,) = renumbered([gate.literals], numbering_from_one(inputs))
                    return gate.shape.format(*(literal_text(literal, names) for literal in literals))
    return None


def _as_sum_of_products(
    function: Function, variable: int, known: Sequence[int], names: Mapping[int, str], budget: Budget
) -> str:
    """Return `variable` as an irredundant DNF over a minimal subset of the `known` variables."""
    inputs = list(known)
    for spare in known:
        true, false = _sides(function, variable, [other for other in inputs if other != spare])
        if true & false == function.diagrams.false:
            inputs.remove(spare)
    true, false = _sides(function, variable, inputs)
    clauses = primes.irredundant(Function(function.diagrams, false, ~true), budget)
    return " | ".join(" & ".join(literal_text(-literal, names) for literal in clause) for clause in clauses)
