"""The clauses in which two CNFs differ."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from optic.base.cnf import Cnf
from optic.base.names import by_number, clause_text
from optic.base.text import counted


class Differences(NamedTuple):
    """The clauses that only the first CNF has, and those that only the second has."""

    only: tuple[list[list[int]], list[list[int]]]
    shared: int
    names: tuple[Mapping[int, str], Mapping[int, str]]
    is_by_number: bool
    """Whether the variables were paired by number although their names differ."""

    def lines(self, most: int | None = None) -> list[str]:
        """Return a summary, and a line for each clause that differs, up to the `most` of each CNF."""
        first, second = self.only
        lines = [
            f"{counted(self.shared, 'clause')} in both, {len(first)} only in the first (-), "
            f"{len(second)} only in the second (+)"
        ]
        lines += ["The variables are paired by number, since not all have names."] * self.is_by_number
        for sign, clauses, names in zip("-+", self.only, self.names, strict=True):
            lines += (f"{sign} {clause_text(clause, names)}" for clause in clauses[:most])
            if most is not None and len(clauses) > most:
                lines.append(f"{sign} and {len(clauses) - most:,} more")
        return lines


def between(first: Cnf, second: Cnf) -> Differences:
    """Compare two CNFs as sets of sets of literals.

    Variables are paired by name if each visible one has a name on both sides, and otherwise by number.
    """
    names = [by_number(cnf.named({*cnf.used, *cnf.visible})) for cnf in (first, second)]
    by_name = all(variable in cnf.names for cnf in (first, second) for variable in cnf.visible)

    def keyed(cnf: Cnf, own_names: Mapping[int, str]) -> dict[frozenset[object], Sequence[int]]:
        return {
            frozenset((own_names[abs(x)], x > 0) if by_name else x for x in clause): clause
            for clause in cnf.clauses
        }

    ours, theirs = keyed(first, names[0]), keyed(second, names[1])
    only_first = [list(clause) for key, clause in ours.items() if key not in theirs]
    only_second = [list(clause) for key, clause in theirs.items() if key not in ours]
    shared, is_by_number = len(ours) - len(only_first), not by_name and names[0] != names[1]
    return Differences((only_first, only_second), shared, (names[0], names[1]), is_by_number)
