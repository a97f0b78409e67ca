"""Union-find: disjoint groups that can be merged."""

from collections.abc import Hashable, Iterable


class Groups:
    """Union-find. networkx has one, but importing it takes longer than most syntheses."""

    def __init__(self) -> None:
        self._parent: dict[Hashable, Hashable] = {}

    def leader(self, item: Hashable) -> Hashable:
        """Return the representative of the group of `item`."""
        path = []
        while item in self._parent:
            path.append(item)
            item = self._parent[item]
        self._parent.update(dict.fromkeys(path, item))
        return item

    def join(self, items: Iterable[Hashable]) -> None:
        """Merge the groups of all `items`."""
        first, *others = dict.fromkeys(map(self.leader, items))
        self._parent.update(dict.fromkeys(others, first))

    def partition(self, items: Iterable[int]) -> list[list[int]]:
        """Partition literals or wires by the groups of their variables or gates."""
        groups: dict[Hashable, list[int]] = {}
        for item in items:
            groups.setdefault(self.leader(abs(item)), []).append(item)
        return list(groups.values())
