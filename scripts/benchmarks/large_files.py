"""The time and the memory that `optic compile` takes on large OPB files."""

import random
from collections.abc import Callable, Iterator, Sequence
from statistics import median

from benchmarks.measuring import Bench

_BYTES, _VARIABLES, _RUNS = 19_000_000, 100_000, 3
_WINDOW = 200
"""The variables of one constraint lie this close together, so that the constraints overlap."""

_Constraint = tuple[list[int], str]
"""The weights, and the relation with its bound."""


def _clause(rng: random.Random) -> _Constraint:
    weights = [rng.choice((1, -1)) for _ in range(rng.randint(2, 6))]
    return weights, f">= {1 - weights.count(-1)}"


def _exactly_one(rng: random.Random) -> _Constraint:
    return [1] * rng.randint(3, 12), "= 1"


def _count(rng: random.Random) -> _Constraint:
    return [1] * rng.randint(4, 16), f"<= {rng.randint(1, 3)}"


def _weighted_sum(rng: random.Random) -> _Constraint:
    weights = [rng.randint(1, 5) for _ in range(rng.randint(3, 8))]
    return weights, f">= {sum(weights) // 2}"


_MIXTURES: dict[str, dict[Callable[[random.Random], _Constraint], int]] = {
    "90% clauses, 5% cardinality, 5% weighted sums": {_clause: 90, _count: 5, _weighted_sum: 5},
    "70% clauses, 30% exactly-one": {_clause: 70, _exactly_one: 30},
    "60% clauses, 30% cardinality, 10% weighted sums": {_clause: 60, _count: 30, _weighted_sum: 10},
}


def opb_text(mixture: str) -> str:
    """Return a random OPB file with an objective, and with the constraints of one of the mixtures."""
    rng, shares = random.Random(2027), _MIXTURES[mixture]
    costs = " ".join(f"+{rng.randint(1, 99)} x{x}" for x in range(1, _VARIABLES, 20))
    lines = [f"min: {costs} ;\n"]
    size = len(lines[0])
    while size < _BYTES:
        (kind,) = rng.choices(list(shares), list(shares.values()))
        (weights, relation), first = kind(rng), rng.randint(1, _VARIABLES - _WINDOW)
        variables = rng.sample(range(first, first + _WINDOW), len(weights))
        terms = " ".join(f"{weight:+} x{x}" for weight, x in zip(weights, variables, strict=True))
        lines.append(f"{terms} {relation} ;\n")
        size += len(lines[-1])
    return "".join(lines)


def large_files(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for mixture in _MIXTURES:
            text = opb_text(mixture)
            source = bench.scratch("large.opb", text)
            output = source.with_suffix(".wcnf")
            runs = [bench.optic("compile", source, "-o", output) for _ in range(_RUNS)]
            clauses = int(runs[0].errors.split()[1])
            seconds, megabytes = median(run.seconds for run in runs), max(run.megabytes for run in runs)
            yield mixture, f"{text.count(';') - 1:,}", f"{clauses:,}", seconds, megabytes

    method = (
        f"`optic compile` is run on random OPB files of {_BYTES // 10**6} MB, with {_VARIABLES:,} variables. "
        "In those files a clause has 2 to 6 literals, a cardinality constraint 4 to 16, an exactly-one "
        f"constraint 3 to 12, and a weighted sum 3 to 8. Each time is the median of {_RUNS} runs. optic was "
        "tuned on the last row."
    )
    header = ["kinds of constraint", "constraints", "clauses", "seconds", "MB"]
    bench.table("large_files", method, header, rows())
