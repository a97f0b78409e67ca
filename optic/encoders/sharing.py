"""Lets several bounds on one sum, or on a sum and a sub-sum of it, share one counter or totalizer.

A sum that is unrelated to any other gets its smallest encoding. If that is a counter, later bounds can still
build on its order literals.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from optic.encoders import cardinality
from optic.encoders.cardinality import CounterPlan
from optic.encoders.constructions import Construction, Guarantee, LinearConstraint
from optic.encoders.counters import Counters, CounterWriter
from optic.encoders.gadgets import Gadget, Role
from optic.encoders.merge_trees import MergeStep, MergeTree, WantedRange, best_tree
from optic.encoders.merges import AuxiliaryStyle, Merge, best_merge
from optic.encoders.order_literals import ClauseWriter, OrderLiteral
from optic.encoders.totalizers import TotalizerPlan, Totals

_FEWEST_TERMS, _FEWEST_INPUTS = 3, 10
"""The least size of a sum that shares. A shorter sum takes hardly more clauses than reading a counter."""
_LEAST_SHARE = 0.25
"""The share of a sum's inputs that a sub-sum must have for the sum to build on it."""
_LARGEST_TOTAL = 20_000
"""The highest value of a weighted sum that shares. Each node of its totalizer lists its values."""
_CHEAP = 3
"""Clauses per literal. If building on an existing counter costs no more, no new counter is priced."""
_LONGEST_CHAIN = 1000
"""The most literals of a counter with a node for each prefix. Listing those takes quadratic memory."""
_SHARING_FACTOR = 2
"""The factor by which a shared totalizer may exceed a separate encoding, since more bounds may come."""
_WEIGHT_STEP = 1 << 40
"""What each unit of weight above 1 adds to a member. It is far above `limits.VARIABLE_NUMBER`."""

_Supply: TypeAlias = Callable[[int], Sequence[int]]
"""A function that returns the given number of new variables."""
_Member: TypeAlias = int
"""The weight and the literal of one input, as `_members` packs them. With a weight of 1 it is the literal."""
_Members: TypeAlias = frozenset[_Member]


class SumRequest(NamedTuple):
    """A constraint to encode on `literals`. `alone` builds the encoding to use if nothing is shared."""

    bounded: LinearConstraint
    literals: Sequence[int]
    """The inputs, and then the indicator if the role has one."""
    role: Role
    loose: bool
    alone: Callable[[], Construction]


class _Bound(NamedTuple):
    """What one counter must enforce of the request at `position`.

    A loose counter can enforce only upper bounds, so a loose request with two bounds needs two counters.
    """

    position: int
    bounded: LinearConstraint
    literals: Sequence[int]
    loose: bool
    members: _Members


class _StandaloneCounter(NamedTuple):
    """A counter that was written as a separate encoding, and the variables that it was stamped on."""

    counters: Callable[[], Counters]
    variables: Sequence[int]
    bounded: LinearConstraint
    role: Role


class _WrittenSum(NamedTuple):
    """A written sum. It has a `node`, or a `standalone` counter that can give one, or neither."""

    members: _Members
    node: int | None = None
    standalone: _StandaloneCounter | None = None


