"""The input file of `optic compile` and `optic solve`, read as far as the options need."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from optic.base.cnf import Cnf
from optic.base.errors import Place
from optic.base.parsed import Origin, ParsedConstraint
from optic.cli import common
from optic.formats import loading
from optic.formats.clausal import dimacs
from optic.formats.constraint import Constraint, parsed_of
from optic.formats.smtlib import blasting
from optic.formats.smtlib import script as scripts
from optic.formats.smtlib import values as smt_values


class Source(NamedTuple):
    """The input file. A spec stays text, so that the compiler can build its arithmetic as the options ask."""

    name: str
    format: str
    content: str | Constraint
    script: scripts.Script | None = None
    merged: scripts.Merged | None = None
    """The queries of the script, merged for one solver. It is set only if the script is to be solved."""
    hides_definitions: bool = False
    """Whether the constants that the script defines are left out of the content."""
    projected: Cnf | None = None
    """With `--competition`, the CNF as its file gives it. In `content` all its variables are visible."""

    def completed(self, values: Mapping[str, int]) -> Mapping[str, int]:
        """Return the model `values`, extended by the constants left out because the script defines them."""
        return (
            smt_values.completed(self.merged.script, values)
            if self.merged and self.hides_definitions
            else values
        )

    @property
    def parsed(self) -> ParsedConstraint | None:
        """The parsed constraint, unless the file is a spec."""
        return None if isinstance(self.content, str) else parsed_of(self.content)

    @property
    def origin(self) -> Origin:
        """What the file says beyond its meaning. For a spec this is empty."""
        return self.parsed.origin if self.parsed else Origin()

    @property
    def variables(self) -> Mapping[str, int]:
        """The number of each bit, by name. For a spec this is empty."""
        return self.parsed.variables if self.parsed else {}


@common.allocating_permanently()
def source_of(arguments: Namespace, is_solved: bool = False) -> Source:
    """Read the input file. If it is to be solved, it may have several queries."""
    text, name, format = loading.opened(arguments.file, arguments.source_format, common.constants(arguments))
    if format == "smt2" and is_solved:
        return _script_to_solve(scripts.read(text, name), arguments)
    if format in ("dimacs", "knf", "wcnf") and is_solved and arguments.competition:
        cnf = loading.cnf_in(text, name, format)  # The competitions want a value for every variable.
        every = dimacs.all_variables({*cnf.used, *cnf.visible_with_soft}, cnf.declared)
        with Place(name).blaming():
            return Source(name, format, Constraint(*replace(cnf, visible=every).parsed()), projected=cnf)
    if format == "spec":
        return Source(name, format, text)
    parsed = loading.read(text, name, format, common.outputs(arguments), arguments.hide_defined)
    return Source(name, format, Constraint(*parsed))


def _script_to_solve(script: scripts.Script, arguments: Namespace) -> Source:
    name = arguments.minimize or arguments.maximize
    merged = script.merged(script.objective_named(name, arguments.maximize is not None) if name else None)
    # Relevance can be decided only for constants that are in the CNF, so `--relevant` keeps them all.
    hide_defined = not arguments.relevant
    objectives = [constant for constant, _ in filter(None, merged.goals)]
    content = Constraint(*blasting.parsed(merged.script, hide_defined, objectives))
    return Source(script.source, "smt2", content, script, merged, hide_defined)
