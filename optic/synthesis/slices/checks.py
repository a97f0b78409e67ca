"""The exact checks that a sliced encoding must pass, at any width.

Together they show three things: the slices' tables compose to the constraint's BDD, each table is closed, and
each gadget has the models of its table and propagates as claimed. For a gadget from `exact.py`, the implicit
hitting set loop has already checked the last of these.

A set of a table's rows is an integer with a bit for each row, so a check treats all rows at once.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import product
from operator import or_
from typing import TypeAlias

from optic.base.budget import Budget
from optic.base.clauses import Clause, members, negated, occurrences, variables_of
from optic.base.errors import InternalError
from optic.encoders.at_most_one import exactly_one
from optic.encoders.gadgets import Gadget
from optic.logic.bdd import Diagrams, Function, Node
from optic.logic.propagation import propagate
from optic.synthesis.slices import direct
from optic.synthesis.slices.chain import DEAD, Chain
from optic.synthesis.slices.codes import ONEHOT
from optic.synthesis.slices.tables import Slice, extended

Stretch: TypeAlias = tuple[Sequence[int], Sequence[int]]
"""Consecutive levels of a chain: their visible literals, and the rows of a table that reads a state and then
those literals."""
_AT_LEAST, _AT_MOST = 1, -1
"""The signs of the order literals that give a lower bound and an upper bound on the state."""


def require(holds: bool, what: str) -> None:
    """Raise `InternalError`, and so withhold the result, unless `holds`. `what` names the fault."""
    if not holds:
        raise InternalError(f"a sliced encoding failed its check: {what}")


def stretches(chain: Chain) -> list[Stretch]:
    """Return one stretch for each level of `chain`."""
    return [([level.literal], extended(range(len(level.low)), level)) for level in chain]


def equals_function(function: Function, chain: Sequence[Stretch]) -> None:
    """Require that the stretches of `chain` compose to `function`.

    They are joined from whichever end of the chain is lower in the function's BDD.
    """
    place = {variable: i for i, variable in enumerate(function.diagrams.order)}
    places = [place[abs(literals[0])] for literals, _ in chain]
    half = len(places) // 2
    rises = sum(places[:half]) <= sum(places[len(places) - half :])
    composed = (bdd_from_the_end if rises else _bdd_from_the_start)(function.diagrams, chain)
    require(composed == function.required, "its slices do not make the constraint")


def bdd_from_the_end(diagrams: Diagrams, chain: Sequence[Stretch]) -> Node:
    """Return the BDD of the stretches, last one first. That is quick in about the order of `diagrams`."""
    below = [diagrams.true]
    for literals, rows in reversed(chain):
        below = [diagrams.false if target == DEAD else below[target] for target in rows]
        for literal in reversed(literals):
            pairs = zip(below[::2], below[1::2], strict=True)
            below = [diagrams.ite(diagrams.literal(literal), high, low) for low, high in pairs]
    return below[0]


def _bdd_from_the_start(diagrams: Diagrams, chain: Sequence[Stretch]) -> Node:
    """Return the BDD of the stretches, first one first. That is quick in about the reverse order."""
    reached = [diagrams.true]
    for literals, rows in chain:
        for literal in literals:
            reached = [node & diagrams.literal(x) for node in reached for x in (-literal, literal)]
        ways = list(zip(reached, rows, strict=True))
        reached = [diagrams.false] * (max(rows) + 1)
        for node, target in ways:
            if target != DEAD:
                reached[target] |= node
    return reached[0]


def _row_sets(table: Slice, gadget: Gadget) -> dict[int, int]:
    """Return, for each literal, the set of the rows in which it is true.

    The gadget's auxiliaries follow their definitions. In a dead row, every variable of the output is false.
    """
    true: dict[int, int] = {}
    for port, code in enumerate((*table.inputs, table.output)):
        by_state = [0] * code.states
        for row, (states, target) in enumerate(table.combinations()):
            if (state := (*states, target)[port]) != DEAD:
                by_state[state] |= 1 << row
        for variable, states_of in enumerate(code.sets, start=table.offsets[port] + 1):
            true[variable] = reduce(or_, map(by_state.__getitem__, states_of), 0)
            true[-variable] = ~true[variable]
    for variable, cubes in gadget.definitions or ():
        if variable > table.variables:
            true[variable] = _in_any(cubes, true)
            true[-variable] = ~true[variable]
    return true


def _in_any(cubes: Iterable[Clause], true: dict[int, int]) -> int:
    """Return the set of the rows in which one of `cubes` is true."""
    return reduce(or_, (reduce(lambda rows, literal: rows & true[literal], cube, -1) for cube in cubes), 0)


def _live_rows(table: Slice) -> int:
    return sum(1 << row for row, target in enumerate(table.rows) if target != DEAD)


def keeps_the_models(table: Slice, gadget: Gadget) -> None:
    """Require that every row of `table` that is not dead satisfies the gadget's clauses and definitions."""
    true, live = _row_sets(table, gadget), _live_rows(table)
    require(not live & _in_any(map(negated, gadget.clauses), true), "a slice loses a model")
    wrong = (true[variable] ^ _in_any(cubes, true) for variable, cubes in gadget.definitions or ())
    require(not any(live & rows for rows in wrong), "an auxiliary differs from its definition")


