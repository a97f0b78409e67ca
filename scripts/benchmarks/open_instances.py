"""Long proofs of the instances that stay open after a minute, and what the records of those proofs show."""

import heapq
import json
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measuring import Bench
from optic.synthesis.long_proofs.folder import ATTEMPT, BEST, BEST_COVER, CUTS, Folder
from optic.synthesis.long_proofs.records import Attempt, ReducedRows, Rows
from optic.synthesis.long_proofs.tree import Node, Tree

_INSTANCES = [
    ("add_4_carry", "3,3"),
    ("mult_3_5", "urc"),
    ("alldiff_4", "3,inf"),
    ("alldiff_4", "3,3"),
    ("alldiff_4", "urc"),
    ("count_7_to_3", "urc"),
]
_RUN_SECONDS = 600
_MOST_CORE_HOURS = 2
"""A proof is given up once it is estimated to need more than this, after its first run."""
_SHARES = (0.03, 0.1, 0.3)
"""The shares of a finished proof's work at which its estimate is compared with the truth."""
_WORKERS = 64


class _Proof(NamedTuple):
    """What a folder has recorded about a proof whose hard clauses have one component."""

    rows: Rows
    limit: int
    cut_seconds: float
    attempts: list[tuple[str, Attempt]]
    """The attempts in the order in which they ended, each with the key of its subproblem."""

    @classmethod
    def read(cls, path: Path) -> "_Proof":
        folder = Folder(str(path))
        (rows_file,) = path.glob("rows-*.json")
        forced, (rows,) = ReducedRows.of(json.loads(rows_file.read_text())["reduced"])
        return cls(
            rows,
            min(len(entry["cover"]) for entry in folder.entries(BEST_COVER)) - len(forced),
            sum(entry["seconds"] for entry in folder.entries(CUTS)),
            [(entry["subproblem"], Attempt.of(entry)) for entry in folder.entries(ATTEMPT)],
        )

    @property
    def seconds(self) -> float:
        return self.cut_seconds + sum(attempt.seconds for _, attempt in self.attempts)

    def tree_after(self, seconds: float) -> Tree:
        """Return the tree as it was when the attempts had taken so many seconds."""
        recorded: dict[str, list[Attempt]] = {}
        for key, attempt in self.attempts:
            if (seconds := seconds - attempt.seconds) < 0:
                break
            recorded.setdefault(key, []).append(attempt)
        return Tree(self.rows, self.limit, recorded, seed=0)

    def simulated_seconds(self, workers: int) -> float:
        """Return how long the recorded attempts would take if optic handed them to so many workers."""
        tree, attempts, now = Tree(self.rows, self.limit, {}, seed=0), dict(self.attempts), self.cut_seconds
        running, order = list[tuple[float, int, Node]](), count()
        while tree.root.standing.bound < self.limit:
            while len(running) < workers and (node := tree.pick()):
                heapq.heappush(running, (now + attempts[node.key].seconds, next(order), node))
            now, _, node = heapq.heappop(running)
            tree.finish(node, attempts[node.key])
        return now


def _result(bench: Bench, name: str, quality: str, path: Path) -> Any:
    """Resume the proof in `path` until it ends or is estimated to be too long, and return its result."""
    while True:
        if (path / BEST).exists():
            result = json.loads((path / BEST).read_text())
            if result["optimal"]:
                return result
            proof = _Proof.read(path)
            left = proof.tree_after(proof.seconds).root.standing.left
            if proof.seconds >= _RUN_SECONDS and left is not None and left > _MOST_CORE_HOURS * 3600:
                return result
        bench.optic("synth", bench.spec(name), "-q", quality, "--resume", path, "--time-limit", _RUN_SECONDS)


def _hours(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds / 3600:.2g}"


def _estimates(proof: _Proof) -> Iterator[str]:
    """Yield the estimate of a finished proof's whole work over the true figure, at each of `_SHARES`."""
    for share in _SHARES:
        standing = proof.tree_after(share * proof.seconds).root.standing
        yield "-" if standing.left is None else f"{(standing.spent + standing.left) / proof.seconds:.2f}"


def open_instances(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name, quality in _INSTANCES:
            path = (bench.options.proof_folders or bench.scratch_folder) / f"{name}.{quality}.proof"
            result, proof = _result(bench, name, quality, path), _Proof.read(path)
            cells = [name, quality, result["size"], result["lower_bound"], _hours(proof.seconds)]
            if result["optimal"]:
                speedup = proof.seconds / proof.simulated_seconds(_WORKERS)
                yield [*cells, "proved", " / ".join(_estimates(proof)), f"{speedup:.1f}"]
            else:
                yield [*cells, _hours(proof.tree_after(proof.seconds).root.standing.left), "", ""]

    shares = "{:.0%}, {:.0%} and {:.0%}".format(*_SHARES)
    method = (
        "These are the instances that [one minute](families.md) leaves open. Each was run with `optic synth "
        f"specs/SPEC.bool -q QUALITY --resume FOLDER --time-limit {_RUN_SECONDS}`. That command was repeated "
        f"until the size was proved, or until more than {_MOST_CORE_HOURS} core-hours were estimated to be "
        "left. Core-hours are the processor time of the subproblems.\n\n"
        "The last but one column shows how good optic's estimate of the whole work was. It divides the "
        f"estimate by the true figure, after {shares} of that work had been done. The last column is a "
        f"**simulation**, which hands the recorded subproblems with their recorded times to {_WORKERS} "
        "workers. It leaves out the network, and the search before the first split."
    )
    header = [
        "spec",
        "quality",
        "clauses",
        "lower bound",
        "core-hours spent",
        "estimated core-hours left",
        "estimated work / actual work",
        f"speed-up on {_WORKERS} workers",
    ]
    bench.table("open_instances", method, header, rows())
