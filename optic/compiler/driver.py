"""The compiler's main steps: each condition, constraint or encoding is planned and then emitted.

A constraint that is applied to terms is first encoded over **stand-ins**, which are placeholder variables.
The terms' literals then replace them. So the constraint keeps the meaning that it has alone, even where a
term is constant or is given twice.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, pairwise, repeat
from typing import Any

from optic.base import limits
from optic.base.budget import Budget
from optic.base.clauses import restricted, variables_of
from optic.base.errors import InputError, quoted
from optic.base.garbage_collection import without_collecting
from optic.base.gates import TRUE, Wire, cone, conjuncts, inputs_of
from optic.base.linear import Linear
from optic.base.packed_clauses import PackedClauses
from optic.base.parsed import ConstraintCircuit, Objective, ParsedConstraint, Strategy
from optic.base.progress import Progress, phase_listener
from optic.base.quality import PC
from optic.base.quantifiers import without_quantifiers
from optic.compiler.circuit import adoption
from optic.compiler.circuit.integers import IntegerArithmetic
from optic.compiler.circuit.methods import Methods
from optic.compiler.circuit.tables import Relation
from optic.compiler.emit import Emitter
from optic.compiler.journal import Journal
from optic.compiler.mapping.mapper import Mapper
from optic.compiler.planning.choice import Chooser
from optic.compiler.planning.direct_constructions import indirect
from optic.compiler.planning.library import Library
from optic.compiler.planning.plan import Encoded, Plan, Trait
from optic.compiler.planning.planner import Planner
from optic.compiler.planning.repeats import Repeats
from optic.formats.language.spec import Spec
from optic.formats.records import EncodingRecord

_WORTH_PROPAGATING = 3
"""How many times larger than its gates a repeated constraint's `pc` gadget may be, in a CNF for solving."""


