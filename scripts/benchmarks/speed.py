"""How long things take."""

import io
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from matplotlib.figure import Figure

import optic
from benchmarks.measuring import Bench, Run
from optic.base.budget import Budget
from optic.base.messages import Message, Result
from optic.base.workers import supervisor
from optic.formats.constraint import parsed_of
from optic.logic import components, primes
from optic.synthesis.frontier import jobs
from optic.synthesis.incumbents import Front
from optic.synthesis.results import request_for

_GROWING: dict[str, tuple[range, Callable[[int], str]]] = {
    "adder": (range(2, 9), lambda n: f"var a[{n}], b[{n}], s[{n + 1}] \n encode = s == a + b"),
    "comparator": (range(4, 13, 2), lambda n: f"var a[{n}], b[{n}], less \n encode = less <-> a < b"),
    "multiplier": (range(2, 6), lambda n: f"var a[{n}], b[{n}], p[{n}] \n encode = p == a * b % {2**n}"),
    "square": (range(3, 8), lambda n: f"var a[{n}], s[{2 * n}] \n encode = s == a * a"),
    "bit count": (range(3, 12, 2), lambda n: f"var x[{n}], c[{n.bit_length()}] \n encode = c == count(x)"),
}
_GOALS = [
    ("aes", "min", 270),
    ("aes_ddt", "min", 7455),
    ("aes_ddt_weighted", "min", 8304),
    ("des_s1", "min", 65),
    ("des_s1", "3,3", 313),
    ("sqrt_8", "3,3", 103),
    ("count_7_to_3", "min", 159),
]
_LONGEST = 120
_SEEDS = range(1, 6)


def scaling(bench: Bench) -> None:
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()

    def rows() -> Iterator[Sequence[object]]:
        for family, (widths, spec) in _GROWING.items():
            points = []
            for width in widths:
                count = len(
                    primes.primes(
                        components.whole(parsed_of(optic.parse(spec(width))).circuit, Budget()), Budget()
                    )
                )
                run = bench.optic("synth", "-", "--json", text=spec(width))
                points.append((count, run.seconds))
                yield (
                    family,
                    width,
                    count,
                    run.json["size"],
                    run.json["lower_bound"],
                    run.seconds,
                    run.megabytes,
                )
            axes.loglog(*zip(*points, strict=True), marker="o", label=family)

    method = (
        "Each row is one run of `optic synth` at `pc`, with a time limit of 60 s. *Bits* is the width of "
        "each input.\n\n"
        "![The seconds that synthesis takes, against the number of prime implicates](scaling.png)"
    )
    header = ["constraint", "bits", "prime implicates", "clauses", "lower bound", "seconds", "MB"]
    bench.table("scaling", method, header, rows())
    axes.set(xlabel="prime implicates", ylabel="seconds to the proved optimum at pc")
    axes.legend(frameon=False)
    axes.grid(alpha=0.25)
    figure.savefig(picture := io.BytesIO(), format="png", dpi=110)
    bench.write("scaling.png", picture.getvalue())


def operations(bench: Bench) -> None:
    def multiplier(bits: int) -> Run:
        return bench.optic(
            "compile", "-", text=f"var a[{bits}], b[{bits}], p[{2 * bits}] \n encode = p == a * b"
        )

    def parsed(lines: int) -> Run:
        body = "".join(f"g{i + 2} = g{i + 1} ^ (g{i} & !c)\n" for i in range(lines))
        return bench.optic("synth", "-", text=f"var g0, g1, c\n{body}encode = g0")

    def proof(spec: str) -> Run:
        run = bench.optic("synth", "-", "--json", text=spec)
        if not run.json["optimal"]:
            raise SystemExit(f"not proved in time: {spec}")
        return run

    def refusal(spec: str, *options: str) -> Run:
        return bench.optic("synth", "-", *options, text=spec, status=3)

    work: dict[str, Callable[[], Run]] = {
        "synthesize the full adder at 2,inf": lambda: bench.optic(
            "synth", bench.spec("full_adder"), "-q", "2,inf"
        ),
        "read a spec of 10,000 lines": lambda: parsed(10_000),
        "read a spec of 100,000 lines": lambda: parsed(100_000),
        "compile a 64-bit multiplier (68,288 clauses)": lambda: multiplier(64),
        "compile a 256-bit multiplier (1.1 million clauses)": lambda: multiplier(256),
        "synthesize a population count of 15 bits at pc": lambda: bench.optic(
            "synth", "-", text="var x[15], c[4] \n encode = c == count(x)"
        ),
        "prove a 5-bit multiplier cut to 7 bits at pc (183,544 primes)": lambda: proof(
            "var a[5], b[5], p[7] \n encode = p == a * b % 128"
        ),
        "refuse a 32-bit adder, and advise `--aux auto`": lambda: refusal(
            "var a[32], b[32], s[33] \n encode = s == a + b"
        ),
        "refuse a 32-bit multiplier with `--aux auto`, and advise `compile`": lambda: refusal(
            "var a[32], b[32], p[64] \n encode = p == a * b", "--aux", "auto"
        ),
    }
    medians = (
        (name, sorted((task() for _ in range(3)), key=lambda run: run.seconds)[1])
        for name, task in work.items()
    )
    rows = ((name, run.seconds, run.megabytes) for name, run in medians)
    method = (
        "Each row is the median of three runs of the command `optic`. The last two rows time a request that "
        "is too large, until optic has refused it and named a better command."
    )
    header = ["work", "seconds", "MB"]
    bench.table("operations", method, header, rows)