class _Store:
    """All loose or all determined counters and totalizers, and the sums that have been written with them."""

    def __init__(self, loose: bool) -> None:
        self.loose, self.style = loose, AuxiliaryStyle.LOOSE if loose else AuxiliaryStyle.DETERMINED
        self.counters = Counters()
        self.totals = Totals(self.counters)
        self.sums: dict[tuple[_Members, int], tuple[int, _WrittenSum]] = {}
        """Each sum with its position in this dict. The key is its members and its rank among equal sums."""
        self.bases: dict[_Members, None] = {}
        """The sums that a longer sum has been built on."""
        # An undo does not shrink the two indexes. An entry that `sums` lacks is skipped.
        self._holding: dict[_Member, dict[_Members, None]] = {}
        """For each member, all the sums that have it."""
        self._watching: dict[_Member, dict[_Members, None]] = {}
        """Each sum, listed under one member: the one that the fewest sums had when the sum was added."""

    def add(self, found: _WrittenSum) -> None:
        members, turn = found.members, len(self._with(found.members))
        if not turn:
            self._watching.setdefault(self._rarest(members), {})[members] = None
            for member in members:
                self._holding.setdefault(member, {})[members] = None
        self.sums[members, turn] = len(self.sums), found

    def _rarest(self, members: _Members) -> _Member:
        return min(members, key=lambda member: len(self._holding.get(member, ())))

    def _with(self, members: _Members) -> list[tuple[int, _WrittenSum]]:
        """Return the entries of `sums` that have exactly these members."""
        found: list[tuple[int, _WrittenSum]] = []
        while entry := self.sums.get((members, len(found))):
            found.append(entry)
        return found

    def within(self, members: _Members) -> Iterator[_WrittenSum]:
        """Yield the sums over all or a large subset of `members`, the largest first.

        Among equally large ones, those come first that are a base already, since their counters have been
        extended for that. So sliding windows keep to a few bases. After that the latest come first.
        """
        near = chain.from_iterable(filter(None, map(self._watching.get, members)))
        for size, sums in groupby(sorted(near, key=len, reverse=True), len):
            if size < _LEAST_SHARE * len(members):
                return
            found = [
                ((subset in self.bases, at), summed)
                for subset in filter(members.issuperset, sums)
                for at, summed in self._with(subset)
            ]
            yield from (summed for _, summed in sorted(found, key=itemgetter(0), reverse=True))

    def longer(self, members: _Members) -> int:
        """Return how many sums strictly contain `members` and have the same least member."""
        longer = filter(members.__lt__, self._holding.get(self._rarest(members), ()))
        first = min(members)
        return sum(len(self._with(superset)) for superset in longer if min(superset) == first)

    def node_of(self, found: _WrittenSum) -> int:
        """Return the node of a written sum to build on, adopting its standalone counter if it has no node."""
        self.bases[found.members] = None
        if found.node is not None:
            return found.node
        assert found.standalone
        counters, variables, bounded, role = found.standalone
        node = self.counters.adopt(counters(), variables)
        _note_bound(self.counters, node, bounded, role)
        self.add(_WrittenSum(found.members, node))
        return node