class Compiler:
    """Holds the circuit and the CNF of one builder, and encodes the one into the other.

    Its callers make each call all or nothing, through the `journal`.
    """

    def __init__(
        self,
        methods: Methods,
        loose: bool,
        cell_size: int | None,
        pool: Any,
        progress: Callable[[Progress], None],
    ) -> None:
        budget = Budget(send=phase_listener(progress))
        self.methods, self.journal = methods, Journal(pool)
        self.arithmetic = IntegerArithmetic(methods, budget, self.journal)
        self.circuit = self.arithmetic.circuit
        self.emitter = Emitter(self.circuit.gates, pool)
        self._library = self._chooser = self._side_chooser = self._mapper = self._repeats = None
        if quality := methods.quality:
            self._library = Library(quality, progress)
            self._chooser = Chooser(self.arithmetic, self._library, methods.slices, loose)
            self._side_chooser = Chooser(self.arithmetic, self._library, methods.slices, loose=True)
            self._mapper = Mapper(self.arithmetic, self._library, loose, cell_size, budget)
            if methods.slices != "never":
                factor = _WORTH_PROPAGATING if methods.slices == "direct" and quality == PC else 1
                self._repeats = Repeats(self.arithmetic, self._library, self._plan_by_itself, factor)
        self.roots: list[Wire] = []
        """The wires that have been required. Applied encodings and the validity of domains are not here."""
        self.validities: list[Wire] = []
        """The wires which say that the variables of each domain encode one of its values."""
        self.applied_to: dict[int, None] = {}
        """The gates that encodings were applied to."""
        self.objectives: list[Objective] = []
        """The objective of an included file, if any had one. The list has at most one entry."""
        self.journal.watch(*self.emitter.logs, self.roots, self.validities, self.applied_to, self.objectives)

    def _new_stand_in(self) -> int:
        """Return the number of a new stand-in. It is above the number of any real variable."""
        self.circuit.variable(number := limits.VARIABLE_NUMBER + len(self.circuit.gates))
        return number

    def side_planner(self, known: Encoded) -> Planner:
        """Return a planner for the clauses that only the live solver sees, which may therefore be loose."""
        return Planner(self.circuit, self._library, self._side_chooser, known)

    def _planner(self, known: Encoded) -> Planner:
        return Planner(self.circuit, self._library, self._chooser, known)

    def _plan_by_itself(self, wire: Wire) -> Plan:
        return self._planner(Encoded()).asserting(wire)

    def enforce(self, wire: Wire) -> None:
        """Add clauses that make `wire` true, encoding each gate and each subconstraint by itself."""
        with without_collecting():
            self.emitter.emit(self._planner(self.emitter.known).asserting(wire))

    def add_domain(self, valid: Wire, is_binary: bool) -> None:
        """Add the clauses for `valid`, which says that the variables of a new domain encode a value."""
        if is_binary:
            self.enforce(valid)
        else:
            self.emitter.add_clauses(conjuncts(self.circuit.gates, valid))
        self.validities.append(valid)

    def add_unary_domain(self, wires: Sequence[Wire], is_onehot: bool) -> None:
        """Do what `add_domain` does for the variables of a unary domain, without a gate for each clause."""
        self.arithmetic.declare_unary(wires, is_onehot)
        self.emitter.add_template(_domain_clauses(len(wires), is_onehot), wires)
        if is_onehot:
            self.validities.append(self.circuit.linear(zip(repeat(1), wires), 1, 1))
        else:  # This gate is only ever simulated, which gives the disjunction of its pairs.
            unsorted = chain.from_iterable((-lower, higher) for lower, higher in pairwise(wires))
            self.validities.append(-self.circuit.select(*unsorted))

    def require(self, wires: Sequence[Wire]) -> None:
        """Enforce the user's conditions, and record them so that models can be checked against them."""
        others = wires
        if self._repeats:
            with without_collecting():
                gadgets, others = self._repeats.split(
                    w for w in wires if w not in self.emitter.known.asserted
                )
            if gadgets:
                self.emitter.emit(self._planner(self.emitter.known).stamping(gadgets))
        self.enforce(self.circuit.all(others))
        self.roots += wires

    def literals(self, wires: Sequence[Wire]) -> list[int]:
        """Return a literal for each wire, and add the clauses that define it."""
        if not all(map(self.emitter.literal, wires)):
            self.emitter.emit(self._planner(self.emitter.known).defining(wires))
        return list(map(self.emitter.literal, wires))

    def include(self, parsed: ParsedConstraint, valid: Wire) -> None:
        """Require a constraint over its own variables. `valid` says that its domains encode values."""
        circuit = parsed.circuit
        root, whole = self._unquantified(circuit, self.emitter.new_variable)
        for wire in self._split_off_linear(whole, parsed.strategy):
            self.emitter.emit(self._plan(wire, parsed.strategy, self.emitter.known))
        self.roots += self._without_domain_clauses(root, valid)
        self.validities.append(valid)
        self.objectives += [circuit.objective] if circuit.objective else []

    def soft_clauses(self, objective: Objective) -> tuple[list[tuple[int, list[int]]], int]:
        """Return the objective as soft clauses with their costs, and a constant to add to the total cost.

        The hard clauses that define their literals are added to the CNF.
        """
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
            [-conjunct for conjunct in conjuncts(circuit.gates, -selected.get(wire, wire))]
            for _, wire in wanted
        ]
        self.literals([wire for clause in clauses for wire in clause])
        soft = [
            (cost, list(map(self.emitter.literal, wires)))
            for (cost, _), wires in zip(wanted, clauses, strict=True)
        ]
        return soft, constant

    def apply_encoding(self, encoding: EncodingRecord, given: adoption.Given) -> None:
        """Add exactly the clauses of `encoding`, on the `given` terms.

        The result may be loose, since clauses that a synthesis kept can have auxiliaries without a
        definition.
        """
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
        """Require a constraint that has only gates, and no spec's text, to hold of the `given` terms."""
        words = parsed.origin.words or {}
        wires, defined = adoption.wires_by_variable(self.circuit, parsed.variables, given, words)
        number = {variable: self._new_stand_in() for variable in adoption.numbers_in(parsed)}
        circuit = adoption.copied(self.circuit, parsed, number)
        root, whole = self._unquantified(circuit, self._new_stand_in)
        self._apply(whole, parsed.strategy, {number[v]: wire for v, wire in wires.items()}, root, defined)

    def apply_spec(self, text: str, source: str, given: adoption.Given) -> tuple[str, ...]:
        """Require a spec to hold of the `given` terms, and return its warnings.

        A variable that the spec only quantifies, or never uses, needs no term.
        """
        spec = Spec(self.arithmetic, source, self._new_stand_in)
        parsed = spec.read(text)
        wires, conditions = adoption.wires_by_declaration(self.arithmetic, spec.declared, given)
        root, whole = self._unquantified(parsed.circuit, self._new_stand_in)
        used = set(cone(self.circuit.gates, self._without_domain_clauses(root, spec.valid)))
        encoded = set(cone(self.circuit.gates, [whole]))
        for name, value in spec.declared.items():
            variable_gates = set() if name in given else set(map(abs, spec.wires(value)))
            if variable_gates & used:
                raise InputError(f"no term is given for {quoted(name)}")
            if variable_gates & encoded:  # It is free, but a domain's clauses or an auxiliary use it.
                self.emitter.traits[Trait.LOOSE] = None
        self._apply(whole, parsed.strategy, wires, root, conditions)
        return parsed.notes

    def _apply(
        self, whole: Wire, strategy: Strategy, wires: Mapping[int, Wire], root: Wire, conditions: Wire
    ) -> None:
        """Encode `whole` over its stand-ins, and add the clauses with `wires` in place of the stand-ins.

        A stand-in that has no wire becomes a new variable. `root` is recorded for the check of models, and
        `conditions` is required as well.
        """
        circuit, gates, wires = self.circuit, self.circuit.gates, dict(wires)
        pins, is_direct = {}, conditions == TRUE and self._are_variables(list(wires.values()))
        for index in cone(gates, [whole, conditions]):
            operator, inputs = gates[index]
            if operator == "var" and inputs[0] > limits.VARIABLE_NUMBER:
                if inputs[0] not in wires:
                    wires[inputs[0]] = circuit.variable(self.emitter.new_variable())
                pins[index] = wires[inputs[0]]
        standalone = Emitter(gates)
        for wire in self._split_off_linear(whole, strategy):
            standalone.emit(plan := self._plan(wire, strategy, standalone.known))
            for key, part in plan.parts.items() if not is_direct else ():
                plan.parts[key] = indirect(part)
            self.emitter.note(plan)
        self._stamp(standalone.clauses, standalone.scopes, wires)
        self.roots.append(circuit.copy(gates, root, pins))
        self.require([circuit.copy(gates, conditions, pins)])

    def _are_variables(self, wires: Sequence[Wire]) -> bool:
        """Whether the wires are all constants or literals of distinct variables."""
        gates = [abs(wire) for wire in wires if abs(wire) != TRUE]
        return len(set(gates)) == len(gates) and all(self.circuit.gates[gate][0] == "var" for gate in gates)

    def _stamp(
        self, clauses: Sequence[Sequence[int]], scopes: Iterable[Iterable[int]], wires: Mapping[int, Wire]
    ) -> None:
        """Add a copy of `clauses`, in which each variable becomes its wire in `wires`, or a new variable."""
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
        """Return the root without quantifiers, and its conjunction with the auxiliaries' definitions."""
        circuit, root, definitions = self.circuit, constraint.required, constraint.auxiliaries

        def new_free_variable() -> int:
            self.emitter.traits[Trait.LOOSE] = None
            return new_variable()

        if circuit.may_have_quantifiers and any(
            circuit.gates[index][0] == "exists"
            for index in cone(circuit.gates, [root, *definitions.values()])
        ):
            root = without_quantifiers(circuit, root, new_free_variable)
            definitions = {
                variable: without_quantifiers(circuit, wire) for variable, wire in definitions.items()
            }
        return root, circuit.all(
            [root, *(circuit.xor(circuit.variable(v), -w) for v, w in definitions.items())]
        )

    def _split_off_linear(self, root: Wire, strategy: Strategy) -> list[Wire]:
        """Split `root` into the conjuncts without a linear gate, which can be mapped, and those with one.

        The root stays whole unless the strategy is mapping and there is a linear gate.
        """
        gates, above_linear = self.circuit.gates, set[int]()
        for index in cone(gates, [root]) if strategy is Strategy.MAPPING else ():
            if isinstance(gates[index][0], Linear) or not above_linear.isdisjoint(
                map(abs, inputs_of(gates[index]))
            ):
                above_linear.add(index)
        if not above_linear:
            return [root]
        wires = conjuncts(gates, root)
        return [
            self.circuit.all(w for w in wires if (abs(w) in above_linear) == has_linear)
            for has_linear in (False, True)
        ]

    def _plan(self, root: Wire, strategy: Strategy, known: Encoded) -> Plan:
        """Plan a whole constraint: as one sliced encoding, else by technology mapping, else gate by gate."""
        chooser, mapper, sliced = self._chooser, self._mapper, None
        if strategy is Strategy.ONE_BY_ONE and not (mapper and mapper.maps_all):
            return self._planner(known).asserting(root)
        if (
            chooser
            and mapper
            and (self.methods.slices == "always" or not (strategy is Strategy.MAPPING or mapper.maps_all))
        ):
            sliced = chooser.whole(root)
        mapped = mapper.plan(root) if mapper and not sliced else None
        return mapped or self._planner(known).asserting(root, sliced)

    def _without_domain_clauses(self, root: Wire, valid: Wire) -> Iterable[Wire]:
        """Return the conjuncts of `root` other than the clauses of domains, which are those of `valid`.

        Every value of a domain satisfies these clauses, so they must not make a variable relevant.
        """
        domain_clauses = set(conjuncts(self.circuit.gates, valid))
        return [wire for wire in conjuncts(self.circuit.gates, root) if wire not in domain_clauses]


@lru_cache(maxsize=64)
def _domain_clauses(size: int, is_onehot: bool) -> PackedClauses:
    return PackedClauses(Relation(0, ((size, is_onehot),)).domain_clauses())
