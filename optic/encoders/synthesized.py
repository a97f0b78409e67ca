"""Small counts and sorters that optic's synthesizer found, in fewer clauses than merges take.

`scripts/synthesize-blocks` makes the table. Each is `pc` over all its variables, and its inputs determine the
rest.
"""

import json
from functools import cache
from pathlib import Path

from optic.base.clauses import stamped
from optic.encoders.gadgets import Gadget, Role

PATH = Path(__file__).with_suffix(".json")
MOST_INPUTS = 9
"""With more, the search seldom beats merges within seconds."""


def count_key(inputs: int, low: int, high: int, role: Role) -> str:
    """For `low <= count <= high`."""
    return f"{low}..{high} of {inputs}" + ("" if role is Role.HOLDS else f", {role.name.lower()}")


def sorter_key(inputs: int, order_literals: int, has_upper_bound: bool) -> str:
    """For the lowest digits of a count, which come after the inputs. With a cap the count is no higher."""
    return f"{order_literals} digits of {inputs}" + (", capped" if has_upper_bound else "")


@cache
def table() -> dict[str, Gadget]:
    """By their keys."""
    entries = json.loads(PATH.read_text(encoding="ascii"))
    return {key: Gadget(entry["clauses"], entry["auxiliaries"]) for key, entry in entries.items()}


def count(inputs: int, low: int, high: int, role: Role) -> Gadget | None:
    """The table has one of each two that mirror each other."""
    if inputs > MOST_INPUTS:
        return None
    mirrored = table().get(count_key(inputs, inputs - high, inputs - low, role))
    if mirrored:
        others = range(inputs + 1, inputs + 1 + (role is not Role.HOLDS) + mirrored.auxiliaries)
        mirrored = mirrored._replace(
            clauses=stamped(mirrored.clauses, [*range(-1, -inputs - 1, -1), *others])
        )
    return table().get(count_key(inputs, low, high, role), mirrored)


def sorter(inputs: int, order_literals: int, has_upper_bound: bool) -> Gadget | None:
    """If the table has it."""
    return table().get(sorter_key(inputs, order_literals, has_upper_bound)) if inputs <= MOST_INPUTS else None
