"""`optic compile`."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Container, Mapping
from dataclasses import replace
from typing import NamedTuple

from optic.base import files
from optic.base.cnf import Cnf
from optic.base.errors import Place, warning
from optic.base.parsed import Logic
from optic.cli import common, status
from optic.compiler.builder import Builder, add_notes, as_wcnf, has_objective, part_lines
from optic.compiler.circuit.methods import CONSTANT_METHODS, MULTIPLIERS
from optic.compiler.planning.choice import POLICIES
from optic.formats import detection, loading
from optic.formats.clausal import dimacs
from optic.formats.constraint import Constraint, reading_of
from optic.formats.display import terminal
from optic.formats.smtlib import blasting
from optic.formats.smtlib import script as scripts
from optic.formats.smtlib import values as smt_values

_WRITERS = {
    "dimacs": Builder.to_dimacs,
    "json": Builder.to_json,
    "lp": Builder.to_lp,
    "wcnf": Builder.to_wcnf,
}
_NOTHING_SOFT = warning("there is no objective, so this is written as DIMACS and not as WCNF")
_LEFT_OUT = warning("the objective or the soft constraints are left out; --format wcnf keeps them")


def add_building(parser: ArgumentParser) -> None:
    """The arguments that `compile` and `solve` share."""
    common.add_file(parser)
    common.add_quality(parser, f"of each gadget: {common.QUALITY_HELP}; default pc")
    parser.add_argument("--multiplier", choices=MULTIPLIERS, help="default: shift-add")
    parser.add_argument(
        "--constants",
        choices=CONSTANT_METHODS,
        help="how to multiply by a constant (default: min-adders)",
    )
    parser.add_argument(
        "--slices",
        choices=POLICIES,
        default="auto",
        help="make each count, weighted sum, comparison, maximum, remainder and small table pc: "
        "unless that costs far more than gadgets (auto, the default), always, or never",
    )
    common.add_loose(parser)
    parser.add_argument(
        "--cell-size",
        type=int,
        metavar="K",
        help="the most inputs of a cell, from 2 to 8 (default: 6); also maps a spec's arithmetic",
    )
    parser.add_argument("--tseitin", action="store_true", help="the plain Tseitin encoding, as a baseline")
    common.add_json(parser)
    parser.set_defaults(hide_defined=False)


class _FileBuilder(Builder):
    """A builder whose clauses go to a file or to optic's own solver."""

    _is_for_pysat = False


class Source(NamedTuple):
    """The input file. A spec stays text, so that its arithmetic takes the shapes that the options ask for."""

    name: str
    format: str
    content: str | Constraint
    script: scripts.Script | None = None
    merged: scripts.Merged | None = None
    """The script's queries as one, if it is to be solved."""
    hides_definitions: bool = False
    """Whether the constants that the script defines are left out of the content."""
    projected: Cnf | None = None
    """The clauses as their file gives them, if the content has their hidden variables as visible ones."""

    def completed(self, values: Mapping[str, int]) -> Mapping[str, int]:
        """A model, with the constants that were left out because the script defines them."""
        return (
            smt_values.completed(self.merged.script, values)
            if self.merged and self.hides_definitions
            else values
        )

    @property
    def words(self) -> Container[str]:
        """Of a script, the constants that have variables."""
        return (self.logic and self.logic.words) or ()

    @property
    def variables(self) -> Mapping[str, int]:
        """The number of each bit, by name, unless it is a spec."""
        return {} if isinstance(self.content, str) else self.content.variables

    @property
    def logic(self) -> Logic | None:
        """Unless it is a spec."""
        return None if isinstance(self.content, str) else reading_of(self.content).logic