def flow(table: Slice, gadget: Gadget, loose: bool, budget: Budget) -> None:
    """Check the propagation of a gadget from `direct.flow`.

    The negation of a literal that all rows of an edge have must make that edge false, and a literal whose
    edges are all false must become false. At a fixpoint, each literal that is not false then has an edge that
    is not false, which is `pc`. A `loose` gadget need do this only for the states and the visible variable,
    and may leave other states true.
    """
    keeps_the_models(table, gadget)
    true, live, edges = _row_sets(table, gadget), _live_rows(table), direct.edges(table)
    rows = [live & _in_any([edge.taken], true) for edge in edges]
    require(
        reduce(or_, rows) == live and all(row.bit_count() <= 2 for row in rows), "edges do not match rows"
    )
    clauses = list(map(tuple, gadget.clauses))
    if table.inputs[0].kind == ONEHOT:
        states = range(1, table.inputs[0].bits + 1)
        clauses += [tuple(states)] if loose else exactly_one(states, table.variables + gadget.auxiliaries)[0]
    visible = table.offsets[2]
    ends = {visible, -visible}.union(*(edge.source + edge.target for edge in edges))
    supported = [literal for literal in true if literal in ends or not loose]
    taken = [edge.taken for edge in edges]
    require(
        _edges_support(clauses, taken, _edges_having(supported, true, rows), supported, budget)
        and _literals_stop(
            clauses, taken, _edges_having(negated(supported), true, rows), negated(supported), budget
        ),
        "a slice misses a propagation",
    )


def _edges_having(literals: Sequence[int], true: dict[int, int], edge_rows: Sequence[int]) -> list[int]:
    """Return, for each edge, the set of the positions of the `literals` that are true in one of its rows."""
    count = max(edge_rows).bit_length()
    digits = [f"{true[literal] & (1 << count) - 1:0{count}b}" for literal in reversed(literals)]
    by_row = [int("".join(column), 2) for column in zip(*digits, strict=True)][::-1]
    return [reduce(or_, map(by_row.__getitem__, members(rows))) for rows in edge_rows]


def _edges_support(
    clauses: Sequence[Clause],
    taken: Sequence[Clause],
    having: Sequence[int],
    literals: Sequence[int],
    budget: Budget,
) -> bool:
    """Whether falsifying all edges of a literal makes it false, and falsifying every edge is a conflict."""
    variables = variables_of([*clauses, literals, *taken])
    true, goals = occurrences([], variables), occurrences([[-literal] for literal in literals], variables)
    every_edge = 1 << len(literals)  # One more probe, which has no goal but a conflict.
    probes = 2 * every_edge - 1
    for edge, its_literals in zip(taken, having, strict=True):
        if edge:
            true[-edge[0]] |= its_literals | every_edge
        else:  # This edge has no literal, so it cannot be made false.
            probes &= ~(its_literals | every_edge)
    return not propagate(clauses, true, probes, budget, goals)


