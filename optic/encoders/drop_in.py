"""`CardEnc` and `PBEnc`, which take the place of PySAT's. They load no BDD library and start no worker."""

import math
import operator
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from pysat.formula import CNFPlus

from optic.base.clauses import renumbered, stamped_in_bulk, without_empty_clause
from optic.base.errors import InputError, warning
from optic.base.garbage_collection import without_collecting
from optic.base.values import is_truth_value
from optic.encoders import adders, linear
from optic.encoders.constructions import Construction, Guarantee, LinearConstraint
from optic.encoders.gadgets import Role

_MOST_CACHED = 400
"""The most literals of a constraint whose encoding is cached. Programs make many equal short ones."""
_CLAIMS = {
    Guarantee.ALL: "arc consistent (pc)",
    Guarantee.INPUTS: "arc consistent (pc) over the literals",
    Guarantee.CONFLICTS: "not arc consistent, which would be far too large, but finds every conflict (urc)",
    Guarantee.NONE: "not arc consistent, which would be far too large",
}


class _Misuse(InputError, AssertionError):
    """Bad input that PySAT refuses with an assertion, so callers may be catching `AssertionError`."""


class _Call(NamedTuple):
    """The arguments that `CardEnc` and `PBEnc` have in common."""

    method: str
    bound: int
    top_id: int | None
    vpool: Any
    loose: bool


class CardEnc:
    """Cardinality constraints, with the arguments and the result of `pysat.card.CardEnc`.

    The result is the smallest arc-consistent encoding that optic knows, and its `comments` say what it is.
    Adders are used instead only if that encoding would have more than 5,000,000 clauses.

    Args:
        lits: The literals. One that is repeated counts each time.
        top_id: The highest variable in use. New ones come after it, and after the literals.
        vpool: An `IDPool` to take the new variables from, instead of `top_id`.
        encoding: One of PySAT's `EncType`, to get that encoding from PySAT.
        loose: With False the literals determine the new variables, so that model counts are preserved.

    >>> cnf = CardEnc.atmost(range(1, 101), bound=10)
    >>> len(cnf.clauses), cnf.comments
    (1013, ['c optic: a counter, arc consistent (pc) over the literals'])
    """

    @classmethod
    def atmost(
        cls,
        lits: Iterable[int],
        bound: int = 1,
        top_id: int | None = None,
        vpool: Any = None,
        encoding: int | None = None,
        *,
        loose: bool = True,
    ) -> CNFPlus:
        """At most `bound` of the literals are true."""
        return _count(lits, encoding, _Call("atmost", bound, top_id, vpool, loose))

    @classmethod
    def atleast(
        cls,
        lits: Iterable[int],
        bound: int = 1,
        top_id: int | None = None,
        vpool: Any = None,
        encoding: int | None = None,
        *,
        loose: bool = True,
    ) -> CNFPlus:
        """At least `bound` of the literals are true."""
        return _count(lits, encoding, _Call("atleast", bound, top_id, vpool, loose))

    @classmethod
    def equals(
        cls,
        lits: Iterable[int],
        bound: int = 1,
        top_id: int | None = None,
        vpool: Any = None,
        encoding: int | None = None,
        *,
        loose: bool = True,
    ) -> CNFPlus:
        """Exactly `bound` of the literals are true."""
        return _count(lits, encoding, _Call("equals", bound, top_id, vpool, loose))


class PBEnc:
    """Pseudo-Boolean constraints, with the arguments and the result of `pysat.pb.PBEnc`.

    The result is arc consistent unless that would be far too large. Its `comments` say which. The arguments
    below are in addition to those of `CardEnc`.

    Args:
        lits: The literals, or without `weights`, pairs of a literal and its weight.
        weights: Integers of any sign and size. By default they are 1.
        conditionals: The constraint need hold only if all these literals are true.

    >>> PBEnc.leq([1, 2, 3], weights=[2, 3, 4], bound=5).clauses
    [[-3, -1], [-3, -2]]
    """

    @classmethod
    def leq(
        cls,
        lits: Iterable[Any],
        weights: Iterable[int] | None = None,
        bound: int = 1,
        top_id: int | None = None,
        vpool: Any = None,
        encoding: int | None = 0,
        conditionals: Iterable[int] | None = None,
        *,
        loose: bool = True,
    ) -> CNFPlus:
        """The weights of the true literals add up to at most `bound`."""
        return _sum(lits, weights, encoding, conditionals, _Call("atmost", bound, top_id, vpool, loose))

    @classmethod
    def geq(
        cls,
        lits: Iterable[Any],
        weights: Iterable[int] | None = None,
        bound: int = 1,
        top_id: int | None = None,
        vpool: Any = None,
        encoding: int | None = 0,
        conditionals: Iterable[int] | None = None,
        *,
        loose: bool = True,
    ) -> CNFPlus:
        """The weights of the true literals add up to at least `bound`."""
        return _sum(lits, weights, encoding, conditionals, _Call("atleast", bound, top_id, vpool, loose))

    @classmethod
    def equals(
        cls,
        lits: Iterable[Any],
        weights: Iterable[int] | None = None,
        bound: int = 1,
        top_id: int | None = None,
        vpool: Any = None,
        encoding: int | None = 0,
        conditionals: Iterable[int] | None = None,
        *,
        loose: bool = True,
    ) -> CNFPlus:
        """The weights of the true literals add up to exactly `bound`."""
        return _sum(lits, weights, encoding, conditionals, _Call("equals", bound, top_id, vpool, loose))

    atmost, atleast = leq, geq


