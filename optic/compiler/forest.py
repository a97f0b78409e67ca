"""Whether constraints hang together without a cycle, where two that share two variables make one.

If so, and each is `pc`, the whole is `pc`: a model of one extends to its neighbours, one variable at a time.
"""

from collections.abc import Iterable

from optic.model.groups import Groups


class Forest:
    """The constraints so far, each known by its variables."""

    def __init__(self) -> None:
        self.acyclic = True
        self._groups = Groups()

    def add(self, literals: Iterable[int]) -> None:
        """One more constraint. It may not name a variable twice."""
        if self.acyclic:
            leaders = [self._groups.leader(abs(literal)) for literal in literals]
            self.acyclic = len(set(leaders)) == len(leaders)
            if leaders:
                self._groups.join(leaders)
