"""Bounds on one sum, or on a sum and a part of it, read the digits of one counter.

A sum that stands alone gets its smallest form. If that is a counter, later bounds can still build on its
digits.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, groupby
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from optic.base.clauses import stamped
from optic.encoders import counts
from optic.encoders.constructions import Bounded, Construction, Guarantee
from optic.encoders.counters import Counters, Counting
from optic.encoders.counts import CounterPlan
from optic.encoders.gadgets import Gadget, Role
from optic.encoders.merges import Auxiliaries, Merge, best_way
from optic.encoders.order_literals import OrderLiteral, Writer
from optic.encoders.totals import Totals, Wiring
from optic.encoders.trees import Joint, MergeTree, Want, best_tree

_FEWEST_TERMS, _FEWEST_INPUTS = 3, 10
"""Of a sum that shares. A shorter one takes hardly more clauses than reading a counter does."""
_LEAST_SHARE = 0.25
"""Of a sum's inputs, that a part must have for the sum to build on it."""
_LARGEST_TOTAL = 20_000
"""Of a weighted sum that shares. Each of its nodes lists its values."""
_CHEAP = 3
"""Clauses for each literal. Building on an old counter for less is not compared with a new one."""
_LONGEST_CHAIN = 1000
"""Literals of a counter that has a node for each prefix. Listing those takes their square in memory."""
_ON_CREDIT = 2
"""A factor on the clauses that a weighted sum may take to share, if more bounds may come."""

_Supply: TypeAlias = Callable[[int], Sequence[int]]
"""Gives so many new variables."""
_Member: TypeAlias = tuple[int, int]
"""The weight and the literal of one input."""
_Members: TypeAlias = frozenset[_Member]


class SumRequest(NamedTuple):
    """A constraint on literals. `alone` makes its form, for when it shares nothing."""

    bounded: Bounded | None
    """None if it is no sum."""
    literals: Sequence[int]
    """Its inputs, and then its variable if its role has one."""
    role: Role
    loose: bool
    alone: Callable[[], Construction]


class _Half(NamedTuple):
    """What one counter says of a request. A loose one has only upper bounds, so two bounds take two."""

    position: int
    bounded: Bounded
    literals: Sequence[int]
    loose: bool
    members: _Members


class _Stamp(NamedTuple):
    """A counter that was written alone, on these variables."""

    counters: Counters
    variables: Sequence[int]
    bounded: Bounded
    role: Role


class _Summed(NamedTuple):
    """A sum that has been written. It has a `node`, or a `stamp` that can become one, or neither."""

    members: _Members
    node: int | None = None
    stamp: _Stamp | None = None
    position: int = 0
    """Of its request, while it is only about to be written."""


class _Store:
    """The counters of one style, and the sums that have been written in it."""

    def __init__(self, loose: bool) -> None:
        self.loose, self.style = loose, Auxiliaries.LOOSE if loose else Auxiliaries.DETERMINED
        self.counters = Counters()
        self.totals = Totals(self.counters)
        self.sums: dict[tuple[_Members, int], tuple[int, _Summed]] = {}
        """By their members and their turn among those with the same, each with its position in this dict."""
        # The two indexes are never cut back. An entry that `sums` lacks is passed over.
        self._holding: dict[_Member, dict[_Members, None]] = {}
        """For each member, all the sums that have it."""
        self._watching: dict[_Member, dict[_Members, None]] = {}
        """Each sum, under one of its members: that which the fewest sums had when it came."""

    def add(self, found: _Summed) -> None:
        members, turn = found.members, len(self._with(found.members))
        if not turn:
            self._watching.setdefault(self._rarest(members), {})[members] = None
            for member in members:
                self._holding.setdefault(member, {})[members] = None
        self.sums[members, turn] = len(self.sums), found

    def _rarest(self, members: _Members) -> _Member:
        return min(members, key=lambda member: len(self._holding.get(member, ())))

    def _with(self, members: _Members) -> list[tuple[int, _Summed]]:
        found: list[tuple[int, _Summed]] = []
        while own := self.sums.get((members, len(found))):
            found.append(own)
        return found

    def within(self, members: _Members) -> Iterator[_Summed]:
        """The sums that are much of these members or all, the largest and latest first."""
        near = chain.from_iterable(filter(None, map(self._watching.get, members)))
        for size, sums in groupby(sorted(near, key=len, reverse=True), len):
            if size < _LEAST_SHARE * len(members):
                return
            parts = list(filter(members.issuperset, sums))
            rank = {member: at for at, member in enumerate(members)} if parts else {}
            found = [((rank[min(own)], at), summed) for own in parts for at, summed in self._with(own)]
            yield from (summed for _, summed in sorted(found, key=itemgetter(0), reverse=True))

    def longer(self, members: _Members) -> int:
        """How many sums begin as this one does, and go on."""
        longer = filter(members.__lt__, self._holding.get(self._rarest(members), ()))
        first = min(members)
        return sum(len(self._with(own)) for own in longer if min(own) == first)

    def node_of(self, found: _Summed) -> int:
        if found.node is not None:
            return found.node
        assert found.stamp
        counters, variables, bounded, role = found.stamp
        node = self.counters.adopt(counters, variables)
        _note_bound(self.counters, node, bounded, role)
        self.add(_Summed(found.members, node))
        return node


