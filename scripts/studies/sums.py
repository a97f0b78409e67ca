"""Cardinality and pseudo-Boolean constraints

Each problem is a list of linear constraints over bits, which `optic.Builder` encodes. The variant `slices` is
its default, `loose` adds `loose=True`, and `adders` uses binary adders. A problem with an objective gives two
instances. One asks for the optimum, which HiGHS has found, and one asks for a better value, which is
unsatisfiable.
"""

import random
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import highspy

import optic
from studies import harness

_VARIANTS = {"adders": ("never", False), "slices": ("auto", False), "loose": ("auto", True)}


class _Row(NamedTuple):
    weights: dict[int, int]
    """By the number of a bit, from 0."""
    sense: str
    bound: int

    def holds(self, true: set[int]) -> bool:
        total = sum(weight for bit, weight in self.weights.items() if bit + 1 in true)
        return {"<=": total <= self.bound, ">=": total >= self.bound, "==": total == self.bound}[self.sense]


def _least(costs: dict[int, int], rows: Sequence[_Row]) -> int:
    """By integer programming, which shares nothing with the encodings."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("threads", 1)
    bits = {bit: highs.addBinary() for bit in costs}
    for weights, sense, bound in rows:
        total = sum(weight * bits[bit] for bit, weight in weights.items())
        highs.addConstr({"<=": total <= bound, ">=": total >= bound, "==": total == bound}[sense])
    highs.minimize(sum(cost * bits[bit] for bit, cost in costs.items()))
    return round(float(highs.getObjectiveValue()))


def _build(rows: Sequence[_Row], satisfiable: bool, variant: str) -> harness.Built:
    slices, loose = _VARIANTS[variant]
    builder = optic.Builder(slices=slices, loose=loose)
    bits = [builder.bit(f"x{bit}") for bit in range(1 + max(bit for row in rows for bit in row.weights))]
    for weights, sense, bound in rows:
        if sense == ">=" and bound == 1:
            builder.clauses.append([bit + 1 for bit in weights])
            continue
        total = builder.count(bits[bit] for bit in weights)
        if set(weights.values()) != {1}:
            first, *others = (weight * bits[bit] for bit, weight in weights.items())
            total = sum(others, first)
        builder.require(
            total <= bound if sense == "<=" else total >= bound if sense == ">=" else total == bound
        )

    def is_right(model: set[int] | None) -> bool:
        return not satisfiable if model is None else all(row.holds(model) for row in rows)

    return harness.Built(builder.clauses, is_right)


def _at_the_optimum(
    name: str, family: str, costs: dict[int, int], rows: list[_Row]
) -> list[harness.Instance]:
    least = _least(costs, rows)
    return [
        harness.Instance(
            f"{name}, cost {most}", partial(_build, [*rows, _Row(costs, "<=", most)], most == least), family
        )
        for most in (least, least - 1)
    ]


def _cover(rng: random.Random, sets: int) -> tuple[dict[int, int], list[_Row]]:
    """The fewest sets that hold every element."""
    rows = [_Row(dict.fromkeys(rng.sample(range(sets), 6), 1), ">=", 1) for _ in range(2 * sets)]
    return dict.fromkeys(range(sets), 1), rows


def _assignment(rng: random.Random, jobs: int, machines: int) -> tuple[dict[int, int], list[_Row]]:
    """Each job goes to a machine that has room for it, at the least cost."""
    rows = [_Row({job * machines + m: 1 for m in range(machines)}, "==", 1) for job in range(jobs)]
    for machine in range(machines):
        sizes = {job * machines + machine: rng.randint(3, 12) for job in range(jobs)}
        rows.append(_Row(sizes, "<=", 9 * sum(sizes.values()) // (10 * machines)))
    return {bit: rng.randint(1, 5) for bit in range(jobs * machines)}, rows


def _tomography(rng: random.Random, side: int) -> list[_Row]:
    """A picture with given counts along its rows, columns and diagonals."""
    picture = [rng.random() < 0.4 for _ in range(side * side)]
    lines: dict[tuple[int, int], list[int]] = {}
    for y, x in product(range(side), repeat=2):
        for line in enumerate((y, x, x + y, x - y)):
            lines.setdefault(line, []).append(y * side + x)
    return [_Row(dict.fromkeys(line, 1), "==", sum(picture[bit] for bit in line)) for line in lines.values()]


def instances(full: bool) -> Iterator[harness.Instance]:
    rng = random.Random(2026)
    for number in range(1, 7 if full else 2):
        yield from _at_the_optimum(f"cover {number}", "set cover", *_cover(rng, 44 if full else 12))
        if full:
            yield from _at_the_optimum(f"assignment {number}", "assignment", *_assignment(rng, 20, 4))
            for side in (17, 19):
                build = partial(_build, _tomography(rng, side), True)
                yield harness.Instance(f"picture {number}, side {side}", build, "tomography")


if __name__ == "__main__":
    harness.main("sums", list(_VARIANTS), instances, timeout=10)
