"""Direct constructions of a slice's gadget, for a first result and for slices too large to synthesize.

`thresholds` is the step of a counter. `flow` has a variable for each edge of the BDD, as in the path
encodings of Abío, Gange, Mayer-Eichberger and Stuckey, *On CNF Encodings of Decision Diagrams* (2016).
`forward` only computes the next state, which is enough at quality `min`.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from optic.base.clauses import Clause, Dnf, negated, proper
from optic.encoders.at_most_one import exactly_one
from optic.encoders.gadgets import Gadget
from optic.synthesis.slices.chain import DEAD
from optic.synthesis.slices.codes import ONEHOT, Code
from optic.synthesis.slices.order_encoding import encoded
from optic.synthesis.slices.tables import Slice


def thresholds(table: Slice, heights: Sequence[int], loose: bool) -> Gadget:
    """Return the gadget of a monotone slice between order codes. `order_encoding.py` explains `heights`."""
    inputs = [code.states for code in table.inputs]
    rules, order, definitions = encoded(inputs, table.output.states, heights, loose)
    return Gadget([*rules, *order], definitions=definitions)


class Edge(NamedTuple):
    """An edge of the BDD in one level. Each field holds one literal or none.

    `source` and `target` are the literals of the states at its ends, and are empty at a cut of one state.
    """

    source: Clause
    label: Clause
    """The literal of the visible variable, or nothing if both of its values take this edge."""
    target: Clause
    taken: Clause = ()
    """A literal that is true exactly in the models that take this edge, or nothing if all models do."""


def edges(table: Slice) -> list[Edge]:
    """Return the edges of a slice of one level between one-hot codes.

    An edge gets an auxiliary variable only if no literal of its ends or its label can serve as `taken`.
    """
    variable, found = table.offsets[2], []
    for state in range(table.inputs[0].states):
        low, high = table.rows[2 * state : 2 * state + 2]
        for label, target in [((), low)] if low == high else [((-variable,), low), ((variable,), high)]:
            if target != DEAD:
                found.append(
                    Edge(
                        _state(table, 0, table.inputs[0], state),
                        label,
                        _state(table, 2, table.output, target),
                    )
                )
    leaving, entering = Counter(edge.source for edge in found), Counter(edge.target for edge in found)
    auxiliary = table.variables
    for position, edge in enumerate(found):
        if leaving[edge.source] == 1 and edge.source:
            taken = edge.source
        elif entering[edge.target] == 1:
            taken = edge.target
        elif not edge.source:
            taken = edge.label
        else:
            auxiliary += 1
            taken = (auxiliary,)
        found[position] = edge._replace(taken=taken)
    return found


def _state(table: Slice, port: int, code: Code, state: int) -> Clause:
    return table.shifted(port, [state + 1] if code.kind == ONEHOT else code.word(state))


def flow(table: Slice, loose: bool) -> Gadget:
    """Return the path encoding of a slice of one level between one-hot codes.

    An edge implies its ends and its label, and each end or label implies one of its edges. Unless the gadget
    is `loose`, exactly one state below is true.
    """
    found, variable = edges(table), table.offsets[2]
    clauses = [(*negated(e.taken), literal) for e in found for literal in (*e.source, *e.label, *e.target)]
    by_end: dict[tuple[bool, Clause], list[Edge]] = {}
    for edge in found:
        by_end.setdefault((False, edge.source), []).append(edge)
        if edge.target:
            by_end.setdefault((True, edge.target), []).append(edge)
    supports = [(end, supporting) for (_, end), supporting in by_end.items()]
    for literal in (variable, -variable):
        supporting = [edge for edge in found if edge.label != (-literal,)]
        if len(supporting) < len(found):
            supports.append(((literal,), supporting))
    clauses += [
        (*negated(end), *(e.taken[0] for e in supporting))
        for end, supporting in supports
        if all(e.taken for e in supporting)
    ]
    with_variable = [edge for edge in found if edge.taken and edge.taken[0] > table.variables]
    definitions = [
        *_output_definitions(table, found),
        *((e.taken[0], [e.source + e.label]) for e in with_variable),
    ]
    auxiliaries = len(with_variable)
    if table.output.kind == ONEHOT and not loose:
        more, defined = exactly_one(
            table.shifted(2, range(1, table.output.bits + 1)), table.variables + auxiliaries
        )
        clauses, definitions, auxiliaries = clauses + more, definitions + defined, auxiliaries + len(defined)
    return Gadget(proper(clauses), auxiliaries=auxiliaries, definitions=definitions)


def forward(table: Slice) -> Gadget:
    """Return a gadget for quality `min`, for a slice of one level between one-hot codes.

    The state above and the visible variable propagate the value of each variable below, true or false.
    """
    found, variable = edges(table), table.offsets[2]
    definitions = _output_definitions(table, found)
    clauses = [negated(edge.source + edge.label) + edge.target for edge in found if edge.target]
    for state, (value, literal) in (
        (s, pair) for s in range(table.inputs[0].states) for pair in enumerate((-variable, variable))
    ):
        if table.rows[2 * state + value] == DEAD:
            clauses.append(negated((*_state(table, 0, table.inputs[0], state), literal)))
    for output, cubes in definitions if table.output.kind == ONEHOT else ():
        for literal in (variable, -variable):
            sources = [tuple(x for x in cube if x != literal) for cube in cubes if -literal not in cube]
            if all(sources):
                clauses.append((-output, -literal, *(source for (source,) in sources)))
    return Gadget(proper(clauses), definitions=definitions)


def _output_definitions(table: Slice, found: Iterable[Edge]) -> list[Dnf]:
    """Define each variable of the output as the disjunction of the edges that enter its state."""
    cubes: dict[Clause, list[Clause]] = {(v,): [] for v in range(table.offsets[2] + 1, table.variables + 1)}
    for edge in found:
        if edge.target in cubes:
            cubes[edge.target].append(edge.source + edge.label)
    return [(variable, entering) for (variable,), entering in cubes.items()]