def _count(lits: Iterable[int], encoding: int | None, call: _Call) -> CNFPlus:
    literals = _literals(lits, "lits")
    if encoding is not None:
        from pysat import card

        return _by_pysat(card.CardEnc, call, literals, encoding=encoding)
    bound = _integer(call.bound, "the bound")
    if (bound < 0 and call.method != "atleast") or (bound > len(literals) and call.method != "atmost"):
        raise InputError(f"Wrong bound: {bound}; no count of {len(literals)} literals meets it")
    return _encoded(literals, [1] * len(literals), [], call)


def _sum(
    lits: Iterable[Any],
    weights: Iterable[int] | None,
    encoding: int | None,
    conditionals: Iterable[int] | None,
    call: _Call,
) -> CNFPlus:
    listed, factors = _listed(lits, "lits"), [] if weights is None else _listed(weights, "weights")
    if not factors and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in listed):
        listed, factors = [literal for literal, _ in listed], [weight for _, weight in listed]
    literals = _literals(listed, "lits")
    factors = [_integer(weight, "a weight") for weight in factors] or [1] * len(literals)
    conditions = [] if conditionals is None else _literals(conditionals, "conditionals")
    if literals and len(factors) != len(literals):
        raise _Misuse(f"there are {len(literals)} literals but {len(factors)} weights")
    if encoding:
        return _sum_by_pysat(literals, factors, encoding, conditions, call)
    if _integer(call.bound, "the bound") < 0:
        raise InputError(
            f"Wrong bound: {call.bound}; negate the weights and the bound, and swap leq with geq"
        )
    return _encoded(literals, factors, conditions, call)


def _by_pysat(encoder: Any, call: _Call, literals: list[int], **others: Any) -> CNFPlus:
    """Return the encoding from PySAT's own `encoder`, for a caller who named an `encoding`."""
    if not call.loose:
        raise InputError("a named encoding need not keep model counts; leave out either it or loose=False")
    cnf = getattr(encoder, call.method)(
        literals, bound=_integer(call.bound, "the bound"), top_id=call.top_id, vpool=call.vpool, **others
    )
    if literals:
        cnf.clauses = without_empty_clause(cnf.clauses, literals[0])
    return cnf


def _sum_by_pysat(
    literals: list[int], weights: list[int], encoding: int, conditions: list[int], call: _Call
) -> CNFPlus:
    import inspect

    from pysat import pb

    named = partial(_by_pysat, pb.PBEnc, literals=literals, weights=weights, encoding=encoding)
    if not conditions or not literals:
        return named(call)
    if encoding == pb.EncType.native:  # PySAT would ignore the conditionals.
        raise InputError("a native constraint cannot have conditionals; choose another encoding")
    if "conditionals" in inspect.signature(pb.PBEnc.leq).parameters:
        return named(call, conditionals=conditions)
    # Up to version 1.8.dev24 PySAT has no conditionals, so they are added to each of its clauses here.
    top = _highest_in_use([*literals, *conditions], call)
    cnf = named(call._replace(top_id=top, vpool=None))
    new = _new_variables(max(cnf.nv - top, 0), top, call.vpool)
    image = {abs(literal): abs(literal) for literal in literals} | dict(enumerate(new, start=top + 1))
    cnf.clauses = [[*(-x for x in conditions), *clause] for clause in renumbered(cnf.clauses, image)]
    cnf.nv = new[-1] if new else top
    if call.vpool is not None:
        call.vpool.top = cnf.nv
    return cnf


def _highest_in_use(literals: Sequence[int], call: _Call) -> int:
    """Return the variable after which the new variables are numbered."""
    if call.top_id and call.vpool is not None:
        raise _Misuse("give either top_id or vpool, and not both")
    if call.vpool is not None and not hasattr(call.vpool, "_occupied"):
        raise InputError(f"vpool must be a pysat.formula.IDPool, not {type(call.vpool).__name__}")
    top = _integer(call.top_id or 0, "top_id") if call.vpool is None else call.vpool.top
    return max([top, *map(abs, literals)])


