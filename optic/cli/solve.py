"""`optic solve`: compile a constraint, solve or optimize it, and print the values by name."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from optic.base.errors import InputError, LimitError, warning
from optic.base.parsed import Strategy
from optic.base.progress import Progress
from optic.base.text import counted
from optic.cli import answers, common, compile, sources, status
from optic.cli.buses import Buses
from optic.compiler.circuit.tables import simulate
from optic.compiler.compilation import Compilation
from optic.compiler.solving import jobs as solving_jobs
from optic.compiler.solving.optimum import Optimum
from optic.compiler.solving.session import Session
from optic.compiler.terms import Operand, Term
from optic.formats import json_results, outputs
from optic.formats.display import terminal
from optic.formats.smtlib import answers as responses
from optic.formats.smtlib.script import Script, SmtQuery

_MOST_GOALS_PRINTED = 20
_SEVERAL_MODELS = warning(
    "the competitions expect one model, so their tools would read the v lines of --all as one; "
    "leave out --all or --competition"
)
_ASSERTION_NUMBERS = (
    "The assertions are numbered in the file's order, which need not be that of their source. "
    "Yosys's 'select -list t:$assert' prints their labels in the file's order."
)


class _Problem(NamedTuple):
    """The compiled input, and the solver session on it."""

    compilation: Compilation
    session: Session


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    compile.add_compiler_options(parser)
    parser.add_argument(
        "--relevant", action="store_true", help="print only the values that the answer depends on"
    )
    parser.add_argument(
        "--solver",
        default="cadical195",
        metavar="NAME",
        help="the name of one of PySAT's SAT solvers (default: cadical195)",
    )
    direction = parser.add_mutually_exclusive_group()
    direction.add_argument(
        "--minimize",
        metavar="NAME",
        help="find the least value of this variable, or of this formula of the spec",
    )
    direction.add_argument(
        "--maximize",
        metavar="NAME",
        help="find its greatest value instead; a file's own objective needs neither option",
    )
    parser.add_argument(
        "--all", action="store_true", help="list every solution, or with an objective every best one"
    )
    parser.add_argument(
        "--competition",
        action="store_true",
        help="print s, o and v lines and exit with 10, 20 or 30, as in the solver competitions",
    )
    parser.add_argument(
        "--words", action="store_true", help="print the bits a[0], a[1], ... of each bus as one number"
    )
    common.add_time_limit(parser)


def _goals_met(source: sources.Source, values: Mapping[str, int]) -> tuple[str, ...]:
    """Return sentences that say which assertions fail and which outputs are 1 under `values`."""
    parsed, goals = source.parsed, source.origin.goals
    if not parsed:
        return ()
    true = {number for name, number in parsed.variables.items() if values.get(name)}
    holds = simulate(parsed.circuit.gates, [wire for _, wire in goals], true)
    met = [words for words, wire in goals if holds(wire)]
    lines = [
        *met[:_MOST_GOALS_PRINTED],
        *([f"and {len(met) - _MOST_GOALS_PRINTED:,} more"] if met[_MOST_GOALS_PRINTED:] else ()),
    ]
    is_unclear = sum(words.startswith("assertion b") for words, _ in goals[:2]) == 2
    return (*lines, _ASSERTION_NUMBERS) if is_unclear else tuple(lines)


def _check_options(source: sources.Source, arguments: Namespace) -> None:
    has_objective = any(source.merged.goals) if source.merged else _objective(source, arguments)
    if arguments.competition and (arguments.json or arguments.words):
        other = "--json" if arguments.json else "--words"
        raise InputError(f"{other} and --competition are two forms of the answer; leave out one of them")
    if (has_objective or arguments.all) and (arguments.relevant or arguments.solver != "cadical195"):
        raise InputError("--relevant and --solver are for one solution, and not for --all or an objective")
    if arguments.relevant and arguments.competition:
        raise InputError("the competitions want every value; leave out --relevant or --competition")
    if source.script and len(source.script.queries) > 1 and _is_search(arguments):
        raise InputError("--all, --competition, --minimize and --maximize need a script with one check-sat")


def _is_search(arguments: Namespace) -> bool:
    """Whether the options ask for more than a script's own commands do."""
    return bool(arguments.minimize or arguments.maximize or arguments.all or arguments.competition)


