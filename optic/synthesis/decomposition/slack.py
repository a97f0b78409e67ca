"""How independent parts share a quality.

A valuation is stuck just when it is stuck in every part. So conflicts can be settled part by part,
but the literals that the parts leave implied add up: at a finite qp the parts share a slack of
qp - 1. Each part is solved for each share, and a knapsack over the shares keeps the result exact.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

Option = TypeVar("Option")


def levels(qp: float, variables: int) -> range:
    """The qp of a part at each share of the slack. It cannot miss more literals than it has variables."""
    return range(1, int(min(qp, variables + 1)) + 1)


def cheapest(
    parts: Sequence[Sequence[Option]], qp: float, cost: Callable[[Option], float]
) -> tuple[float, list[Option]]:
    """One option of each part, at the least total cost. A part's i-th option takes up a slack of i."""
    by_slack: dict[int, tuple[float, list[Option]]] = {0: (0, [])}
    for options in parts:
        extended: dict[int, tuple[float, list[Option]]] = {}
        for used, (total, chosen) in by_slack.items():
            for slack, option in enumerate(options, start=used):
                if slack < qp and (slack not in extended or total + cost(option) < extended[slack][0]):
                    extended[slack] = (total + cost(option), [*chosen, option])
        by_slack = extended
    return min(by_slack.values(), key=lambda choice: choice[0])
