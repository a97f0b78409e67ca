"""Small cardinality constraints and sorters that optic synthesized, in fewer clauses than merges take.

`scripts/synthesize-blocks` makes the table. Each gadget is `pc` over all its variables, and its inputs
determine the other variables.
"""

import json
from functools import cache
from pathlib import Path

from optic.base.clauses import stamped
from optic.encoders.gadgets import Gadget, Role

PATH = Path(__file__).with_suffix(".json")
MOST_INPUTS = 9
"""The most inputs of a gadget in the table. With more, synthesis seldom beats merges within seconds."""


def count_key(inputs: int, low: int, high: int, role: Role) -> str:
    """Return the table's key for the constraint `low <= count <= high`."""
    return f"{low}..{high} of {inputs}" + ("" if role is Role.HOLDS else f", {role.name.lower()}")


def sorter_key(inputs: int, outputs: int, has_upper_bound: bool) -> str:
    """Return the table's key for a sorter, whose outputs are the lowest `outputs` order literals of a count.

    The outputs are numbered after the inputs. With `has_upper_bound`, the count must be at most `outputs`.
    """
    return f"{outputs} digits of {inputs}" + (", capped" if has_upper_bound else "")


@cache
def table() -> dict[str, Gadget]:
    """Return the synthesized gadgets, by the keys of `count_key` and `sorter_key`."""
    entries = json.loads(PATH.read_text(encoding="ascii"))
    return {key: Gadget(entry["clauses"], entry["auxiliaries"]) for key, entry in entries.items()}


def count(inputs: int, low: int, high: int, role: Role) -> Gadget | None:
    """Return the gadget for `low <= count <= high`, or None if there is none.

    Of two constraints that differ only by negating all inputs, the table stores just one.
    """
    if inputs > MOST_INPUTS:
        return None
    mirrored = table().get(count_key(inputs, inputs - high, inputs - low, role))
    if mirrored:
        others = range(inputs + 1, inputs + 1 + (role is not Role.HOLDS) + mirrored.auxiliaries)
        mirrored = mirrored._replace(
            clauses=stamped(mirrored.clauses, [*range(-1, -inputs - 1, -1), *others])
        )
    return table().get(count_key(inputs, low, high, role), mirrored)


def sorter(inputs: int, outputs: int, has_upper_bound: bool) -> Gadget | None:
    """Return the sorter that `sorter_key` describes, or None if the table lacks it."""
    return table().get(sorter_key(inputs, outputs, has_upper_bound)) if inputs <= MOST_INPUTS else None
