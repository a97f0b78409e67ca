"""Whether constraints hang together without a cycle, where two that share two variables make one.

If so, and each is `pc`, the whole is `pc`: a model of one extends to its neighbours, one variable at a time.
"""

from collections.abc import Iterable


class Forest:
    """The constraints so far, each known by its variables."""

    def __init__(self) -> None:
        self.acyclic = True
        self._parent: dict[int, int] = {}

    def add(self, literals: Iterable[int]) -> None:
        """One more constraint. It may not name a variable twice."""
        if self.acyclic:
            roots = [self._root(abs(literal)) for literal in literals]
            self.acyclic = len(set(roots)) == len(roots)
            self._parent.update(dict.fromkeys(roots[1:], roots[0]) if roots and self.acyclic else {})

    def _root(self, variable: int) -> int:
        path = []
        while variable in self._parent:
            path.append(variable)
            variable = self._parent[variable]
        self._parent.update(dict.fromkeys(path, variable))
        return variable