def _objective(source: sources.Source, arguments: Namespace) -> tuple[str, bool] | None:
    """Return the objective, if any: its name in the compilation, and whether it is maximized."""
    if source.merged:
        return source.merged.goals[0]
    if (name := arguments.minimize or arguments.maximize) is not None:
        return name, arguments.maximize is not None
    objective = source.parsed and source.parsed.circuit.objective
    return ("objective", objective.is_maximized) if objective else None


def _warnings(source: sources.Source, arguments: Namespace) -> list[str]:
    notes = [_SEVERAL_MODELS] if arguments.all and arguments.competition else []
    if source.format == "aiger" and not common.outputs(arguments) and not source.origin.goals:
        advice = f"for a miter, add {outputs.for_miter(source.variables).option}"
        notes.append(warning(f"each output is a variable, so nothing is asked of it; {advice}"))
    return notes


def run(arguments: Namespace) -> int:
    """Read and solve the input, print the answer, and return the exit status."""
    clock = common.Clock(arguments, solving_jobs.forget_solver)
    try:
        with clock.while_reading():
            source = sources.source_of(arguments, is_solved=True)
    except (LimitError, KeyboardInterrupt) as stop:
        if not arguments.competition:
            raise
        _say_why(stop)
        return answers.Competition(False, "", {}).end(None, False, ())
    _check_options(source, arguments)
    notes = _warnings(source, arguments)
    clock.notes.say(notes)
    is_list = bool(source.parsed and source.parsed.strategy is Strategy.ONE_BY_ONE)
    arguments.loose |= is_list and not arguments.tseitin and arguments.slices != "never"
    answer = _answer_script if source.script and not _is_search(arguments) else _search
    return answer(source, arguments, clock, notes)


def _say_why(stop: BaseException) -> None:
    terminal.say(stop if isinstance(stop, LimitError) else "interrupted")


def _built(source: sources.Source, arguments: Namespace, clock: common.Clock) -> _Problem:
    with clock.while_reading("making the clauses"):
        compilation = compile.built(source, arguments, clock.notes)
    return _Problem(compilation, Session(compilation))


def _solved(
    problem: _Problem, assumed: Iterable[str], arguments: Namespace, clock: common.Clock
) -> dict[str, int] | None:
    return problem.session.solve(
        assume=list(map(problem.compilation.named, assumed)),
        relevant=arguments.relevant,
        solver=arguments.solver,
        time_limit=clock.remaining,
    )


def _answer_script(
    source: sources.Source, arguments: Namespace, clock: common.Clock, notes: list[str]
) -> int:
    """Answer each query of an SMT-LIB script in turn, on one incremental solver."""
    script, merged, found = source.script, source.merged, list[dict[str, Any]]()
    assert script and merged
    optimum = None
    try:
        problem = _built(source, arguments, clock)
        for query, switches, objective in zip(script.queries, merged.switches, merged.goals, strict=True):
            optimum = _optimized(problem, objective, switches, clock, lambda _: None) if objective else None
            model = optimum.values if optimum else None
            if not objective:
                model = _solved(problem, switches, arguments, clock)
            values = None if model is None else source.completed(model)
            notes += responses.check(script, query, values)
            if optimum and not optimum.optimal:
                notes += [query.place.warning("this is the best model found, but it is not proved optimal")]
            clock.notes.say([*notes, *(optimum.notes if optimum else ())])
            found.append(_query_fields(script, query, values, optimum))
            if not arguments.json:
                common.emit(responses.written(script, query, values))
            if optimum and optimum.interrupted:
                break
    except LimitError:
        if not arguments.json:
            common.emit("unknown\n" * (len(script.queries) - len(found)))
        raise
    if arguments.json:
        others = {"queries": found} if len(found) > 1 else {}
        words = {"words": found[-1]["values"]} if arguments.words else {}
        no_objective = dict.fromkeys(("objective", "bound", "optimal"))
        last = {"satisfiable": None, "values": None} | no_objective | found[-1]
        common.emit(
            json_results.written({**last, **words, **others, "notes": (*problem.compilation.notes, *notes)})
        )
    return status.INTERRUPTED if optimum and optimum.interrupted else status.OK


def _query_fields(
    script: Script, query: SmtQuery, values: Mapping[str, int] | None, optimum: Optimum | None
) -> dict[str, Any]:
    fields = {"satisfiable": values is not None, "values": responses.visible(query, values or {})}
    if optimum is None or values is None:
        return fields
    objectives = responses.objective_values(script, query, values)
    bound = optimum.bound if len(objectives) == 1 else None
    return fields | {
        "objective": objectives[0],
        "bound": bound,
        "optimal": optimum.optimal,
        "objectives": objectives,
    }