class SharedSums:
    """The counters and totalizers of one CNF. All the state is in `logs`, which only grow.

    Of the requests of one plan, `related` picks those that `write` is to get. The caller writes the others
    separately, and passes them to `record`.
    """

    def __init__(self) -> None:
        self._stores = {loose: _Store(loose) for loose in (False, True)}
        self._separate: list[tuple[SumRequest, Construction, Sequence[int]]] = []
        """The arguments of each call of `record`. Most CNFs get no later sum, so they are indexed lazily."""
        self._indexed = [0]
        """A log whose last entry is the number of separate sums that the stores have."""

    @property
    def logs(self) -> Iterator[list[Any] | dict[Any, Any]]:
        """The lists and dicts that a builder's journal must watch in order to undo a step."""
        yield from (self._separate, self._indexed)
        for store in self._stores.values():
            yield from (store.sums, store.bases, store.counters.nodes, store.counters.order_literals)
            yield from (store.totals.nodes, store.totals.order_literals, store.totals.counter_nodes)

    def related(self, requests: Mapping[int, SumRequest]) -> set[int]:
        """Return the keys of the requests that should share.

        Their sums consist largely of another sum, written or requested, or are a large subset of a requested
        one.
        """
        bounds, found = list(_all_bounds(requests)), set[int]()
        if bounds:
            self._index_separate_sums()
        for loose, store in self._stores.items():
            own = [bound for bound in bounds if bound.loose == loose]
            found.update(_nested(own))
            for bound in own if store.sums else ():
                if any(store.within(bound.members)) or _is_worth_a_chain(store, bound):
                    found.add(bound.position)
        return found

    def record(self, request: SumRequest, construction: Construction, auxiliaries: Sequence[int]) -> None:
        """Note that `request` got a separate `construction`, so that later sums can build on it."""
        self._separate.append((request, construction, auxiliaries))

    def write(self, requests: Mapping[int, SumRequest], new_variables: _Supply) -> dict[int, Construction]:
        """Return an encoding for each of the related `requests`, over the CNF's own variables."""
        groups: dict[tuple[bool, _Members], list[_Bound]] = {}
        for bound in _all_bounds(requests):
            groups.setdefault((bound.loose, bound.members), []).append(bound)
        if groups:
            self._index_separate_sums()
        constructions: dict[int, Construction] = {}
        for (loose, _), group in sorted(groups.items(), key=lambda item: len(item[0][1])):
            sharing = _SharedSumWriter(self._stores[loose], group, requests, new_variables)
            for bound, construction in zip(group, sharing.constructions(), strict=True):
                earlier = constructions.setdefault(bound.position, construction)
                if earlier is not construction:
                    constructions[bound.position] = construction._replace(
                        gadget=Gadget([*earlier.gadget.clauses, *construction.gadget.clauses])
                    )
        return {position: constructions[position] for position in requests}

    def _index_separate_sums(self) -> None:
        for request, construction, auxiliaries in self._separate[self._indexed[-1] :]:
            for bound in _bounds_of(0, request):
                standalone = None
                if construction.counters and construction.is_loose == bound.loose:
                    variables = [*request.literals, *auxiliaries]
                    standalone = _StandaloneCounter(
                        construction.counters, variables, bound.bounded, request.role
                    )
                self._stores[bound.loose].add(_WrittenSum(bound.members, standalone=standalone))
        self._indexed.append(len(self._separate))


def is_long_enough(bounded: LinearConstraint, literals: Sequence[int]) -> bool:
    """Whether a sum on `literals` might share. Most sums of a large problem fail this quick test."""
    return len(literals) >= _FEWEST_INPUTS and len(bounded.terms) >= _FEWEST_TERMS


def _nested(bounds: Sequence[_Bound]) -> Iterator[int]:
    """Yield the position of each bound that has another as a large sub-sum, and that of the largest such."""
    uses = Counter(chain.from_iterable(bound.members for bound in bounds))
    latest: dict[_Members, int] = {}
    watching: dict[_Member, list[_Members]] = {}  # Each sum is listed under its rarest member.
    for position, _, _, _, members in sorted(bounds, key=lambda bound: len(bound.members)):
        near = chain.from_iterable(filter(None, map(watching.get, members)))
        largest = max(filter(members.issuperset, near), key=lambda own: (len(own), latest[own]), default=None)
        if largest and len(largest) >= _LEAST_SHARE * len(members):
            yield from (position, latest[largest])
        if members not in latest:
            watching.setdefault(min(members, key=uses.__getitem__), []).append(members)
        latest[members] = position


def _members(terms: Iterable[Iterable[tuple[int, int]]]) -> _Members:
    """Return the members of a sum whose terms are lists of weights with their literals."""
    return frozenset((weight - 1) * _WEIGHT_STEP + literal for term in terms for weight, literal in term)


def _all_bounds(requests: Mapping[int, SumRequest]) -> Iterator[_Bound]:
    return (bound for position, request in requests.items() for bound in _bounds_of(position, request))


