"""Counts the theory calls that relevancy saves, on a scheduling problem in difference logic.

An atom says that one task ends before another starts. The theory rejects atoms that form a cycle.
Each rule applies only in one mode, so most atoms do not matter to any one solution.
"""

import random

import networkx

import optic

TASKS, MODES, RULES = 12, 6, 14


def solve(relevant):
    rng, builder = random.Random(1), optic.Builder()
    pairs = [(a, b) for a in range(TASKS) for b in range(a)]
    before = {pair: builder.bit("{}<{}".format(*pair)) for pair in pairs}
    mode = builder.word("mode", 3)
    builder.require(mode < MODES)
    for value in range(MODES):
        for _ in range(RULES):
            first, second = (before[pair] ^ (rng.random() < 0.5) for pair in rng.sample(pairs, 2))
            builder.require((mode == value).implies(first | second))
    calls = atoms_told = 0

    def theory(atoms):
        nonlocal calls, atoms_told
        calls, atoms_told = calls + 1, atoms_told + len(atoms)
        order = networkx.DiGraph()
        for name, value in atoms.items():
            if "<" in name:
                order.add_edge(*name.split("<")[:: 1 if value else -1], atom=name)
        for cycle in networkx.simple_cycles(order):
            names = [order.edges[edge]["atom"] for edge in zip(cycle, cycle[1:] + cycle[:1], strict=True)]
            return {name: not atoms[name] for name in names}
        return None

    assert builder.solve(theory=theory, relevant=relevant) is not None
    return calls, atoms_told


for relevant in (False, True):
    print("relevant={}: {} theory calls on {} atoms in all".format(relevant, *solve(relevant)))
