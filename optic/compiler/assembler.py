"""Whole constraints and encodings, added to a builder's CNF.

What is applied to terms is first encoded over **stand-ins**, variables of its own, which the terms' literals
then replace. So it means what it means alone, even where a term is constant or is given twice.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count

from optic.compiler import adoption
from optic.compiler.choice import Choice
from optic.compiler.emitter import Emitter
from optic.compiler.mapping.mapper import Mapper
from optic.compiler.operations import RecordingArithmetic
from optic.compiler.quantifiers import without_quantifiers
from optic.language.spec import Spec
from optic.model import limits
from optic.model.errors import InputError, quoted
from optic.model.gates import TRUE, Wire, cone, conjuncts
from optic.model.reading import Logic, Reading
from optic.model.records import EncodingRecord


class Assembler:
    """Without a `choice` and a `mapper`, as for the Tseitin baseline, each gate has its own gadget."""

    def __init__(
        self,
        arithmetic: RecordingArithmetic,
        emitter: Emitter,
        new_variable: Callable[[], int],
        choice: Choice | None,
        mapper: Mapper | None,
    ) -> None:
        self._arithmetic, self._circuit, self._emitter = arithmetic, arithmetic.circuit, emitter
        self._new_variable, self._choice, self._mapper = new_variable, choice, mapper
        self._new_stand_in = count(limits.VARIABLE_NUMBER + 1).__next__
        self.roots: list[Wire] = []
        """What has been required, apart from encodings."""
        self.encodings: dict[int, EncodingRecord] = {}
        """Those that have been applied, by their identity."""
        self.applied_to: set[int] = set()
        """The gates that they were applied to."""
        self.has_loose_cells = False

    def require(self, wires: Sequence[Wire]) -> None:
        """Gate by gate, and part by part."""
        self._emitter.require(self._circuit.all(wires))
        self.roots += wires

    def include(self, logic: Logic, valid: Wire, quantified: bool) -> None:
        """A constraint over variables of its own. `valid` says that its domains have values."""
        root, whole = self._unquantified(logic, quantified, self._new_variable)
        self._emit(whole, logic.is_circuit)
        self.roots += self._without(root, valid)

    def apply_encoding(self, encoding: EncodingRecord, given: adoption.Given) -> None:
        """Exactly its clauses."""
        wires, defined = adoption.wires_by_variable(self._circuit, encoding.variables, given, {})
        self.require([defined])
        self._emitter.apply(encoding.clauses, wires)
        self.encodings[id(encoding)] = encoding
        self.applied_to.update(abs(wire) for wire in wires.values() if abs(wire) != TRUE)

    def apply_gates(self, reading: Reading, given: adoption.Given) -> None:
        """A constraint that is no spec."""
        words = reading.logic.words or {}
        wires, defined = adoption.wires_by_variable(self._circuit, reading.variables, given, words)
        number = {variable: self._new_stand_in() for variable in adoption.numbers_in(reading)}
        logic = adoption.copied(self._circuit, reading.logic, number)
        root, whole = self._unquantified(logic, True, self._new_stand_in)
        self._apply(whole, logic.is_circuit, {number[v]: wire for v, wire in wires.items()}, root, defined)

    def apply_spec(self, text: str, source: str, given: adoption.Given) -> tuple[str, ...]:
        """Returns its warnings. A variable that it only quantifies, or never uses, needs no term."""
        spec = Spec(self._arithmetic, source, self._new_stand_in)
        reading = spec.read(text)
        wires, conditions = adoption.wires_by_declaration(self._arithmetic, spec.declared, given)
        root, whole = self._unquantified(reading.logic, "$" in text, self._new_stand_in)
        used = set(cone(self._circuit.gates, self._without(root, spec.valid)))
        for name, value in spec.declared.items():
            if name not in given and not used.isdisjoint(map(abs, spec.wires(value))):
                raise InputError(f"no term is given for {quoted(name)}")
        self._apply(whole, False, wires, root, conditions)
        return reading.notes

    def _apply(
        self, whole: Wire, is_circuit: bool, wires: Mapping[int, Wire], root: Wire, conditions: Wire
    ) -> None:
        """`wires` replace stand-ins, and any others become new variables."""
        circuit, gates, wires = self._circuit, self._circuit.gates, dict(wires)
        pins = {}
        for index in cone(gates, [whole, conditions]):
            operator, inputs = gates[index]
            if operator == "var" and inputs[0] > limits.VARIABLE_NUMBER:
                if inputs[0] not in wires:
                    wires[inputs[0]] = circuit.variable(self._new_variable())
                pins[index] = wires[inputs[0]]
        root = circuit.copy(gates, root, pins)
        with self._emitter.replacing(wires, root):
            self._emit(whole, is_circuit)
        self.roots.append(root)
        self.require([circuit.copy(gates, conditions, pins)])

    def _unquantified(
        self, logic: Logic, quantified: bool, new_variable: Callable[[], int]
    ) -> tuple[Wire, Wire]:
        """Its root, and that together with the definitions of its auxiliaries."""
        circuit, root, hidden = self._circuit, logic.required, logic.hidden
        if quantified:
            root = without_quantifiers(circuit, root, new_variable, asserted=True)
            hidden = {
                v: without_quantifiers(circuit, w, new_variable, asserted=False) for v, w in hidden.items()
            }
        return root, circuit.all([root, *(circuit.xor(circuit.variable(v), -w) for v, w in hidden.items())])

    def _emit(self, root: Wire, is_circuit: bool) -> None:
        """As one block of slices, or mapped, or else gate by gate."""
        choice, mapper, block = self._choice, self._mapper, None
        if choice and mapper and (choice.always_slices or not (is_circuit or mapper.maps_all)):
            block = choice.whole(root)
        if mapper and not block and (found := mapper.mapped(root)):
            mapped, variables = found
            self._emitter.require_by(root, mapped.pieces, variables, mapped.helpers)
            self.has_loose_cells |= mapped.is_loose
        else:
            self._emitter.require(root, block)

    def _without(self, root: Wire, valid: Wire) -> Iterable[Wire]:
        """Every value of a domain is valid, so its own clauses make nothing relevant."""
        domain_clauses = set(conjuncts(self._circuit.gates, valid))
        return [wire for wire in conjuncts(self._circuit.gates, root) if wire not in domain_clauses]
