"""The exact checks that a sliced encoding passes, at any width.

Together they say: the tables make the constraint's BDD, each table is closed, and each table's clauses
have its models and its propagation. Pieces from `exact` have passed the lazy loop's own check of that.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import product
from operator import or_
from typing import TypeAlias

from optic.logic.bdd import Diagrams, Function, Node
from optic.logic.propagation import propagate
from optic.model.clauses import Clause, Valuation, negated, occurrences, variables_of
from optic.model.errors import InternalError
from optic.runtime.budget import Budget
from optic.synthesis.slices import direct
from optic.synthesis.slices.chain import DEAD, Chain
from optic.synthesis.slices.codes import ONEHOT
from optic.synthesis.slices.tables import Piece, Table, extended

Stretch: TypeAlias = tuple[Sequence[int], Sequence[int]]
"""Some visible literals, and the rows of a table that reads a state and then those."""


def require(holds: bool, what: str) -> None:
    """Withhold the result unless this holds."""
    if not holds:
        raise InternalError(f"a sliced encoding failed its check: {what}")


def stretches(chain: Chain) -> list[Stretch]:
    """One for each level."""
    return [([level.literal], extended(range(len(level.low)), level)) for level in chain]


def make(function: Function, chain: Sequence[Stretch]) -> None:
    """The stretches must come to the function. They are joined from the end that is lower in its BDD."""
    place = {variable: i for i, variable in enumerate(function.diagrams.order)}
    places = [place[abs(literals[0])] for literals, _ in chain]
    half = len(places) // 2
    rises = sum(places[:half]) <= sum(places[len(places) - half :])
    made = (made_from_the_end if rises else _made_from_the_start)(function.diagrams, chain)
    require(made == function.required, "its slices do not make the constraint")


def made_from_the_end(diagrams: Diagrams, chain: Sequence[Stretch]) -> Node:
    """The BDD of the stretches. It is quick if they are in about the order of the diagrams."""
    below = [diagrams.true]
    for literals, rows in reversed(chain):
        below = [diagrams.false if target == DEAD else below[target] for target in rows]
        for literal in reversed(literals):
            pairs = zip(below[::2], below[1::2], strict=True)
            below = [diagrams.ite(diagrams.literal(literal), high, low) for low, high in pairs]
    return below[0]


def _made_from_the_start(diagrams: Diagrams, chain: Sequence[Stretch]) -> Node:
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


def _derive(clauses: Sequence[Clause], probes: Sequence[tuple[Valuation, int]], budget: Budget) -> bool:
    """Whether each valuation propagates its goal, or a conflict. A goal of 0 needs the conflict."""
    goals = [[goal] if goal else [] for _, goal in probes]
    variables = variables_of([*clauses, *goals, *(assumed for assumed, _ in probes)])
    true = occurrences([assumed for assumed, _ in probes], variables)
    return not propagate(clauses, true, (1 << len(probes)) - 1, budget, occurrences(goals, variables))


def _row_sets(table: Table, piece: Piece) -> dict[int, int]:
    """The rows in which each literal is true. Helpers follow their definitions; dead rows have no output."""
    true: dict[int, int] = {}
    for port, code in enumerate((*table.inputs, table.output)):
        by_state = [0] * code.states
        for row, (states, target) in enumerate(table.combinations()):
            if (state := (*states, target)[port]) != DEAD:
                by_state[state] |= 1 << row
        for variable, states_of in enumerate(code.sets, start=table.offsets[port] + 1):
            true[variable] = reduce(or_, map(by_state.__getitem__, states_of), 0)
            true[-variable] = ~true[variable]
    for variable, cubes in piece.definitions or ():
        if variable > table.variables:
            true[variable] = _in_any(cubes, true)
            true[-variable] = ~true[variable]
    return true


def _in_any(cubes: Iterable[Clause], true: dict[int, int]) -> int:
    return reduce(or_, (reduce(lambda rows, literal: rows & true[literal], cube, -1) for cube in cubes), 0)


def _live_rows(table: Table) -> int:
    return sum(1 << row for row, target in enumerate(table.rows) if target != DEAD)


def keeps_the_models(table: Table, piece: Piece) -> None:
    """Every row must satisfy the clauses, and the definitions must be true of it."""
    true, live = _row_sets(table, piece), _live_rows(table)
    require(not live & _in_any(map(negated, piece.clauses), true), "a slice loses a model")
    wrong = (true[variable] ^ _in_any(cubes, true) for variable, cubes in piece.definitions or ())
    require(not any(live & rows for rows in wrong), "an auxiliary differs from its definition")


def flow(table: Table, piece: Piece, loose: bool, budget: Budget) -> None:
    """Any literal that an edge lacks must stop it, and a literal whose edges are all stopped must be false.

    At a fixpoint, each literal that is left then has an edge that is left, which is `pc`. A `loose` piece
    need do so only for the states and the visible variable, and may leave other states true.
    """
    keeps_the_models(table, piece)
    true, live, edges = _row_sets(table, piece), _live_rows(table), direct.edges(table)
    rows = [live & _in_any([edge.taken], true) for edge in edges]
    require(
        reduce(or_, rows) == live and all(row.bit_count() <= 2 for row in rows), "edges do not match rows"
    )
    ends = {literal for edge in edges for literal in (*edge.source, *edge.target)} | {
        table.offsets[2],
        -table.offsets[2],
    }
    taken = [edge.taken for edge in edges]
    probes: list[tuple[Valuation, int]] = [(negated(sum(taken, ())), 0)] if all(taken) else []
    clauses = list(piece.clauses)
    if table.inputs[0].kind == ONEHOT:
        states = range(1, table.inputs[0].bits + 1)
        clauses += (
            [tuple(states)] if loose else direct.exactly_one(states, table.variables + piece.helpers)[0]
        )
    stopping: list[tuple[int, Clause]] = []
    for literal in true:
        having = [own for own, row in zip(taken, rows, strict=True) if row & true[literal]]
        if all(having) and (literal in ends or not loose):
            probes.append((negated(sum(having, ())), -literal))
        if -literal in ends or not loose:
            stopping += [
                (literal, own) for own, row in zip(taken, rows, strict=True) if not row & true[literal]
            ]
    require(
        _derive(clauses, probes, budget) and _stop(clauses, stopping, budget), "a slice misses a propagation"
    )


def _stop(clauses: Sequence[Clause], pairs: Sequence[tuple[int, Clause]], budget: Budget) -> bool:
    """Whether each literal propagates the negation of each edge that it is paired with."""
    probe = {literal: 1 << i for i, literal in enumerate(dict.fromkeys(literal for literal, _ in pairs))}
    variables = variables_of([*clauses, probe, *(own for _, own in pairs)])
    true = {sign * variable: probe.get(sign * variable, 0) for variable in variables for sign in (1, -1)}
    consistent = propagate(clauses, true, (1 << len(probe)) - 1, budget)
    return not any(probe[literal] & consistent & ~(true[-own[0]] if own else 0) for literal, own in pairs)


def decides(table: Table, piece: Piece, budget: Budget) -> None:
    """For quality `min`: the inputs of each row must propagate its output, or a conflict if it is dead."""
    keeps_the_models(table, piece)
    expected, inputs = _row_sets(table, piece), table.offsets[-2]
    every, live = (1 << len(table.rows)) - 1, _live_rows(table)
    true = {literal: rows & every if abs(literal) <= inputs else 0 for literal, rows in expected.items()}
    consistent = propagate(piece.clauses, true, every, budget)
    require(
        consistent == live and all(true[x] == rows & live for x, rows in expected.items()),
        "a slice gains a model",
    )


def thresholds(table: Table, heights: Sequence[int], piece: Piece, loose: bool, budget: Budget) -> None:
    """From the lower bounds of each row, one clause must give each lower bound of the output, or a conflict.

    Unless the piece is `loose`, the same goes for upper bounds. A clause has one literal of a code at
    most, so it also propagates backwards. In a staircase, whose bounds all have support, that is `pc`.
    """
    keeps_the_models(table, piece)
    true, output, top = _row_sets(table, piece), table.offsets[-2], table.output.states
    port_of = {
        v: port
        for port in range(len(table.offsets) - 1)
        for v in range(table.offsets[port] + 1, table.offsets[port + 1] + 1)
    }
    validity = {table.shifted(len(table.inputs), clause) for clause in table.output.validity}
    rules = [clause for clause in piece.clauses if clause not in validity]
    require(loose or validity <= set(piece.clauses), "an order code lacks a clause")
    require(
        all(len({port_of[abs(x)] for x in rule}) == len(rule) for rule in rules), "a rule reads a code twice"
    )
    firing: dict[tuple[int, int], int] = {}
    for rule in rules:
        body, head = [x for x in rule if abs(x) <= output], [x for x in rule if abs(x) > output]
        for sign in (1, -1):
            if all(sign * literal < 0 for literal in body):
                key = (sign, head[0] if head else 0)
                firing[key] = firing.get(key, 0) | _in_any([negated(body)], true)
    by_height = [0] * (top + 2)
    for row, height in enumerate(heights):
        by_height[height + 1] |= 1 << row
    budget.check()
    require(not (loose and by_height[0]), "a loose slice is not monotone")
    for sign in (1,) if loose else (1, -1):
        conflicts = firing.get((sign, 0), 0)
        require(not by_height[top + 1 if sign > 0 else 0] & ~conflicts, "a slice misses a conflict")
        for height, least in product(range(top), range(1, top)):
            # With the order clauses, the nearest bound gives the others.
            nearest = least == (height if sign > 0 else height + 1)
            if nearest or (loose and least < height):
                missed = by_height[height + 1] & ~firing.get((sign, sign * (output + least)), 0)
                require(not missed, "a slice misses a bound")
