"""What it costs to split a proof, what a second worker gains, and whether a proof survives a kill."""

import contextlib
import json
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measuring import Bench, measured

_PROOFS = [
    # The spec, the quality, and the seeds.
    ("mult_4_4", "urc", (0, 1, 2)),
    ("add_4_carry", "3,3", (0,)),
    ("present", "urc", (0,)),
    ("add_5_carry", "min", (0,)),
]
_LONGEST_SECONDS = 180
_SHORT_RUN_SECONDS, _KILL_SECONDS = 8, 6
"""The time limit of each resumed run, and the time after which one of them, or a worker, is killed."""


class _Timing(NamedTuple):
    result: Any
    seconds: float
    core_seconds: float

    def text(self, figure: float) -> str:
        return f"{figure:.0f}" if self.result["optimal"] else f"over {figure:.0f}"


def _busy_seconds() -> float:
    """Return the processor time of the whole machine, which counts killed processes and Dask's too."""
    import psutil

    times = psutil.cpu_times()
    return float(times.user + times.nice + times.system)


def _timed(bench: Bench, *arguments: object) -> _Timing:
    before = _busy_seconds()
    run = bench.optic("synth", *arguments, "--json", "--time-limit", _LONGEST_SECONDS)
    return _Timing(run.json, run.seconds, _busy_seconds() - before)


@contextlib.contextmanager
def _cluster(workers: int) -> Iterator[tuple[str, list["subprocess.Popen[bytes]"]]]:
    """Yield the address of a Dask scheduler on this machine, and its workers, which have one thread each."""
    from distributed import Client

    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        shared = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", f"{folder}/scheduler.json"]

        def start(module: str, *options: str) -> "subprocess.Popen[bytes]":
            command = [sys.executable, "-m", f"distributed.cli.{module}", *shared, *options]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=folder))
            stack.callback(process.kill)
            return process

        start("dask_scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0")
        processes = [start("dask_worker", "--no-nanny", "--nthreads", "1") for _ in range(workers)]
        with Client(scheduler_file=shared[-1], timeout=60) as client:
            client.wait_for_workers(workers, timeout=60)
            address = client.scheduler.address
        yield address, processes


def _on_cluster(bench: Bench, arguments: Sequence[object], workers: int, kills_one: bool = False) -> _Timing:
    with _cluster(workers) as (address, processes):
        if kills_one:
            threading.Timer(2 * _KILL_SECONDS, processes[0].kill).start()
        timing = _timed(bench, *arguments, "--scheduler", address)
        if kills_one and processes[0].poll() is None:
            raise SystemExit("the proof ended before a worker was killed")
        return timing


def _in_short_runs(arguments: Sequence[object], folder: Path) -> tuple[int, float, Any]:
    """Resume a proof until it ends, and kill its second run. Return the runs, the seconds and the result."""
    command = [sys.executable, "-P", "-m", "optic", "synth", *arguments, "--json", "--resume", folder]
    began, bound = time.perf_counter(), 0
    for number in count(1):
        timeout = _KILL_SECONDS if number == 2 else None
        run = measured([*command, "--time-limit", _SHORT_RUN_SECONDS], timeout=timeout)
        if timeout and run.status is not None:
            raise SystemExit("the second run ended before it was killed")
        result = json.loads((folder / "best.json").read_text()) if timeout else run.json
        if result["lower_bound"] < bound:
            raise SystemExit(f"the lower bound fell from {bound} in run {number}")
        bound = result["lower_bound"]
        if result["optimal"]:
            break
    return number, time.perf_counter() - began, result


def split_proofs(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name, quality, seeds in _PROOFS:
            for seed in seeds:
                arguments = [bench.spec(name), "-q", quality, "--seed", seed]
                plain = _timed(bench, *arguments)
                one, two = (_on_cluster(bench, arguments, workers) for workers in (1, 2))
                cells = [name, quality, seed, two.result["size"]]
                cells += [run.text(run.seconds) for run in (plain, one, two)]
                cells += [run.text(run.core_seconds) for run in (plain, two)]
                cost = two.core_seconds / plain.core_seconds
                yield [
                    *cells,
                    cost if plain.result["optimal"] else f"under {cost:.2f}",
                    one.seconds / two.seconds,
                ]

    def kills() -> str:
        arguments = [bench.spec("mult_4_4"), "-q", "urc"]
        runs, seconds, resumed = _in_short_runs(arguments, bench.scratch_folder / "short_runs.proof")
        survived = _on_cluster(bench, arguments, workers=2, kills_one=True)
        return (
            f"`mult_4_4` at `urc` was also run with `--resume` and `--time-limit {_SHORT_RUN_SECONDS}`, and "
            f"the second run was killed after {_KILL_SECONDS} s. After {runs} runs and {seconds:.0f} s in "
            f"all, its result was: {resumed['summary']}. On two workers, of which one was killed after "
            f"{2 * _KILL_SECONDS} s, it took {survived.seconds:.0f} s, and its result was: "
            f"{survived.result['summary']}."
        )

    method = (
        "Each proof is run once as plain `optic synth` on two cores, and with `--scheduler` on a local Dask "
        "cluster of one and of two workers. Core-seconds are the processor time of the whole machine, so "
        "they include Dask's. The *cost* is the core-seconds of two workers over those of the plain run, and "
        "the *speed-up* is the seconds of one worker over those of two. The splitting was tuned on "
        "`mult_4_4` and `add_4_carry`, and not on the others. A run without a proof would have the word "
        f"*over* before its time.\n\n{kills()}"
    )
    header = ["spec", "quality", "seed", "clauses", "seconds, plain run", "seconds, one worker"]
    header += ["seconds, two workers", "core-seconds, plain run", "core-seconds, two workers"]
    header += ["cost", "speed-up"]
    bench.table("split_proofs", method, header, rows())
