"""Reads and writes Berkeley PLAs, with the meaning that Espresso gives them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from optic.base import limits
from optic.base.errors import Place, quoted, suggestion
from optic.base.gates import FALSE, Circuit, Wire
from optic.base.names import numbered
from optic.base.parsed import ConstraintCircuit, ParsedConstraint
from optic.base.text import one_line
from optic.formats.outputs import ONSET, RELATION, Outputs

_TYPES = ("f", "fd", "fr", "fdr", "r", "dr")
_INPUTS = {"0": "0", "1": "1", "-": "-", "2": "-"}
_OUTPUTS = {"1": "f", "4": "f", "0": "r", "3": "r", "-": "d", "2": "d", "~": "~"}
_KEYWORDS = (".i", ".o", ".ilb", ".ob", ".type", ".phase", ".model", ".p", ".e", ".end")
_REFUSED = {
    ".mv": "multiple-valued variables",
    ".label": "multiple-valued variables",
    ".symbolic": "symbolic variables",
    ".symbolic-output": "symbolic variables",
    ".kiss": "state machines",
    ".pair": "paired variables",
}
_PHASE_COMMENT = re.compile(r"\s*#\s*\.phase\s+[01]")
_PHASE_READ = (
    "the rows are read as the complement of each output whose phase is 0, as Espresso writes them; "
    "if the line only asks Espresso for that form, delete it"
)
_FREE_OUTPUTS = (
    "Where the PLA leaves an output unspecified, both of its values are models. "
    "A bound or a proof is about that relation; fixing the values may need fewer clauses."
)


@dataclass
class _Pla:
    """A parsed PLA. In `rows`, an output is `f` for ON, `r` for OFF, `d` for don't-care or `~` for none."""

    counts: dict[str, int] = field(default_factory=dict)
    labels: dict[str, tuple[Place, list[str]]] = field(default_factory=dict)
    type: str = "fd"
    rows: list[str] = field(default_factory=list)
    phase: tuple[Place, str] | None = None
    """A 0 for each output whose rows give its complement, and a 1 for each other."""
    notes: list[str] = field(default_factory=list)

    def names(self, keyword: str, count: int, stem: str) -> list[str]:
        """Return the `count` names that the line `keyword` gives, or else `stem` with a number for each."""
        if keyword not in self.labels:
            return [f"{stem}{i}" for i in range(count)]
        place, names = self.labels[keyword]
        if len(names) != count:
            raise place.error(f"{keyword} gives {len(names)} names for {count} columns")
        return names


def read(text: str, source: str, asked: Outputs | None = None) -> ParsedConstraint:
    """Return the constraint of a PLA.

    One output is read as its ON-set and several as a relation, unless the user has `asked` otherwise.
    """
    pla = _parsed(text, source)
    inputs, outputs = pla.counts[".i"], pla.counts[".o"]
    circuit = Circuit()
    wires = [circuit.variable(number) for number in range(1, inputs + 1)]
    cubes = [
        circuit.all(w if c == "1" else -w for w, c in zip(wires, row, strict=False) if c != "-")
        for row in pla.rows
    ]
    columns = [_output(circuit, pla, cubes, inputs + column) for column in range(outputs)]
    if pla.phase:
        columns = [
            (on, off) if kept == "1" else (off, on)
            for (on, off), kept in zip(columns, pla.phase[1], strict=True)
        ]
    names = pla.names(".ilb", inputs, "in")
    asked = asked or (ONSET if outputs == 1 else RELATION)
    if asked != RELATION:
        labels = pla.labels.get(".ob", (None, []))[1]
        is_named = asked.is_name or len(labels) == outputs  # Labels that are not needed may be wrong.
        output_names = pla.names(".ob", outputs, "out") if is_named else [""] * outputs
        pla.notes += asked.miter_warnings(output_names, Place(source))
        columns = [columns[at] for at in asked.selected(output_names, Place(source))]
        required = asked.joined(circuit, (on for on, _ in columns))
        allowed = asked.joined(circuit, (-off for _, off in columns))
    else:
        names = names + pla.names(".ob", outputs, "out")
        pins = [(circuit.variable(inputs + 1 + i), on, off) for i, (on, off) in enumerate(columns)]
        required = allowed = circuit.all(circuit.ite(pin, -off, -on) for pin, on, off in pins)
        if _may_leave_outputs_open(pla):
            pla.notes.append(_FREE_OUTPUTS)
    variables = numbered(names)
    if len(variables) < len(names):
        twice = next(name for number, name in enumerate(names, start=1) if variables[name] != number)
        raise Place(source).error(f"two columns are named {quoted(twice)}")
    return ParsedConstraint(
        variables, {}, ConstraintCircuit(circuit.gates, required, allowed), tuple(pla.notes)
    )