def _bounds_of(position: int, request: SumRequest) -> Iterator[_Bound]:
    """Yield what each counter must enforce of `request`, or nothing if the request is not to share."""
    bounded, most, size = request.bounded, request.bounded.most, request.bounded.inputs
    if size < _FEWEST_INPUTS or len(set(map(abs, request.literals))) < len(request.literals):
        return
    inputs, is_count = request.literals[:size], most == size
    has_two_bounds = bounded.low > 0 and bounded.high < most
    if not is_count and (has_two_bounds or most > _LARGEST_TOTAL):
        return
    loose = request.loose and request.role is not Role.DEFINED and not bounded.is_outside
    oriented = [(bounded, inputs)]
    if loose and has_two_bounds:
        oriented = [(bounded._replace(low=0), inputs), bounded._replace(high=bounded.most).mirrored(inputs)]
    for constraint, literals in oriented:
        members = frozenset(literals) if is_count else _members(constraint.on(literals))
        yield _Bound(position, constraint, literals, loose, members)


def _is_worth_a_chain(store: _Store, bound: _Bound) -> bool:
    """Whether ever shorter prefixes of a count have cost as much as one counter with a node for each."""
    terms, bounded = len(bound.bounded.terms), bound.bounded
    if not bounded.is_count or terms < len(bound.members) or terms > _LONGEST_CHAIN:
        return False
    width = min(_thresholds(bounded)[-1], terms - _thresholds(bounded)[0] + 1)
    return store.longer(bound.members) >= max(2, width / width.bit_length() ** 2)


def _note_bound(counters: Counters, node: int, bounded: LinearConstraint, role: Role) -> None:
    """If an upper bound is asserted, rule out the order literals of `node` above it."""
    if role is Role.HOLDS and not bounded.is_outside:
        counters.rule_out(node, bounded.high + 1)


def _thresholds(bounded: LinearConstraint) -> list[int]:
    """Return the values of the sum at which the constraint's truth differs from that at the value below."""
    return [threshold for threshold in (bounded.low, bounded.high + 1) if 0 < threshold <= bounded.most]


