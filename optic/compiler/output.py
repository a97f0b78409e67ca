"""The CNF of a compilation as DIMACS, WCNF, LP, JSON or code, with its report in the comments."""

from dataclasses import asdict

from optic.base.clauses import LITERALS, highest_variable, size_of, variables_of
from optic.base.errors import InputError
from optic.base.names import unused_name
from optic.compiler import report
from optic.compiler.compilation import Compilation
from optic.formats import json_results
from optic.formats.clausal import dimacs, wcnf


def to_dimacs(compilation: Compilation) -> list[str]:
    """Return the pieces of the text in DIMACS CNF, with the names of the variables in comments."""
    clauses = compilation.compiler.emitter.clauses
    comments = [*_comments(compilation), dimacs.literals_comment(clauses)]
    return dimacs.written(clauses, compilation.variables, compilation.auxiliary, {}, comments)


def to_lp(compilation: Compilation) -> str:
    """A 0-1 inequality for each clause, in the LP format."""
    from optic.formats.clausal import lp

    names = compilation.variables | _all_auxiliaries(compilation)
    return lp.written(compilation.compiler.emitter.clauses, names, _comments(compilation))


def to_code(compilation: Compilation, language: str, name: str, spec: str) -> str:
    """A function `name` in C, Rust or Python that adds the clauses. `spec` is text for its comment."""
    from optic.formats import code

    clauses, variables = compilation.compiler.emitter.clauses, compilation.variables
    summary, *others = _comments(compilation)
    about = code.About(name, [f"{summary}.", *others], spec)
    auxiliaries = sorted(variables_of(clauses).difference(variables.values()))
    return code.of_clauses(clauses, variables, auxiliaries, language, about)


def to_json(compilation: Compilation) -> str:
    """One JSON object, as `optic compile --json` prints it."""
    compiler = compilation.compiler
    gadgets, whole = compiler.methods.quality, report.quality(compiler)
    fields = {
        "variables": compilation.variables,
        "auxiliary": _all_auxiliaries(compilation),
        "size": len(compiler.emitter.clauses),
        "literals": size_of(compiler.emitter.clauses, LITERALS),
        "gadget_quality": gadgets and json_results.quality_fields(gadgets),
        "whole_quality": whole and json_results.quality_fields(whole),
        "loose": report.is_loose(compiler),
        "parts": list(map(asdict, report.parts(compiler))),
        "summary": report.summary(compiler),
        "notes": compilation.notes,
        "clauses": list(compiler.emitter.clauses),
    }
    return json_results.written(fields)


def to_wcnf(compilation: Compilation) -> tuple[list[str], list[str]]:
    """Return the pieces of the text in WCNF, and the report on its hard clauses.

    The hard clauses that only the soft clauses need are removed from the compilation again.
    """
    compiler = compilation.compiler
    if not compiler.objectives:
        raise InputError("WCNF needs an objective or soft constraints, as in an OPB, WBO or WCNF file")

    def write() -> tuple[list[str], list[str]]:
        (objective,) = compiler.objectives
        soft, constant = compiler.soft_clauses(objective)
        value = f"cost {'-' if constant < 0 else '+'} {abs(constant)}" if constant else "cost"
        value = f"{-constant} - cost" if objective.is_maximized else value
        comments, clauses = [*_comments(compilation), f"objective = {value}"], compiler.emitter.clauses
        top = max(compiler.emitter.top, highest_variable(clauses))
        head = dimacs.comment_lines(top, compilation.variables, compilation.auxiliary, {}, comments)
        return wcnf.written(clauses, soft, top, head), report_lines(compilation)

    return compiler.journal.trial(write)


def report_lines(compilation: Compilation) -> list[str]:
    """The summary, and then the encoding that each of the largest subconstraints got."""
    return [report.summary(compilation.compiler), *report.part_lines(compilation.compiler)]


def _comments(compilation: Compilation) -> list[str]:
    summary, *parts = report_lines(compilation)
    return [f"optic: {summary}", *parts, *compilation.notes]


def _all_auxiliaries(compilation: Compilation) -> dict[str, int]:
    """The auxiliary variables that have names, and a made-up name for each of the others."""
    named = compilation.variables | compilation.auxiliary
    unnamed = variables_of(compilation.compiler.emitter.clauses).difference(named.values())
    return compilation.auxiliary | {unused_name(f"gate{v}", named): v for v in sorted(unnamed)}