class SharedSums:
    """Those of one CNF. All its state is in `logs`, which only grow."""

    def __init__(self) -> None:
        self._stores = {loose: _Store(loose) for loose in (False, True)}

    @property
    def logs(self) -> Iterator[list[Any] | dict[Any, Any]]:
        """For the journal."""
        for store in self._stores.values():
            yield from (store.sums, store.counters.nodes, store.counters.order_literals)
            yield from (store.totals.nodes, store.totals.order_literals, store.totals.tallies)

    def write(self, requests: Sequence[SumRequest], new_variables: _Supply) -> list[Construction]:
        """The form of each, with its clauses over the CNF's own variables."""
        halves = [list(_halves_of(position, request)) for position, request in enumerate(requests)]
        related = self._related([half for own in halves for half in own])
        groups: dict[tuple[bool, _Members], list[_Half]] = {}
        constructions: dict[int, Construction] = {}
        for position, (request, own) in enumerate(zip(requests, halves, strict=True)):
            if position not in related:
                constructions[position] = self._alone(request, own, new_variables)
            for half in own if position in related else ():
                groups.setdefault((half.loose, half.members), []).append(half)
        for (loose, _), group in sorted(groups.items(), key=lambda item: len(item[0][1])):
            sharing = _Sharing(self._stores[loose], group, requests, new_variables)
            for half, construction in zip(group, sharing.constructions(), strict=True):
                earlier = constructions.setdefault(half.position, construction)
                if earlier is not construction:
                    constructions[half.position] = construction._replace(
                        gadget=Gadget([*earlier.gadget.clauses, *construction.gadget.clauses])
                    )
        return [constructions[position] for position in range(len(requests))]

    def _related(self, halves: Sequence[_Half]) -> set[int]:
        """The requests whose sums hold much of another sum, old or new, or are much of a new one."""
        found = set()
        for half in halves:
            store = self._stores[half.loose]
            if any(store.within(half.members)) or _is_worth_a_chain(store, half):
                found.add(half.position)
        batch = {loose: _Store(loose) for loose in (False, True)} if len(halves) > 1 else {}
        for half in sorted(halves, key=lambda half: len(half.members)) if batch else ():
            if inner := next(batch[half.loose].within(half.members), None):
                found |= {half.position, inner.position}
            batch[half.loose].add(_Summed(half.members, position=half.position))
        return found

    def _alone(self, request: SumRequest, halves: Sequence[_Half], new_variables: _Supply) -> Construction:
        construction = request.alone()
        variables = [*request.literals, *new_variables(construction.gadget.auxiliaries)]
        for half in halves:
            stamp = None
            if construction.counters and construction.is_loose == half.loose:
                stamp = _Stamp(construction.counters, variables, half.bounded, request.role)
            self._stores[half.loose].add(_Summed(half.members, stamp=stamp))
        return construction._replace(gadget=Gadget(stamped(construction.gadget.clauses, variables)))


