"""Strategies and shortcuts that the test files share."""

import contextlib
import gc
import linecache
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import brute
from hypothesis import strategies as st
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import optic
from optic.base.budget import Budget
from optic.formats.clausal import dimacs
from optic.formats.constraint import parsed_of
from optic.logic import components

ROOT = Path(__file__).resolve().parents[1]
OPTIC = [sys.executable, "-m", "optic"]
IS_THOROUGH = bool(os.environ.get("THOROUGH"))
"""Whether the tests take their time, and try more random examples, widths and places for an interrupt."""
MUX = [[-1, -2, 4], [-1, 2, -4], [1, -3, 4], [1, 3, -4]]
"""y = s ? a : b over s, a, b, y."""


def examples(number):
    """Return how many random examples a test tries: `number` in a thorough run, and otherwise half."""
    return number if IS_THOROUGH else number // 2


def spec(name):
    return str(ROOT / "specs" / f"{name}.bool")


def run(*arguments, **options):
    return subprocess.run(
        [*OPTIC, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options
    )


def start(*arguments, **options):
    """Start the command as a process. SIGINT is reset, since a test run in the background ignores it."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    return subprocess.Popen(
        [*OPTIC, *map(str, arguments)],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    )


def wait_for(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it never happened")


def is_running(pid):
    """Whether the process `pid` is running. A zombie does not count."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def program(folder, text):
    """Write `text` as an executable in `folder`, with a space in its name, and return its path."""
    (folder / "max sat").write_text(text)
    (folder / "max sat").chmod(0o755)
    return folder / "max sat"


def at_start_up(folder, code):
    """An environment in which every Python process runs this code first."""
    (folder / "sitecustomize.py").write_text(code)
    return {**os.environ, "PYTHONPATH": f"{folder}{os.pathsep}{ROOT}"}


def is_valid(text, name, quality):
    return optic.check(dimacs.read(text, name), optic.load(spec(name))).meets(quality)


def stop_at(size):
    """A `progress` callback that ends the search once it has this size."""

    def listen(progress):
        if progress.size is not None and progress.size <= size:
            raise KeyboardInterrupt

    return listen


@contextlib.contextmanager
def interrupt_at(step, *paths):
    """Raise Ctrl-C before optic runs its line number `step`, counted in order. Yield the lines that ran.

    If there are `paths` in the package, only their lines count.
    """
    lines, counted = [], tuple(str(ROOT / "optic" / path) for path in paths or [""])

    def trace(frame, event, _):
        # Python calls a `with` statement's exit before it looks for signals, so no lock can stay held.
        if event == "line" and not linecache.getline(
            frame.f_code.co_filename, frame.f_lineno
        ).lstrip().startswith("with "):
            lines.append((frame.f_code.co_filename, frame.f_lineno))
            if len(lines) - 1 == step:
                raise KeyboardInterrupt
        return trace if frame.f_code.co_filename.startswith(counted) else None

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield lines
    finally:
        sys.settrace(before)
        gc.enable()


def wcnf_optimum(path):
    with RC2(WCNF(from_file=str(path)), adapt=True, exhaust=True, minz=True) as solver:
        solver.compute()
        return solver.cost


def constraint_of(models, n, dontcare=()):
    return optic.Constraint.from_models(models, [f"x{i}" for i in range(1, n + 1)], dontcare=dontcare)


def meaning(constraint):
    """The models and the don't-cares, each a string of bits in the order of the variables' numbers."""
    function = components.whole(parsed_of(constraint).circuit, Budget())
    numbers = sorted(constraint.variables.values())
    sets = set(), set()
    for bits in range(1 << len(numbers)):
        true = {number for i, number in enumerate(numbers) if bits >> i & 1}
        if function.diagrams.holds(function.allowed, true):
            sets[not function.diagrams.holds(function.required, true)].add(
                "".join("01"[v in true] for v in numbers)
            )
    return sets


def models(constraint):
    return meaning(constraint)[0]


def assert_encodes(encoding, expected, n):
    assert brute.models_of(encoding.clauses, n) == expected
    assert optic.Quality(*brute.grade(encoding.clauses, n)).meets(encoding.quality)


@st.composite
def functions(draw, least=1, most=6):
    """A number of variables and a set of models, sparse or dense."""
    n, rng = draw(st.sampled_from(range(most, least - 1, -1))), draw(st.randoms(use_true_random=True))
    density = draw(st.sampled_from([0.5, 0.25, 0.75, 0.1, 0.9]))
    return n, {v for v in brute.full_valuations(n) if rng.random() < density}


qualities = st.tuples(
    st.sampled_from([2, 1, 3, 4, 5, 6, math.inf]), st.sampled_from([math.inf, 1, 2, 3, 4, 5, 6])
)


def cnfs(n, most=12):
    """A strategy for CNFs over 1..n, which may have repeated literals, tautologies and duplicate clauses."""
    literals = st.sampled_from([sign * v for v in range(1, n + 1) for sign in (1, -1)])
    return st.lists(st.lists(literals, min_size=1, max_size=4), max_size=most)


@st.composite
def narrow_functions(draw, least=4, most=7):
    """Like `functions`, but of the kinds that have narrow BDDs, with the variables shuffled and negated."""
    n, rng = draw(st.sampled_from(range(most, least - 1, -1))), draw(st.randoms(use_true_random=True))
    kind = draw(st.sampled_from(["automaton", "count", "counts", "weighted sum", "remainder", "two parts"]))
    literals = [variable * rng.choice([1, -1]) for variable in rng.sample(range(1, n + 1), n)]
    weights = [rng.randint(1, 6) if kind in ("weighted sum", "remainder") else 1 for _ in literals]
    low, high = sorted(rng.choices(range(sum(weights)), k=2))
    low, states = rng.choice([0, 0, low]), rng.randint(2, 5)
    counts = {count for count in range(n + 1) if rng.random() < 0.5}
    steps = [{(s, bit): rng.randrange(states) for s in range(states) for bit in (0, 1)} for _ in literals]

    def holds(bits):
        total, state = sum(w for w, bit in zip(weights, bits, strict=True) if bit), 0
        for step, bit in zip(steps, bits, strict=True):
            state = step[state, bit]
        return {
            "automaton": state % 2 == 0,
            "counts": total in counts,
            "remainder": total % states == high % states,
            "two parts": sum(bits[:2]) == 1 and sum(bits[2:]) <= high // 2,
        }.get(kind, low <= total <= high)

    return n, {v for v in brute.full_valuations(n) if holds([literal in v for literal in literals])}


def literals(named):
    """Return the true literals of a witness's valuation, whose variables are named `x1` and up."""
    return frozenset(int(name[1:]) * (1 if value else -1) for name, value in named.items())


def assert_witnesses(grade, clauses, demand, n, total):
    """Assert that each witness is stuck, violates `demand`, and has an implied clause that fires."""
    models = brute.projected(brute.models_of(clauses, total), n)
    used = {
        abs(x) for clause in clauses for x in clause if abs(x) <= n and not any(-y in clause for y in clause)
    }
    for witness in grade.witnesses:
        valuation = literals(witness.valuation)
        end = brute.propagated(clauses, valuation if witness.assumed is None else literals(witness.assumed))
        assert {x for x in end if abs(x) <= n} == valuation
        follows = brute.implied(models, valuation)
        if witness.kind == "conflict":
            assert follows is None and len(used) - len(valuation) <= demand.qc
        else:
            assert literals(witness.implied) <= follows and len(witness.implied) >= demand.qp
        assert brute.fires(witness.clause, valuation) and all(m.intersection(witness.clause) for m in models)
