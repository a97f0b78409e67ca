"""The smallest encodings of a constraint, from those of its independent components.

Each is one smallest encoding for each component, so the numbers multiply. At a finite qp the components share
a slack, as `decomposition/slack.py` explains. Then each way to share it that gives the least size adds its
encodings. An encoding of a component counts only for the least share that it needs, so that none comes twice.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, product
from typing import NamedTuple

from optic.base.clauses import Clause, reading_order
from optic.synthesis.optima.one_function import FunctionOptima
from optic.synthesis.optima.records import Listed


class Component(NamedTuple):
    """A component's primes, and its optima for each share of the slack from 0 up."""

    primes: Sequence[Clause]
    by_share: Sequence[FunctionOptima]

    def size(self, share: int) -> int:
        """Return the number of clauses that the component needs with this `share` of the slack."""
        return len(self.by_share[share].covers[0])

    def needing(self, share: int) -> list[frozenset[int]]:
        """Return the listed encodings for `share` that are listed for no smaller share."""
        earlier = set(chain.from_iterable(optima.covers for optima in self.by_share[:share]))
        return [cover for cover in self.by_share[share].covers if cover not in earlier]


class Products:
    """The ways to share a slack of less than `qp` among `components` that give the least total size."""

    def __init__(self, components: Sequence[Component], qp: float) -> None:
        self._components = components
        self._slack = int(min(qp - 1, sum(len(component.by_share) - 1 for component in components)))
        least = [[0] * (self._slack + 1)]  # The least size of the last components, by the slack left to them.
        for component in reversed(components):
            shares = range(len(component.by_share))
            least.append(
                [
                    min(component.size(share) + least[-1][left - share] for share in shares[: left + 1])
                    for left in range(self._slack + 1)
                ]
            )
        least.reverse()
        self.size = least[0][self._slack]
        self._shares: list[dict[int, list[int]]] = []
        """For each component and each slack that can be left to it, its shares that keep the least size."""
        slacks = {self._slack}
        for component, own, rest in zip(components, least, least[1:], strict=False):
            shares = range(len(component.by_share))
            best = {
                left: [s for s in shares[: left + 1] if component.size(s) + rest[left - s] == own[left]]
                for left in slacks
            }
            self._shares.append(best)
            slacks = {left - share for left, own_shares in best.items() for share in own_shares}

    def _used_by(self, index: int) -> list[FunctionOptima]:
        shares = sorted(set(chain.from_iterable(self._shares[index].values())))
        return [self._components[index].by_share[share] for share in shares]

    @property
    def used(self) -> list[FunctionOptima]:
        """The optima of the components that are part of some smallest encoding of the whole."""
        return list(dict.fromkeys(chain.from_iterable(map(self._used_by, range(len(self._components))))))

    def listed(self, limit: int) -> Listed:
        """Return up to `limit` of the encodings that are known, with what is known of all."""
        encodings = [sorted(clauses, key=reading_order) for clauses in islice(self._encodings(), limit)]
        found = Listed(encodings, self.size)
        if all(optima.is_complete for optima in self.used):
            found = found._replace(total=self._count())
        if not all(optima.is_finished for optima in self.used):
            return found
        always, sometimes = list[Clause](), list[Clause]()
        for index, (primes, _) in enumerate(self._components):
            used = self._used_by(index)
            always += map(primes.__getitem__, set.intersection(*(optima.always for optima in used)))
            sometimes += map(primes.__getitem__, set.union(*(optima.sometimes for optima in used)))
        return found._replace(
            always=sorted(always, key=reading_order), sometimes=sorted(sometimes, key=reading_order)
        )

    def _count(self) -> int:
        ways = Counter({self._slack: 1})
        for component, shares in zip(self._components, self._shares, strict=True):
            before, ways = ways, Counter[int]()
            for left, number in before.items():
                for share in shares[left]:
                    ways[left - share] += number * len(component.needing(share))
        return sum(ways.values())

    def _encodings(self) -> Iterator[list[Clause]]:
        """Yield the known encodings, by a depth-first search through the ways to share the slack."""
        choices = [
            [component.needing(share) for share in range(len(component.by_share))]
            for component in self._components
        ]
        stack: list[tuple[int, list[list[frozenset[int]]]]] = [(self._slack, [])]
        while stack:
            left, chosen = stack.pop()
            if (index := len(chosen)) < len(choices):
                shares = (share for share in reversed(self._shares[index][left]) if choices[index][share])
                stack += ((left - share, [*chosen, choices[index][share]]) for share in shares)
                continue
            for covers in product(*chosen):
                pairs = zip(self._components, covers, strict=True)
                yield [component.primes[prime] for component, cover in pairs for prime in cover]
