"""Constraint models in CPMpy, on which optic was not tuned.

As a program, this solves one and prints the answer. The arguments are the model's name, a solver's name, and
for CP-SAT the number of its workers.
"""

import random
import sys
from collections.abc import Callable
from itertools import combinations, pairwise, product
from typing import Any

import cpmpy as cp
import numpy as np
from cpmpy.expressions.utils import argval
from cpmpy.transformations.normalize import toplevel_list


def nurse_roster(nurses: int = 14, days: int = 21) -> Any:
    """Shifts are off, early, late and night. No run begins with a night, goes backwards or lasts six days."""
    shifts, moves = cp.intvar(0, 3, (nurses, days)), []
    for last, run in product(range(4), range(6)):
        moves.append((f"{last},{run}", 0, "0,0"))
        later = range(max(last, 1), 4 if last else 3) if run < 5 else ()
        moves += [(f"{last},{run}", shift, f"{shift},{run + 1}") for shift in later]
    states = sorted({state for _, _, state in moves})
    model = cp.Model([cp.Regular(row, moves, "0,0", states) for row in shifts])
    model += [cp.GlobalCardinalityCount(day, [1, 2, 3], [4, 3, 2]) for day in shifts.T[1:]]
    return model + [[cp.Count(row, 3) <= 3, cp.Count(row, 0) >= 7] for row in shifts]


def open_shop(size: int = 6) -> Any:
    rng = random.Random(11)
    lengths = np.array([rng.choices(range(1, 100), k=size) for _ in range(size)])
    starts, end = cp.intvar(0, 700, (size, size)), cp.intvar(0, 700)
    lines = [*zip(starts, lengths, strict=True), *zip(starts.T, lengths.T, strict=True)]
    return cp.Model(
        [cp.NoOverlap(own, d.tolist()) for own, d in lines], starts + lengths <= end, minimize=end
    )


def flow_shop(jobs: int = 8, machines: int = 4) -> Any:
    """All machines take the jobs in one order."""
    rng = random.Random(12)
    lengths = [cp.cpm_array(rng.choices(range(1, 30), k=jobs)) for _ in range(machines)]
    order, ends = cp.intvar(0, jobs - 1, jobs), cp.intvar(0, 250, (machines, jobs))
    model = cp.Model(cp.AllDifferent(order), minimize=ends[-1, -1])
    for machine, place in product(range(machines), range(jobs)):
        before = [ends[machine - 1, place] if machine else 0, ends[machine, place - 1] if place else 0]
        model += ends[machine, place] >= cp.max(before) + lengths[machine][order[place]]
    return model


