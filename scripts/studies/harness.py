"""Solves every instance in every variant with every solver, checks each answer, and writes the results."""

import argparse
import csv
import io
import multiprocessing
import os
import platform
import random
import signal
import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from multiprocessing.connection import Connection
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from pysat.solvers import Solver

from studies import formulas

_RESULTS = Path(__file__).resolve().parents[2] / "results" / "studies"
_QUICK_PATIENCE = 0.1
_forking = threading.Lock()


class Built(NamedTuple):
    clauses: list[list[int]]
    is_right: Callable[[set[int] | None], bool]
    """Judges a model, or the claim that there is none, without looking at the clauses."""


class Instance(NamedTuple):
    name: str
    build: Callable[[str], Built]
    family: str = ""
    """Each gets a table of its own."""


class Setting(NamedTuple):
    """One of PySAT's solvers, and the options that it is configured with."""

    solver: str
    options: Mapping[str, int]


class Run(NamedTuple):
    instance: str
    variant: str
    solver: str
    clauses: int
    answer: str
    seconds: float


def main(
    name: str,
    variants: Sequence[str],
    instances: Callable[[bool], Iterable[Instance]],
    timeout: float,
    solvers: Sequence[str] | Mapping[str, Setting] = ("cadical195", "maplesat"),
    shuffles: int = 0,
    command_line: Sequence[str] | None = None,
) -> None:
    """With `shuffles`, each CNF is solved so many times, with its variables and clauses in a random order.

    `solvers` are names of PySAT's solvers, or else settings by the names that the table gives them.
    """
    settings = solvers if isinstance(solvers, Mapping) else {name: Setting(name, {}) for name in solvers}
    parser = argparse.ArgumentParser(prog=f"scripts/study {name}")
    parser.add_argument("--full", action="store_true", help="the long run, which rewrites results/studies")
    parser.add_argument("--out", type=Path, help="the folder for the table and the plot")
    parser.add_argument("--jobs", type=int, default=1, help="solvers that run at once (default: 1)")
    arguments = parser.parse_args(command_line)
    formulas.patience = None if arguments.full else _QUICK_PATIENCE
    runs, families = [], dict[str, set[str]]()
    for instance in instances(arguments.full):
        families.setdefault(instance.family, set()).add(instance.name)
        for variant in variants:
            built = instance.build(variant)
            forms = [_shuffled(built, random.Random(seed)) for seed in range(shuffles)] or [built]
            tasks = [
                (instance.name, variant, solver, setting, form, timeout)
                for form in forms
                for solver, setting in settings.items()
            ]
            with ThreadPool(arguments.jobs) as pool:
                runs += pool.starmap(_run, tasks, chunksize=1)
        print(
            f"{instance.name}: {sum(run.seconds for run in runs if run.instance == instance.name):.1f} s",
            flush=True,
        )
    table = _page(name, runs, families, timeout, shuffles)
    print(table)
    if folder := arguments.out or (arguments.full and _RESULTS):
        rows = io.StringIO()
        csv.writer(rows, lineterminator="\n").writerows([Run._fields, *runs])
        for suffix, content in (
            ("csv", rows.getvalue().encode()),
            ("md", table.encode()),
            ("png", _cactus(name, runs)),
        ):
            folder.mkdir(parents=True, exist_ok=True)
            (scratch := folder / f".{name}.tmp").write_bytes(content)
            os.replace(scratch, folder / f"{name}.{suffix}")


def _shuffled(built: Built, rng: random.Random) -> Built:
    top = max((abs(literal) for clause in built.clauses for literal in clause), default=0)
    numbers = dict(enumerate(rng.sample(range(1, top + 1), top), start=1))
    new = numbers | {-old: -number for old, number in numbers.items()}
    clauses = [
        [new[literal] for literal in clause] for clause in rng.sample(built.clauses, len(built.clauses))
    ]
    return Built(clauses, lambda true: built.is_right(true and {old for old in new if new[old] in true}))


def _solve(setting: Setting, clauses: list[list[int]], timeout: float, pipe: Connection) -> None:
    with Solver(name=setting.solver) as sat:
        if setting.options:
            sat.configure(setting.options)
        for clause in clauses:
            sat.add_clause(clause)
        start = time.process_time()
        signal.setitimer(signal.ITIMER_PROF, timeout)  # It counts CPU time, and ends the process.
        satisfiable = sat.solve()
        signal.setitimer(signal.ITIMER_PROF, 0)
        pipe.send((time.process_time() - start, sat.get_model() if satisfiable else None))


