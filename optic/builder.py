"""`Builder`: constraints of any width, from Python or from a spec."""

import operator
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import cache, partial
from itertools import count
from typing import Any

import optic.jobs as worker_jobs
from optic import makers
from optic.circuits import adoption, gadgets
from optic.circuits.arithmetic import CONSTANT_METHODS, MULTIPLIERS, GadgetArithmetic
from optic.circuits.choice import POLICIES, Choice
from optic.circuits.emitter import Emitter
from optic.circuits.mapping.mapper import Mapper
from optic.circuits.mapping.tables import MOST_VARIABLES
from optic.circuits.quantifiers import without_quantifiers
from optic.circuits.tables import TableCircuit, simulate
from optic.constraint import Constraint, reading_of
from optic.encoding import Encoding
from optic.formats import dimacs, files, pools, stored
from optic.functions import Functions, Operands
from optic.language import domains, operators
from optic.language.application import Application
from optic.language.numbers import Number
from optic.language.operators import Value
from optic.language.spec import Spec
from optic.language.statements import REPRESENTATIONS
from optic.model.errors import InputError, InternalError, one_of, quoted, warning, whole_number
from optic.model.gates import TRUE, Wire, cone, conjuncts
from optic.model.names import unused_name
from optic.model.parts import GADGETS, LOOSE_SLICES, NODES, Part
from optic.model.progress import Progress
from optic.model.quality import PC, Quality, QualityLike, label
from optic.model.reading import Logic, Reading, excludes_nothing, has_no_model
from optic.model.records import LOOSE
from optic.runtime import supervisor
from optic.runtime.budget import Budget
from optic.solving.relevancy import Relevancy
from optic.terms import Operand, Term, value_of

_PARTS_TOLD = 12
"""In comments and messages. More would push the result off the screen."""
_CELL_SIZE = 6
"""Chosen by results/studies/blasting.md."""
_LOOSE_IN_VAIN = warning("loose is about slices, so it has no effect when they are turned off")