def _listed(values: Iterable[Any], what: str) -> list[Any]:
    if not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list, not {type(values).__name__}")
    return list(values)


def _integer(value: Any, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        if is_truth_value(value):
            return int(value)
        raise InputError(f"{what} must be an integer, not {type(value).__name__}") from None


def _literals(values: Iterable[int], what: str) -> list[int]:
    try:
        literals = list(map(operator.index, _listed(values, what)))
    except TypeError:
        raise _Misuse(f"{what} must hold literals, which are integers such as 3 or -3") from None
    if 0 in literals:
        raise InputError(f"{what} holds 0, which is no literal; variables count from 1")
    return literals


def _encoded(literals: list[int], weights: list[int], conditions: list[int], call: _Call) -> CNFPlus:
    pool, cnf = call.vpool, CNFPlus()
    top = _highest_in_use([*literals, *conditions], call)
    if not literals:
        if call.bound > 0 and call.method != "atmost":
            cnf.comments.append(
                f"c optic: {warning('no literals give no clauses, as in PySAT, though the bound fails')}"
            )
        return cnf
    conditions = list(dict.fromkeys(conditions))
    bounded, inputs = _normalized(literals, weights, conditions, call)
    role, make = (
        Role.GUARDED if conditions else Role.HOLDS,
        _cached_construction if len(inputs) <= _MOST_CACHED else _construction,
    )
    with without_collecting():
        construction = make(bounded, role, bool(call.loose))
        has_gate = len(conditions) > 1 and construction.size > 0
        new = _new_variables(construction.gadget.auxiliaries + has_gate, top, pool)
        variables = [*inputs, *(() if has_gate else conditions[:1]), *new]
        cnf.clauses = list(stamped_in_bulk(construction.gadget.clauses, variables))
    cnf.clauses = without_empty_clause(cnf.clauses, literals[0])
    if has_gate:
        cnf.clauses += _conjunction(new[0], conditions, call.loose)
    cnf.nv = new[-1] if new else top
    cnf.comments.append(f"c optic: {construction.name}, {_CLAIMS[construction.guarantee]}")
    if pool is not None:
        pool.top = cnf.nv
    return cnf


def _conjunction(gate: int, literals: Sequence[int], loose: bool) -> list[list[int]]:
    """Return clauses by which `literals` together imply `gate`, and unless `loose`, the converse."""
    return [
        [gate, *(-literal for literal in literals)],
        *([-gate, literal] for literal in literals if not loose),
    ]


def _normalized(
    literals: list[int], weights: list[int], conditions: list[int], call: _Call
) -> tuple[LinearConstraint, list[int]]:
    """Return the constraint with positive weights on distinct variables, heaviest first, and its inputs.

    The literals of `conditions` are taken as true.
    """
    bound = _integer(call.bound, "the bound")
    if conditions or min(weights) < 1 or len(set(map(abs, literals))) < len(literals):
        totals = dict.fromkeys(map(abs, literals), 0)
        for literal, weight in zip(literals, weights, strict=True):
            totals[abs(literal)] += weight if literal > 0 else -weight
            bound -= weight if literal < 0 else 0
        for literal in conditions:
            bound -= totals.pop(abs(literal), 0) * (literal > 0)
        bound -= sum(weight for weight in totals.values() if weight < 0)
        literals = [variable if weight > 0 else -variable for variable, weight in totals.items() if weight]
        weights = [abs(weight) for weight in totals.values() if weight]
    if len(set(weights)) > 1:
        literals = [
            literal for _, literal in sorted(zip(weights, literals, strict=True), key=lambda term: -term[0])
        ]
        weights = sorted(weights, reverse=True)
    low, high = 0 if call.method == "atmost" else bound, sum(weights) if call.method == "atleast" else bound
    return LinearConstraint(tuple(zip(weights)), low, high), literals


def _construction(bounded: LinearConstraint, role: Role, loose: bool) -> Construction:
    weights = [weight for (weight,) in bounded.terms]
    most_clauses = math.inf if len(set(weights)) == 1 else linear.affordable(adders.size_of(weights))
    return linear.encoded(bounded, role, loose, most_clauses) or adders.construction_of(bounded, role)


_cached_construction = lru_cache(maxsize=128)(_construction)


def _new_variables(count: int, top: int, pool: Any) -> Sequence[int]:
    """Return the next `count` variables after `top` that are not occupied in `pool`, which is unchanged."""
    found: list[int] = []
    for first, last in () if pool is None else pool._occupied:
        found += range(top + 1, min(first, top + 1 + count - len(found)))
        top = max(top, last)
    return [*found, *range(top + 1, top + 1 + count - len(found))]