def _halves_of(position: int, request: SumRequest) -> Iterator[_Half]:
    """None, if it is not to share."""
    bounded, variables = request.bounded, set(map(abs, request.literals))
    if not bounded or len(bounded.terms) < _FEWEST_TERMS or len(variables) < len(request.literals):
        return
    if bounded.inputs < _FEWEST_INPUTS:
        return
    inputs = request.literals[: bounded.inputs]
    has_two_bounds = bounded.low > 0 and bounded.high < bounded.most
    if not bounded.is_count and (has_two_bounds or bounded.most > _LARGEST_TOTAL):
        return
    loose = request.loose and request.role is not Role.DEFINED and not bounded.is_outside
    oriented = [(bounded, inputs)]
    if loose and has_two_bounds:
        oriented = [(bounded._replace(low=0), inputs), bounded._replace(high=bounded.most).mirrored(inputs)]
    for own, literals in oriented:
        yield _Half(
            position, own, literals, loose, frozenset(pair for term in own.on(literals) for pair in term)
        )


def _is_worth_a_chain(store: _Store, half: _Half) -> bool:
    """Whether ever shorter prefixes have by now cost as much as a counter that has a node for each."""
    terms, bounded = len(half.bounded.terms), half.bounded
    if not bounded.is_count or terms < len(half.members) or terms > _LONGEST_CHAIN:
        return False
    width = min(_cuts(bounded)[-1], terms - _cuts(bounded)[0] + 1)
    return store.longer(half.members) >= max(2, width / width.bit_length() ** 2)


def _note_bound(counters: Counters, node: int, bounded: Bounded, role: Role) -> None:
    if role is Role.HOLDS and not bounded.is_outside:
        counters.rule_out(node, bounded.high + 1)


def _cuts(bounded: Bounded) -> list[int]:
    return [cut for cut in (bounded.low, bounded.high + 1) if 0 < cut <= bounded.most]


