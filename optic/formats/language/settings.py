"""Rewrites a spec's text with other values for its constants, as `--set n=16` asks.

The text itself is changed, so whatever stores it or parses it again sees the same spec. Lines keep their
numbers.
"""

from collections.abc import Mapping

from optic.base.errors import Place, quoted, suggestion
from optic.formats.language import syntax, tokens
from optic.formats.language.statements import Declaration, Definition, Formula


def with_constants(text: str, source: str, values: Mapping[str, int]) -> str:
    """Return `text` with its constants set to `values`. Only a name's first definition is replaced."""
    constants = _first_definitions(text, source)
    lines = text.split("\n")
    if (unknown := min(values.keys() - constants.keys(), default=None)) is not None:
        known = [defined for defined, is_constant in constants.items() if is_constant]
        hint = suggestion(unknown, known) or f"; give it one with a line such as '{unknown} = 8'"
        raise Place(source).error(f"the spec has no constant {quoted(unknown)}{hint}")
    waiting = dict(values)
    for name, equals, *formula, end in (line for line in tokens.statements(text, source) if len(line) > 3):
        if equals.text == "=" and name.text in waiting:
            if not constants[name.text]:
                raise name.place.error(f"{name} depends on variables, so it is no constant that can be set")
            before, after = (
                lines[name.line - 1][: formula[0].column - 1],
                lines[end.line - 1][end.column - 1 :],
            )
            changed = f"{before}{waiting.pop(name.text)}{after}"
            lines[name.line - 1 : end.line] = [changed] + [""] * (end.line - name.line)
    return "\n".join(lines)


def _first_definitions(text: str, source: str) -> dict[str, bool]:
    """For each name that `NAME = formula` defines, whether the first such formula reads no variable."""
    found, varying = dict[str, bool](), set[str]()
    for statement in syntax.parse(text, source):
        name = statement.name.text
        is_constant = not isinstance(statement, Declaration)
        is_constant &= varying.isdisjoint(_names_in(getattr(statement, "formula", [])))
        (varying.discard if is_constant else varying.add)(name)
        if isinstance(statement, Definition) and statement.aux_text is None:
            found.setdefault(name, is_constant)
    return found


def _names_in(formula: Formula) -> set[str]:
    loops = (step.loop for step in formula if step.loop)
    inner = (_names_in([*loop.low, *loop.high, *loop.body]) for loop in loops)
    return {step.token.text for step in formula}.union(*inner)
