"""Searches for small counts and sorters, and keeps those that beat both merges and the table as it stands."""

import argparse
import json
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations_with_replacement
from pathlib import Path
from typing import NamedTuple

import optic
from optic.base import files
from optic.base.budget import cores
from optic.encoders import linear, synthesized
from optic.encoders.constructions import LinearConstraint
from optic.encoders.gadgets import Gadget, Role
from optic.encoders.merge_trees import WantedRange, best_tree
from optic.encoders.merges import AuxiliaryStyle


class Wanted(NamedTuple):
    key: str
    spec: str
    by_merges: float


def counts(n: int) -> Iterator[Wanted]:
    for low, high in combinations_with_replacement(range(n), 2):
        for role in (Role.HOLDS, Role.DEFINED) if high and (not low or low <= n - high) else ():
            holds = f"count(x) >= {low} & count(x) <= {high}"
            spec = f"var x[{n}]\nencode = {holds}"
            if role is Role.DEFINED:
                spec = f"var x[{n}], y\nencode = y <-> ({holds})"
            form = linear.encoded(LinearConstraint(((1,),) * n, low, high), role, False, math.inf)
            if form and (form.gadget.auxiliaries or n > 5) and high - low < n - 1:
                yield Wanted(synthesized.count_key(n, low, high, role), spec, form.size)


def sorters(n: int) -> Iterator[Wanted]:
    for digits in range(2, n + 1):
        for has_upper_bound in (False, True) if digits < n else (False,):
            rules = [f"(y[{place}] <-> count(x) > {place})" for place in range(digits)]
            rules += [f"count(x) <= {digits}"] * has_upper_bound
            tree = best_tree(
                (),
                n,
                WantedRange(1, digits, has_upper_bound=has_upper_bound),
                AuxiliaryStyle.COMPLETE,
                is_whole=True,
            )
            spec = f"var x[{n}], y[{digits}]\nencode = {' & '.join(rules)}"
            yield Wanted(synthesized.sorter_key(n, digits, has_upper_bound), spec, tree.price)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/synthesize-blocks", description=__doc__)
    parser.add_argument("--seconds", type=float, default=5, help="for each block (default: 5)")
    parser.add_argument(
        "--inputs", type=int, default=synthesized.MOST_INPUTS, help="the most that a block has"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=synthesized.PATH)
    options = parser.parse_args()
    best = dict(synthesized.table())
    synthesized.table().clear()  # So that the sizes to beat are those of merges alone.
    wanted = [block for n in range(4, options.inputs + 1) for block in (*counts(n), *sorters(n))]

    def search(block: Wanted) -> optic.Encoding:
        constraint = optic.parse(block.spec)
        return optic.synthesize(constraint, aux="auto", time_limit=options.seconds, jobs=1, seed=options.seed)

    with ThreadPoolExecutor(cores()) as pool:
        for (key, _, by_merges), found in zip(wanted, pool.map(search, wanted), strict=True):
            print(f"{key}: {found.size} clauses; merges take {by_merges:.0f}", flush=True)
            if found.size < (len(best[key].clauses) if key in best else by_merges):
                best[key] = Gadget(found.clauses, len(found.auxiliary))
    entries = {key: {"auxiliaries": own.auxiliaries, "clauses": own.clauses} for key, own in best.items()}
    lines = (
        f"{json.dumps(key)}: {json.dumps(entries[key], separators=(',', ':'))}" for key in sorted(entries)
    )
    files.write(options.out, "{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
