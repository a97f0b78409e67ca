"""Pairs the variables of a user's CNF with those of a constraint.

Variables are paired by name if possible, else by their position in the CNF's list of visible variables, and
else by number. The constraint is renumbered, never the CNF, so that kept clauses and the clauses that repair
the CNF are in the user's own numbers.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from optic.base.clauses import variables_of
from optic.base.cnf import Cnf
from optic.base.errors import quoted, warning
from optic.base.parsed import ParsedConstraint

MATCHED_BY = {
    "name": "by name",
    "order": "by the visible list, in order",
    "number": "by number, as the constraint numbers them",
}


class Match(NamedTuple):
    """A constraint, renumbered to agree with a CNF."""

    by: str
    """How the variables were paired: a key of `MATCHED_BY`."""
    parsed: ParsedConstraint
    notes: tuple[str, ...] = ()


def matches(parsed: ParsedConstraint, cnf: Cnf, list_first: bool = False) -> list[Match]:
    """Return the match to use, and perhaps a second one to try if the CNF does not fit the first.

    With `list_first`, the CNF's list of visible variables takes precedence over its names.
    """
    visible = list(parsed.origin.listed or sorted(parsed.variables.values()))
    has_list = cnf.listed and len(cnf.visible) == len(visible)
    pairs = _pairs_by_name(parsed, cnf)
    if not (list_first and has_list) and (not cnf.numbered or _names_suffice(parsed, cnf, pairs)):
        return [Match("name", _renumbered(parsed, cnf, pairs), _unpaired_warning(parsed, cnf, pairs))]
    if not has_list:
        return [Match("number", parsed, _mismatch_warnings(parsed, cnf, pairs, {v: v for v in visible}))]
    in_order = dict(zip(visible, cnf.visible, strict=True))
    if not list_first and all(ours == theirs for ours, theirs in in_order.items()):
        return [Match("order", parsed, _mismatch_warnings(parsed, cnf, pairs, in_order))]
    first = Match(
        "order", _renumbered(parsed, cnf, in_order), _mismatch_warnings(parsed, cnf, pairs, in_order)
    )
    if list_first or set(visible) != set(cnf.visible):
        return [first]
    # Many tools write the list as a set, in no particular order.
    doubt = warning(
        "the CNF does not fit the constraint in the order of its visible list, but does by number"
    )
    return [first, Match("number", parsed, (doubt,))]


def _pairs_by_name(parsed: ParsedConstraint, cnf: Cnf) -> dict[int, int]:
    """Map each variable of the constraint to the CNF's variable of the same name, if there is one.

    Names without an exact partner are compared without their punctuation, so `a[0]`, `a_0` and `a0` pair up.
    """
    unnamed = set(parsed.origin.unnamed if cnf.numbered else ())
    ours = {name: v for name, v in (parsed.variables | parsed.auxiliary).items() if v not in unnamed}
    theirs = {name: number for number, name in cnf.names.items()}
    pairs = {number: theirs[name] for name, number in ours.items() if name in theirs}
    # `x7` for variable 7 is no name of the user's, and must not be taken for `x[7]`.
    spare = {n: v for n, v in theirs.items() if n not in ours and not (cnf.numbered and n == f"x{v}")}
    their_stems = _by_stem(spare)
    our_stems = _by_stem({name: number for name, number in ours.items() if name not in theirs})
    return pairs | {number: their_stems[stem] for stem, number in our_stems.items() if stem in their_stems}


def _by_stem(numbers: Mapping[str, int]) -> dict[str, int]:
    """Key `numbers` by the names without brackets and underscores. The result is empty if two collide."""
    stems = {re.sub(r"[][_{}]", "", name): number for name, number in numbers.items()}
    return stems if len(stems) == len(numbers) else {}


def _names_suffice(parsed: ParsedConstraint, cnf: Cnf, pairs: Mapping[int, int]) -> bool:
    """Whether names pair all the visible variables of one side or of the other."""
    ours_paired = all(number in pairs for number in parsed.variables.values())
    return bool(pairs) and (ours_paired or set(pairs.values()).issuperset(cnf.visible))


def _unpaired_warning(parsed: ParsedConstraint, cnf: Cnf, pairs: Mapping[int, int]) -> tuple[str, ...]:
    """Warn if both sides have names without a partner, since that may be a misspelling."""
    ours = [name for name, number in parsed.variables.items() if number not in pairs]
    theirs = list(cnf.named(set(cnf.visible).difference(pairs.values())))
    if not ours or not theirs:
        return ()
    cause = (
        f"the CNF does not name {_some(ours)} of the constraint, and its own {_some(theirs)} count as "
        "auxiliary; if those are the same variables, give them the same names"
    )
    return (warning(cause),)


def _mismatch_warnings(
    parsed: ParsedConstraint, cnf: Cnf, pairs: Mapping[int, int], used: Mapping[int, int]
) -> tuple[str, ...]:
    """Warn where the CNF's visible list, or the `pairs` by name, disagree with the pairing that is `used`."""
    found = []
    if cnf.listed and len(cnf.visible) != len(used):
        found.append(
            f"the CNF lists {len(cnf.visible)} visible variables and the constraint has {len(used)}, so they "
            "are matched by number; list one for each, in the constraint's order"
        )
    if crossed := [name for name, v in parsed.variables.items() if pairs.get(v, used[v]) != used[v]]:
        found.append(
            f"both sides name {_some(crossed)}, but as different variables; to match by name, name all alike"
        )
    return tuple(map(warning, found))


def _some(names: list[str]) -> str:
    """Return the first three of `names`, quoted, for a message."""
    return ", ".join(map(quoted, names[:3])) + (" and others" if len(names) > 3 else "")


def _renumbered(parsed: ParsedConstraint, cnf: Cnf, pairs: Mapping[int, int]) -> ParsedConstraint:
    """Return the constraint with each variable in `pairs` given the number of its partner in the CNF.

    A variable without a partner keeps its number if the CNF leaves that free, and else gets a new one.
    """
    circuit = parsed.circuit
    variables = {*parsed.variables.values(), *parsed.auxiliary.values()}
    variables.update(inputs[0] for operator, inputs in circuit.gates if operator == "var")
    taken = {*variables_of(cnf.clauses), *cnf.visible, *pairs.values()}
    fresh = count(max([0, *variables, *taken]) + 1)
    number = {v: pairs.get(v) or (next(fresh) if v in taken else v) for v in sorted(variables)}

    def mapped(numbers: Iterable[int]) -> tuple[int, ...]:
        return tuple(map(number.__getitem__, numbers))

    return ParsedConstraint(
        {name: number[v] for name, v in parsed.variables.items()},
        {name: number[v] for name, v in parsed.auxiliary.items()},
        replace(
            circuit,
            gates=[
                (operator, mapped(inputs) if operator == "var" else inputs)
                for operator, inputs in circuit.gates
            ],
            auxiliaries={number[v]: wire for v, wire in circuit.auxiliaries.items()},
        ),
        parsed.notes,
        replace(parsed.origin, listed=mapped(parsed.origin.listed), unnamed=()),
        parsed.strategy,
    )
