"""Ctrl-C at every call and return inside each public method of `Builder`. The next call must be right.

By default a place in the code is interrupted the first time that a call reaches it, and a place that several
questions to the solver share is interrupted for the first of them. With the environment variable
THOROUGH set, every time is, and so are the calls inside the standard library. That takes long.
"""

import faulthandler
import gc
import sys
from collections import Counter
from functools import cache

import pytest
from helpers import IS_THOROUGH, ROOT
from pysat.formula import IDPool

import optic

PACKAGE = str(ROOT / "optic")
BOX = [0, 2, 3, 1]


@cache
def conjunction():
    return optic.synthesize(optic.parse("var p, q \n aux h = p & q \n encode = p | q"))


CALLS = {
    "bit": lambda b, x, y: b.bit("new"),
    "word": lambda b, x, y: b.word("new", 2),
    "domain": lambda b, x, y: b.domain("new", 1, 3, "order"),
    "wrap": lambda b, x, y: b.wrap([40, -41]),
    "include": lambda b, x, y: b.include("var p, q \n encode = p | q")["p"],
    "named": lambda b, x, y: b.named("x"),
    "apply": lambda b, x, y: b.apply(conjunction(), p=b.first, q=b.odd),
    "require": lambda b, x, y: b.require(b.odd),
    "literals": lambda b, x, y: b.literals(b.odd),
    "ite": lambda b, x, y: b.ite(b.first, x, y),
    **{
        name: lambda b, x, y, name=name: getattr(b, name)(x, y)
        for name in ("count", "sum", "min", "max", "alldiff", "concat")
    },
    **{name: lambda b, x, y, name=name: getattr(b, name)(b.first, b.odd) for name in ("all", "any")},
    **{name: lambda b, x, y, name=name: getattr(b, name)(x) for name in ("abs", "signed")},
    **{name: lambda b, x, y, name=name: getattr(b, name)(x, 3) for name in ("widen", "rotl", "rotr")},
    **{
        name: lambda b, x, y, name=name: getattr(b, name)(BOX, x, 1)
        for name in ("ddt", "lat", "bct", "dlct", "mpt")
    },
    "bit in an array": lambda b, x, y: b.bit(shape=2),
    "array": lambda b, x, y: b.array([x, y]),
    "alldiff of an auto integer": lambda b, x, y: b.alldiff(b.auto, 1),
    "element": lambda b, x, y: b.element([x, y, b.auto], b.auto),
    "lex": lambda b, x, y: b.lex([x], [y]),
    "circuit": lambda b, x, y: b.circuit([b.auto, x]),
    "no_overlap": lambda b, x, y: b.no_overlap([x, b.auto], 1),
    "cumulative": lambda b, x, y: b.cumulative([1, b.auto], 1, 1, 1),
    "value": lambda b, x, y: b.value(b.auto + x, {"x": 1, "auto": 2}),
    "lookup": lambda b, x, y: b.lookup(BOX, x),
    "allowed": lambda b, x, y: b.allowed([x, y], [(1, 2), (3, 0)]),
    "regular": lambda b, x, y: b.regular([x, y], {(0, 1): {0, 1}, (1, 2): 1}, 0, [1, "a slip"]),
    "decode": lambda b, x, y: b.decode([1, -2, -3, 4]),
    **{name: lambda b, x, y, name=name: getattr(b, name)() for name in ("to_dimacs", "to_json", "to_lp")},
    **{name: lambda b, x, y, name=name: getattr(b, name)() for name in ("to_c", "to_rust", "to_python")},
    "to_wcnf": lambda b, x, y: b.to_wcnf(),
    **{
        name: lambda b, x, y, name=name: getattr(b, name)
        for name in ("clauses", "variables", "notes", "parts", "quality", "loose")
    },
}
QUESTIONS = {
    "solve": lambda b, x, y: b.solve(assume=[b.odd, b.first]),
    "solve afresh": lambda b, x, y: b.solve(assume=[b.odd, b.first], solver="minisat22"),
    "solve with a theory": lambda b, x, y: b.solve(assume=[b.odd, b.first], theory=lambda atoms: None),
    "clashing": lambda b, x, y: b.clashing([b.odd, b.even]),
    "minimize": lambda b, x, y: b.minimize(x, assume=b.odd),
    "maximize with two workers": lambda b, x, y: b.maximize(y, assume=b.odd),
    "solutions": lambda b, x, y: sorted(own["x"] for own in b.solutions(x, assume=b.odd)),
}


