"""Reads OPB and WBO, the formats of the pseudo-Boolean competitions, and their common extensions."""

import re
from operator import mul
from typing import NoReturn

from optic.base import limits
from optic.base.errors import TOO_MANY_VARIABLES, Place, quoted
from optic.base.gates import TRUE, Circuit, Wire
from optic.base.parsed import ConstraintCircuit, Objective, ParsedConstraint, Strategy
from optic.formats.clausal.dimacs import all_variables
from optic.formats.clausal.literals import LITERAL, integer

_COMMENT = re.compile(r"(?m)(?:^|(?<=;))[ \t]*+\*.*")
_HEADER_COMMENT = re.compile(
    r"(?m)^[ \t]*\*.*?#variable=[ \t]*([0-9]{1,18})[ \t]+#constraint=[ \t]*([0-9]{1,18})"
)
_NAME = r"[A-Za-z_][\w\[\]{}^.]*+(?![ \t]*+:)"
_NUMBER = r"(?:[-+]\s*+)?[0-9]++"
_LITERAL = rf"(?:~\s*+)?{_NAME}"
_TERM = re.compile(rf"\s*+({_NUMBER})(?:\s*+\*\s*+|\s++|(?=~))({_LITERAL}(?:(?:\*|\s*+){_LITERAL})*+)")
"""A weight and a product of literals.

A star between two literals must have no space around it, since it could as well begin a comment.
"""
_HINTS = {
    r"[-+]?\s*+~?[A-Za-z_]": "every term needs its weight, as in '+1 x1'",
    r"[-+]?\s*+[0-9]*+(?:[.,][0-9]|[eE][-+]?[0-9])": "weights and bounds are whole numbers",
    r"\*": "a comment begins its line, or follows a ';'",
}
"""Advice for a syntax error, by the pattern of the text at which the reader stops."""
_FACTOR = re.compile(rf"(?:(~)\s*+)?({_NAME})")
_USED_NAME = re.compile(rf"@\S+|\b(?!(?i:min|max|soft)\s*+:)({_NAME})")
_PLAIN_CONSTRAINT = re.compile(
    r"\s*+((?:[-+]?[0-9]{1,18}+ ++~?[A-Za-z_]\w*+ ++)++)(>=|<=|=) *+([-+]?[0-9]{1,18}+) *+;"
)
"""A hard constraint as the competitions write it: no product, and spaces between all its words."""
_OPENING = re.compile(r"\s*(?:(?i:(min|max|soft))\s*:|(?:@\S+\s*)?(?:\[\s*([^\s\]]*)\s*\])?(?:\s*@\S+)?)")
_RELATION = re.compile(r"\s*(>=|<=|==|!=|[=<>≥≤])")
_BOUND = re.compile(rf"\s*+({_NUMBER})(?![\w.])")
_END, _NEXT = re.compile(r"\s*;"), re.compile(r"\s*(\S*)")
_PIECE = 100_000
"""About how many characters are split into words at a time."""
_UNIT_WEIGHTS = frozenset((1, -1))
_NUMBERED = re.compile(r"x([1-9][0-9]{0,9})")


def read(text: str, source: str) -> ParsedConstraint:
    """Return the hard constraints and the objective. That of WBO is the cost of the violated soft ones."""
    reader = _OpbReader(_COMMENT.sub(lambda comment: " " * len(comment[0]), text), source)
    reader.statements()
    return reader.parsed(_HEADER_COMMENT.search(text))


def _names_in(text: str) -> list[str]:
    """Return the names of the variables, in the order of their first use. Each word is searched only once."""
    words, start = dict[str, None](), 0
    while start < len(text):
        end = text.find(";\n", start + _PIECE) + 1 or len(text)
        piece, start = text[start:end], end
        # Whether a word before a colon is a name does not show in the word alone.
        words |= dict.fromkeys(_USED_NAME.findall(piece) if ":" in piece else piece.split())
    return list(dict.fromkeys(filter(None, _USED_NAME.findall(" ".join(words)))))


