"""A constraint and an encoding as HTML for a notebook."""

import math
from itertools import islice

from optic.base.names import by_number, clause_text
from optic.base.parsed import ParsedConstraint
from optic.base.text import counted
from optic.formats.display import clause_matrix, formula_text
from optic.formats.display.html import escaped, folded, page, table
from optic.formats.records import EncodingRecord

_MOST_DEFINITIONS = 200


def constraint(title: str, value: ParsedConstraint, counts: tuple[int, int] | None) -> str:
    """Return the HTML for a constraint: its formula, and a table of its words with their DIMACS numbers.

    `counts` has the numbers of its models and of its don't-cares, unless counting took too long.
    """
    words_of: dict[str, list[int]] = {}
    for name, number in value.variables.items():
        words_of.setdefault(name.rpartition("[")[0] or name, []).append(number)
    rows = [(name, len(n), n[0] if len(n) == 1 else f"{n[0]} to {n[-1]}") for name, n in words_of.items()]
    lines = [_models_text(value, counts), *value.notes]
    lines += [
        f"Auxiliary: {name} = {text}"
        for name, text in islice(value.origin.definitions.items(), _MOST_DEFINITIONS)
    ]
    formula = formula_text.of_constraint(value)
    if formula is None:
        lines.append("The formula is too long to show.")
    listing = "" if formula is None else f'<pre style="white-space:pre-wrap">{escaped(formula)}</pre>'
    return page(title, lines, listing, table(("name", "bits", "DIMACS numbers"), rows, len(rows)))


def _models_text(value: ParsedConstraint, counts: tuple[int, int] | None) -> str:
    if counts is None:
        has_dontcares = value.circuit.required != value.circuit.allowed
        return (
            "Counting the models would take too long." + " Some valuations are don't-cares." * has_dontcares
        )
    models, dontcares = counts
    text = f"Models: {_number_text(models)} of the {_number_text(1 << len(value.variables))} valuations."
    return f"{text} Don't-cares: {_number_text(dontcares)}." if dontcares else text


def _number_text(number: int) -> str:
    """Write a number in full, or a huge one as a power of two."""
    if number < 10**24:
        return f"{number:,}"
    return f"2^{number.bit_length() - 1}" if number.bit_count() == 1 else f"about 2^{math.log2(number):.2f}"


def encoding(value: EncodingRecord) -> str:
    """Return the HTML for an encoding: what is claimed of it, and its clauses as a matrix and as a list."""
    names = by_number(value.variables, value.auxiliary)
    rows = ((clause_text(clause, names), " ".join(map(str, clause))) for clause in value.clauses)
    lines = [f"The clauses have {counted(value.literals, 'literal')}.", *value.notes]
    lines += (f"Auxiliary: {name} = {text}" for name, text in value.definitions.items())
    if value.interrupted:
        lines.append("The search was interrupted.")
    listing = folded("Clauses", table(("clause", "DIMACS"), rows, value.size), value.size)
    return page(str(value), lines, clause_matrix.drawn(value.clauses, names), listing)
