"""Pairs the variables of the clauses given with `keep` with those of the constraint."""

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace

from optic.base.cnf import Cnf
from optic.base.errors import InputError, quoted, warning
from optic.base.options import either
from optic.base.parsed import ParsedConstraint, noted
from optic.formats.matching import MATCHED_BY, matches
from optic.synthesis.results import names_of


def pairings(parsed: ParsedConstraint, cnf: Cnf, list_first: bool) -> Iterator[tuple[ParsedConstraint, Cnf]]:
    """Yield each way to match the variables of the kept clauses `cnf` with those of the constraint.

    Each way is a pair: the constraint, renumbered to use the variables of `cnf`, and the kept clauses.
    """
    found = matches(parsed, cnf, list_first)
    for match in found:
        if match.by == "number":
            _refuse_unknown_variables(cnf, names_of(parsed))
        how = f"The kept clauses' variables are matched {MATCHED_BY[match.by]}."
        kept_cnf = replace(cnf, visible=list(match.parsed.variables.values()), notes=(how,))
        match_notes = list(match.notes)
        if match.by == "order" and len(found) > 1:  # A few kept clauses may fit both ways.
            name, number = next(
                pair for pair in match.parsed.variables.items() if pair[1] != parsed.variables[pair[0]]
            )
            cause = f"by the order of the visible list, {quoted(name)} is variable {number} in the result"
            match_notes.append(warning(f"{cause}; if that order means nothing, sort the list"))
        yield noted(match.parsed, *cnf.notes, *match_notes), kept_cnf


def _refuse_unknown_variables(cnf: Cnf, known: Container[int]) -> None:
    """Raise an error if variables that the constraint lacks look like mistakes, not like auxiliaries.

    They do if `cnf` explicitly lists them as visible, or if each of them occurs only once.
    """
    uses = Counter(abs(literal) for clause in cnf.clauses for literal in clause)
    unknown = [variable for variable in cnf.visible if variable in uses and variable not in known]
    if unknown and (cnf.listed or all(uses[variable] == 1 for variable in unknown)):
        line = "in a 'c p show ... 0' line"
        where = either(line, f"{line} or with visible=")
        raise InputError(
            f"the kept clauses use variable {min(unknown)}, which the constraint does not have; if it is "
            f"auxiliary, list one visible variable for each of the constraint's, {where}"
        )
