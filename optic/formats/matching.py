"""Which variable of a CNF is which of a constraint's: by name, else by the visible list, else by number.

The constraint is renumbered, never the CNF, so that kept clauses and mending clauses are in the user's
own numbers.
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

WAYS = {"name": "by name", "order": "by the visible list, in order", "number": "by number"}


class Match(NamedTuple):
    """A constraint in a CNF's numbers."""

    by: str
    """A key of `WAYS`."""
    parsed: ParsedConstraint
    notes: tuple[str, ...] = ()


def matches(parsed: ParsedConstraint, cnf: Cnf, list_first: bool = False) -> list[Match]:
    """The match to use, and a second one to try if that fails. `list_first` puts the list above names."""
    own = list(parsed.origin.listed or sorted(parsed.variables.values()))
    has_list = cnf.listed and len(cnf.visible) == len(own)
    pairs = _pairs_by_name(parsed, cnf)
    if not (list_first and has_list) and (not cnf.numbered or _names_suffice(parsed, cnf, pairs)):
        return [Match("name", _renumbered(parsed, cnf, pairs), _unpaired(parsed, cnf, pairs))]
    if not has_list:
        return [Match("number", parsed, _doubts(parsed, cnf, pairs, {v: v for v in own}))]
    in_order = dict(zip(own, cnf.visible, strict=True))
    if not list_first and all(ours == theirs for ours, theirs in in_order.items()):
        return [Match("order", parsed, _doubts(parsed, cnf, pairs, in_order))]
    first = Match("order", _renumbered(parsed, cnf, in_order), _doubts(parsed, cnf, pairs, in_order))
    if list_first or set(own) != set(cnf.visible):
        return [first]
    # Many tools write the list as a set, in no particular order.
    doubt = warning(
        "the CNF does not fit the constraint in the order of its visible list, but does by number"
    )
    return [first, Match("number", parsed, (doubt,))]


def _pairs_by_name(parsed: ParsedConstraint, cnf: Cnf) -> dict[int, int]:
    """The CNF's number for each of the constraint's. Failing that, `a[0]`, `a_0` and `a0` pair up."""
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
    stems = {re.sub(r"[][_{}]", "", name): number for name, number in numbers.items()}
    return stems if len(stems) == len(numbers) else {}


def _names_suffice(parsed: ParsedConstraint, cnf: Cnf, pairs: Mapping[int, int]) -> bool:
    """Whether names pair all the visible variables of one side or of the other."""
    ours_paired = all(number in pairs for number in parsed.variables.values())
    return bool(pairs) and (ours_paired or set(pairs.values()).issuperset(cnf.visible))


def _unpaired(parsed: ParsedConstraint, cnf: Cnf, pairs: Mapping[int, int]) -> tuple[str, ...]:
    """A name that only the constraint has, and one that only the CNF has, may be a misspelling."""
    ours = [name for name, number in parsed.variables.items() if number not in pairs]
    theirs = list(cnf.named(set(cnf.visible).difference(pairs.values())))
    if not ours or not theirs:
        return ()
    cause = (
        f"the CNF does not name {_some(ours)} of the constraint, and its own {_some(theirs)} count as "
        "hidden; if those are the same variables, give them the same names"
    )
    return (warning(cause),)


def _doubts(
    parsed: ParsedConstraint, cnf: Cnf, pairs: Mapping[int, int], used: Mapping[int, int]
) -> tuple[str, ...]:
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
    return ", ".join(map(quoted, names[:3])) + (" and others" if len(names) > 3 else "")


def _renumbered(parsed: ParsedConstraint, cnf: Cnf, pairs: Mapping[int, int]) -> ParsedConstraint:
    """A variable without a partner keeps its number if the CNF leaves that free, and else gets a new one."""
    circuit = parsed.circuit
    own = {*parsed.variables.values(), *parsed.auxiliary.values()}
    own.update(inputs[0] for operator, inputs in circuit.gates if operator == "var")
    taken = {*variables_of(cnf.clauses), *cnf.visible, *pairs.values()}
    fresh = count(max([0, *own, *taken]) + 1)
    number = {v: pairs.get(v) or (next(fresh) if v in taken else v) for v in sorted(own)}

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
