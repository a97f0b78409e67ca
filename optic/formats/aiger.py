"""Reads AIGER 1.9 without latches (Biere, Heljanko and Wieringa, 2011), both binary and ASCII.

In AIGER's terms a *bad state* is an assertion that fails, and a *constraint* is an assumption. A binary file
is passed in as text, with one character for each byte.
"""

import re
from typing import NamedTuple

from optic.base import limits
from optic.base.errors import TOO_MANY_VARIABLES, InputError, Place, first_few, quoted
from optic.base.files import BINARY_AIGER
from optic.base.gates import FALSE, TRUE, Circuit, Wire
from optic.base.names import distinct_names
from optic.base.parsed import ConstraintCircuit, Origin, ParsedConstraint, Strategy, renamings
from optic.formats.outputs import ANY, RELATION, Outputs

_HEADER = "'aag' or 'aig', and the numbers of variables, inputs, latches, outputs and and-gates"
_NUMBERS = re.compile(r"[0-9]{1,18}(?:[ \t]+[0-9]{1,18})*")
_SYMBOL = re.compile(r"([iobc])([0-9]{1,18}) (.+)")
_EXTENSION = re.compile("c[a-zA-Z]\0")
"""The start of a binary section: a `c`, a letter for the section's kind, and its length's highest byte."""
_BITS_PER_BYTE, _LONGEST_NUMBER = 7, 5
_NOT_TEXT = "a binary file must not be saved or sent as text"


class _AigerHeader(NamedTuple):
    """The numbers in the header line. A file may leave out the last four."""

    variables: int
    inputs: int
    latches: int
    outputs: int
    gates: int
    bad_states: int = 0
    constraints: int = 0
    justice: int = 0
    fairness: int = 0


def read(text: str, source: str, asked: Outputs | None = None) -> ParsedConstraint:
    """Return the constraint that an AIGER file describes.

    It requires all of AIGER's constraints to hold, and at least one bad state if the file has any. By default
    each output is a variable that equals the value that the circuit computes. Any other value of `asked`
    requires outputs to be 1, and they are then no variables.

    The variables are the inputs and then the outputs, named `i0`, `o0` and so on unless the file has names.
    """
    return _AigerReader(text, source).read(asked or RELATION)


def _unroll_advice(counts: _AigerHeader) -> str:
    """Return advice on how to unroll a circuit with latches. ABC treats a bad state as one more output."""
    if counts.outputs and (counts.bad_states or counts.constraints):
        return "write it again without outputs, as with Yosys's 'delete -output', for advice on unrolling it"
    steps = f"read IN.aig; {'fold; ' if counts.constraints else ''}frames -F 10 -i; write_aiger -s OUT.aig"
    goal = f", in which {ANY.option} finds a failing assertion" if counts.bad_states else ""
    return f"ABC's '{steps}' unrolls the first 10 steps of a binary file{goal}"