def _printer(source: sources.Source, arguments: Namespace) -> answers.Plain:
    if arguments.competition:
        declared = source.projected.declared if source.projected else 0
        return answers.Competition(arguments.all, source.format, source.variables, declared)
    has_words = arguments.words or (arguments.json and source.format == "aiger")
    buses = Buses({} if source.script else source.variables) if has_words else None
    return (answers.Json if arguments.json else answers.Plain)(arguments.all, buses)


def _projection(source: sources.Source, problem: _Problem) -> list[Term] | None:
    """Return the terms on which listed solutions are projected, or None for all the declared variables."""
    if source.script:
        constants = source.script.queries[0].constants.values()
        return [problem.compilation.named(name) for name in constants if name in (source.origin.words or ())]
    if source.projected and source.projected.listed:
        visible = source.projected.visible_with_soft
        return [problem.compilation.named(name) for name in source.projected.named(visible)]
    return None


def _search(source: sources.Source, arguments: Namespace, clock: common.Clock, notes: list[str]) -> int:
    """Find one solution, the best one or all, and print them. At a limit or Ctrl-C, print what was found."""
    printer, objective, optimum = _printer(source, arguments), _objective(source, arguments), None
    query = source.script.queries[0] if source.script else None
    has_own_objectives = bool(query and query.objectives and not (arguments.minimize or arguments.maximize))
    is_packed = has_own_objectives and query is not None and len(query.objectives) > 1

    def print_solution(values: Mapping[str, int]) -> None:
        if has_own_objectives and source.script and query:
            printer.objectives = responses.objective_values(source.script, query, source.completed(values))
        printer.solution(responses.visible(query, source.completed(values)) if query else values, optimum)

    try:
        problem = _built(source, arguments, clock)
        notes += problem.compilation.notes
        solutions: Iterable[Mapping[str, int]]
        if objective:
            optimum = _optimized(
                problem, objective, (), clock, (lambda _: None) if is_packed else printer.progress
            )
            notes += optimum.notes if optimum else ()
            solutions = [optimum.values] if optimum else []
            if optimum and optimum.optimal and arguments.all:
                term, is_maximized = problem.compilation.named(objective[0]), objective[1]
                is_best = term >= optimum.value if is_maximized else term <= optimum.value
                solutions = _listed(problem, _projection(source, problem), is_best, clock)
        elif arguments.all:
            solutions = _listed(problem, _projection(source, problem), True, clock)
        else:
            solutions = [model for model in [_solved(problem, (), arguments, clock)] if model is not None]
        for values in solutions:
            # With no soft clause, every solution costs nothing.
            if source.format == "wcnf" and not objective:
                optimum = Optimum(value=0, bound=0, values=dict(values))
            notes += () if arguments.all else _goals_met(source, values)
            clock.notes.say(notes)
            print_solution(values)
    except (LimitError, KeyboardInterrupt) as stop:
        if optimum and not printer.count:
            print_solution(optimum.values)
        exit_status = printer.end(optimum, False, notes)
        if not arguments.competition:
            raise
        _say_why(stop)
        return exit_status
    is_complete = optimum is None or optimum.optimal
    exit_status = printer.end(optimum, is_complete, notes)
    if arguments.all and is_complete:
        terminal.say(counted(printer.count, "solution"))
    return (
        status.INTERRUPTED if optimum and optimum.interrupted and not arguments.competition else exit_status
    )


def _listed(
    problem: _Problem, shown: list[Term] | None, assume: Operand, clock: common.Clock
) -> Iterable[Mapping[str, int]]:
    terms = [] if shown is None else [shown]
    return problem.session.solutions(*terms, assume=assume, time_limit=clock.remaining)


def _optimized(
    problem: _Problem,
    objective: tuple[str, bool],
    assumed: Iterable[str],
    clock: common.Clock,
    on_progress: Callable[[Progress], None],
) -> Optimum | None:
    """Optimize `objective` under the assumptions `assumed`, and pass the progress on to `on_progress`."""
    name, is_maximized = objective
    with terminal.live_progress(clock.remaining) as show:

        def report(progress: Progress) -> None:
            show(progress)
            on_progress(progress)

        switches = list(map(problem.compilation.named, assumed))
        term, sign = problem.compilation.named(name), -1 if is_maximized else 1
        return problem.session.optimum(term, sign, switches, clock.remaining, report)
