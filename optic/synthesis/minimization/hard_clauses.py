"""The hard MaxSAT clauses of Ehlers and Palau Romero, sections 4.1 to 4.3, found as they are needed.

The hard clause of a valuation is the set of primes that fire under it. An encoding must contain one of them
if its quality makes a demand of that valuation. Each hard clause is stored with how many literals its
valuations imply or how many variables they leave, and so serves every quality that demands one of them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, variables_of
from optic.base.errors import InternalError
from optic.base.quality import PC, Quality, demands_conflict, demands_propagation
from optic.logic.bdd import Function
from optic.logic.clause_list import ClauseList
from optic.logic.firing import FiringIndex
from optic.synthesis.cover.reduce import Row, minimal_rows
from optic.synthesis.minimization.counterexamples import Counterexamples

if TYPE_CHECKING:
    from optic.logic.compiled.firing import CompiledIndex
    from optic.synthesis.minimization.symmetric_images import SymmetricImages

_PLAIN_PRIMES = 3000
_PLAIN_HARD_CLAUSES = 150
"""With more primes, or more hard clauses in all, Python's integers cost more than loading the kernels."""
_MOST_PRIMES_FOR_IMAGES = 20_000
"""With more primes, looking for symmetries takes longer than the rounds that they would save."""
_MOST_IMAGES = 40_000
"""The most hard clauses to add as symmetric images. More would put the problem out of the provers' reach."""
_MOST_TO_PRUNE = 20_000
_GROWTH_BETWEEN_PRUNINGS = 1.2
"""Removing subsumed hard clauses takes quadratic time. So it is done only up to `_MOST_TO_PRUNE` of them, and
only once their number has grown by this factor."""


class Demand(NamedTuple):
    """What decides which qualities demand a hard clause, taken over all the valuations known to give it."""

    implied: int = 0
    """The most literals that one of the satisfiable valuations implies."""
    unassigned: int | None = None
    """The fewest variables that one of the unsatisfiable valuations leaves,
    or None if none is unsatisfiable."""

    def is_demanded_by(self, quality: Quality) -> bool:
        """Whether an encoding of `quality` must satisfy the hard clause."""
        if demands_propagation(quality, self.implied):
            return True
        return self.unassigned is not None and demands_conflict(quality, self.unassigned)


_OF_A_NON_MODEL = Demand(unassigned=0)


@dataclass
class _Demanded:
    """The known hard clauses that one quality demands."""

    subsumed: set[Row]
    """The hard clauses that contain another one, and so can be left out."""
    hard_clauses: dict[Row, None] = field(default_factory=dict)
    """The hard clauses that are not known to be subsumed, as an ordered set."""
    changes_seen: int = 0
    pruned_to: int = 0

    def drop(self, hard_clause: Row) -> None:
        """Mark `hard_clause` as subsumed."""
        self.subsumed.add(hard_clause)
        del self.hard_clauses[hard_clause]


class Repaired(NamedTuple):
    """The result of one search for counterexamples to a cover."""

    cover: list[int]
    """The cover that was checked, with a prime added for each new hard clause that was still unsatisfied."""
    was_valid: bool


