"""The clauses of a compiled CNF, which stay packed until the user asks for them as a list."""

from collections.abc import Sequence

from optic.base.garbage_collection import without_collecting
from optic.base.packed_clauses import PackedClauses


class ClauseLog:
    """Clauses that are only appended to, and that a journal can cut back.

    `Builder.clauses` is a list that grows with the builder and that the user may change. So once that list
    has been made, it is the only copy of the clauses.
    """

    def __init__(self) -> None:
        self.clauses: PackedClauses | list[list[int]] = PackedClauses(compact=True)

    def __len__(self) -> int:
        return len(self.clauses)

    def __delitem__(self, tail: slice) -> None:
        del self.clauses[tail]

    def extend(self, clauses: Sequence[Sequence[int]]) -> None:
        """Append copies of `clauses`."""
        if isinstance(self.clauses, PackedClauses):
            self.clauses.extend(clauses)
        else:
            self.clauses += clauses if isinstance(clauses, PackedClauses) else map(list, clauses)

    def as_list(self) -> list[list[int]]:
        """Return the clauses as a list, to which all later clauses will be appended."""
        if isinstance(self.clauses, PackedClauses):
            with without_collecting():
                self.clauses = list(self.clauses)
        return self.clauses
