"""The data of an encoding. The writers work on this record, and the public `Encoding` adds the methods."""

from dataclasses import dataclass, field

from optic.base.clauses import CLAUSES, LITERALS, size_of
from optic.base.quality import Quality, label
from optic.base.text import counted

LOOSE = "The auxiliary variables may not be determined, so count models over the visible variables only."


@dataclass(frozen=True, kw_only=True, repr=False)
class EncodingRecord:
    """Clauses, what their variables mean, and what is proved about them."""

    clauses: list[list[int]]
    variables: dict[str, int]
    """The DIMACS number of each visible variable, by name."""
    quality: Quality
    """The guaranteed quality, over all variables unless `loose` is set. The measured one may be better."""
    lower_bound: int
    """No encoding of this quality, with these auxiliaries and kept clauses, has less of `minimize`."""
    auxiliary: dict[str, int] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    """What each auxiliary equals, as a formula."""
    loose: bool = False
    """Whether the quality holds only over the visible variables, which do not determine the auxiliaries."""
    kept: int = 0
    """How many of the first clauses were given with `keep`."""
    notes: tuple[str, ...] = ()
    """Anything that narrows the claim, in plain words."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search."""
    minimize: str = CLAUSES
    """What the search minimized, and what `lower_bound` and `optimal` are about: clauses or literals."""
    closed_share: float | None = None
    """For a long proof that is unfinished, the share of its subproblems that is closed, from 0 to 1."""
    estimated_core_hours: float | None = None
    """For such a proof, a rough estimate of the work that is left, if there is one yet."""

    @property
    def size(self) -> int:
        """The number of clauses."""
        return len(self.clauses)

    @property
    def literals(self) -> int:
        """The number of literals in all clauses together."""
        return size_of(self.clauses, LITERALS)

    @property
    def optimal(self) -> bool:
        """Whether the number of clauses is proved smallest, or that of literals if those were minimized."""
        return self.lower_bound == size_of(self.clauses, self.minimize)

    def __str__(self) -> str:
        counts = f" ({self.kept} kept, {self.size - self.kept} added)" if self.kept else ""
        minimized, claim, besides = f"{counted(self.size, 'clause')}{counts}", "smallest", ""
        if self.minimize == LITERALS:
            minimized, claim, besides = counted(self.literals, "literal"), "fewest", f"; {minimized}"
        verdict = f"proved {claim} {scope(self)}" if self.optimal else f"not proved {claim}"
        if not self.optimal and has_useful_bound(self):
            verdict += f"; the lower bound {scope(self)} is {self.lower_bound}"
        quality = label(self.quality) + (" over the visible variables" if self.loose else "")
        return f"{minimized} at quality {quality}, {verdict}{besides}"


def scope(encoding: EncodingRecord) -> str:
    """Return which CNFs the encoding's lower bound is about, in words that can follow "smallest"."""
    if encoding.auxiliary:
        return "for these auxiliaries" + (" with the kept clauses" if encoding.kept else "")
    return "with the kept clauses and without auxiliaries" if encoding.kept else "without auxiliaries"


def has_useful_bound(encoding: EncodingRecord) -> bool:
    """Whether the encoding's lower bound says more than that one clause is needed beyond those kept."""
    return encoding.lower_bound > size_of(encoding.clauses[: encoding.kept], encoding.minimize) + 1