class HardClauseFinder:
    """One function's primes, and the hard clauses found so far for any quality.

    A hard clause lists positions in `primes`, and so does a cover.
    """

    def __init__(
        self, function: Function, primes: Sequence[Clause], kept: Sequence[Clause], budget: Budget
    ) -> None:
        """`kept` are implied clauses that every encoding holds besides its primes."""
        self.function, self.primes, self.kept, self._budget = function, primes, kept, budget
        used = {*function.variables, *variables_of(kept)}
        function.diagrams.declare(sorted(used))
        self.variables = [variable for variable in function.diagrams.order if variable in used]
        self._listed = ClauseList(primes, kept, self.variables)
        self._counterexamples = Counterexamples(function, self._listed, budget)
        self._demands: dict[Row, Demand] = {}
        self._found_count = 0
        self._with_images: dict[Row, Demand] = {}
        """The hard clauses whose symmetric images have been added, each with its demand at that time."""
        self._changed: list[Row] = []
        """A log that gets a hard clause when it is found, and again whenever its demand grows."""
        self._demanded: dict[Quality, _Demanded] = {}

    @cached_property
    def _plain_index(self) -> FiringIndex:
        return FiringIndex(self.function, self._listed, self._budget)

    @cached_property
    def _large_index(self) -> "CompiledIndex":
        from optic.logic.compiled.firing import CompiledIndex

        return CompiledIndex(self.function, self._listed, self._budget)

    def _index(self, expected: int) -> "FiringIndex | CompiledIndex":
        is_large = len(self.primes) > _PLAIN_PRIMES or self._found_count + expected > _PLAIN_HARD_CLAUSES
        return self._large_index if is_large and not self.function.has_dontcares else self._plain_index

    def hard_clauses(self, quality: Quality) -> list[Row]:
        """Return the known hard clauses that an encoding of `quality` must satisfy."""
        return list(self._demanded_by(quality).hard_clauses)

    def _demanded_by(self, quality: Quality) -> _Demanded:
        if quality not in self._demanded:  # What is subsumed at a weaker quality is subsumed here too.
            weaker = (demanded.subsumed for other, demanded in self._demanded.items() if quality.meets(other))
            self._demanded[quality] = _Demanded(set[Row]().union(*weaker))
        demanded = self._demanded[quality]
        for hard_clause in self._changed[demanded.changes_seen :]:
            if hard_clause not in demanded.subsumed and self._demands[hard_clause].is_demanded_by(quality):
                demanded.hard_clauses[hard_clause] = None
        demanded.changes_seen = len(self._changed)
        return demanded

    def forced(self, quality: Quality) -> list[int]:
        """Return the primes that a known unit hard clause forces into every encoding of `quality`."""
        return [hard_clause[0] for hard_clause in self.hard_clauses(quality) if len(hard_clause) == 1]

    def essential(self) -> list[int]:
        """Return the primes that `pc` forces, found in one pass. They are usually most of a `pc` encoding."""
        for position in self._index(0).essential_primes():
            self._record((position,), Demand(implied=1))
        return self.forced(PC)

    def adopt_non_models(self, hard_clauses: Iterable[Row]) -> None:
        """Record `hard_clauses`, each of which lists all the primes that exclude some non-model."""
        self.adopt((hard_clause, _OF_A_NON_MODEL) for hard_clause in hard_clauses)

    def adopt(self, hard_clauses: Iterable[tuple[Row, Demand]]) -> None:
        """Record hard clauses of this function that were found elsewhere, each with its demand."""
        for hard_clause, demand in hard_clauses:
            self._record(tuple(hard_clause), demand)

    def demand_of(self, hard_clause: Row) -> Demand:
        """Return the demand of `hard_clause`. If this finder does not know it, it must be a non-model's."""
        return self._demands.get(hard_clause, _OF_A_NON_MODEL)

    def repair(self, cover: Sequence[int], quality: Quality) -> Repaired:
        """Search exactly for counterexamples to `cover`. Record their hard clauses, and add primes for them.

        The repaired cover may still have other counterexamples.
        """
        kept = self._listed.other_positions
        chosen = [*kept, *sorted(cover)]
        stuck = filter(
            None, self._counterexamples.find(chosen, quality, lambda: [*kept, *self.forced(quality)])
        )
        first = next(stuck, None)
        if first is None:
            return Repaired(list(cover), was_valid=True)
        for found in self._index(0 if quality == PC else len(first)).hard_clauses(
            chain([first], stuck), quality
        ):
            # The hard clauses of `pc` need no shrinking, so they do not count towards loading a kernel.
            self._found_count += quality != PC
            self._record(found.positions, Demand(found.implied, found.unassigned))
            if found.is_unmet:
                chosen.append(found.positions[0])
        if len(chosen) == len(kept) + len(cover):
            raise InternalError("no prime fires under a valuation that needs one")
        return Repaired(chosen[len(kept) :], was_valid=False)

    @cached_property
    def _symmetric_images(self) -> "SymmetricImages | None":
        if self.kept or self.function.has_dontcares or not 1 < len(self.primes) <= _MOST_PRIMES_FOR_IMAGES:
            return None
        from optic.synthesis.minimization.symmetric_images import SymmetricImages

        return SymmetricImages(self.primes, self.variables, self._budget)

    def add_symmetric_images(self, quality: Quality) -> None:
        """Drop subsumed hard clauses, and add the others' symmetric images, shortest first,
        while there is room."""
        demanded = self._demanded_by(quality)
        hard_clauses = sorted(demanded.hard_clauses, key=len)
        if _GROWTH_BETWEEN_PRUNINGS * demanded.pruned_to < len(hard_clauses) <= _MOST_TO_PRUNE:
            hard_clauses = minimal_rows(hard_clauses)
            for hard_clause in demanded.hard_clauses.keys() - hard_clauses:
                demanded.drop(hard_clause)
            demanded.pruned_to = len(hard_clauses)
        if not self._symmetric_images:
            return
        by_first: dict[int, list[Row]] = {}
        for hard_clause in hard_clauses:
            if self._with_images.get(hard_clause) == self._demands[hard_clause]:
                by_first.setdefault(hard_clause[0], []).append(hard_clause)
            elif any(
                map(
                    set(hard_clause).issuperset,
                    chain.from_iterable(by_first.get(prime, ()) for prime in hard_clause),
                )
            ):
                demanded.drop(hard_clause)
            elif hard_clause in self._with_images or len(self._with_images) < _MOST_IMAGES:
                for image in self._symmetric_images.images(hard_clause, _MOST_IMAGES):
                    self._with_images[image] = self._record(image, self._demands[hard_clause])
                    by_first.setdefault(image[0], []).append(image)

    def _record(self, hard_clause: Row, demand: Demand) -> Demand:
        """Store `hard_clause`, and return `demand` merged with the demand that was already known for it."""
        known = self._demands.get(hard_clause)
        if known and known != demand:
            counts = [count for count in (known.unassigned, demand.unassigned) if count is not None]
            demand = Demand(max(known.implied, demand.implied), min(counts, default=None))
        if known != demand:
            self._demands[hard_clause] = demand
            self._changed.append(hard_clause)
        return demand