def _output(circuit: Circuit, pla: _Pla, cubes: list[Wire], column: int) -> tuple[Wire, Wire]:
    """Return the ON-set and the OFF-set of the output in `column`."""
    on, dontcare, off = (
        circuit.any(cube for cube, row in zip(cubes, pla.rows, strict=True) if row[column] == kind)
        if kind in pla.type
        else FALSE
        for kind in "fdr"
    )
    # A don't-care wins over ON, but a row that says OFF wins over a don't-care.
    if "r" not in pla.type:
        off = -circuit.any((on, dontcare))
    elif "f" not in pla.type:
        on = -off
    return circuit.all((on, -dontcare)), off


def _may_leave_outputs_open(pla: _Pla) -> bool:
    inputs = pla.counts[".i"]
    if "f" in pla.type and "r" in pla.type:  # Then only a row can specify an output.
        specified = {row[:inputs] for row in pla.rows if not row[inputs:].strip("fr")}
        if sum(2 ** cube.count("-") for cube in specified) != 2**inputs:
            return True
    return "d" in pla.type and any("d" in row[inputs:] for row in pla.rows)


def _parsed(text: str, source: str) -> _Pla:
    pla, row, start = _Pla(), "", Place(source)
    lines = ((Place(source, number, 1), line) for number, line in enumerate(text.split("\n"), start=1))
    for place, line in lines:
        if _PHASE_COMMENT.match(line):
            _keyword(pla, line.split("#")[1].replace(".", "#.", 1).split(), place, lines)
        words, line = _words(line), line.partition("#")[0]
        if line.lstrip().startswith("."):
            keyword = line.split()[0].lower()
            if row or keyword in (".e", ".end"):
                break
            # A `#` within a word is part of a name, unless that makes too many names.
            columns = pla.counts.get(keyword[:2], len(words))
            is_names = keyword in (".ilb", ".ob") and len(words) - 1 <= columns
            _keyword(pla, words if is_names else line.split(), place, lines)
        elif len(pla.counts) == 2:
            row, start = _symbols(pla, line, place, row, start)
        elif line.strip() and not line.strip(" \t|01-2~"):
            raise place.error("a row comes before .i and .o")
        # Any other line above .i and .o is a title.
    if len(pla.counts) < 2:
        raise Place(source).error("a PLA needs '.i' and '.o' lines with its numbers of inputs and outputs")
    if row:
        raise start.error(f"this row ends after {len(row)} of its {sum(pla.counts.values())} symbols")
    if pla.phase and not re.fullmatch(f"[01]{{{pla.counts['.o']}}}", pla.phase[1]):
        raise pla.phase[0].error(f"the phase must be a 0 or a 1 for each of the {pla.counts['.o']} outputs")
    _refuse_overlap(pla, source)
    return pla


def _words(line: str) -> list[str]:
    """Return the words of `line` up to a comment.

    A name may hold `#`, as those of active-low signals do, but does not begin with it.
    """
    return list(takewhile(lambda word: not word.startswith("#"), line.split()))


def _symbols(pla: _Pla, line: str, place: Place, row: str, start: Place) -> tuple[str, Place]:
    """Add a line to the row begun at `start`, and return what is left unfinished.

    A row may wrap, and whole rows may share a line. Anything else is a row of the wrong length.
    """
    inputs, width = pla.counts[".i"], sum(pla.counts.values())
    finished: Place | None = None
    for match in re.finditer(r"[^\s|]", line):
        here = place._replace(column=match.start() + 1)
        symbols = _INPUTS if len(row) < inputs else _OUTPUTS
        start = start if row else here
        if match[0] not in symbols:
            raise here.error(f"expected one of {' '.join(symbols)} but found {quoted(match[0])}")
        if finished and not row and (finished.line != place.line or not line[match.start() - 1].isspace()):
            row = "?"
            break
        row += symbols[match[0]]
        if len(row) == width:
            pla.rows.append(row)
            row, finished = "", start
    if finished and row:
        raise finished.error(f"this row is not {width} symbols long, as .i and .o say it is")
    return row, start


