"""Reads and writes clauses with names, such as `(!a | b) & (a | !b)`.

The reader takes optic's own notation, and those of SboxAnalyzer and SymPy.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, NoReturn

from optic.base import limits
from optic.base.cnf import Cnf
from optic.base.errors import TOO_MANY_VARIABLES, Place, quoted
from optic.base.names import clause_text, numbered
from optic.base.text import one_line
from optic.formats.clausal import clause_lists

_KINDS = {
    "comment": r"//.*|#.*",
    "or": r"\|\|?|[+\u2228]",
    "and": r"&&?|[*\u2227]",
    "not": r"[!~\u00ac]",
    "prime": r"'",
    "open": r"\(",
    "close": r"\)",
    # optic puts a name that holds an operator in parentheses, as in (d=3) or (x>=-1).
    "name": r"\w[\w.#]*(?:\[[\w.:]*\]|\{[\w,]*\}|>?=-?\d+)*",
    "other": r"\S",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()))
_AUXILIARY_COMMENT = re.compile(r"^// aux (\S+)", re.MULTILINE)
_CONSTANTS = {"true": True, "True": True, "false": False, "False": False}
_ADVICE = (
    "this must be a conjunction of clauses; write any other formula as a spec, with 'var' and 'encode ='"
)


class _Lexeme(NamedTuple):
    kind: str
    text: str
    place: Place


def looks_like(text: str) -> bool:
    """Whether a text that is not a spec is more likely clauses with names than DIMACS or a table."""
    body = re.sub(r"(?m)^\s*(?://|#).*", "", text).strip()
    if body in _CONSTANTS or clause_lists.looks_like(text):
        return True
    has_rows = re.search(r"[,;]|^(?:c\s|p\s+cnf|[-\s|0-9]*[0-9][-\s|0-9]*$)", body, re.MULTILINE)
    return not has_rows and bool(re.match(r"[(!~\u00ac]|\S+\s*(?:[&\u2227\u2228]|\|.*[!~])", body))


def read(text: str, source: str) -> Cnf:
    """Return the clauses in `text`.

    The variables are numbered in the order of their names, with `a2` before `a10`. Those that a comment
    `// aux NAME` marks as auxiliary come last.
    """
    if clause_lists.looks_like(text):
        clauses = clause_lists.clauses(text, source)
    else:
        clauses = _ClauseParser(list(_tokens(text, source))).clauses()
    auxiliary = set(_AUXILIARY_COMMENT.findall(text))
    names = {name for clause in clauses for name, _ in clause}
    if len(names) > limits.VARIABLES:
        raise Place(source).error(TOO_MANY_VARIABLES)
    number = numbered(sorted(names, key=lambda name: (name in auxiliary, _natural(name), name)))
    return Cnf(
        [[number[name] if value else -number[name] for name, value in clause] for clause in clauses],
        [number[name] for name in number if name not in auxiliary],
        {variable: name for name, variable in number.items()},
        numbered=False,
    )


def _natural(name: str) -> list[tuple[int, str]]:
    """Return a sort key that compares the runs of digits in `name` as numbers."""
    pieces = re.split(r"([0-9]+)", name)
    return [(len(piece) if piece.isdigit() else 0, piece) for piece in pieces]


def _tokens(text: str, source: str) -> Iterator[_Lexeme]:
    lines = text.split("\n")
    for number, line in enumerate(lines, start=1):
        for match in _TOKEN.finditer(line):
            if match.lastgroup != "comment":
                yield _Lexeme(str(match.lastgroup), match[0], Place(source, number, match.start() + 1))
    yield _Lexeme("end", "", Place(source, len(lines), len(lines[-1]) + 1))


class _ClauseParser:
    """A parser of clauses that are separated by `&`, by their parentheses, or by the end of a line."""

    def __init__(self, tokens: list[_Lexeme]) -> None:
        self._tokens, self._at = tokens, 0

    def _accept(self, kind: str) -> bool:
        found = self._tokens[self._at].kind == kind
        if found:
            self._at += 1
        return found

    def _unexpected(self, wanted: str) -> NoReturn:
        token = self._tokens[self._at]
        found = quoted(token.text) if token.text else "the end"
        raise token.place.error(f"expected {wanted} but found {found}; {_ADVICE}")

    def clauses(self) -> list[list[tuple[str, bool]]]:
        """Return the clauses, with each literal as a name and the value that makes it true.

        A clause with a true constant is dropped, and so is a false constant in a clause.
        """
        clauses, joined = [], False
        while True:
            bracketed = self._accept("open")
            literals = self._literals()
            if bracketed and not self._accept("close"):
                self._unexpected("'|' or ')'")
            following, line = self._tokens[self._at], self._tokens[self._at - 1].place.line
            if not bracketed and len(literals) > 1 and (joined or following.kind == "and"):
                raise following.place.error(
                    f"'&' binds tighter than '|', so put the clause in parentheses; {_ADVICE}"
                )
            if not any(_CONSTANTS.get(name) is value for name, value in literals):
                clauses.append([(name, value) for name, value in literals if name not in _CONSTANTS])
            if following.kind == "end":
                return clauses
            joined = self._accept("and")
            if not (joined or following.place.line > line or (bracketed and following.kind == "open")):
                self._unexpected("'&'")

    def _literals(self) -> list[tuple[str, bool]]:
        literals = [self._literal()]
        while self._accept("or"):
            literals.append(self._literal())
        return literals

    def _literal(self) -> tuple[str, bool]:
        value = True
        while self._accept("not"):
            value = not value
        bracketed = self._accept("open")
        name = self._tokens[self._at].text
        if name.isdigit() or not self._accept("name"):
            self._unexpected("a name")
        if bracketed and not self._accept("close"):
            self._unexpected("')'")
        return name, not value if self._accept("prime") else value


def legal(name: str) -> str:
    """Return `name`, changed if `read` would not accept it as a name."""
    if re.fullmatch(_KINDS["name"], name) and not (name.isdigit() or name in _CONSTANTS):
        return name
    return "_" + re.sub(r"\W", "_", name)


def written(clauses: Sequence[Sequence[int]], names: Mapping[int, str], comments: Iterable[str]) -> str:
    """Return `comments` and then the clauses, one to a line."""
    head = "".join(f"// {one_line(comment)}\n" for comment in comments)
    return head + (" &\n".join(f"({clause_text(clause, names)})" for clause in clauses) or "true") + "\n"