class _Sharing:
    """Writes the bounds on one sum."""

    def __init__(
        self,
        store: _Store,
        halves: Sequence[_Half],
        requests: Sequence[SumRequest],
        new_variables: _Supply,
    ) -> None:
        self._store, self._halves, self._members = store, halves, halves[0].members
        self._requests = [requests[half.position] for half in halves]
        self._writer = Writer(lambda: new_variables(1)[0], store.loose)
        self._cuts = sorted({cut for half in halves for cut in _cuts(half.bounded)})
        self._terms = halves[0].bounded.on(halves[0].literals)

    def constructions(self) -> Iterator[Construction]:
        """The first of them has the clauses that all share."""
        read = self._counted() if self._halves[0].bounded.is_count else self._totalled()
        for half, request in zip(self._halves, self._requests, strict=True):
            if read is None:
                construction = request.alone()
                self._writer.stamp(construction.gadget, request.literals)
            else:
                counts.conclude(
                    self._writer, half.bounded, read(half, request.role), request.role, request.literals[-1]
                )
                name = "a shared counter" if half.bounded.is_count else "a shared totalizer"
                construction = Construction(Gadget([]), name, Guarantee.INPUTS, self._store.loose)
            yield construction._replace(gadget=Gadget(self._writer.clauses))
            self._writer.clauses = []

    def _base(self) -> tuple[list[int], list[list[tuple[int, int]]]]:
        """The node of the largest part that has one, if any does, and the other terms."""
        is_count = self._halves[0].bounded.is_count
        for found in self._store.within(self._members):
            is_alike = is_count == all(weight == 1 for weight, _ in found.members)
            if is_alike and (found.node is not None or found.stamp):
                rest = [term for term in self._terms if found.members.isdisjoint(term)]
                if sum(map(len, rest)) + len(found.members) == len(self._members):  # No term is cut in two.
                    return [self._store.node_of(found)], rest
        return [], self._terms

    def _counted(self) -> Callable[[_Half, Role], list[OrderLiteral]]:
        store, want = self._store, Want(self._cuts[0], self._cuts[-1])
        if len(self._halves) == 1 and self._requests[0].role is Role.HOLDS:
            want = CounterPlan(self._halves[0].bounded, Role.HOLDS, store.style).want
        counting = Counting(store.counters, self._writer, store.style)
        base, rest = self._base()
        is_chain = not base and _is_worth_a_chain(store, self._halves[0])
        node = self._chain() if is_chain else self._count_of(base, rest, want)
        if base and (price := counting.price(node, want)) > _CHEAP * len(self._members):
            anew = self._count_of([], self._terms, want)  # The old tree was made for other bounds.
            node = anew if counting.price(anew, want) < price else node
        store.add(_Summed(self._members, node))
        if parts := store.counters.nodes[node].parts:
            left, right = (store.counters.nodes[part].size for part in parts)
            whole = Merge(left, right, self._cuts[0], self._cuts[-1])
            apart = sum(whole._replace(low=cut, high=cut).pairs() for cut in self._cuts)
            if len(self._cuts) > 2 and best_way(whole, store.style).price < apart:
                counting.make(node, want)
        if not all((node, cut) in store.counters.order_literals for cut in self._cuts):
            counting.prepare(node, want)

        def read(half: _Half, role: Role) -> list[OrderLiteral]:
            own = want._replace(has_lower_bound=False, has_upper_bound=False)
            order_literals = [counting.read(node, own, [cut])[0] for cut in _cuts(half.bounded)]
            _note_bound(store.counters, node, half.bounded, role)
            return order_literals

        return read

    def _chain(self) -> int:
        """A counter that adds one literal at a time. Each prefix is noted as a sum."""
        store, pairs = self._store, [pair for (pair,) in self._terms]
        node, *others = (store.counters.number([self._writer.order_literal(literal)]) for _, literal in pairs)
        for length, other in enumerate(others, start=2):
            node = store.counters.total([node, other], MergeTree([Joint(0, 1, is_direct=True)], 0))
            if _FEWEST_INPUTS <= length < len(pairs):
                store.add(_Summed(frozenset(pairs[:length]), node))
        return node

    def _count_of(self, base: Sequence[int], terms: Sequence[Sequence[tuple[int, int]]], want: Want) -> int:
        counters = self._store.counters
        longest_first = sorted(terms, key=len, reverse=True)
        addends = [
            *base,
            *(counters.number([self._writer.order_literal(x) for _, x in term]) for term in longest_first),
        ]
        numbers = tuple(
            counters.nodes[node].size for node in addends[: len(base) + sum(len(t) > 1 for t in terms)]
        )
        are_counts = all(len(term) == 1 for term in self._terms)
        tree = best_tree(numbers, len(addends) - len(numbers), want, self._store.style, are_counts=are_counts)
        return counters.total(addends, tree)

    def _totalled(self) -> Callable[[_Half, Role], list[OrderLiteral]] | None:
        """None if that takes more clauses than their forms do by themselves."""
        store, totals = self._store, self._store.totals
        most = _ON_CREDIT * min(request.alone().size for request in self._requests)
        most = max(most, sum(request.alone().size for request in self._requests))
        (base, rest), options = self._base(), list[tuple[Wiring, int]]()
        for is_chain in (False, True) if len(rest) > 1 else (True,):
            node = totals.total(rest, _LARGEST_TOTAL, most + _LARGEST_TOTAL, base, is_chain=is_chain)
            places = [] if node is None else [totals.place(node, cut) for cut in self._cuts]
            if node is not None and (wiring := totals.wiring(node, places, store.loose, most)):
                options.append((wiring, node))
        if not options:
            store.add(_Summed(self._members))
            return None
        wiring, root = min(options, key=lambda option: option[0].price)
        totals.write(self._writer, wiring)
        store.add(_Summed(self._members, root))
        return lambda half, _: [
            totals.order_literal(root, totals.place(root, cut)) for cut in _cuts(half.bounded)
        ]