class _SharedSumWriter:
    """Writes all the requested bounds on one sum."""

    def __init__(
        self,
        store: _Store,
        bounds: Sequence[_Bound],
        requests: Mapping[int, SumRequest],
        new_variables: _Supply,
    ) -> None:
        self._store, self._bounds, self._members = store, bounds, bounds[0].members
        self._requests = [requests[bound.position] for bound in bounds]
        self._writer = ClauseWriter(lambda: new_variables(1)[0], store.loose)
        self._thresholds = sorted({threshold for bound in bounds for threshold in _thresholds(bound.bounded)})
        self._terms = bounds[0].bounded.on(bounds[0].literals)

    def constructions(self) -> Iterator[Construction]:
        """Yield an encoding for each bound. The first also has the clauses that all the bounds share."""
        read = self._counted() if self._bounds[0].bounded.is_count else self._totalled()
        for bound, request in zip(self._bounds, self._requests, strict=True):
            if read is None:
                construction = request.alone()
                self._writer.stamp(construction.gadget, request.literals)
            else:
                cardinality.conclude(
                    self._writer, bound.bounded, read(bound, request.role), request.role, request.literals[-1]
                )
                name = "a shared counter" if bound.bounded.is_count else "a shared totalizer"
                construction = Construction(Gadget([]), name, Guarantee.INPUTS, self._store.loose)
            yield construction._replace(gadget=Gadget(self._writer.clauses))
            self._writer.clauses = []

    def _base(self) -> tuple[list[int], list[list[tuple[int, int]]]]:
        """Return the node of the largest sub-sum that has one, if any does, and the remaining terms."""
        is_count = self._bounds[0].bounded.is_count
        for found in self._store.within(self._members):
            is_alike = is_count == (max(found.members) < _WEIGHT_STEP // 2)
            if is_alike and (found.node is not None or found.standalone):
                rest = [term for term in self._terms if found.members.isdisjoint(_members([term]))]
                if sum(map(len, rest)) + len(found.members) == len(self._members):  # No term is cut in two.
                    return [self._store.node_of(found)], rest
        return [], self._terms

    def _counted(self) -> Callable[[_Bound, Role], list[OrderLiteral]]:
        """Write the shared counter, and return a function that gives the order literals of one bound."""
        store, want = self._store, WantedRange(self._thresholds[0], self._thresholds[-1])
        if len(self._bounds) == 1 and self._requests[0].role is Role.HOLDS:
            want = CounterPlan(self._bounds[0].bounded, Role.HOLDS, store.style).want
        counting = CounterWriter(store.counters, self._writer, store.style)
        base, rest = self._base()
        is_chain = not base and _is_worth_a_chain(store, self._bounds[0])
        node = self._chain() if is_chain else self._count_of(base, rest, want)
        if base and (price := counting.price(node, want)) > _CHEAP * len(self._members):
            anew = self._count_of([], self._terms, want)  # The old tree was made for other bounds.
            node = anew if counting.price(anew, want) < price else node
        store.add(_WrittenSum(self._members, node))
        if children := store.counters.nodes[node].children:
            left, right = (store.counters.nodes[child].size for child in children)
            whole = Merge(left, right, self._thresholds[0], self._thresholds[-1])
            apart = sum(
                whole._replace(low=threshold, high=threshold).pairs() for threshold in self._thresholds
            )
            if len(self._thresholds) > 2 and best_merge(whole, store.style).price < apart:
                counting.make(node, want)
        if not all((node, threshold) in store.counters.order_literals for threshold in self._thresholds):
            counting.prepare(node, want)

        def read(bound: _Bound, role: Role) -> list[OrderLiteral]:
            unbounded = want._replace(has_lower_bound=False, has_upper_bound=False)
            order_literals = [
                counting.read(node, unbounded, [threshold])[0] for threshold in _thresholds(bound.bounded)
            ]
            _note_bound(store.counters, node, bound.bounded, role)
            return order_literals

        return read

    def _chain(self) -> int:
        """Return the root of a sequential counter, which adds one literal at a time. Record its prefixes."""
        store, pairs = self._store, [pair for (pair,) in self._terms]
        node, *others = (store.counters.number([self._writer.order_literal(literal)]) for _, literal in pairs)
        for length, other in enumerate(others, start=2):
            node = store.counters.total([node, other], MergeTree([MergeStep(0, 1, is_direct=True)], 0))
            if _FEWEST_INPUTS <= length < len(pairs):
                store.add(_WrittenSum(_members([pairs[:length]]), node))
        return node

    def _count_of(
        self, base: Sequence[int], terms: Sequence[Sequence[tuple[int, int]]], want: WantedRange
    ) -> int:
        """Return the root of a new tree that adds `terms` to the nodes of `base`."""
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

    def _totalled(self) -> Callable[[_Bound, Role], list[OrderLiteral]] | None:
        """Write the shared totalizer, and return a function that gives the order literals of one bound.

        Return None instead if separate encodings of the bounds are cheaper.
        """
        store, totals = self._store, self._store.totals
        most = _SHARING_FACTOR * min(request.alone().size for request in self._requests)
        most = max(most, sum(request.alone().size for request in self._requests))
        (base, rest), options = self._base(), list[tuple[TotalizerPlan, int]]()
        for is_chain in (False, True) if len(rest) > 1 else (True,):
            node = totals.total(rest, _LARGEST_TOTAL, most + _LARGEST_TOTAL, base, is_chain=is_chain)
            indices = (
                [] if node is None else [totals.index_of(node, threshold) for threshold in self._thresholds]
            )
            if node is not None and (plan := totals.plan(node, indices, store.loose, most)):
                options.append((plan, node))
        if not options:
            store.add(_WrittenSum(self._members))
            return None
        plan, root = min(options, key=lambda option: option[0].price)
        totals.write(self._writer, plan)
        store.add(_WrittenSum(self._members, root))
        return lambda bound, _: [
            totals.order_literal(root, totals.index_of(root, threshold))
            for threshold in _thresholds(bound.bounded)
        ]
