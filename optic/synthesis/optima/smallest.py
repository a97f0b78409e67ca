"""The public function `optima` and its result, in the caller's process."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.base.errors import whole_number
from optic.base.progress import Progress
from optic.base.quality import QualityLike
from optic.base.workers import supervisor
from optic.formats import json_results
from optic.formats.constraint import Constraint, parsed_of
from optic.formats.display.watching import watching
from optic.formats.encoding import Encoding
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.optima import display
from optic.synthesis.optima import jobs as optima_jobs
from optic.synthesis.optima.records import Listed, OptimaRecord
from optic.synthesis.results import encoding_of, request_for, with_advice

DEFAULT_LIMIT = 1000


@dataclass(frozen=True, kw_only=True, repr=False)
class Optima(OptimaRecord):
    """The result of `optic.optima`. Iterating over it gives its encodings.

    Attributes:
        encodings: Smallest encodings, sorted by their number of literals. Unless the list is complete, one
            with fewer literals may be missing. If time ran out before the size was proved, this is only
            the best encoding found, and its `optimal` is false.
        complete: Whether `encodings` has all the smallest encodings.
        count: How many smallest encodings there are, or None if that is not known. It can be known where the
            list is cut short, if the constraint falls into independent components.
        always, sometimes: The clauses that are in every smallest encoding, and in at least one. They are
            exact even where the list is cut short, and None if time ran out.
        interrupted: Whether Ctrl-C ended the search.
    """

    def __iter__(self) -> Iterator[Encoding]:
        return iter(self.encodings)

    def __len__(self) -> int:
        return len(self.encodings)

    def to_json(self) -> str:
        """Return one JSON object, as `optic synth --all --json` prints it."""
        return json_results.written(display.fields(self))

    def __str__(self) -> str:
        return display.text(self)

    def __repr__(self) -> str:
        return f"<Optima: {display.headline(self)}>"

    def _repr_html_(self) -> str:
        return display.page(self)


def optima(
    constraint: Constraint,
    quality: QualityLike = "pc",
    limit: int = DEFAULT_LIMIT,
    *,
    time_limit: float | None = 60,
    jobs: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Optima:
    """Every CNF of this quality that has the fewest clauses, and the clauses that those CNFs share.

    Only CNFs of prime implicates are counted. Any other smallest CNF is one of these with literals added.

    Args:
        limit: The most encodings to list. The other arguments are those of `synthesize`.

    Raises:
        InputError: An argument is wrong, or there are don't-cares and the quality is above `min`.
        LimitError: Time or memory ran out before there was any encoding.

    >>> import optic
    >>> found = optic.optima(optic.load("specs/full_adder.bool"), "2,inf")
    >>> len(found.encodings), found.complete, len(found.always), len(found.sometimes)
    (3, True, 2, 20)
    """
    budget, parsed = Budget.of(time_limit, jobs, seed), parsed_of(constraint)
    request, most = request_for(parsed, quality), whole_number("the limit", limit, 1)
    with watching(budget, progress, _with_size) as budget:
        outcome = with_advice(
            supervisor.run(optima_jobs.list_optima, (request, most), budget), parsed, request
        )

    def worded(listed: Listed) -> Optima:
        encodings = [
            encoding_of(Incumbent(list(own), listed.bound, listed.notes), parsed, request, outcome.failure)
            for own in listed.encodings
        ]
        if outcome.bug:  # Only the clauses have been checked, so no claim about all encodings stands.
            listed = Listed([], 0)
        return Optima(
            encodings=tuple(sorted(encodings, key=lambda encoding: (encoding.literals, encoding.clauses))),
            complete=listed.total == len(encodings),
            count=listed.total,
            always=_as_lists(listed.always),
            sometimes=_as_lists(listed.sometimes),
            interrupted=outcome.interrupted,
        )

    return outcome.worded(worded)


def _as_lists(clauses: Sequence[Clause] | None) -> list[list[int]] | None:
    return None if clauses is None else list(map(list, clauses))


def _with_size(state: Progress, listed: Listed) -> Progress:
    return replace(state, size=len(listed.encodings[0]), lower_bound=listed.bound)
