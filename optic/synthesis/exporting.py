"""The MaxSAT instance behind a lower bound, as a WCNF file."""

from optic.base.clauses import size_of
from optic.formats.clausal.wcnf import of_cover
from optic.synthesis.incumbents import Instance


def of_instance(instance: Instance | None, minimize: str) -> str:
    """Return the WCNF text of `instance`. A comment for each variable names the prime that it chooses."""
    if instance is None:
        return of_cover([], [], ["optic: no bound was reached"])
    comments = [
        f"optic: the optimum is a lower bound on the {minimize} to choose at quality {instance.quality}"
    ]
    for number, clause in enumerate(instance.primes, start=1):
        comments.append(" ".join(map(str, [f"variable {number} chooses", *clause, 0])))
    costs = [size_of([prime], minimize) for prime in instance.primes]
    return of_cover(instance.hard_clauses, costs, comments)
