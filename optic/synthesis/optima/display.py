"""All smallest encodings in words, as JSON, as DIMACS and in a notebook."""

from collections import Counter

from optic.base.names import by_number, clause_text
from optic.base.options import option
from optic.base.quality import label
from optic.base.text import counted
from optic.formats.display import html, terminal
from optic.formats.json_results import FORMAT_VERSION, encoding_fields
from optic.formats.records import scope
from optic.synthesis.optima.records import OptimaRecord


def headline(optima: OptimaRecord) -> str:
    """Say how many smallest encodings there are, and how large they are."""
    first, listed = optima.encodings[0], len(optima.encodings)
    if not first.optimal:
        return str(first)
    number = f"{optima.count or listed:,} smallest encoding{'' if (optima.count or listed) == 1 else 's'}"
    if optima.count is None:
        number = f"{'at least' if optima.always is None else 'more than'} {number}"
    return f"{number} {scope(first)}: {counted(first.size, 'clause')} at quality {label(first.quality)}"


def facts(optima: OptimaRecord) -> list[str]:
    """Return the sentences that follow the headline."""
    first, last, listed = optima.encodings[0], optima.encodings[-1], len(optima.encodings)
    ended = "The search was interrupted" if optima.interrupted else "The search ended"
    if not first.optimal:
        return [f"{ended} before the size was proved, so only the best encoding is given.", *first.notes]
    literals = f"{first.literals} to {last.literals}" if first.literals < last.literals else first.literals
    lines = [f"{'It has' if listed == 1 else 'They have'} {literals} literals."]
    if not optima.complete:
        lines = [f"{listed:,} {'is' if listed == 1 else 'are'} listed, with {literals} literals."]
        lines.append("Others may have fewer.")
    if optima.always is None or optima.sometimes is None:
        lines.append(f"{ended} before it was known which clauses are in all and in some of them.")
    else:
        lines += [] if optima.complete else [f"Raise {option('limit')} to list more."]
        if optima.count != 1:
            lines.append(
                f"Clauses in all of them: {len(optima.always)}. In at least one: {len(optima.sometimes)}."
            )
    return [*lines, *first.notes]


def clause_rows(optima: OptimaRecord) -> list[list[str]]:
    """Return a table with a header, and a row for each clause that is known to be in a smallest encoding."""
    first = optima.encodings[0]
    names = by_number(first.variables, first.auxiliary)
    uses = Counter(tuple(clause) for encoding in optima.encodings for clause in encoding.clauses)
    always, rows = set(map(tuple, optima.always or ())), [["clause", "DIMACS", "in"]]
    known = list(map(tuple, optima.sometimes)) if optima.sometimes is not None else list(uses)
    for clause in sorted(known, key=lambda clause: (clause not in always, -uses[clause])):
        share = f"{uses[clause]:,} of the {len(optima.encodings):,} listed"
        if optima.complete:
            share = f"{uses[clause]:,} of {len(optima.encodings):,}"
        rows.append(
            [clause_text(clause, names), " ".join(map(str, clause)), "all" if clause in always else share]
        )
    return rows


def text(optima: OptimaRecord) -> str:
    """Return the report, with the table of clauses."""
    return "\n".join([headline(optima), *facts(optima), terminal.table(clause_rows(optima)).rstrip("\n")])


def page(optima: OptimaRecord) -> str:
    """Return the report as HTML."""
    header, *rows = clause_rows(optima)
    table = html.folded("Clauses", html.table(header, rows, len(rows)), len(rows))
    return html.page(headline(optima), facts(optima), table)


def fields(optima: OptimaRecord) -> dict[str, object]:
    """Return the fields of `optic synth --all --json`."""
    return {
        "summary": headline(optima),
        "complete": optima.complete,
        "count": optima.count,
        "always": optima.always,
        "sometimes": optima.sometimes,
        "interrupted": optima.interrupted,
        "encodings": [{"format_version": FORMAT_VERSION, **encoding_fields(own)} for own in optima.encodings],
    }
