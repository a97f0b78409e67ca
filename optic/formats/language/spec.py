"""Turns the statements of a spec into a parsed constraint: declarations, definitions and quantifiers."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from optic.base import limits
from optic.base.errors import TOO_MANY_VARIABLES, InputError, LimitError, Place, quoted, suggestion
from optic.base.gates import FALSE, Circuit, Wire, conjuncts
from optic.base.parsed import ConstraintCircuit, Origin, ParsedConstraint
from optic.formats.language import operators, syntax
from optic.formats.language.evaluation import Evaluator
from optic.formats.language.lint import Linter
from optic.formats.language.operators import Value
from optic.formats.language.statements import (
    Declaration,
    Definition,
    Formula,
    FunctionDefinition,
    TableDefinition,
)
from optic.formats.words import domains
from optic.formats.words.arithmetic import Arithmetic
from optic.formats.words.numbers import Number

_BIT_LEVEL = {"!", "&", "^", "|", "->", "<->", "$"}
"""The operators of the bit-level format, the subset of the language that has only single bits."""


def parse(text: str, source: str) -> ParsedConstraint:
    """Return the constraint of a spec, with the plainest circuit for each arithmetic operation."""
    parsed = Spec(Arithmetic(Circuit()), source).read(text)
    return parsed._replace(origin=replace(parsed.origin, spec=(text, source)))


class Spec:
    """The state of reading one spec into the circuit of `arithmetic`.

    `new_number` gives the number of each new variable. Without it, the variables are numbered from 1.
    """

    def __init__(
        self, arithmetic: Arithmetic, source: str, new_number: Callable[[], int] | None = None
    ) -> None:
        self._arithmetic, self._circuit, self._source = arithmetic, arithmetic.circuit, source
        self._new_number = new_number or (lambda: len(self._visible) + len(self._auxiliary) + 1)
        self.declared: dict[str, Value] = {}
        """The value of each name that `var` declares."""
        self._visible: dict[str, int] = {}
        self._auxiliary: dict[str, int] = {}
        self._auxiliary_wires: dict[int, Wire] = {}
        """The formula that each auxiliary variable equals, by the variable's number."""
        self._definitions: dict[str, str] = {}
        self._domains: dict[int, tuple[Number, list[Wire], Wire]] = {}
        """For each domain, by the `id` of its value: that value, its variables, and the wire of validity."""
        self._linter = Linter()
        self._evaluator = Evaluator(arithmetic, self._linter, self._exists)
        self._names, self._defined_at = self._evaluator.names, self._evaluator.defined_at
        self._spellings: list[tuple[str, str]] = []
        self._bit_level = True
        """Whether all the statements so far belong to the bit-level format."""
        self._reads_dontcare = False

    def read(self, text: str) -> ParsedConstraint:
        """Carry out each statement of `text`, and return the resulting constraint."""
        for statement in syntax.parse(text, self._source):
            name = statement.name
            self._evaluator.check_name(name)
            if isinstance(statement, FunctionDefinition):
                self._evaluator.define(statement)
                self._bit_level = False
                continue
            if isinstance(statement, Declaration):
                self._declare(statement)
                self._linter.bound(name, "var")
            elif isinstance(statement, TableDefinition):
                self._table(statement)
                self._linter.bound(name, "table")
            else:
                self._define(statement)
                self._linter.bound(name, "=" if statement.aux_text is None else "aux", statement.formula)
            self._defined_at[name.text] = name
        return self._constraint()

    def _constraint(self) -> ParsedConstraint:
        if "encode" not in self._names:
            near = suggestion("encode", self._defined_at)
            raise Place(self._source).error(
                "there is no 'encode = ...' line to say what the constraint is"
                + near.replace("did you mean", "is it misspelt as")
            )
        encode, dontcare = self._truth_named("encode"), FALSE
        # In a file of the bit-level format, 'dontcare' may be a name like any other.
        ordinary = "dontcare" in self.declared or (self._bit_level and self._reads_dontcare)
        if "dontcare" in self._names and not ordinary:
            dontcare = self._truth_named("dontcare")
        circuit = self._circuit
        valid = self.valid
        required = circuit.all((valid, circuit.all((encode, -dontcare))))
        allowed = circuit.all((valid, circuit.any((encode, dontcare))))
        defined = (self._names[name] for name in self._defined_at if name not in self.declared)
        named = [value for value in defined if isinstance(value, int)]
        constraint = ConstraintCircuit(circuit.gates, required, allowed, self._auxiliary_wires, named)
        origin = Origin(definitions=self._definitions, spellings=self._spellings)
        return ParsedConstraint(self._visible, self._auxiliary, constraint, self._linter.warnings(), origin)

    @property
    def named(self) -> Mapping[str, Value]:
        """The value of each name that the spec declares or defines, and of the built-in constants."""
        return self._names

    @property
    def valid(self) -> Wire:
        """The wire that is true where the bits of every domain encode one of its values."""
        return self._circuit.all(valid for _, _, valid in self._domains.values())

    def _truth_named(self, name: str) -> Wire:
        with self._defined_at[name].place.blaming():
            return operators.truth(self._names[name], f"'{name}'")

    def _new_bit(self, name: str, among: dict[str, int]) -> Wire:
        if name in self._visible or name in self._auxiliary:
            raise InputError(f"{quoted(name)} is declared already")
        if len(self._visible) + len(self._auxiliary) >= limits.VARIABLES:
            raise LimitError(TOO_MANY_VARIABLES)
        among[name] = self._new_number()
        return self._circuit.variable(among[name])

    def _constant(self, formula: Formula, what: str) -> int:
        value = self._evaluate(formula)
        with formula[0].token.place.blaming():
            return operators.constant(value, what)

    def _declare(self, declaration: Declaration) -> None:
        name = declaration.name.text
        width = self._constant(declaration.width, "a width") if declaration.width else None
        bounds = [self._constant(bound, "a domain's bound") for bound in declaration.bounds or ()]
        with declaration.name.place.blaming():
            if name in self.declared:
                raise InputError(f"{declaration.name} is declared already")
            value = self._variable(name, width, bounds, declaration.representation)
        self._bit_level &= isinstance(value, int)
        self._names[name] = self.declared[name] = value

    def _variable(self, name: str, width: int | None, bounds: list[int], representation: str) -> Value:
        wires = []

        def new_bit(bit_name: str) -> Wire:
            wires.append(self._new_bit(bit_name, self._visible))
            return wires[-1]

        if width is not None:
            return Number.word(domains.word(name, width, new_bit))
        if not bounds:
            return new_bit(name)
        low, high = bounds
        value, valid = domains.domain(self._arithmetic, name, low, high, representation, new_bit)
        self._domains[id(value)] = (value, wires, valid)
        self._spellings += domains.spellings(name, low, high, representation)
        return value

    def _table(self, table: TableDefinition) -> None:
        if len(table.entries) > limits.TABLE_ENTRIES:
            raise table.name.place.error(f"a table's limit is {limits.TABLE_ENTRIES:,} entries")
        self._names[table.name.text] = tuple(self._constant(e, "a table's entry") for e in table.entries)
        self._bit_level = False

    def _define(self, definition: Definition) -> None:
        name, text = definition.name.text, definition.aux_text
        if name != "dontcare" and "dontcare" in self._names:
            self._reads_dontcare |= any(step.token.text == "dontcare" for step in definition.formula)
        self._names[name] = value = self._evaluate(definition.formula)
        if text is None:
            return
        self._bit_level = False
        with definition.name.place.blaming():
            if name in self.declared:
                raise InputError(f"{definition.name} is declared already")
            if operators.is_truth(value):
                bits = {name: (operators.truth(value, "aux"), text)}
            else:
                number = operators.number(value)
                word_bits = number.extended(number.width or len(number.bits))
                wires = [self._circuit.all((bit, number.defined)) for bit in word_bits]
                bits = {f"{name}[{i}]": (wire, f"({text})[{i}]") for i, wire in enumerate(wires)}
            for bit_name, (wire, bit_text) in bits.items():
                self._new_bit(bit_name, self._auxiliary)
                self._auxiliary_wires[self._auxiliary[bit_name]] = wire
                self._definitions[bit_name] = bit_text

    def _evaluate(self, formula: Formula) -> Value:
        self._bit_level = self._bit_level and all(
            step.kind in ("word", "group") or (step.kind != "call" and step.token.text in _BIT_LEVEL)
            for step in formula
        )
        return self._evaluator.value(formula)

    def _exists(self, bound: Value, body: Value) -> Wire:
        """Return the wire of `bound $ body`. A quantified domain ranges only over its valid values."""
        formula, wires = operators.truth(body, "'$'"), self.wires(bound)
        if id(bound) in self._domains:
            _, _, valid = self._domains[id(bound)]
            return self._circuit.exists(wires, self._circuit.all((valid, formula)))
        if not wires or any(wire < 0 or self._circuit.gates[wire][0] != "var" for wire in wires):
            raise InputError(
                "the left of '$' must be a declared variable; '$' binds loosest, so add parentheses"
            )
        return self._circuit.exists(wires, formula)

    def wires(self, value: Value) -> list[Wire]:
        """Return the wires of the Boolean variables that make up the declared variable `value`."""
        if id(value) in self._domains:
            return self._domains[id(value)][1]
        if isinstance(value, int):
            return conjuncts(self._circuit.gates, value)
        return list(operators.number(value).bits)
