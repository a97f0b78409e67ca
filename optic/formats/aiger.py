"""Combinational AIGER (Biere, 2007), binary and ASCII.

A binary file comes as text with one character for each byte.
"""

import re

from optic.formats.files import BINARY_AIGER
from optic.model import limits
from optic.model.errors import TOO_MANY_VARIABLES, InputError, Place, first_few, quoted
from optic.model.gates import FALSE, Circuit, Wire
from optic.model.names import distinct_names
from optic.model.reading import Logic, Reading, renamings

_HEADER = "'aag' or 'aig', and the numbers of variables, inputs, latches, outputs and and-gates"
_SEQUENTIAL = {
    2: "latches",
    5: "bad-state properties",
    6: "invariant constraints",
    7: "justice properties",
    8: "fairness constraints",
}
"""By position among the header's numbers."""
_NUMBERS = re.compile(r"[0-9]{1,18}(?:[ \t]+[0-9]{1,18})*")
_SYMBOL = re.compile(r"([io])([0-9]{1,18}) (.+)")
_BITS_PER_BYTE, _LONGEST_NUMBER = 7, 5
_NOT_TEXT = "a binary file must not be saved or sent as text"


def read(text: str, source: str, onset: bool = False) -> Reading:
    """Each output has its value, over the inputs and then the outputs; or with `onset`, each is 1.

    They are named `i0` and `o0`, unless the file has names.
    """
    return _AigerReader(text, source).read(onset)