def _literals_stop(
    clauses: Sequence[Clause],
    taken: Sequence[Clause],
    having: Sequence[int],
    literals: Sequence[int],
    budget: Budget,
) -> bool:
    """Whether each literal propagates a conflict, or the negation of each edge in whose rows it is false."""
    true = occurrences([[literal] for literal in literals], variables_of([*clauses, literals, *taken]))
    consistent = propagate(clauses, true, (1 << len(literals)) - 1, budget)
    stopped = (true[-edge[0]] if edge else 0 for edge in taken)
    return not any(consistent & ~has & ~stops for has, stops in zip(having, stopped, strict=True))


def decides(table: Slice, gadget: Gadget, budget: Budget) -> None:
    """Check a gadget at `min`: each row's inputs must propagate its output, or a conflict if dead."""
    keeps_the_models(table, gadget)
    expected, inputs = _row_sets(table, gadget), table.offsets[-2]
    every, live = (1 << len(table.rows)) - 1, _live_rows(table)
    true = {literal: rows & every if abs(literal) <= inputs else 0 for literal, rows in expected.items()}
    consistent = propagate(list(map(tuple, gadget.clauses)), true, every, budget)
    require(
        consistent == live and all(true[x] == rows & live for x, rows in expected.items()),
        "a slice gains a model",
    )


def thresholds(table: Slice, heights: Sequence[int], gadget: Gadget, loose: bool, budget: Budget) -> None:
    """Check the propagation of a gadget from `direct.thresholds`.

    From the lower bounds that a row puts on the inputs, one clause must give each lower bound on the output,
    or a conflict. Unless the gadget is `loose`, the same goes for upper bounds. A clause has at most one
    literal of each code, so it also propagates backwards. In a staircase (see `tables.staircase`) every bound
    has support, so that is `pc`.
    """
    keeps_the_models(table, gadget)
    true, output, top = _row_sets(table, gadget), table.offsets[-2], table.output.states
    port_of = {
        v: port
        for port in range(len(table.offsets) - 1)
        for v in range(table.offsets[port] + 1, table.offsets[port + 1] + 1)
    }
    validity = {table.shifted(len(table.inputs), clause) for clause in table.output.validity}
    rules = [clause for clause in gadget.clauses if clause not in validity]
    require(loose or validity <= set(gadget.clauses), "an order code lacks a clause")
    require(
        all(len({port_of[abs(x)] for x in rule}) == len(rule) for rule in rules), "a rule reads a code twice"
    )
    firing: dict[tuple[int, int], int] = {}
    """For each kind of bound and each head, the rows whose bounds of that kind make a rule with that head
    fire. The head is the rule's literal of the output, or 0 for a conflict."""
    for rule in rules:
        body, head = [x for x in rule if abs(x) <= output], [x for x in rule if abs(x) > output]
        for sign in (_AT_LEAST, _AT_MOST):
            if all(sign * literal < 0 for literal in body):
                key = (sign, head[0] if head else 0)
                firing[key] = firing.get(key, 0) | _in_any([negated(body)], true)
    by_height = [0] * (top + 2)
    """The set of the rows of each height, starting with height -1."""
    for row, height in enumerate(heights):
        by_height[height + 1] |= 1 << row
    budget.check()
    require(not (loose and by_height[0]), "a loose slice is not monotone")
    too_low, *_, too_high = by_height
    require(not too_high & ~firing.get((_AT_LEAST, 0), 0), "a slice misses a conflict")
    require(not too_low & ~firing.get((_AT_MOST, 0), 0), "a slice misses a conflict")
    for height, least in product(range(top), range(1, top)):
        # With the order clauses, the nearest bound gives the others. A loose code has none.
        rows, variable = by_height[height + 1], output + least
        if least == height or (loose and least < height):
            require(not rows & ~firing.get((_AT_LEAST, variable), 0), "a slice misses a lower bound")
        if least == height + 1 and not loose:
            require(not rows & ~firing.get((_AT_MOST, -variable), 0), "a slice misses an upper bound")