class _AigerReader:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._source = text, source
        self._at = self._start = 0
        self._is_binary = bool(re.match(BINARY_AIGER, text))
        self._circuit = Circuit()
        self._wires: dict[int, Wire] = {0: FALSE}
        """The wire of each AIGER variable that has been built."""
        self._gates: dict[int, tuple[int, int, int]] = {}
        """For each and-gate's variable, its two input literals and its offset in the text."""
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

    def read(self, asked: Outputs) -> ParsedConstraint:
        """Read the whole file, and return its constraint."""
        counts, circuit = self._header(), self._circuit
        for number in range(1, counts.inputs + 1):
            literal = 2 * number if self._is_binary else self._literals(1, "an input")[0]
            self._wires[self._new_variable(literal)] = circuit.variable(number)
        sections = {
            "an output": counts.outputs,
            "a bad state": counts.bad_states,
            "a constraint": counts.constraints,
        }
        listed = [
            [(self._literals(1, what)[0], self._start) for _ in range(n)] for what, n in sections.items()
        ]
        for variable in range(counts.inputs + 1, counts.inputs + counts.gates + 1):
            literal, *operands = (
                self._binary_gate(2 * variable) if self._is_binary else self._literals(3, "an and-gate")
            )
            self._gates[self._new_variable(literal)] = (operands[0], operands[1], self._start)
        for variable, (_, _, at) in self._gates.items():
            self._wire(2 * variable, at)
        outputs, bad_states, constraints = ([self._wire(*use) for use in section] for section in listed)
        symbols = self._symbols(counts)
        goals = [
            (f"assertion {symbols.get(f'b{i}', f'b{i}')} fails", wire) for i, wire in enumerate(bad_states)
        ]
        keys = [f"i{i}" for i in range(counts.inputs)]
        if asked == RELATION:
            pins = enumerate(outputs, start=counts.inputs + 1)
            wanted = circuit.all([circuit.xor(circuit.variable(pin), -wire) for pin, wire in pins])
            keys += [f"o{i}" for i in range(counts.outputs)]
        else:
            names = [symbols.get(f"o{i}", f"o{i}") for i in range(counts.outputs)]
            selected = asked.selected(names, Place(self._source))
            self._notes += asked.miter_warnings(names, Place(self._source))
            wanted = self._output_condition(asked, [outputs[at] for at in selected], bool(bad_states))
            if asked == ANY or asked.is_name:
                goals += [(f"output {names[at]} is 1", outputs[at]) for at in selected]
        root = circuit.all([wanted, circuit.any(bad_states) if bad_states else TRUE, *constraints])
        variables = self._variables(keys, symbols)
        constraint, notes = ConstraintCircuit(circuit.gates, root, root), tuple(first_few(self._notes))
        return ParsedConstraint(variables, {}, constraint, notes, Origin(goals=goals), Strategy.MAPPING)

    def _output_condition(self, asked: Outputs, outputs: list[Wire], has_bad_states: bool) -> Wire:
        place = Place(self._source)
        if has_bad_states and not outputs:
            self._notes.append(place.warning(f"{asked.option} has no effect, as there are only assertions"))
            return TRUE
        if has_bad_states:
            self._notes.append(place.warning(f"{asked.option} is asked on top of a failing assertion"))
        elif not outputs:
            self._notes.append(place.warning(f"the circuit has no output for {asked.option} to ask about"))
        return asked.joined(self._circuit, outputs)

    def _header(self) -> _AigerHeader:
        line = self._line()
        numbers = line[3:].strip()
        has_mark = self._is_binary or line.startswith("aag")
        if not (has_mark and _NUMBERS.fullmatch(numbers) and 5 <= len(numbers.split()) <= 9):
            raise self._error(f"expected {_HEADER}")
        if self._is_binary and "\r" in self._text[: self._at]:
            raise self._error(f"this line ends as in a text file of Windows; {_NOT_TEXT}")
        counts = _AigerHeader(*map(int, numbers.split()))
        if counts.justice or counts.fairness:
            raise self._error(
                "the circuit has justice properties or fairness constraints, which need a model checker"
            )
        if counts.latches:
            raise self._error(
                f"the circuit has latches, and optic reads only combinational ones; {_unroll_advice(counts)}"
            )
        self._highest = counts.variables
        if counts.inputs + counts.gates > self._highest:
            raise self._error(
                f"the header has {self._highest} variables, which is fewer than its inputs and gates"
            )
        if counts.inputs + counts.outputs > limits.VARIABLES:
            raise self._error(TOO_MANY_VARIABLES)
        self._circuit.reserve(counts.gates)
        return counts

    def _new_variable(self, literal: int) -> int:
        """Return the variable that `literal` defines, after checking that it may be defined."""
        if literal % 2 or literal // 2 in self._wires or literal // 2 in self._gates:
            raise self._error(
                f"the literal {literal} cannot be defined here: it is odd, constant or defined already"
            )
        return literal // 2

    def _binary_gate(self, literal: int) -> list[int]:
        """Read the binary and-gate that defines `literal`, and return that literal and the two inputs.

        The gate is stored as two differences between literals, each in groups of seven bits, lowest first.
        """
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
        """Return the wire of `literal`, after building the gates that it depends on.

        An ASCII file may list its gates in any order, so this is a depth-first search, with `path` as its
        stack. `at` is the offset of the line that uses `literal`, for error messages.
        """
        path = {literal // 2: at}
        while literal // 2 not in self._wires:
            variable = next(reversed(path))
            if variable not in self._gates:
                raise self._error(f"the literal {2 * variable} is never defined", path[variable])
            *operands, at = self._gates[variable]
            missing = next((x // 2 for x in operands if x // 2 not in self._wires), None)
            if missing in path:
                raise self._error("this and-gate depends on itself", at)
            if missing is None:
                self._wires[variable] = self._circuit.all(map(self._signed, operands))
                path.popitem()
            else:
                path[missing] = at
        return self._signed(literal)

    def _signed(self, literal: int) -> Wire:
        return -self._wires[literal // 2] if literal % 2 else self._wires[literal // 2]

    def _symbols(self, counts: _AigerHeader) -> dict[str, str]:
        """Read the symbol table, and return the name that it gives to each key such as `i0`.

        The table ends at the `c` that begins the comments. ABC writes binary sections right after that `c`.
        """
        symbols: dict[str, str] = {}
        sizes = {"i": counts.inputs, "o": counts.outputs, "b": counts.bad_states, "c": counts.constraints}
        while self._at < len(self._text):
            line = self._line()
            if (symbol := _SYMBOL.fullmatch(line)) and int(symbol[2]) < sizes[symbol[1]]:
                key, name = (
                    f"{symbol[1]}{int(symbol[2])}",
                    _as_unicode(symbol[3]) if self._is_binary else symbol[3],
                )
                if symbols.get(key, name) != name:
                    cause = (
                        f"{key} is named {quoted(symbols[key])} and then {quoted(name)}; the last name counts"
                    )
                    self._notes.append(Place(self._source).warning(cause))
                symbols[key] = name
            elif line == "c" or (self._is_binary and _EXTENSION.match(self._text, self._start)):
                break
            elif line:
                raise self._error(
                    f"expected the name of an input or an output, or 'c', but found {quoted(line)}; "
                    "the header's numbers may be wrong"
                )
        return symbols

    def _variables(self, keys: list[str], symbols: dict[str, str]) -> dict[str, int]:
        wanted = {number: symbols.get(key, key) for number, key in enumerate(keys, start=1)}
        variables = distinct_names(
            wanted, [number for number, key in enumerate(keys, start=1) if key in symbols]
        )
        self._notes += renamings(self._source, wanted, variables)
        return variables


def _as_unicode(name: str) -> str:
    try:
        return name.encode("latin-1").decode()
    except UnicodeError:
        return name