class _AigerReader:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._source = text, source
        self._at = self._start = 0
        self._is_binary = bool(re.match(BINARY_AIGER, text))
        self._circuit = Circuit()
        self._wires: dict[int, Wire] = {0: FALSE}
        """By the file's variable."""
        self._gates: dict[int, tuple[int, int, int]] = {}
        """Each one's two literals, and its offset."""
        self._highest = 0
        self._notes: list[str] = []

    def _error(self, cause: str, at: int | None = None) -> InputError:
        place = Place.at(self._source, self._text, self._start if at is None else at)
        return place._replace(column=0).error(cause)

    def _line(self) -> str:
        end = self._text.find("\n", self._at)
        self._start, self._at = self._at, len(self._text) if end < 0 else end + 1
        return self._text[self._start : self._at].strip(" \t\r\n")

    def _literals(self, count: int, what: str) -> list[int]:
        line = self._line()
        if not _NUMBERS.fullmatch(line) or len(line.split()) != count:
            found = quoted(line) if self._start < len(self._text) else "the end; the file may be cut short"
            raise self._error(f"expected {what} but found {found}")
        if self._text[self._at - 1].isdigit():
            cause = "the last line has no line end, so its last number may be cut short"
            self._notes.append(Place(self._source).warning(cause))
        literals = list(map(int, line.split()))
        if max(literals) // 2 > self._highest:
            raise self._error(f"the literal {max(literals)} is beyond the header's {self._highest} variables")
        return literals

    def read(self, onset: bool) -> Reading:
        """The whole file."""
        inputs, outputs, gates = self._header()
        circuit = self._circuit
        for number in range(1, inputs + 1):
            literal = 2 * number if self._is_binary else self._literals(1, "an input")[0]
            self._wires[self._new(literal)] = circuit.variable(number)
        results = [(self._literals(1, "an output")[0], self._start) for _ in range(outputs)]
        for variable in range(inputs + 1, inputs + gates + 1):
            literal, *own = (
                self._decoded(2 * variable) if self._is_binary else self._literals(3, "an and-gate")
            )
            self._gates[self._new(literal)] = (own[0], own[1], self._start)
        for variable, (_, _, at) in self._gates.items():
            self._wire(2 * variable, at)
        values = [self._wire(*own) for own in results]
        if not onset:
            values = [circuit.xor(circuit.variable(pin), -own) for pin, own in enumerate(values, inputs + 1)]
        variables = self._variables(inputs, 0 if onset else outputs, self._symbols(inputs, outputs))
        root = circuit.all(values)
        logic = Logic(circuit.gates, root, root, is_circuit=True)
        return Reading(variables, {}, logic, tuple(first_few(self._notes)))

    def _header(self) -> tuple[int, int, int]:
        line = self._line()
        counts = line[3:].strip()
        has_mark = self._is_binary or line.startswith("aag")
        if not (has_mark and _NUMBERS.fullmatch(counts) and 5 <= len(counts.split()) <= 9):
            raise self._error(f"expected {_HEADER}")
        if self._is_binary and "\r" in self._text[: self._at]:
            raise self._error(f"this line ends as in a text file of Windows; {_NOT_TEXT}")
        numbers = list(map(int, counts.split()))
        for position, count in enumerate(numbers):
            if count and position in _SEQUENTIAL:
                raise self._error(
                    f"the circuit has {_SEQUENTIAL[position]}, and optic reads only combinational ones; "
                    "ABC's 'frames' and 'comb' make such a one of it"
                )
        self._highest, inputs, _, outputs, gates = numbers[:5]
        if inputs + gates > self._highest:
            raise self._error(
                f"the header has {self._highest} variables, which is fewer than its inputs and gates"
            )
        if inputs + outputs > limits.VARIABLES:
            raise self._error(TOO_MANY_VARIABLES)
        self._circuit.reserve(gates)
        return inputs, outputs, gates

    def _new(self, literal: int) -> int:
        if literal % 2 or literal // 2 in self._wires or literal // 2 in self._gates:
            raise self._error(
                f"the literal {literal} cannot be defined here: it is odd, constant or defined already"
            )
        return literal // 2

    def _decoded(self, literal: int) -> list[int]:
        """A binary gate is two differences, each in groups of seven bits from the lowest."""
        literals, place = [literal], Place(f"{self._source}, byte {self._at}")
        for _ in range(2):
            difference = 0
            for count, character in enumerate(self._text[self._at : self._at + _LONGEST_NUMBER]):
                difference |= (ord(character) & 0x7F) << _BITS_PER_BYTE * count
                if character < "\x80":
                    self._at += count + 1
                    break
            else:
                raise place.error("the and-gates are damaged or cut short")
            literals.append(literals[-1] - difference)
        if literals[1] == literal or literals[2] < 0:
            raise place.error(f"this and-gate is damaged; {_NOT_TEXT}")
        return literals

    def _wire(self, literal: int, at: int) -> Wire:
        """Gates may come in any order in an ASCII file."""
        path = {literal // 2: at}
        while literal // 2 not in self._wires:
            variable = next(reversed(path))
            if variable not in self._gates:
                raise self._error(f"the literal {2 * variable} is never defined", path[variable])
            *own, at = self._gates[variable]
            missing = next((x // 2 for x in own if x // 2 not in self._wires), None)
            if missing in path:
                raise self._error("this and-gate depends on itself", at)
            if missing is None:
                self._wires[variable] = self._circuit.all(map(self._signed, own))
                path.popitem()
            else:
                path[missing] = at
        return self._signed(literal)

    def _signed(self, literal: int) -> Wire:
        return -self._wires[literal // 2] if literal % 2 else self._wires[literal // 2]

    def _symbols(self, inputs: int, outputs: int) -> dict[int, str]:
        """The file's own names, by the number of their variable."""
        symbols, numbers = {}, {"i": range(1, inputs + 1), "o": range(inputs + 1, inputs + outputs + 1)}
        while self._at < len(self._text) and (line := self._line()) != "c":
            if (symbol := _SYMBOL.fullmatch(line)) and int(symbol[2]) < len(numbers[symbol[1]]):
                name = _as_unicode(symbol[3]) if self._is_binary else symbol[3]
                symbols[numbers[symbol[1]][int(symbol[2])]] = name
            elif line:
                raise self._error(
                    f"expected the name of an input or an output, or 'c', but found {quoted(line)}; "
                    "the header's numbers may be wrong"
                )
        return symbols

    def _variables(self, inputs: int, outputs: int, symbols: dict[int, str]) -> dict[str, int]:
        defaults = [*(f"i{i}" for i in range(inputs)), *(f"o{i}" for i in range(outputs))]
        wanted = {number: symbols.get(number, name) for number, name in enumerate(defaults, start=1)}
        variables = distinct_names(wanted, sorted(wanted.keys() & symbols))
        self._notes += renamings(self._source, wanted, variables)
        return variables


def _as_unicode(name: str) -> str:
    try:
        return name.encode("latin-1").decode()
    except UnicodeError:
        return name