def source_of(arguments: Namespace, is_solved: bool = False) -> Source:
    """Read the input file. If it is to be solved, it may have several queries."""
    text, name = files.read_text(arguments.file), files.source_name(arguments.file)
    format = arguments.source_format or detection.format_of(text, name)
    text = loading.with_constants(text, name, format, common.constants(arguments))
    if format == "smt2" and is_solved:
        return _script_to_solve(scripts.read(text, name), arguments)
    if format in ("dimacs", "knf", "wcnf") and is_solved and arguments.competition:
        cnf = loading.cnf_in(text, name, format)  # The competitions want a value for every variable.
        every = dimacs.all_variables({*cnf.used, *cnf.visible_with_soft}, cnf.declared)
        with Place(name).blaming():
            return Source(name, format, Constraint(*replace(cnf, visible=every).reading()), projected=cnf)
    if format == "spec":
        return Source(name, format, text)
    reading = loading.read(text, name, format, common.outputs(arguments), arguments.hide_defined)
    return Source(name, format, Constraint(*reading))


def _script_to_solve(script: scripts.Script, arguments: Namespace) -> Source:
    name = arguments.minimize or arguments.maximize
    merged = script.merged(script.objective_named(name, arguments.maximize is not None) if name else None)
    # Which constants are relevant can be told only of those in the CNF.
    hide_defined = not arguments.relevant
    shown = [constant for constant, _ in filter(None, merged.goals)]
    content = Constraint(*blasting.reading(merged.script, hide_defined, shown))
    return Source(script.source, "smt2", content, script, merged, hide_defined)


def built(source: Source, arguments: Namespace, said: common.Notes) -> Builder:
    """Its CNF. Warnings are said."""
    notes = list(loading.unused_outputs(source.name, source.format, common.outputs(arguments)))
    notes += loading.unused_hiding(source.name, source.format, arguments.hide_defined)
    if arguments.tseitin and arguments.quality:
        notes.append(warning("--tseitin uses no gadgets, so --quality has no effect; leave out one of them"))
    if source.format != "spec" and (arguments.multiplier or arguments.constants):
        notes.append(
            warning("--multiplier and --constants are for a spec's products, and have no effect here")
        )
    with common.making_for_good(), terminal.live_progress() as progress:
        builder = _FileBuilder(
            arguments.quality or "pc",
            multiplier=arguments.multiplier or "shift-add",
            constants=arguments.constants or "min-adders",
            slices=arguments.slices,
            loose=arguments.loose,
            cell_size=arguments.cell_size,
            tseitin=arguments.tseitin,
            progress=progress,
        )
        builder.include(source.content, source.name)
    add_notes(builder, notes)
    said.say(builder.notes)
    return builder


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_building(parser)
    parser.add_argument(
        "--hide-defined",
        action="store_true",
        help="leave out the constants of SMT-LIB that an assertion defines, as in (assert (= name term))",
    )
    common.add_output(parser)
    common.add_time_limit(parser, default=math.inf)
    parser.add_argument(
        "--format",
        choices=_WRITERS,
        help="of the result (default: as OUT ends; else wcnf if there is an objective, and dimacs if not)",
    )


def run(arguments: Namespace) -> int:
    """Do the work, and return the exit status."""
    common.check_outputs(arguments.file, arguments.output)
    clock = common.Clock(arguments, warm_up=None)
    with clock.reading("making the clauses"):
        builder = built(source_of(arguments), arguments, clock.notes)
    format = "json" if arguments.json else arguments.format or common.extension(arguments.output)[1:]
    if format not in _WRITERS:
        format = "wcnf" if has_objective(builder) and format not in ("cnf", "dimacs") else "dimacs"
    if format == "wcnf" and not has_objective(builder) and not arguments.format:
        format, notes = "dimacs", [_NOTHING_SOFT]
    else:
        notes = [_LEFT_OUT] if format != "wcnf" and has_objective(builder) else []
    add_notes(builder, notes)
    clock.notes.say(notes)
    if not arguments.format and not arguments.json and common.extension(arguments.output) != ".wcnf":
        way_to_code = "'optic synth --format {}' writes a function"
        clock.notes.say(common.misnamed(arguments.output, format.upper(), way_to_code))
    if format == "wcnf":
        text, report = as_wcnf(builder)
    else:
        text, report = _WRITERS[format](builder), [str(builder), *part_lines(builder)]
    common.emit(text, arguments.output)
    for line in report:
        terminal.say(line)
    return status.OK