class Builder(Functions):
    """Builds a CNF from gadgets, each the smallest of its `quality`, and from slices.

    Counts, weighted sums, comparisons, maxima, remainders and small tables are each made `pc`, unless that
    costs far more than gadgets. `parts` tells what they got, and `quality` what holds of the whole.

    Args:
        pool: A PySAT `IDPool` to take variables from. By default they count from 1.
        multiplier: `"shift-add"`, `"tree"` or `"blocked"`.
        constants: To multiply by one: `"min-adders"`, `"min-additions"`, `"shift-add"` or `"direct"`.
        slices: For those parts: `"auto"`, `"always"` whatever it costs, or `"never"`.
        loose: Allow slices whose auxiliaries the declared variables do not determine. They are smaller.
        cell_size: Map all that `include` adds, with cells of up to this many inputs, from 2 to 8. By
            default only what has no arithmetic of a spec is mapped.
        tseitin: Use the plain Tseitin encoding in place of gadgets, as a baseline.
        progress: Told of slow first-use work.

    >>> builder = Builder()
    >>> p, q = builder.word("p", 8), builder.word("q", 8)
    >>> builder.require(p * q == 143, 1 < p, p < q)
    >>> builder.solve()
    {'p': 11, 'q': 13}
    """

    def __init__(
        self,
        quality: QualityLike = "pc",
        *,
        pool: Any = None,
        multiplier: str = "shift-add",
        constants: str = "min-adders",
        slices: str = "auto",
        loose: bool = False,
        cell_size: int | None = None,
        tseitin: bool = False,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        tell = progress or (lambda progress: None)
        self._quality = None if tseitin else Quality.of(quality)
        self._pool, self._top = None if pool is None else pools.checked(pool), 0
        self._notes: list[str] = []
        self._circuit = TableCircuit()
        budget = Budget(send=lambda _, phase: tell(Progress(str(phase))))
        self._arithmetic = GadgetArithmetic(
            self._circuit,
            one_of("the multiplier", multiplier, MULTIPLIERS),
            one_of("the method for constants", constants, CONSTANT_METHODS),
            self._quality,
            budget,
        )
        maker: gadgets.Maker = (
            partial(
                gadgets.synthesized, quality=self._quality, synthesize=partial(makers.gadget, progress=tell)
            )
            if self._quality
            else gadgets.tseitin
        )
        maker, policy = cache(maker), one_of("slices", slices, POLICIES)
        slicer = partial(makers.sliced, loose=bool(loose), progress=tell)
        self._choice = (
            Choice(self._arithmetic, maker, slicer, self._quality, policy) if self._quality else None
        )
        self._emitter = Emitter(self._circuit, maker, self._new_variable, self._choice)
        self._cell_size, self._always_slices, self._has_loose_cells = (
            _checked(cell_size),
            policy == "always",
            False,
        )
        self._mapper = self._quality and Mapper(
            self._arithmetic,
            self._quality,
            bool(loose),
            maker,
            partial(makers.library, quality=self._quality, progress=tell),
            budget,
        )
        if tseitin and cell_size:
            self._notes.append(warning("the Tseitin baseline has no cells, so their size has no effect"))
        if tseitin and (loose or policy == "always"):
            self._notes.append(warning("the Tseitin baseline has no slices, so their options have no effect"))
        elif loose and policy == "never" and not cell_size:
            self._notes.append(_LOOSE_IN_VAIN)
        self._variables: dict[str, int] = {}
        self._auxiliary: dict[str, int] = {}
        self._declared: dict[str, Value] = {}
        self._roots: list[Wire] = []
        self._applied: dict[int, Encoding] = {}
        self._applied_to: set[int] = set()
        """The gates that encodings were applied to."""

    @property
    def clauses(self) -> list[list[int]]:
        """The CNF so far. Clauses appended to it count in `solve`."""
        return self._emitter.clauses

    @property
    def variables(self) -> dict[str, int]:
        """The DIMACS number of each declared bit, by name."""
        return dict(self._variables)

    @property
    def notes(self) -> tuple[str, ...]:
        """Any warnings from what was included."""
        return tuple(dict.fromkeys(self._notes))

    @property
    def parts(self) -> tuple[Part, ...]:
        """What the counts, comparisons and the like have got, those with most clauses first."""
        return tuple(self._choice.parts) if self._choice else ()

    @property
    def quality(self) -> Quality | None:
        """`pc` if that follows for the whole CNF so far, over the declared variables. Otherwise None."""
        all_complete = self._quality == PC or not self._emitter.has_gadgets
        all_complete &= all(encoding.quality.meets(PC) for encoding in self._applied.values())
        return PC if all_complete and self._emitter.acyclic else None

    @property
    def loose(self) -> bool:
        """Whether some part is loose, so that the declared variables do not determine all others."""
        has_loose_part = any(part.method == LOOSE_SLICES for part in self.parts)
        return (
            has_loose_part
            or self._has_loose_cells
            or any(encoding.loose for encoding in self._applied.values())
        )

    def _new_variable(self) -> int:
        variable: int = self._top + 1 if self._pool is None else pools.new_auxiliary(self._pool)
        self._top = max(self._top, variable)
        return variable

    def _handed_over(self, literals: list[int]) -> list[int]:
        if self._pool is not None:
            pools.hand_over(self._pool, literals)
        return literals

    def _new_bit(self, name: str) -> Wire:
        if name in self._variables:
            raise InputError(f"{quoted(name)} is declared already")
        (self._variables[name],) = self._handed_over([self._new_variable()])
        return self._circuit.variable(self._variables[name])

    def _declare(self, name: str, make: Callable[[], Value]) -> Term:
        if name in self._declared or not isinstance(name, str):
            raise InputError(f"a name must be a string that is not declared already, not {quoted(str(name))}")
        self._declared[name] = make()
        return Term(self._arithmetic, self._declared[name])

    def bit(self, name: str) -> Term:
        """A truth value."""
        return self._declare(name, lambda: self._new_bit(name))

    def word(self, name: str, width: int) -> Term:
        """An unsigned word, whose bits are named `name[0]` and up."""
        return self._declare(
            name, lambda: Number.word(domains.word(name, whole_number("a width", width, 1), self._new_bit))
        )

    def domain(self, name: str, low: int, high: int, representation: str = "binary") -> Term:
        """An integer from `low` to `high` inclusive, as `"binary"`, `"onehot"` or `"order"`."""
        kind = one_of("the representation", representation, REPRESENTATIONS)

        def make() -> Value:
            number, valid = domains.domain(
                self._arithmetic, name, operator.index(low), operator.index(high), kind, self._new_bit
            )
            self._emitter.require(valid)
            return number

        return self._declare(name, make)

    def wrap(self, literals: int | Sequence[int]) -> Term:
        """A literal of the caller's own as a truth value, or a list of them as a word, lowest bit first."""
        listed = [operator.index(x) for x in (literals if isinstance(literals, Iterable) else [literals])]
        if (
            self._pool is None
            or not listed
            or not all(x and pools.is_spoken_for(self._pool, abs(x)) for x in listed)
        ):
            raise InputError(
                "wrap takes literals that the builder's pool has given out or has been told are occupied; "
                "pass pool=IDPool(occupied=[[1, highest]]) to Builder"
            )
        pools.refuse_auxiliaries(self._pool, listed)
        self._top = max(self._top, *map(abs, listed))
        wires = list(map(self._circuit.literal, listed))
        return Term(self._arithmetic, Number.word(wires) if isinstance(literals, Iterable) else wires[0])

    def include(self, spec: str | Constraint, source: str = "<text>") -> dict[str, Term]:
        """Add a spec's text or a `Constraint`, and require it. Don't-cares count as non-models.

        Returns its variables by name: words where it has any, and otherwise bits. `source` is for errors.
        """
        if not isinstance(spec, str) and (written := reading_of(spec).logic.spec):
            spec, source = written
        if isinstance(spec, str):
            reader = Spec(self._arithmetic, source, self._new_variable)
            reading, declared, valid = reader.read(files.cleaned(spec)), reader.declared, reader.valid
        else:
            reading, valid = self._adopted(reading_of(spec)), TRUE
            declared = adoption.declared(self._circuit, reading)
        for name in (reading.variables.keys() & self._variables) | (declared.keys() & self._declared):
            raise InputError(f"{source}: {quoted(name)} is declared already")
        self._handed_over([*reading.variables.values(), *reading.auxiliary.values()])
        self._variables |= reading.variables
        self._auxiliary |= {unused_name(name, self._auxiliary): v for name, v in reading.auxiliary.items()}
        self._declared |= declared
        self._notes += reading.notes
        if abs(root := reading.logic.required) == TRUE:
            self._notes.append((excludes_nothing if root == TRUE else has_no_model)("the constraint"))
        self._require_logic(
            reading.logic, valid, quantified=not isinstance(spec, str) or "$" in spec, inputs=None
        )
        return {name: Term(self._arithmetic, value) for name, value in declared.items()}

    def _adopted(self, reading: Reading) -> Reading:
        """A constraint with its gates in this builder's circuit. An empty builder keeps its numbers."""
        own = adoption.numbers_in(reading)
        if self._pool is None and self._top == 0:
            number, self._top = {variable: variable for variable in own}, max(own, default=0)
        else:
            number = {variable: self._new_variable() for variable in own}
        return Reading(
            {name: number[v] for name, v in reading.variables.items()},
            {name: number[v] for name, v in reading.auxiliary.items()},
            adoption.copied(
                self._circuit, reading.logic, lambda v: self._circuit.variable(number[v]), number
            ),
            reading.notes,
        )

    def apply(self, what: Encoding | Constraint | str, /, **terms: Operands) -> None:
        """Require an encoding, a constraint or a spec's text to hold of terms. Call it any number of times.

        Give a term for each of its variables by name, or for a word a list of bits from the lowest. An
        encoding adds exactly its clauses, with new auxiliaries each time. Don't-cares of the others count
        as non-models.

        >>> builder = Builder()
        >>> x, y = builder.word("x", 4), builder.word("y", 4)
        >>> for a, b in [(3, x), (x, y)]:
        ...     builder.apply("var a[4], b[4] \\n encode = b == rotl(a, 1)", a=a, b=b)
        >>> builder.solve()
        {'x': 6, 'y': 12}
        """
        given = {
            name: [value_of(bit, self._arithmetic) for bit in term]
            if isinstance(term, Iterable)
            else value_of(term, self._arithmetic)
            for name, term in terms.items()
        }
        if isinstance(what, Encoding):
            self._apply_encoding(what, given)
        elif not isinstance(what, str | Constraint):
            raise InputError(
                f"apply takes an Encoding, a Constraint or a spec's text, not {type(what).__name__}"
            )
        elif spec := (what, "<text>") if isinstance(what, str) else reading_of(what).logic.spec:
            self._apply_spec(*spec, given)
        elif isinstance(what, Constraint):
            self._apply_gates(reading_of(what), given)

    def _apply_encoding(self, encoding: Encoding, given: adoption.Given) -> None:
        wires, defined = adoption.wires_by_variable(self._circuit, encoding.variables, given)
        self.require(Term(self._arithmetic, defined))
        self._emitter.apply(encoding.clauses, wires)
        self._applied[id(encoding)] = encoding
        self._applied_to.update(abs(wire) for wire in wires.values() if abs(wire) != TRUE)

    def _apply_spec(self, text: str, source: str, given: adoption.Given) -> None:
        values = {name: adoption.as_value(name, value) for name, value in given.items()}
        application = Application(self._arithmetic, source, self._new_variable, values)
        logic, notes = application.logic(files.cleaned(text))
        self._notes += notes
        inputs = {abs(bit) for value in values.values() for bit in operators.number(value).bits}
        self._require_logic(logic, application.valid, "$" in text, inputs)

    def _apply_gates(self, reading: Reading, given: adoption.Given) -> None:
        circuit = self._circuit
        wires, defined = adoption.wires_by_variable(circuit, reading.variables, given)
        number = {v: self._new_variable() for v in adoption.numbers_in(reading) if v not in wires}
        logic = adoption.copied(
            circuit, reading.logic, lambda v: wires.get(v) or circuit.variable(number[v]), number
        )
        self.require(Term(self._arithmetic, defined))
        self._notes += reading.notes
        self._require_logic(logic, TRUE, bool(number), set(map(abs, wires.values())))

    def _require_logic(
        self, logic: Logic, valid: Wire, quantified: bool, inputs: Container[int] | None
    ) -> None:
        """`inputs` are the gates that it is about, or None if it has variables of its own."""
        circuit, root, hidden = self._circuit, logic.required, logic.hidden
        if quantified:
            root = without_quantifiers(circuit, root, self._new_variable, asserted=True)
            hidden = {
                v: without_quantifiers(circuit, wire, self._new_variable, asserted=False)
                for v, wire in hidden.items()
            }
        whole = circuit.all([root, *(circuit.xor(circuit.variable(v), -w) for v, w in hidden.items())])
        is_new = inputs is None and self._mapper is not None
        seeks_slices = not is_new or self._always_slices or not (logic.is_circuit or self._cell_size)
        block = self._choice.whole(whole, inputs or ()) if self._choice and seeks_slices else None
        if block or not is_new or not self._is_mapped(whole):
            self._emitter.require(whole, block)
        # Every value of a domain is valid, so its own clauses make nothing relevant.
        domain_clauses = set(conjuncts(circuit.gates, valid))
        self._roots += [wire for wire in conjuncts(circuit.gates, root) if wire not in domain_clauses]

    def _is_mapped(self, root: Wire) -> bool:
        """Add the clauses of its cells, if it is to be mapped."""
        assert self._mapper
        if self._cell_size:
            mapped, variables = self._mapper.mapped(root, self._cell_size)
        elif not self._mapper.has_words(root) and (found := self._mapper.mapped_if_better(root, _CELL_SIZE)):
            mapped, variables = found
        else:
            return False
        self._emitter.require_by(root, mapped.pieces, variables, mapped.helpers)
        self._has_loose_cells |= mapped.is_loose
        self._notes = [note for note in self._notes if note != _LOOSE_IN_VAIN]
        return True

    def require(self, *conditions: Operand) -> None:
        """Add the clauses that make each condition hold."""
        wires = [
            operators.truth(value_of(condition, self._arithmetic), "require") for condition in conditions
        ]
        self._emitter.require(self._circuit.all(wires))
        self._roots += wires

    def literals(self, term: Operand) -> list[int]:
        """The literal of a truth value, or those of a number's bits from the lowest, adding their clauses."""
        value = value_of(term, self._arithmetic)
        wires = (
            value.extended(value.width or len(value.bits))
            if isinstance(value, Number)
            else [operators.truth(value, "literals")]
        )
        return self._handed_over(self._emitter.literals_of(wires))

    def solve(
        self,
        *,
        relevant: bool = False,
        theory: Callable[[dict[str, bool]], Mapping[str, bool] | None] | None = None,
        solver: str = "cadical195",
        time_limit: float | None = None,
    ) -> dict[str, int] | None:
        """The value of each declared variable in some solution, or None if there is none.

        Args:
            relevant: Give only the variables that the answer depends on; the others may take any
                value. A theory is then told only of such bits.
            theory: Called with the declared bits that have values, by name, whenever there are new
                ones. It returns None to accept them, or a clause that they falsify: `{"p": False,
                "q": True}` is `!p | q`. It needs CaDiCaL, and takes no time limit.
            solver: The name of one of PySAT's solvers.

        Raises:
            LimitError: The time limit ran out.
        """
        circuit, emitter = self._circuit, self._emitter
        if relevant:
            emitter = emitter.with_every_gate(partial(next, count(self._highest(self.clauses) + 1)))
        clauses, literals = emitter.clauses, emitter.literals
        atoms = {circuit.variable(number): (name, number) for name, number in self._variables.items()}
        roots = self._roots if relevant else []
        always = self._applied_to if relevant else atoms if theory else ()
        relevancy = Relevancy(circuit.gates, roots, literals, always)
        if theory:
            from optic.solving import theory as bridge

            if solver != "cadical195" or time_limit is not None:
                raise InputError("a theory works only with the solver cadical195, and with no time limit")
            top = self._highest(clauses)
            model, needed = bridge.solve(clauses, relevancy, atoms, theory, top) or (None, [])
        else:
            models = supervisor.run(worker_jobs.solve, (solver, clauses), Budget.of(time_limit)).result()
            model, needed = models[0] if models else None, relevancy.atoms
            for literal in (model or ()) if relevant else ():
                relevancy.assign(literal)
        return None if model is None else self._values(set(model), set(needed) if relevant else None)

    def _highest(self, clauses: Iterable[Iterable[int]]) -> int:
        return max([self._top, *(abs(literal) for clause in clauses for literal in clause)])

    def _values(self, true: set[int], needed: set[int] | None) -> dict[str, int]:
        gates = self._circuit.gates
        numbers = {name: operators.number(value) for name, value in self._declared.items()}
        holds = simulate(
            gates, [*self._roots, *(bit for number in numbers.values() for bit in number.bits)], true
        )
        if not all(map(holds, self._roots)):
            raise InternalError("the solver's model does not satisfy the formula")
        return {
            name: sum(holds(bit) << i for i, bit in enumerate(number.bits))
            - (holds(number.sign) << len(number.bits))
            for name, number in numbers.items()
            if needed is None
            or not needed.isdisjoint(cone(gates, [*number.bits, *(number.equals or {}).values()]))
        }

    def to_dimacs(self) -> str:
        """DIMACS CNF, with the names in comments."""
        return dimacs.written(
            self.clauses,
            self._variables,
            self._auxiliary,
            {},
            [f"optic: {self}", *part_lines(self), *self.notes],
        )

    def to_json(self) -> str:
        """One JSON object, as `optic compile --json` prints it."""
        named = self._variables | self._auxiliary
        unnamed = {abs(literal) for clause in self.clauses for literal in clause}.difference(named.values())
        fields = {
            "variables": self._variables,
            "auxiliary": self._auxiliary | {unused_name(f"gate{v}", named): v for v in sorted(unnamed)},
            "size": len(self.clauses),
            "gadget_quality": self._quality and stored.quality_fields(self._quality),
            "whole_quality": self.quality and stored.quality_fields(self.quality),
            "loose": self.loose,
            "parts": list(map(asdict, self.parts)),
            "summary": str(self),
            "notes": self.notes,
            "clauses": self.clauses,
        }
        return stored.written(fields)

    def __str__(self) -> str:
        sources = ["slices"] if any(part.method != GADGETS for part in self.parts) else []
        if self._applied:
            sources.append("applied encodings")
        if self._emitter.has_gadgets or not sources:
            gadgets = f"gadgets of quality {label(self._quality)}" if self._quality else None
            sources.insert(0, gadgets or "the plain Tseitin encoding")
        claim = "no quality is claimed for the whole"
        if self.quality:
            claim = f"the whole has quality {label(self.quality)}"
            if self.loose or any(part.method == NODES for part in self.parts):
                claim += " over the visible variables"
        return f"{len(self.clauses)} clauses from {' and '.join(sources)}; {claim}"

    def __repr__(self) -> str:
        return f"<Builder: {self}>"


def _checked(cell_size: int | None) -> int | None:
    if cell_size is not None and whole_number("the cell size", cell_size, 2) > MOST_VARIABLES:
        raise InputError(f"the cell size must be at most {MOST_VARIABLES}, not {cell_size}")
    return cell_size


def add_notes(builder: Builder, notes: Iterable[str]) -> None:
    """For the command's own warnings, which belong in its result too."""
    builder._notes += notes


def part_lines(builder: Builder) -> list[str]:
    """What the largest parts got, in words."""
    parts = builder.parts
    lines = list(map(str, parts[:_PARTS_TOLD]))
    if rest := parts[_PARTS_TOLD:]:
        complete = sum(part.copies for part in rest if part.propagation_complete)
        lines.append(f"{sum(part.copies for part in rest):,} more parts, {complete:,} of them pc")
    if builder.loose:
        lines.append(LOOSE)
    return lines
