"""Items that are joined into groups."""

from collections.abc import Hashable, Iterable


class Groups:
    """Union-find. networkx has one, but importing it takes longer than most syntheses."""

    def __init__(self) -> None:
        self._parent: dict[Hashable, Hashable] = {}

    def leader(self, item: Hashable) -> Hashable:
        """The item that stands for this one's group."""
        path = []
        while item in self._parent:
            path.append(item)
            item = self._parent[item]
        self._parent.update(dict.fromkeys(path, item))
        return item

    def join(self, items: Iterable[Hashable]) -> None:
        """Make one group of theirs."""
        first, *others = dict.fromkeys(map(self.leader, items))
        self._parent.update(dict.fromkeys(others, first))

    def partition(self, items: Iterable[int]) -> list[list[int]]:
        """The literals or wires, by the groups of their variables or gates."""
        groups: dict[Hashable, list[int]] = {}
        for item in items:
            groups.setdefault(self.leader(abs(item)), []).append(item)
        return list(groups.values())


def is_forest(scopes: Iterable[Iterable[int]]) -> bool:
    """Whether constraints on these literals form no cycle, where two that share two variables make one.

    If so, and each is `pc`, the whole is `pc`: a model of one extends to its neighbours, one by one.
    """
    groups = Groups()
    for scope in scopes:
        leaders = [groups.leader(abs(literal)) for literal in scope]
        if len(set(leaders)) < len(leaders):
            return False
        if leaders:
            groups.join(leaders)
    return True