def _seconds_to(
    size: int, constraint: optic.Constraint, quality: optic.Quality | str, seed: int = 0
) -> float:
    def stop(progress: optic.Progress) -> None:
        if progress.size is not None and progress.size <= size:
            raise KeyboardInterrupt

    start = time.perf_counter()
    encoding = optic.synthesize(constraint, quality, progress=stop, seed=seed, time_limit=_LONGEST)
    return time.perf_counter() - start if encoding.size <= size else math.inf


def seeds(bench: Bench) -> None:
    rows = (
        [
            name,
            quality,
            size,
            *(_seconds_to(size, optic.load(bench.spec(name)), quality, s) for s in range(3)),
        ]
        for name, quality, size in _GOALS
    )
    method = (
        "Each figure is the seconds until `optic.synthesize`, with that seed, has found an encoding with at "
        f"most the given number of clauses. A run has at most {_LONGEST} s, and one that fails is shown as "
        "`inf`. These are times of calls in one Python process."
    )
    header = ["spec", "quality", "clauses", "seed 0", "seed 1", "seed 2"]
    bench.table("seeds", method, header, rows)


def frontier(bench: Bench) -> None:
    path, limit = bench.spec("mult_3_5"), 30
    constraint = optic.load(path)
    front = optic.frontier(constraint, time_limit=limit)
    apart = [[_seconds_to(p.size, constraint, p.quality, seed) for seed in _SEEDS] for p in front]
    rows = [[p.quality, p.size, p.lower_bound, *seconds] for p, seconds in zip(front, apart, strict=True)]
    totals: list[list[object]] = [
        ["**separate runs**", "", "", *map(sum, zip(*apart, strict=True))],
        ["**frontier**", "", "", *(_seconds_to_front(front, constraint, seed) for seed in _SEEDS)],
    ]
    method = (
        f"The rows are the points of the frontier that optic finds for `specs/mult_3_5.bool` in {limit} s. "
        "For each point and each seed, the table gives the seconds that a separate synthesis at that "
        "quality needs to reach that size. The row *separate runs* adds those up. The row *frontier* gives "
        "the seconds that one search for the whole frontier needs to reach all the points. These are times "
        "of calls in one Python process.\n\n"
        "![The frontier](frontier.png)"
    )
    header = ["quality", "clauses", "lower bound", *(f"seed {seed}" for seed in _SEEDS)]
    bench.table("frontier", method, header, [*rows, *totals])
    front.plot(bench.options.out / "frontier.png")


def _seconds_to_front(front: optic.Frontier, constraint: optic.Constraint, seed: int) -> float:
    """`progress` tells only of the smallest point, so this listens to the worker itself."""

    def has_all(found: Front) -> bool:
        sizes = [(quality, len(incumbent.clauses)) for quality, incumbent in found.points]
        return all(any(q.meets(point.quality) and size <= point.size for q, size in sizes) for point in front)

    def listen(message: Message) -> None:
        if isinstance(message, Result) and has_all(message.value):
            raise KeyboardInterrupt

    start, budget = time.perf_counter(), replace(Budget.of(_LONGEST, None, seed), send=listen)
    outcome = supervisor.run(jobs.frontier, request_for(parsed_of(constraint), "pc"), budget)
    return time.perf_counter() - start if has_all(outcome.result()) else math.inf