def _keyword(pla: _Pla, words: list[str], place: Place, lines: Iterator[tuple[Place, str]]) -> None:
    keyword, arguments = words[0].lower(), words[1:]
    if keyword in _REFUSED:
        raise place.error(f"{keyword} is not supported: optic does not read {_REFUSED[keyword]}")
    if keyword in (".i", ".o"):
        if len(arguments) != 1 or not re.fullmatch("[0-9]{1,9}", arguments[0]) or keyword in pla.counts:
            raise place.error(f"{keyword} takes one number, and may be given once")
        if int(arguments[0]) > limits.WORD_BITS:
            raise place.error(f"{keyword} is past the limit of {limits.WORD_BITS:,} columns")
        if keyword == ".o" and int(arguments[0]) == 0:
            raise place.error("a PLA needs at least one output")
        pla.counts[keyword] = int(arguments[0])
    elif keyword in (".ilb", ".ob"):
        while len(arguments) < pla.counts.get(keyword[:2], 0):  # The names may wrap.
            _, line = next(lines, (place, "."))
            line = " ".join(_words(line))
            if line.startswith(".") or (line and not line.strip(" |01-2~")):
                raise place.error(
                    f"{keyword} gives {len(arguments)} names for {pla.counts[keyword[:2]]} columns"
                )
            arguments += _words(line)
        pla.labels[keyword] = (place, arguments)
    elif keyword == ".type":
        if len(arguments) != 1 or arguments[0].lower() not in _TYPES:
            raise place.error(f".type must be one of {', '.join(_TYPES)}, not {quoted(' '.join(arguments))}")
        pla.type = arguments[0].lower()
    elif keyword in (".phase", "#.phase"):
        pla.phase = (place, "".join(arguments))
        if keyword == ".phase" and "0" in pla.phase[1]:
            pla.notes.append(place.warning(_PHASE_READ))
    elif keyword not in (".p", ".model", ".name"):
        raise place.error(f"unknown keyword {quoted(words[0])}{suggestion(keyword, _KEYWORDS)}")


def _refuse_overlap(pla: _Pla, source: str) -> None:
    """Refuse a PLA in which an input is in both the ON-set and the OFF-set, as Espresso does.

    Sets of rows are bit masks, so that each row is compared with all the others at once.
    """
    if "f" not in pla.type or "r" not in pla.type or not pla.rows:
        return
    inputs = pla.counts[".i"]
    columns = ["".join(column)[::-1] for column in zip(*pla.rows, strict=True)]

    def rows_with(symbol: str, column: str) -> int:
        return int("".join(["1" if c == symbol else "0" for c in column]), 2)

    agreeing = [{"0": ~rows_with("1", c), "1": ~rows_with("0", c), "-": -1} for c in columns[:inputs]]
    off_rows = [rows_with("r", column) for column in columns[inputs:]]
    for number, row in enumerate(pla.rows, start=1):
        overlaps = 0
        for symbol, rows in zip(row[inputs:], off_rows, strict=True):
            overlaps |= rows if symbol == "f" else 0
        for symbol, by_symbol in zip(row, agreeing, strict=False):
            overlaps &= by_symbol[symbol]
        if overlaps:
            raise Place(source).error(
                f"rows {number} and {overlaps.bit_length()} put the same input in the ON-set and the OFF-set"
            )


def written(clauses: Sequence[Sequence[int]], variables: Mapping[str, int], comments: Sequence[str]) -> str:
    """Return a PLA that lists the cube that each clause excludes. It gives an OFF-set, so its type is `r`."""
    names = sorted(variables, key=variables.__getitem__)
    labels = [re.sub(r"[\s#]", "_", one_line(name)) for name in names]
    lines = [f"# {one_line(comment)}" for comment in comments] + [f".i {len(names)}", ".o 1"]
    if labels and len(set(labels)) == len(labels):
        lines.append(f".ilb {' '.join(labels)}")
    cubes = []
    for literals in map(set, clauses):
        if not any(-literal in literals for literal in literals):
            excluded = {abs(literal): "0" if literal > 0 else "1" for literal in literals}
            cubes.append("".join(excluded.get(variables[name], "-") for name in names) + " 0")
    return "\n".join([*lines, ".type r", f".p {len(cubes)}", *cubes, ".e", ""])
