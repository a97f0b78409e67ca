"""How independent components share a quality.

A valuation is stuck exactly when it is stuck in every component. So conflicts can be handled component by
component, but the implied literals that the components fail to propagate add up. At a finite qp, at most qp -
1 may be missed in all: that is the **slack**. Each component is solved for each share of the slack, and a
knapsack over the shares keeps the result exact.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

Option = TypeVar("Option")


def levels(qp: float, variables: int) -> range:
    """Return a component's qp for each share of the slack. It cannot miss more literals than `variables`."""
    return range(1, int(min(qp, variables + 1)) + 1)


def cheapest(
    components: Sequence[Sequence[Option]], qp: float, cost: Callable[[Option], float]
) -> tuple[float, list[Option]]:
    """Choose one option for each component at the least total cost, and return that cost and the options.

    A component's i-th option, counted from 0, takes up a slack of i. The total slack must stay below `qp`.
    """
    by_slack: dict[int, tuple[float, list[Option]]] = {0: (0, [])}
    for options in components:
        extended: dict[int, tuple[float, list[Option]]] = {}
        for used, (total, chosen) in by_slack.items():
            for slack, option in enumerate(options, start=used):
                if slack < qp and (slack not in extended or total + cost(option) < extended[slack][0]):
                    extended[slack] = (total + cost(option), [*chosen, option])
        by_slack = extended
    return min(by_slack.values(), key=lambda choice: choice[0])
