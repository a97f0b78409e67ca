"""The state of one `Builder` or one run of `optic compile`: its variables, its constraints and its CNF."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

from optic.base import files
from optic.base.errors import InputError, one_of, quoted, suggestion, warning, whole_number
from optic.base.garbage_collection import without_collecting
from optic.base.gates import TRUE, Wire
from optic.base.names import unused_name
from optic.base.options import option
from optic.base.parsed import ParsedConstraint, excludes_nothing, has_no_model
from optic.base.progress import Progress
from optic.base.quality import Quality, QualityLike
from optic.compiler import report
from optic.compiler.circuit import adoption
from optic.compiler.circuit.methods import CONSTANT_METHODS, MULTIPLIERS, Methods
from optic.compiler.circuit.on_demand import AUTO
from optic.compiler.driver import Compiler
from optic.compiler.planning.choice import POLICIES
from optic.compiler.terms import (
    Operand,
    Operands,
    Term,
    value_of,
)
from optic.formats.constraint import Constraint, parsed_of
from optic.formats.encoding import Encoding
from optic.formats.language import operators
from optic.formats.language.operators import Value
from optic.formats.language.spec import Spec
from optic.formats.language.statements import REPRESENTATIONS
from optic.formats.python import pools
from optic.formats.words import domains
from optic.formats.words.numbers import Number


class Compilation:
    """Declared variables, the constraints on them, and their CNF. `Builder` describes the arguments.

    The methods are not all or nothing by themselves. `Builder` makes them so, with the compiler's journal.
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
        avoids_empty_clause: bool = False,
    ) -> None:
        methods = Methods(
            None if tseitin else Quality.of(quality),
            one_of("the multiplier", multiplier, MULTIPLIERS),
            one_of("the method for constants", constants, CONSTANT_METHODS),
            one_of("slices", slices, POLICIES),
        )
        self._pool = None if pool is None else pools.checked(pool)
        self.compiler = Compiler(methods, bool(loose), cell_size, self._pool, progress or (lambda _: None))
        self.arithmetic = self.compiler.arithmetic
        self.compiler.emitter.avoids_empty_clause = avoids_empty_clause
        self._notes: list[str] = []
        self._loose_may_have_no_effect = bool(loose) and slices == "never" and not tseitin
        if tseitin and cell_size:
            self._notes.append(warning(f"{option('cell_size')} has no effect with {option('tseitin')}"))
        if tseitin and (loose or slices == "always"):
            unused = option("loose") if loose else option("slices", slices)
            self._notes.append(warning(f"{unused} has no effect with {option('tseitin')}"))
        self.variables: dict[str, int] = {}
        self.auxiliary: dict[str, int] = {}
        self.declared: dict[str, Value] = {}
        self._named: list[Mapping[str, Value]] = []
        self.compiler.journal.watch(self._notes, self.variables, self.auxiliary, self.declared, self._named)

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about what was included or built, each once."""
        notes = list(dict.fromkeys(self._notes))
        if self._loose_may_have_no_effect and not report.is_loose(self.compiler):
            cause = f"with {option('slices', 'never')} only a circuit's cells can be loose, and none is"
            notes.append(warning(f"{option('loose')} has no effect here: {cause}"))
        return tuple(notes)

    def add_notes(self, notes: Iterable[str]) -> None:
        """Add warnings, which the results will repeat."""
        self._notes += notes

    def _handed_over(self, literals: list[int]) -> list[int]:
        """Tell the pool, if there is one, that the caller may use these literals, and return them."""
        if self._pool is not None:
            pools.hand_over(self._pool, literals)
        return literals

    def _new_bit(self, name: str) -> Wire:
        if name in self.variables:
            raise InputError(f"{quoted(name)} is declared already")
        (self.variables[name],) = self._handed_over([self.compiler.emitter.new_variable()])
        return self.compiler.circuit.variable(self.variables[name])

    def _declare(self, name: str | None, make: Callable[[str], Value]) -> Term:
        if name is None:
            name = self.unused_name()
        check_name(name)
        if name in self.declared:
            raise InputError(f"{quoted(name)} is declared already")
        self.declared[name] = make(name)
        return Term(self.arithmetic, self.declared[name])

    def unused_name(self) -> str:
        """Return a name for a variable that was given none: an underscore, and its position among all."""
        return unused_name(f"_{len(self.declared) + 1}", self.declared)

    def bit(self, name: str | None) -> Term:
        """Declare a truth value."""
        return self._declare(name, self._new_bit)

    def word(self, name: str | None, width: int) -> Term:
        """Declare an unsigned word."""
        size = whole_number("a width", width, 1)
        return self._declare(name, lambda name: Number.word(domains.word(name, size, self._new_bit)))

    def domain(self, name: str | None, low: int, high: int, representation: str = "binary") -> Term:
        """Declare an integer, and require that its variables encode one of its values."""
        kind = one_of("the representation", representation, (*REPRESENTATIONS, AUTO))
        if not all(hasattr(bound, "__index__") for bound in (low, high)):
            raise InputError(f"a domain needs two integers as its bounds, not {low!r:.40} and {high!r:.40}")
        bounds = operator.index(low), operator.index(high)

        def make(name: str) -> Value:
            if kind != AUTO:
                return self._new_domain(self._new_bit, name, *bounds, kind)
            return self.arithmetic.auto_integer(name, *bounds, partial(self._new_auto_domain, name, *bounds))

        return self._declare(name, make)

    def _new_domain(self, new_bit: domains.NewBit, name: str, low: int, high: int, kind: str) -> Number:
        with without_collecting():
            number, valid = domains.domain(self.arithmetic, name, low, high, kind, new_bit)
            self.compiler.add_domain(valid, is_binary=kind == "binary")
        return number

    def _new_auto_domain(self, name: str, low: int, high: int, kind: str) -> Number:
        """Make the variables of an `"auto"` integer. That is after its declaration, so no name is refused."""
        if kind == "binary":
            return self._new_domain(
                lambda bit: self._new_bit(unused_name(bit, self.variables)), name, low, high, kind
            )
        is_onehot = kind == "onehot"
        names = domains.unary_names(name, low, high, is_onehot)
        numbers = self._handed_over(list(self.compiler.emitter.new_variables(len(names))))
        for bit, number in zip(names.values(), numbers, strict=True):
            self.variables[unused_name(bit, self.variables)] = number
        wires = dict(zip(names, map(self.compiler.circuit.variable, numbers), strict=True))
        self.compiler.add_unary_domain(list(wires.values()), is_onehot)
        return (domains.onehot if is_onehot else domains.ordered)(self.arithmetic, low, wires)

    def wrap(self, literals: int | Sequence[int]) -> Term:
        """Make a term of literals from the caller's pool."""
        listed = [operator.index(x) for x in (literals if isinstance(literals, Iterable) else [literals])]
        if (
            self._pool is None
            or not listed
            or not all(x and pools.is_taken_or_reserved(self._pool, abs(x)) for x in listed)
        ):
            raise InputError(
                "wrap takes literals that the builder's pool has given out or has been told are occupied; "
                "pass pool=IDPool(occupied=[[1, highest]]) to Builder"
            )
        pools.refuse_auxiliaries(self._pool, listed)
        self.compiler.emitter.reserve(max(map(abs, listed)))
        wires = list(map(self.compiler.circuit.literal, listed))
        return Term(self.arithmetic, Number.word(wires) if isinstance(literals, Iterable) else wires[0])

    def include(self, spec: str | Constraint, source: str = "<text>") -> dict[str, Term]:
        """Declare the variables of a spec or a constraint, require it, and return the variables by name."""
        if not isinstance(spec, str) and (written := parsed_of(spec).origin.spec):
            spec, source = written
        if isinstance(spec, str):
            reader = Spec(self.arithmetic, source, self.compiler.emitter.new_variable)
            parsed, declared, valid = reader.read(files.cleaned(spec)), reader.declared, reader.valid
            self._named.append(reader.named)
        else:
            parsed, valid = self._adopted(parsed_of(spec)), TRUE
            declared = adoption.declared(self.compiler.circuit, parsed)
        if taken := declared.keys() & self.declared or parsed.variables.keys() & self.variables:
            raise InputError(
                f"{source}: {quoted(min(taken))} is declared already; apply uses terms that exist"
            )
        if parsed.circuit.objective and self.compiler.objectives:
            raise InputError(f"{source}: it has an objective, and this builder has one already")
        self._handed_over([*parsed.variables.values(), *parsed.auxiliary.values()])
        self.variables |= parsed.variables
        self.auxiliary |= {unused_name(name, self.auxiliary): v for name, v in parsed.auxiliary.items()}
        self.declared |= declared
        self._notes += parsed.notes
        if parsed.circuit.required == -TRUE:
            self._notes.append(has_no_model("the constraint"))
        elif parsed.circuit.required == TRUE and not (
            parsed.origin.hides_definitions or parsed.circuit.objective
        ):
            self._notes.append(excludes_nothing("the constraint"))
        self.compiler.include(parsed, valid)
        return {name: Term(self.arithmetic, value) for name, value in declared.items()}

    def named(self, name: str) -> Term:
        """The term of a declared variable, of a name that an included spec defines, or of the objective."""
        if name == "objective" and self.compiler.objectives:
            return Term(self.arithmetic, self._objective())
        for names in (*reversed(self._named), self.declared):
            if name in names and not isinstance(names[name], tuple):
                return Term(self.arithmetic, names[name])
        known = [*self.declared, *(defined for names in self._named for defined in names)]
        raise InputError(f"no value is named {quoted(str(name))}{suggestion(str(name), set(known) - {name})}")

    def _objective(self) -> Number:
        arithmetic, (objective,) = self.arithmetic, self.compiler.objectives
        terms = (arithmetic.multiply(Number.truth(wire), Number.constant(w)) for w, wire in objective.terms)
        return reduce(arithmetic.add, terms, Number.constant(0))

    def _adopted(self, parsed: ParsedConstraint) -> ParsedConstraint:
        """Return `parsed` with its gates copied into this circuit and its variables renumbered.

        An empty builder without a pool keeps the constraint's own variable numbers.
        """
        old_numbers = adoption.numbers_in(parsed)
        if self._pool is None and self.compiler.emitter.top == 0:
            number = {variable: variable for variable in old_numbers}
            self.compiler.emitter.reserve(max(old_numbers, default=0))
        else:
            number = {variable: self.compiler.emitter.new_variable() for variable in old_numbers}
        return ParsedConstraint(
            {name: number[v] for name, v in parsed.variables.items()},
            {name: number[v] for name, v in parsed.auxiliary.items()},
            adoption.copied(self.compiler.circuit, parsed, number),
            parsed.notes,
            parsed.origin,
            parsed.strategy,
        )

    def apply(self, what: Encoding | Constraint | str, terms: Mapping[str, Operands]) -> None:
        """Require an encoding, a constraint or a spec to hold of these terms."""
        given: adoption.Given = {
            name: [value_of(bit, self.arithmetic) for bit in term]
            if isinstance(term, Iterable)
            else value_of(term, self.arithmetic)
            for name, term in terms.items()
        }
        if isinstance(what, Encoding):
            self.compiler.apply_encoding(what, given)
        elif isinstance(what, str):
            self._notes += self.compiler.apply_spec(_spec_text(what), "<text>", given)
        elif not isinstance(what, Constraint):
            raise InputError(
                f"apply takes an Encoding, a Constraint or a spec's text, not {type(what).__name__}"
            )
        elif spec := parsed_of(what).origin.spec:
            self._notes += self.compiler.apply_spec(*spec, given)
        else:
            self.compiler.apply_gates(parsed_of(what), given)
            self._notes += what.notes

    def require(self, *conditions: Operand) -> None:
        """Add the clauses that make each condition hold."""
        wires = [operators.truth(value_of(condition, self.arithmetic), "require") for condition in conditions]
        self.compiler.require(wires)

    def standing_values(self) -> dict[str, Number]:
        """Return the declared variables as numbers. An `"auto"` integer is what it has become so far."""
        return {name: self.arithmetic.as_it_stands(operators.number(v)) for name, v in self.declared.items()}

    def literals(self, term: Operand) -> list[int]:
        """The literals of a term. The clauses that define them are added."""
        value = value_of(term, self.arithmetic)
        wires = (
            value.extended(value.width or len(value.bits))
            if isinstance(value, Number)
            else [operators.truth(value, "literals")]
        )
        return self._handed_over(self.compiler.literals(wires))


def check_name(name: object) -> None:
    """Raise an error unless `name` is a string."""
    if not isinstance(name, str):
        raise InputError(
            f"a name must be a string, not {type(name).__name__}; write str(...) around {name!r:.40}"
        )


def _spec_text(text: str) -> str:
    if "=" not in text:
        raise InputError(f"{quoted(text)} is no spec's text; optic.load reads a file")
    return files.cleaned(text)
