"""Sudoku

These are the stair-shaped Sudokus of appendix D of Ehlers and Palau Romero (2018), in which each 9 x 9 grid
lies three squares below and to the right of the last. Each puzzle gives two instances: find its solution, and
show that it has no other.

A row, a column or a box is an all-different constraint over its open squares. With up to four of them, it
gets a synthesized encoding. A larger one gets the paper's propagation-complete encoding at `pc` if that has
at most 3,000 clauses, and otherwise the paper's smallest encoding. The Tseitin variant says for each pair of
squares that they differ.
"""

import random
from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import TypeAlias

from pysat.solvers import Solver

import optic
from studies import harness
from studies.formulas import VARIANTS, Bit, Formula

Cell: TypeAlias = tuple[int, int]
Grid: TypeAlias = dict[Cell, int]
_DIGITS = range(1, 10)
_SYNTHESIZED, _COMPLETE = 4, 5


@cache
def _groups(steps: int) -> list[tuple[Cell, ...]]:
    groups = []
    for corner, i in product(range(0, 3 * steps, 3), range(9)):
        groups.append(tuple((corner + i, corner + j) for j in range(9)))
        groups.append(tuple((corner + j, corner + i) for j in range(9)))
        groups.append(tuple((corner + i // 3 * 3 + j // 3, corner + i % 3 * 3 + j % 3) for j in range(9)))
    return list(dict.fromkeys(groups))


def _puzzle(steps: int, rng: random.Random) -> tuple[Grid, Grid]:
    """A random solution, and clues for it of which none can be spared."""
    cells = sorted({cell for group in _groups(steps) for cell in group})
    literal = {key: number for number, key in enumerate(product(cells, _DIGITS), start=1)}
    with Solver(name="cadical195") as sat:
        for group in _groups(steps):
            matrix = [[literal[cell, digit] for digit in _DIGITS] for cell in group]
            sat.append_formula(
                optic.all_different(matrix, "min")
                + optic.all_different(list(zip(*matrix, strict=True)), "min")
            )
        hints: list[int] = []
        for cell in rng.sample(cells, len(cells) // 5):
            hint = literal[cell, rng.choice(_DIGITS)]
            hints += [hint] * sat.solve([*hints, hint])
        sat.solve(hints)
        model = set(sat.get_model())
        solution = {cell: digit for (cell, digit), number in literal.items() if number in model}
        clues = dict(solution)
        for cell in rng.sample(cells, len(cells)):
            digit = clues.pop(cell)
            if sat.solve([*map(literal.__getitem__, clues.items()), -literal[cell, digit]]):
                clues[cell] = digit
    return solution, clues


def _all_different(formula: Formula, matrix: list[list[Bit]]) -> None:
    size = len(matrix)
    if size <= _SYNTHESIZED or formula.variant == "tseitin":
        names = [f"cell{i}" for i in range(size)]
        spec = (
            "".join(f"var {name} in 1..{size} onehot\n" for name in names)
            + f"encode = alldiff({', '.join(names)})"
        )
        formula.stamp(spec, [bit for row in matrix for bit in row])
        return
    (false,) = formula.fresh(1)
    quality = "pc" if formula.variant == "pc" and size <= _COMPLETE else "min"
    clauses = optic.all_different([[bit or false for bit in row] for row in matrix], quality)
    formula.clauses += [[x for x in clause if x != false] for clause in clauses if -false not in clause]


def _build(steps: int, solution: Grid, clues: Grid, another: bool, variant: str) -> harness.Built:
    formula = Formula(variant)
    seen = {
        (cell, clues[peer]) for group in _groups(steps) for cell in group for peer in group if peer in clues
    }
    open_pairs = [key for key in product(solution, _DIGITS) if key[0] not in clues and key not in seen]
    literal = dict(zip(open_pairs, formula.fresh(len(open_pairs)), strict=True))
    for group in _groups(steps):
        digits = sorted(set(_DIGITS) - {clues.get(cell) for cell in group})
        if digits:
            _all_different(
                formula, [[literal.get((c, d), False) for d in digits] for c in group if c not in clues]
            )
    if another:
        formula.clauses.append([-literal[key] for key in solution.items() if key in literal])

    def is_right(model: set[int] | None) -> bool:
        if model is None or another:
            return model is None and another
        grid = clues | {cell: digit for (cell, digit), number in literal.items() if number in model}
        return all(sorted(grid.get(cell, 0) for cell in group) == list(_DIGITS) for group in _groups(steps))

    return harness.Built(formula.clauses, is_right)


def instances(full: bool) -> Iterator[harness.Instance]:
    rng = random.Random(2018)
    for number, steps in enumerate([8, 10, 12, 13] * 6 if full else [2], start=1):
        solution, clues = _puzzle(steps, rng)
        for another in (False, True):
            name = f"puzzle {number} of {steps} steps, {'another' if another else 'the'} solution"
            yield harness.Instance(name, partial(_build, steps, solution, clues, another))


if __name__ == "__main__":
    harness.main("sudoku", VARIANTS, instances, timeout=10)
