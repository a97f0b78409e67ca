"""Combinational AIGER (Biere, 2007), binary and ASCII. The constraint is that each output has its value.

A binary file comes as text with one character for each byte.
"""

import re
from collections.abc import Iterator

from optic.model import limits
from optic.model.errors import InputError, Place, quoted
from optic.model.gates import FALSE, Circuit, Wire
from optic.model.names import unused_name
from optic.model.reading import Logic, Reading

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


def read(text: str, source: str) -> Reading:
    """The variables are the inputs and then the outputs, named `i0` and `o0` unless the file has names."""
    return _Reader(text, source).read()


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._source = text, source
        self._at = self._start = 0
        self._is_binary = text.startswith("aig")
        self._circuit = Circuit()
        self._wires: dict[int, Wire] = {0: FALSE}
        """By the file's variable."""
        self._gates: dict[int, tuple[int, int, int]] = {}
        """Each one's two literals, and its offset."""
        self._highest = 0

    def _error(self, cause: str, at: int | None = None) -> InputError:
        return (
            Place.at(self._source, self._text, self._start if at is None else at)
            ._replace(column=0)
            .error(cause)
        )

    def _line(self) -> str:
        end = self._text.find("\n", self._at)
        self._start, self._at = self._at, len(self._text) if end < 0 else end + 1
        return self._text[self._start : self._at].strip(" \t\r\n")

    def _literals(self, count: int, what: str) -> list[int]:
        line = self._line()
        if not _NUMBERS.fullmatch(line) or len(line.split()) != count:
            found = quoted(line) if self._start < len(self._text) else "the end; the file may be cut short"
            raise self._error(f"expected {what} but found {found}")
        literals = list(map(int, line.split()))
        if max(literals) // 2 > self._highest:
            raise self._error(f"the literal {max(literals)} is beyond the header's {self._highest} variables")
        return literals

    def read(self) -> Reading:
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
        pins = map(circuit.variable, range(inputs + 1, inputs + outputs + 1))
        root = circuit.all(
            [circuit.xor(pin, -self._wire(*own)) for pin, own in zip(pins, results, strict=True)]
        )
        variables: dict[str, int] = {}
        for name in self._names(inputs, outputs):
            variables[unused_name(name, variables)] = len(variables) + 1
        return Reading(variables, {}, Logic(circuit.gates, root, root, is_circuit=True))

    def _header(self) -> tuple[int, int, int]:
        line = self._line()
        counts = line[3:].strip()
        if (
            line[:3] not in ("aag", "aig")
            or not _NUMBERS.fullmatch(counts)
            or not 5 <= len(counts.split()) <= 9
        ):
            raise self._error(f"expected {_HEADER}")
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
            raise self._error(f"there are more variables than the limit of {limits.VARIABLES:,}")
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
            raise place.error("this and-gate is damaged; a binary file must not be saved or sent as text")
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

    def _names(self, inputs: int, outputs: int) -> Iterator[str]:
        names = {"i": [f"i{i}" for i in range(inputs)], "o": [f"o{i}" for i in range(outputs)]}
        while self._at < len(self._text) and (line := self._line()) != "c":
            if (symbol := _SYMBOL.fullmatch(line)) and int(symbol[2]) < len(names[symbol[1]]):
                names[symbol[1]][int(symbol[2])] = _as_unicode(symbol[3]) if self._is_binary else symbol[3]
            elif line:
                raise self._error(
                    f"expected the name of an input or an output, or 'c', but found {quoted(line)}; "
                    "the header's numbers may be wrong"
                )
        yield from (*names["i"], *names["o"])


def _as_unicode(name: str) -> str:
    try:
        return name.encode("latin-1").decode()
    except UnicodeError:
        return name
