"""Items that are joined into groups."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence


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


def is_forest(scopes: Iterable[Sequence[int]], absorbed: Iterable[frozenset[int]] = ()) -> bool:
    """Whether constraints on these literals form no cycle, where two that share two variables make one.

    If so, and each is `pc`, the whole is `pc`: a model of one extends to its neighbours, one by one.
    For each set of variables in `absorbed`, one scope of just those belongs to another, and does not count.
    """
    groups, spare = Groups(), Counter(absorbed)
    for scope in scopes:
        if spare and spare[variables := frozenset(map(abs, scope))]:
            spare[variables] -= 1
            continue
        leaders = [groups.leader(abs(literal)) for literal in scope]
        if len(set(leaders)) < len(leaders):
            return False
        if leaders:
            groups.join(leaders)
    return True


def pulls_one_way(preferred: Sequence[int]) -> bool:
    """Whether constraints, which these literals can only help, never want opposite ones.

    If so, and each is `pc`, the whole is `pc`: giving each free variable its preferred value suits them all.
    """
    return len(set(preferred)) == len(set(map(abs, preferred)))