class _OpbReader:
    def __init__(self, text: str, source: str) -> None:
        self._ends_with_lines = ";" not in text
        """Whether each line is one statement. Older versions of CNFgen write no ';'."""
        if self._ends_with_lines:
            text = "\n".join(f"{line};" if line.strip() else line for line in text.split("\n"))
        self._text, self._source, self._at = text, source, 0
        self._circuit = Circuit()
        names = _names_in(text)
        numbers = map(_NUMBERED.fullmatch, names)
        self._is_numbered = all(match and int(match[1]) <= limits.VARIABLE_NUMBER for match in numbers)
        self._numbers: dict[str, int] = {}
        self._wires: dict[str, Wire] = {}
        """The wire of each literal, by its text. It is empty if the file has too many variables."""
        if len(names) <= limits.VARIABLES:  # With the variables first, the compiler need not copy the gates.
            self._wires = {name: self._variable(name) for name in names}
        if "~" in text:
            self._wires |= {f"~{name}": -wire for name, wire in self._wires.items()}
        self._hard: list[Wire] = []
        self._costs: list[tuple[int, Wire]] = []
        self._objective: Objective | None = None
        self._is_soft = False
        self._top: int | None = None

    def _place(self) -> Place:
        """Return the place of the next word."""
        word = _NEXT.match(self._text, self._at)
        return Place.at(self._source, self._text, word.start(1) if word and word[1] else self._at)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._text, self._at):
            self._at = match.end()
        return match

    def _expected(self, what: str) -> NoReturn:
        place, word = self._place(), self._take(_NEXT)
        assert word
        ahead = self._text[word.start(1) : word.start(1) + 100]
        hint = next((f"; {advice}" for pattern, advice in _HINTS.items() if re.match(pattern, ahead)), "")
        found, end = word[1], "the end of the file"
        if self._ends_with_lines:
            found, end = found.removesuffix(";"), "the end of the line"
        raise place.error(f"expected {what} but found {quoted(found) if found else end}{hint}")

    def _number(self, word: str, what: str) -> int:
        word = "".join(word.split())
        is_right = len(word) < limits.DECIMAL_DIGITS and LITERAL.fullmatch(word)
        return int(word) if is_right else integer(word, what, self._place())  # Finding the place is slow.

    def statements(self) -> None:
        """Read all the statements of the file."""
        end = len(self._text.rstrip())
        while self._plain_constraints() < end:
            start, opening = self._at, self._take(_OPENING)
            assert opening
            if opening[1] and (self._objective or self._is_soft or self._costs):
                self._at = start
                raise self._place().error(
                    "'min:', 'max:' or 'soft:' comes only once, and before any soft constraint"
                )
            if not opening[1]:
                self._constraint(None if opening[2] is None else self._cost(opening[2]))
            elif opening[1].lower() == "soft":
                top = self._take(_BOUND)
                self._is_soft, self._top = True, self._number(top[1], "the top cost") if top else None
            else:
                terms, constant = self._terms(), self._take(_BOUND)
                terms += [(self._number(constant[1], "a constant"), TRUE)] if constant else []
                self._objective = Objective(terms, opening[1].lower() == "max")
            if not self._take(_END):
                self._expected("';'")

    def _plain_constraints(self) -> int:
        """Read the plain constraints that come next, each in one step. Return the position after them."""
        text, wire_of, circuit = self._text, self._wires.__getitem__, self._circuit
        while self._wires and (match := _PLAIN_CONSTRAINT.match(text, self._at)):
            words, relation, bound = match[1].split(), match[2], int(match[3])
            weights, wires = list(map(int, words[::2])), map(wire_of, words[1::2])
            if relation == ">=" and bound == 1 - weights.count(-1) and _UNIT_WEIGHTS.issuperset(weights):
                self._hard.append(circuit.any(map(mul, weights, wires)))
            else:
                low, high = None if relation == "<=" else bound, None if relation == ">=" else bound
                self._hard.append(circuit.linear(zip(weights, wires, strict=True), low, high))
            self._at = match.end()
        return self._at

    def _terms(self) -> list[tuple[int, Wire]]:
        terms = []
        while term := self._take(_TERM):
            factors = [
                -self._variable(name) if sign else self._variable(name)
                for sign, name in _FACTOR.findall(term[2])
            ]
            terms.append((self._number(term[1], "a weight"), self._circuit.all(factors)))
        return terms

    def _variable(self, name: str) -> Wire:
        if name not in self._numbers:
            if len(self._numbers) >= limits.VARIABLES:
                raise self._place().error(TOO_MANY_VARIABLES)
            self._numbers[name] = int(name[1:]) if self._is_numbered else len(self._numbers) + 1
        return self._circuit.variable(self._numbers[name])

    def _cost(self, word: str) -> int | None:
        """Return the cost of a soft constraint, or None if it reaches the top cost and so is hard."""
        if self._objective:
            raise self._place().error("a soft constraint needs 'soft:' in place of an objective")
        cost = self._number(word, "a cost")
        if cost < 0:
            raise self._place().error("the cost of a soft constraint cannot be negative")
        return cost if self._top is None or cost < self._top else None

    def _constraint(self, cost: int | None) -> None:
        terms = self._terms()
        relation = (
            self._take(_RELATION) or self._expected("a term such as '+2 x1', or a relation such as '>='")
        )[1]
        bound = self._number((self._take(_BOUND) or self._expected("a whole number"))[1], "the bound")
        low = None if relation in ("<=", "<", "≤") else bound + (relation == ">")
        high = None if relation in (">=", ">", "≥") else bound - (relation == "<")
        wire = self._circuit.linear(terms, low, high) * (-1 if relation == "!=" else 1)
        if cost is None:
            self._hard.append(wire)
        else:
            self._costs.append((cost, -wire))

    def parsed(self, header_comment: re.Match[str] | None) -> ParsedConstraint:
        """Return all that has been read. `header_comment` matches the line `* #variable= ...`, if any."""
        found, circuit, notes = len(self._hard) + len(self._costs), self._circuit, []
        if not (found or header_comment or self._objective or self._is_soft):
            raise Place(self._source).error("there is no constraint and no objective")
        declared, promised = map(int, header_comment.groups()) if header_comment else (0, 0)
        header = Place.at(self._source, self._text, header_comment.start() if header_comment else 0)
        if promised > found:
            cause = f"the header promises {promised:,} constraints but {found:,} follow"
            notes.append(header.warning(f"{cause}; see that the file is whole"))
        if header_comment and len(self._numbers) > declared:
            cause = f"the header promises {declared:,} variables but there are {len(self._numbers):,}"
            notes.append(header.warning(f"{cause}; see that none is misspelt"))
        variables = self._numbers
        if self._is_numbered:
            variables = {f"x{number}": number for number in all_variables(set(variables.values()), declared)}
        below_top = TRUE if self._top is None else circuit.linear(self._costs, None, self._top - 1)
        root = circuit.all([*self._hard, below_top])
        objective = Objective(self._costs) if self._is_soft or self._costs else self._objective
        constraint = ConstraintCircuit(circuit.gates, root, root, objective=objective)
        return ParsedConstraint(variables, {}, constraint, tuple(notes), strategy=Strategy.ONE_BY_ONE)