def two_modes(tasks: int = 16) -> Any:
    """Each task runs quickly with much of a resource, or slowly with little."""
    rng = random.Random(13)
    starts, is_quick = cp.intvar(0, 80, tasks), cp.boolvar(tasks)
    quick, demands = rng.choices(range(1, 5), k=tasks), rng.choices(range(3, 7), k=tasks)
    ends = [start + 2 * d - d * flag for start, d, flag in zip(starts, quick, is_quick, strict=True)]
    resource = cp.CumulativeOptional(
        [*starts, *starts],
        [*quick, *(2 * d for d in quick)],
        demand=[*demands, *(demand // 3 for demand in demands)],
        capacity=7,
        is_present=[*is_quick, *~is_quick],
    )
    in_order = [ends[a] <= starts[b] for a, b in combinations(range(tasks), 2) if rng.random() < 0.15]
    return cp.Model(resource, in_order, minimize=cp.max(ends))


def time_windows(stops: int = 15) -> Any:
    """The shortest tour that reaches each stop in its window of time."""
    rng = random.Random(14)
    places = [(rng.randrange(30), rng.randrange(30)) for _ in range(stops)]
    distances = [[abs(x - u) + abs(y - v) for u, v in places] for x, y in places]
    after, times, clock = cp.intvar(0, stops - 1, stops), cp.intvar(0, 500, stops), 0
    legs = [cp.cpm_array(row)[to] for row, to in zip(distances, after, strict=True)]
    model = cp.Model(cp.Circuit(after), minimize=cp.sum(legs))
    for previous, stop in pairwise(range(stops)):
        clock += distances[previous][stop]
        model += [times[stop] >= clock - 70, times[stop] <= clock + 70]
    return model + [(after[s] != 0).implies(times[s] + legs[s] <= times[after[s]]) for s in range(stops)]


def graceful_graph(size: int = 4, copies: int = 3) -> Any:
    """Label a row of cliques so that the differences along all edges are distinct."""
    edges = [(c * size + a, c * size + b) for c in range(copies) for a, b in combinations(range(size), 2)]
    edges += [(node, node + size) for node in range(size * (copies - 1))]
    labels = cp.intvar(0, len(edges), size * copies)
    return cp.Model(cp.AllDifferent(labels), cp.AllDifferent([abs(labels[a] - labels[b]) for a, b in edges]))


def orthogonal_squares(size: int = 7) -> Any:
    first, second = cp.intvar(0, size - 1, (2, size, size))
    model = cp.Model([cp.AllDifferent(line) for square in (first, second) for line in (*square, *square.T)])
    model += [first[0] == np.arange(size), second[0] == np.arange(size), first[:, 0] == np.arange(size)]
    return model + cp.AllDifferent(size * first + second)


def peaceable_queens(size: int = 7) -> Any:
    """The largest two equal armies of queens, of which neither attacks the other."""
    board, cells = cp.intvar(0, 2, (size, size)), list(product(range(size), repeat=2))
    model = cp.Model(cp.Count(board.flat[:], 1) == cp.Count(board.flat[:], 2), maximize=cp.sum(board == 1))
    return model + [
        board[a, b] + board[c, d] != 3
        for (a, b), (c, d) in combinations(cells, 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]


def round_robin(teams: int = 8) -> Any:
    """Each pair plays once, each team once a week, and no team more than twice in one slot."""
    shape, pairs = (teams - 1, teams // 2), list(combinations(range(teams), 2))
    home, away, games = (
        cp.intvar(0, teams - 1, shape),
        cp.intvar(0, teams - 1, shape),
        cp.intvar(0, len(pairs) - 1, shape),
    )
    rows = [[a, b, game] for game, (a, b) in enumerate(pairs)]
    model = cp.Model(
        cp.AllDifferent(games),
        [cp.Table(own, rows) for own in zip(home.flat, away.flat, games.flat, strict=True)],
    )
    model += [cp.AllDifferent([*a, *b]) for a, b in zip(home, away, strict=True)]
    slots = [[*a, *b] for a, b in zip(home.T, away.T, strict=True)]
    return model + [cp.Count(slot, team) <= 2 for slot in slots for team in range(teams)]


def error_correcting_code(words: int = 18, length: int = 10, distance: int = 4) -> Any:
    bits = cp.boolvar((words, length))
    return cp.Model([cp.sum(a != b) >= distance for a, b in combinations(bits, 2)], cp.LexChainLess(bits))


def bandwidth(nodes: int = 24) -> Any:
    """Number the nodes of a graph so that the longest edge is shortest."""
    rng, places = random.Random(15), cp.intvar(1, nodes, nodes)
    edges = rng.sample(list(combinations(range(nodes), 2)), 3 * nodes // 2)
    return cp.Model(cp.AllDifferent(places), minimize=cp.max([abs(places[a] - places[b]) for a, b in edges]))


def strip_packing(boxes: int = 12, width: int = 20) -> Any:
    rng = random.Random(16)
    sizes = [(rng.randint(2, 12), rng.randint(2, 10)) for _ in range(boxes)]
    corners = [(cp.intvar(0, width - w), cp.intvar(0, 60)) for w, _ in sizes]
    model = cp.Model(minimize=cp.max([y + h for (_, y), (_, h) in zip(corners, sizes, strict=True)]))
    return model + [
        cp.any(
            [
                corners[a][axis] + sizes[a][axis] <= corners[b][axis]
                for a, b in (pair, pair[::-1])
                for axis in (0, 1)
            ]
        )
        for pair in combinations(range(boxes), 2)
    ]


def multiple_knapsacks(items: int = 30, resources: int = 4) -> Any:
    rng, is_taken = random.Random(17), cp.boolvar(items)
    needs = np.array([rng.choices(range(1, 200), k=items) for _ in range(resources)])
    profits = needs.sum(axis=0) // resources + np.array(rng.choices(range(100), k=items))
    fitting = [cp.sum(row * is_taken) <= int(row.sum()) // 3 for row in needs]
    return cp.Model(fitting, maximize=cp.sum(profits * is_taken))


def production_plan(weeks: int = 10) -> Any:
    """Meet each week's demand, at a cost for each set-up and for each unit in stock."""
    rng = random.Random(18)
    made, stock, is_set_up = cp.intvar(0, 150, weeks), cp.intvar(0, 200, weeks + 1), cp.boolvar(weeks)
    demands = np.array(rng.choices(range(10, 90), k=weeks))
    balanced = stock[:-1] + made == stock[1:] + demands
    return cp.Model(
        stock[0] == 0, balanced, made <= 150 * is_set_up, minimize=120 * cp.sum(is_set_up) + cp.sum(stock)
    )


MODELS: dict[str, Callable[[], Any]] = {
    make.__name__: make
    for make in (
        nurse_roster,
        graceful_graph,
        orthogonal_squares,
        round_robin,
        error_correcting_code,
        open_shop,
        flow_shop,
        two_modes,
        time_windows,
        peaceable_queens,
        bandwidth,
        strip_packing,
        multiple_knapsacks,
        production_plan,
    )
}


def _answer(name: str, solver: str, workers: str = "") -> str:
    """Solve a model, check the solution by CPMpy's own evaluation, and return the optimum or the verdict."""
    if solver == "optic":
        import optic.cpmpy

        optic.cpmpy.register()
    model = MODELS[name]()
    if not model.solve(solver, **{"num_workers": int(workers)} if workers else {}):
        return "none"
    if not all(map(argval, toplevel_list(model.constraints))):
        return "a wrong solution"
    return str(argval(model.objective_)) if model.has_objective() else "found"


if __name__ == "__main__":
    print(_answer(*sys.argv[1:]))
