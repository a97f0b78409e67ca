"""Conditions, constraints and encodings: each is planned, and then emitted.

What is applied to terms is first encoded over **stand-ins**, variables of its own, which the terms' literals
then replace. So it means what it means alone, even where a term is constant or is given twice.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from optic.base import limits
from optic.base.budget import Budget
from optic.base.clauses import restricted, variables_of
from optic.base.errors import InputError, quoted
from optic.base.garbage_collection import without_collecting
from optic.base.gates import TRUE, Wire, cone, conjuncts, inputs_of
from optic.base.linear import Linear
from optic.base.parsed import ConstraintCircuit, Objective, ParsedConstraint, Strategy
from optic.base.progress import Progress, telling_phases
from optic.base.quality import PC
from optic.base.quantifiers import without_quantifiers
from optic.compiler.circuit import adoption
from optic.compiler.circuit.methods import Methods
from optic.compiler.circuit.operations import RecordingArithmetic
from optic.compiler.emit import Emitter
from optic.compiler.journal import Journal
from optic.compiler.mapping.mapper import Mapper
from optic.compiler.planning.choice import Chooser
from optic.compiler.planning.direct_constructions import indirect
from optic.compiler.planning.library import Library
from optic.compiler.planning.plan import Encoded, Plan, Planner, Trait
from optic.formats.language.spec import Spec
from optic.formats.records import EncodingRecord


class Compiler:
    """That of one builder. Its callers make each call all or nothing, through the `journal`."""

    def __init__(
        self,
        methods: Methods,
        loose: bool,
        cell_size: int | None,
        pool: Any,
        progress: Callable[[Progress], None],
    ) -> None:
        budget = Budget(send=telling_phases(progress))
        self.methods, self.journal = methods, Journal(pool)
        self.arithmetic = RecordingArithmetic(methods, budget, self.journal)
        self.circuit = self.arithmetic.circuit
        self.emitter = Emitter(self.circuit.gates, pool)
        self._library = self._chooser = self._side_chooser = self._mapper = None
        if quality := methods.quality:
            self._library = Library(quality, progress)
            self._chooser = Chooser(self.arithmetic, self._library, methods.slices, loose)
            self._side_chooser = Chooser(self.arithmetic, self._library, methods.slices, loose=True)
            self._mapper = Mapper(self.arithmetic, self._library, loose, cell_size, budget)
        self.roots: list[Wire] = []
        """What has been required, apart from encodings and from the values of domains."""
        self.validities: list[Wire] = []
        """That the variables of each domain spell a value."""
        self.applied_to: dict[int, None] = {}
        """The gates that encodings were applied to."""
        self.objectives: list[Objective] = []
        """That of an included file, if one had any."""
        self.journal.watch(*self.emitter.logs, self.roots, self.validities, self.applied_to, self.objectives)

    def _new_stand_in(self) -> int:
        """A number that no real variable can have."""
        self.circuit.variable(number := limits.VARIABLE_NUMBER + len(self.circuit.gates))
        return number

    def side_planner(self, known: Encoded) -> Planner:
        """For clauses that only a solver sees, and that may therefore be loose."""
        return Planner(self.circuit, self._library, self._side_chooser, known)

    def _planner(self, known: Encoded) -> Planner:
        return Planner(self.circuit, self._library, self._chooser, known)

    def enforce(self, wire: Wire) -> None:
        """Make a wire true, gate by gate and part by part."""
        with without_collecting():
            self.emitter.emit(self._planner(self.emitter.known).asserting(wire))

    def add_domain(self, valid: Wire, is_binary: bool) -> None:
        """Make the variables of a new domain spell a value."""
        if is_binary:
            self.enforce(valid)
        else:
            self.emitter.add_clauses(conjuncts(self.circuit.gates, valid))
        self.validities.append(valid)

    def require(self, wires: Sequence[Wire]) -> None:
        """The same for the user's conditions, against which a model is checked."""
        self.enforce(self.circuit.all(wires))
        self.roots += wires

    def literals(self, wires: Sequence[Wire]) -> list[int]:
        """A literal for each wire, with the clauses that define it."""
        if not all(map(self.emitter.literal, wires)):
            self.emitter.emit(self._planner(self.emitter.known).defining(wires))
        return list(map(self.emitter.literal, wires))

    def include(self, parsed: ParsedConstraint, valid: Wire) -> None:
        """A constraint over variables of its own. `valid` says that its domains have values."""
        circuit = parsed.circuit
        root, whole = self._unquantified(circuit, self.emitter.new_variable)
        for wire in self._apart(whole, parsed.strategy):
            self.emitter.emit(self._plan(wire, parsed.strategy, self.emitter.known))
        self.roots += self._without(root, valid)
        self.validities.append(valid)
        self.objectives += [circuit.objective] if circuit.objective else []

    def soft_clauses(self, objective: Objective) -> tuple[list[tuple[int, list[int]]], int]:
        """Each with its cost, and the constant to add to their total. It adds the clauses that they need."""
        circuit, sign = self.circuit, -1 if objective.is_maximized else 1
        wanted, constant = list[tuple[int, Wire]](), 0
        for weight, wire in ((sign * weight, wire) for weight, wire in objective.terms):
            constant += weight if wire == TRUE or (weight < 0 and wire != -TRUE) else 0
            if weight and abs(wire) != TRUE:
                wanted.append((weight, -wire) if weight > 0 else (-weight, wire))
        selected = {}
        if self._chooser and self._chooser.loose:
            selected = {w: circuit.selector(w) for _, w in wanted if self._chooser.has_construction(abs(w))}
            self.enforce(circuit.all(circuit.any((-selector, wire)) for wire, selector in selected.items()))
        clauses = [
            [-own for own in conjuncts(circuit.gates, -selected.get(wire, wire))] for _, wire in wanted
        ]
        self.literals([wire for clause in clauses for wire in clause])
        soft = [
            (cost, list(map(self.emitter.literal, own)))
            for (cost, _), own in zip(wanted, clauses, strict=True)
        ]
        return soft, constant

    def apply_encoding(self, encoding: EncodingRecord, given: adoption.Given) -> None:
        """Exactly its clauses. Kept clauses may bring auxiliaries that have no definition."""
        wires, defined = adoption.wires_by_variable(self.circuit, encoding.variables, given, {})
        self.require([defined])
        self._stamp(encoding.clauses, [variables_of(encoding.clauses)], wires)
        self.emitter.traits[Trait.ENCODINGS] = None
        if not encoding.quality.meets(PC):
            self.emitter.traits[Trait.WEAK_ENCODINGS] = None
        if encoding.loose or encoding.auxiliary.keys() - encoding.definitions.keys():
            self.emitter.traits[Trait.LOOSE] = None
        self.applied_to.update((abs(wire), None) for wire in wires.values() if abs(wire) != TRUE)

    def apply_gates(self, parsed: ParsedConstraint, given: adoption.Given) -> None:
        """A constraint that is no spec."""
        words = parsed.origin.words or {}
        wires, defined = adoption.wires_by_variable(self.circuit, parsed.variables, given, words)
        number = {variable: self._new_stand_in() for variable in adoption.numbers_in(parsed)}
        circuit = adoption.copied(self.circuit, parsed, number)
        root, whole = self._unquantified(circuit, self._new_stand_in)
        self._apply(whole, parsed.strategy, {number[v]: wire for v, wire in wires.items()}, root, defined)

    def apply_spec(self, text: str, source: str, given: adoption.Given) -> tuple[str, ...]:
        """Returns its warnings. A variable that it only quantifies, or never uses, needs no term."""
        spec = Spec(self.arithmetic, source, self._new_stand_in)
        parsed = spec.read(text)
        wires, conditions = adoption.wires_by_declaration(self.arithmetic, spec.declared, given)
        root, whole = self._unquantified(parsed.circuit, self._new_stand_in)
        used = set(cone(self.circuit.gates, self._without(root, spec.valid)))
        encoded = set(cone(self.circuit.gates, [whole]))
        for name, value in spec.declared.items():
            own = set() if name in given else set(map(abs, spec.wires(value)))
            if own & used:
                raise InputError(f"no term is given for {quoted(name)}")
            if own & encoded:  # It is free, but a domain's clauses or an auxiliary hold it.
                self.emitter.traits[Trait.LOOSE] = None
        self._apply(whole, parsed.strategy, wires, root, conditions)
        return parsed.notes

    def _apply(
        self, whole: Wire, strategy: Strategy, wires: Mapping[int, Wire], root: Wire, conditions: Wire
    ) -> None:
        """`wires` replace stand-ins, and any others become new variables."""
        circuit, gates, wires = self.circuit, self.circuit.gates, dict(wires)
        pins, is_direct = {}, conditions == TRUE and self._are_variables(list(wires.values()))
        for index in cone(gates, [whole, conditions]):
            operator, inputs = gates[index]
            if operator == "var" and inputs[0] > limits.VARIABLE_NUMBER:
                if inputs[0] not in wires:
                    wires[inputs[0]] = circuit.variable(self.emitter.new_variable())
                pins[index] = wires[inputs[0]]
        alone = Emitter(gates)
        for wire in self._apart(whole, strategy):
            alone.emit(plan := self._plan(wire, strategy, alone.known))
            for key, part in plan.parts.items() if not is_direct else ():
                plan.parts[key] = indirect(part)
            self.emitter.note(plan)
        self._stamp(alone.clauses, alone.scopes, wires)
        self.roots.append(circuit.copy(gates, root, pins))
        self.require([circuit.copy(gates, conditions, pins)])

    def _are_variables(self, wires: Sequence[Wire]) -> bool:
        """Whether they are constants, or distinct variables."""
        gates = [abs(wire) for wire in wires if abs(wire) != TRUE]
        return len(set(gates)) == len(gates) and all(self.circuit.gates[gate][0] == "var" for gate in gates)

    def _stamp(
        self, clauses: Sequence[Sequence[int]], scopes: Iterable[Iterable[int]], wires: Mapping[int, Wire]
    ) -> None:
        """Add clauses with these wires for their variables, and a new variable for each other one."""
        left = restricted(
            clauses, {v if wire == TRUE else -v for v, wire in wires.items() if abs(wire) == TRUE}
        )
        used = sorted(variables_of(left))
        given = [variable for variable in used if variable in wires]
        image = dict(zip(given, self.literals([wires[variable] for variable in given]), strict=True))
        image |= {variable: self.emitter.new_variable() for variable in used if variable not in wires}
        self.emitter.stamp(left, scopes, image)

    def _unquantified(
        self, constraint: ConstraintCircuit, new_variable: Callable[[], int]
    ) -> tuple[Wire, Wire]:
        """Its root, and that together with the definitions of its auxiliaries."""
        circuit, root, hidden = self.circuit, constraint.required, constraint.auxiliaries

        def new_free_variable() -> int:
            self.emitter.traits[Trait.LOOSE] = None
            return new_variable()

        if any(
            circuit.gates[index][0] == "exists" for index in cone(circuit.gates, [root, *hidden.values()])
        ):
            root = without_quantifiers(circuit, root, new_free_variable)
            hidden = {variable: without_quantifiers(circuit, wire) for variable, wire in hidden.items()}
        return root, circuit.all([root, *(circuit.xor(circuit.variable(v), -w) for v, w in hidden.items())])

    def _apart(self, root: Wire, strategy: Strategy) -> list[Wire]:
        """A circuit's conjuncts that hold a linear gate come apart, so that the others can be mapped."""
        gates, holding = self.circuit.gates, set[int]()
        for index in cone(gates, [root]) if strategy is Strategy.MAPPING else ():
            if isinstance(gates[index][0], Linear) or not holding.isdisjoint(
                map(abs, inputs_of(gates[index]))
            ):
                holding.add(index)
        if not holding:
            return [root]
        wires = conjuncts(gates, root)
        return [
            self.circuit.all(w for w in wires if (abs(w) in holding) == counts) for counts in (False, True)
        ]

    def _plan(self, root: Wire, strategy: Strategy, known: Encoded) -> Plan:
        """A whole constraint is one block of slices, or is mapped, or else goes gate by gate."""
        chooser, mapper, block = self._chooser, self._mapper, None
        if strategy is Strategy.ONE_BY_ONE and not (mapper and mapper.maps_all):
            return self._planner(known).asserting(root)
        if (
            chooser
            and mapper
            and (self.methods.slices == "always" or not (strategy is Strategy.MAPPING or mapper.maps_all))
        ):
            block = chooser.whole(root)
        mapped = mapper.plan(root) if mapper and not block else None
        return mapped or self._planner(known).asserting(root, block)

    def _without(self, root: Wire, valid: Wire) -> Iterable[Wire]:
        """Every value of a domain is valid, so its own clauses make nothing relevant."""
        domain_clauses = set(conjuncts(self.circuit.gates, valid))
        return [wire for wire in conjuncts(self.circuit.gates, root) if wire not in domain_clauses]