def _run(instance: str, variant: str, solver: str, setting: Setting, built: Built, timeout: float) -> Run:
    with _forking:  # Or another thread's child would hold this pipe open.
        receiver, sender = multiprocessing.Pipe(duplex=False)
        process = multiprocessing.get_context("fork").Process(
            target=_solve, args=(setting, built.clauses, timeout, sender)
        )
        process.start()
        sender.close()
    try:
        seconds, model = receiver.recv()
    except EOFError:
        process.join()
        if process.exitcode != -signal.SIGPROF:
            raise SystemExit(f"{solver} failed on {instance} with {variant}") from None
        return Run(instance, variant, solver, len(built.clauses), "timeout", timeout)
    process.join()
    if not built.is_right(None if model is None else set(model)):
        raise SystemExit(f"wrong answer on {instance} with {variant} and {solver}")
    return Run(
        instance, variant, solver, len(built.clauses), "unsat" if model is None else "sat", round(seconds, 4)
    )


def _page(name: str, runs: list[Run], families: dict[str, set[str]], timeout: float, shuffles: int) -> str:
    variants = list(dict.fromkeys(run.variant for run in runs))
    each = f" in each of {shuffles} shuffles" if shuffles else " each"
    lines = [
        f"# {sys.modules['__main__'].__doc__}",  # A study's docstring is its title and its introduction.
        f"There are {len({run.instance for run in runs})} instances, with a time limit of {timeout:g} s"
        f"{each}, on {platform.machine()}. Every answer was checked. *PAR2 total* adds up the mean CPU "
        "seconds of solving for each instance, and counts a timeout as twice the limit. The ratio divides a "
        f"variant's time by that of `{variants[0]}` with the same solver and setting, as a geometric mean "
        "over the instances. The interval is the ratio's 95% bootstrap interval. If it contains 1, the "
        "difference may be noise.\n",
    ]
    for family, names in families.items():
        lines += [f"## {family}\n"] if family else []
        lines += [*_table([run for run in runs if run.instance in names], variants), ""]
    return "\n".join([*lines, f"![Cactus plot]({name}.png)", ""])


def _costs(runs: list[Run]) -> list[float]:
    """For each instance, the mean over its shuffles."""
    return [
        statistics.mean(max(run.seconds, 1e-3) * (1 + (run.answer == "timeout")) for run in own)
        for _, own in groupby(runs, lambda run: run.instance)
    ]


def _table(runs: list[Run], variants: Sequence[str]) -> list[str]:
    lines = [
        "| solver or setting | variant | mean clauses | runs solved | PAR2 total | ratio | interval |",
        "|---|---|--:|--:|--:|--:|--:|",
    ]
    for solver in dict.fromkeys(run.solver for run in runs):
        own = {v: [run for run in runs if (run.solver, run.variant) == (solver, v)] for v in variants}
        costs = {variant: _costs(own[variant]) for variant in variants}
        for variant in variants:
            ratios = [mine / theirs for mine, theirs in zip(costs[variant], costs[variants[0]], strict=True)]
            rng = random.Random(0)
            means = sorted(statistics.geometric_mean(rng.choices(ratios, k=len(ratios))) for _ in range(1000))
            lines.append(
                f"| {solver} | {variant} | {statistics.mean(run.clauses for run in own[variant]):,.0f} "
                f"| {sum(run.answer != 'timeout' for run in own[variant])} | {sum(costs[variant]):.1f} "
                f"| {statistics.geometric_mean(ratios):.2f} | {means[25]:.2f} to {means[974]:.2f} |"
            )
    return lines


def _cactus(name: str, runs: list[Run]) -> bytes:
    figure = Figure(figsize=(10, 4), layout="constrained")
    solvers = list(dict.fromkeys(run.solver for run in runs))
    for axes, solver in zip(figure.subplots(1, len(solvers), sharey=True, sharex=True), solvers, strict=True):
        for variant in dict.fromkeys(run.variant for run in runs):
            solved = [r for r in runs if (r.solver, r.variant) == (solver, variant) and r.answer != "timeout"]
            times = sorted(max(run.seconds, 1e-3) for run in solved)
            axes.plot(range(1, len(times) + 1), times, marker=".", linewidth=1, label=variant)
        axes.set(
            title=f"{name}, {solver}", xlabel="instances solved", ylabel="seconds for each", yscale="log"
        )
        axes.grid(alpha=0.25)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper", frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100)
    return picture.getvalue()