def small_problem(name):
    """x is 1 or 2, and y is its complement. Some terms have no clauses yet."""
    pool = IDPool(occupied=[[40, 41]])
    builder = optic.Builder(pool=pool, tseitin=True)
    x, y = builder.word("x", 2), builder.word("y", 2)
    (x0, x1), (y0, y1) = x.bits, y.bits
    builder.require(x0 ^ x1, x0 ^ y0, x1 ^ y1)
    builder.first, builder.odd, builder.even = x0 | y1, x0 ^ y1 ^ x0, x1 & y0
    if name.split()[-1] in ("integer", "element", "circuit", "no_overlap", "cumulative", "value"):
        builder.auto = builder.domain("auto", 0, 2, "auto")
    if name == "to_wcnf":
        builder.include(objective())
    return builder, pool, x, y


@cache
def objective():
    return optic.parse("min: +2 u v +1 v ;\n+1 u +1 v >= 1 ;", format="opb")


def state(builder, pool):
    return builder.to_dimacs(), repr(pool), gc.isenabled()


def outcome(builder, pool, result):
    """A term is judged by the clauses that define it."""
    result = result[1] if hasattr(result, "shape") else result
    return builder.literals(result) if isinstance(result, optic.Term) else result, state(builder, pool)


class Interrupter:
    """Counts the places that a call reaches, and raises Ctrl-C at one of them."""

    def __init__(self, target=None):
        self.target, self.reached, self.is_over = target, Counter(), False

    def __call__(self, frame, event, argument):
        is_ours = frame.f_code.co_filename.startswith(PACKAGE)
        if not is_ours and not (IS_THOROUGH and event != "c_call" and frame.f_code.co_filename != __file__):
            return
        caller = frame.f_back
        place = (frame.f_code, frame.f_lasti, event, caller.f_code if event in ("call", "return") else None)
        self.reached[place] += 1
        if (place, self.reached[place]) == self.target:
            # An interrupt as the public method hands over its result is one after the call.
            self.is_over = event == "return" and caller.f_code.co_filename == __file__
            raise KeyboardInterrupt

    def run(self, call, *arguments):
        sys.setprofile(self)
        try:
            return call(*arguments)
        finally:
            sys.setprofile(None)

    def targets(self):
        return [
            (place, time)
            for place, times in self.reached.items()
            for time in range(1, times + 1 if IS_THOROUGH else 2)
        ]


def undisturbed(name, monkeypatch):
    """The outcome of a call, and the interrupts that can be placed in it."""
    monkeypatch.setattr("optic.compiler.solving.optimum._HEAD_START", 0 if "two workers" in name else 60)
    for _ in range(2):  # The first time loads modules.
        builder, pool, x, y = small_problem(name)
        counter = Interrupter()
        expected = outcome(builder, pool, counter.run((CALLS | QUESTIONS)[name], builder, x, y))
    return expected, counter.targets()


def test_every_public_method_is_interrupted():
    public = {name for name in dir(optic.Builder) if not name.startswith("_")}
    assert public == {name.split()[0] for name in CALLS | QUESTIONS}


@pytest.mark.parametrize("name", CALLS | QUESTIONS)
@pytest.mark.filterwarnings(
    "ignore::pytest.PytestUnraisableExceptionWarning"
)  # Python drops it in a finalizer.
@pytest.mark.slow
def test_the_next_call_is_right_after_an_interrupt_at_any_call_or_return(name, monkeypatch):
    call, interrupts, before = (CALLS | QUESTIONS)[name], 0, state(*small_problem(name)[:2])
    earlier = list(QUESTIONS)[: list(QUESTIONS).index(name)] if name in QUESTIONS and not IS_THOROUGH else []
    tested = {target for other in earlier for target in undisturbed(other, monkeypatch)[1]}
    expected, targets = undisturbed(name, monkeypatch)
    targets = [target for target in targets if target not in tested]
    for target in targets:
        builder, pool, x, y = small_problem(name)
        interrupter, kept = Interrupter(target), None
        faulthandler.dump_traceback_later(
            120, exit=True, file=sys.__stderr__
        )  # The likely failure is a hang.
        try:
            interrupter.run(call, builder, x, y)
        except KeyboardInterrupt as interrupt:
            kept = interrupt  # As in a notebook, its frames stay alive.
            interrupts += 1
        if name in QUESTIONS or (kept and not interrupter.is_over):
            assert state(builder, pool) == before, target
            assert outcome(builder, pool, call(builder, x, y)) == expected, target
        faulthandler.cancel_dump_traceback_later()
    assert interrupts > len(targets) // 4
