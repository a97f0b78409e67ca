"""`Builder`: constraints of any width, from Python or from a spec."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import reduce
from typing import Any

from optic.base import files
from optic.base.clauses import variables_of
from optic.base.errors import InputError, one_of, quoted, suggestion, warning, whole_number
from optic.base.garbage_collection import without_collecting
from optic.base.gates import TRUE, Wire
from optic.base.names import unused_name
from optic.base.parsed import Reading, excludes_nothing, has_no_model
from optic.base.progress import Progress
from optic.base.quality import Quality, QualityLike
from optic.compiler import report
from optic.compiler.circuit import adoption
from optic.compiler.circuit.methods import CONSTANT_METHODS, MULTIPLIERS, Methods
from optic.compiler.driver import Compiler
from optic.compiler.functions import Operands
from optic.compiler.planning.choice import POLICIES
from optic.compiler.solving.live import LiveSolver
from optic.compiler.solving.session import Questions
from optic.compiler.terms import Operand, Term, all_or_nothing, all_or_nothing_after_generators, value_of
from optic.encoders.gadgets import Part
from optic.formats import stored
from optic.formats.clausal import dimacs, wcnf
from optic.formats.constraint import Constraint, reading_of
from optic.formats.encoding import Encoding
from optic.formats.language import operators
from optic.formats.language.operators import Value
from optic.formats.language.spec import Spec
from optic.formats.language.statements import REPRESENTATIONS
from optic.formats.python import pools
from optic.formats.words import domains
from optic.formats.words.numbers import Number


class Builder(Questions):
    """Builds a CNF from gadgets, each synthesized at its `quality`, and from slices.

    Counts, weighted sums, comparisons, maxima, remainders and small tables are each made `pc`, unless that
    costs far more than gadgets. `parts` tells what they got, and `quality` what holds of the whole.

    Every call is all or nothing: after an exception or Ctrl-C, the builder and its pool are as they were.

    Args:
        pool: A PySAT `IDPool` to take variables from. By default they count from 1.
        multiplier: `"shift-add"`, `"tree"` or `"blocked"`.
        constants: To multiply by one: `"min-adders"`, `"min-additions"`, `"shift-add"` or `"direct"`.
        slices: For those parts: `"auto"`, `"always"` whatever it costs, or `"never"`.
        loose: Allow auxiliaries that the declared variables do not determine, which takes fewer clauses.
        cell_size: Map all that `include` and `apply` add, with cells of up to so many inputs, from 2 to 8.
            By default only what has no arithmetic of a spec is mapped.
        tseitin: Use the plain Tseitin encoding in place of gadgets, as a baseline.
        progress: Told of slow first-use work.

    >>> builder = Builder()
    >>> p, q = builder.word("p", 8), builder.word("q", 8)
    >>> builder.require(p * q == 143, 1 < p, p < q)
    >>> builder.solve()
    {'p': 11, 'q': 13}
    """

    _is_for_pysat = True
    """Whether `clauses` may go straight to PySAT. A command's file can hold an empty clause."""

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
        methods = Methods(
            None if tseitin else Quality.of(quality),
            one_of("the multiplier", multiplier, MULTIPLIERS),
            one_of("the method for constants", constants, CONSTANT_METHODS),
            one_of("slices", slices, POLICIES),
        )
        self._pool = None if pool is None else pools.checked(pool)
        self._compiler = Compiler(methods, bool(loose), cell_size, self._pool, progress or (lambda _: None))
        self._arithmetic, self._emitter = self._compiler.arithmetic, self._compiler.emitter
        self._emitter.avoids_empty_clause = self._is_for_pysat
        self._circuit, self._live = self._compiler.circuit, LiveSolver(self._compiler)
        self._notes: list[str] = []
        self._has_idle_loose = bool(loose) and slices == "never" and not tseitin
        if tseitin and cell_size:
            self._notes.append(warning("the Tseitin baseline has no cells, so their size has no effect"))
        if tseitin and (loose or slices == "always"):
            self._notes.append(warning("the Tseitin baseline has no slices, so their options have no effect"))
        self._variables: dict[str, int] = {}
        self._auxiliary: dict[str, int] = {}
        self._declared: dict[str, Value] = {}
        self._named: list[Mapping[str, Value]] = []
        self._compiler.journal.watch(
            self._notes, self._variables, self._auxiliary, self._declared, self._named
        )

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
        """Warnings about what was included or built, each once."""
        notes = list(dict.fromkeys(self._notes))
        if self._has_idle_loose and not self.loose:
            notes.append(warning("loose has no effect here: slices are turned off, and no cell can be loose"))
        return tuple(notes)

    @property
    def parts(self) -> tuple[Part, ...]:
        """What the counts, comparisons and the like have got, those with most clauses first."""
        return report.parts(self._compiler)

    @property
    def quality(self) -> Quality | None:
        """`pc` if that follows for the whole CNF so far, over the declared variables. Otherwise None."""
        return report.quality(self._compiler)

    @property
    def loose(self) -> bool:
        """Whether the declared variables need not determine all others, so that model counts may differ."""
        return report.is_loose(self._compiler)

    def _handed_over(self, literals: list[int]) -> list[int]:
        if self._pool is not None:
            pools.hand_over(self._pool, literals)
        return literals

    def _new_bit(self, name: str) -> Wire:
        if name in self._variables:
            raise InputError(f"{quoted(name)} is declared already")
        (self._variables[name],) = self._handed_over([self._emitter.new_variable()])
        return self._circuit.variable(self._variables[name])

    def _declare(self, name: str, make: Callable[[], Value]) -> Term:
        if not isinstance(name, str):
            raise InputError(
                f"a name must be a string, not {type(name).__name__}; write str(...) around {name!r:.40}"
            )
        if name in self._declared:
            raise InputError(f"{quoted(name)} is declared already")
        self._declared[name] = make()
        return Term(self._arithmetic, self._declared[name])

    @all_or_nothing
    def bit(self, name: str) -> Term:
        """A truth value."""
        return self._declare(name, lambda: self._new_bit(name))

    @all_or_nothing
    def word(self, name: str, width: int) -> Term:
        """An unsigned word, whose bits are named `name[0]` and up."""
        return self._declare(
            name, lambda: Number.word(domains.word(name, whole_number("a width", width, 1), self._new_bit))
        )

    @all_or_nothing
    def domain(self, name: str, low: int, high: int, representation: str = "binary") -> Term:
        """An integer from `low` to `high` inclusive, as `"binary"`, `"onehot"` or `"order"`."""
        kind = one_of("the representation", representation, REPRESENTATIONS)

        def make() -> Value:
            with without_collecting():
                number, valid = domains.domain(
                    self._arithmetic, name, operator.index(low), operator.index(high), kind, self._new_bit
                )
                self._compiler.add_domain(valid, is_binary=kind == "binary")
            return number

        return self._declare(name, make)

    @all_or_nothing_after_generators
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
        self._emitter.reserve(max(map(abs, listed)))
        wires = list(map(self._circuit.literal, listed))
        return Term(self._arithmetic, Number.word(wires) if isinstance(literals, Iterable) else wires[0])

    @all_or_nothing
    def include(self, spec: str | Constraint, source: str = "<text>") -> dict[str, Term]:
        """Add a spec's text or a `Constraint`, and require it. Don't-cares count as non-models.

        Returns its variables by name: words where it has any, and otherwise bits. `source` is for errors.
        """
        if not isinstance(spec, str) and (written := reading_of(spec).logic.spec):
            spec, source = written
        if isinstance(spec, str):
            reader = Spec(self._arithmetic, source, self._emitter.new_variable)
            reading, declared, valid = reader.read(files.cleaned(spec)), reader.declared, reader.valid
            self._named.append(reader.named)
        else:
            reading, valid = self._adopted(reading_of(spec)), TRUE
            declared = adoption.declared(self._circuit, reading)
        if taken := declared.keys() & self._declared or reading.variables.keys() & self._variables:
            raise InputError(
                f"{source}: {quoted(min(taken))} is declared already; apply uses terms that exist"
            )
        if reading.logic.objective and self._compiler.objectives:
            raise InputError(f"{source}: it has an objective, and this builder has one already")
        self._handed_over([*reading.variables.values(), *reading.auxiliary.values()])
        self._variables |= reading.variables
        self._auxiliary |= {unused_name(name, self._auxiliary): v for name, v in reading.auxiliary.items()}
        self._declared |= declared
        self._notes += reading.notes
        if reading.logic.required == -TRUE:
            self._notes.append(has_no_model("the constraint"))
        elif reading.logic.required == TRUE and not (
            reading.logic.hides_definitions or reading.logic.objective
        ):
            self._notes.append(excludes_nothing("the constraint"))
        self._compiler.include(reading.logic, valid)
        return {name: Term(self._arithmetic, value) for name, value in declared.items()}

    @all_or_nothing
    def named(self, name: str) -> Term:
        """A declared variable, or a value that an included spec defines. `"objective"` is that of a file."""
        if name == "objective" and self._compiler.objectives:
            return Term(self._arithmetic, self._objective())
        for names in (*reversed(self._named), self._declared):
            if name in names and not isinstance(names[name], tuple):
                return Term(self._arithmetic, names[name])
        known = [*self._declared, *(own for names in self._named for own in names)]
        raise InputError(f"no value is named {quoted(str(name))}{suggestion(str(name), set(known) - {name})}")

    def _objective(self) -> Number:
        arithmetic, (objective,) = self._arithmetic, self._compiler.objectives
        terms = (arithmetic.multiply(Number.truth(wire), Number.constant(w)) for w, wire in objective.terms)
        return reduce(arithmetic.add, terms, Number.constant(0))

    def _adopted(self, reading: Reading) -> Reading:
        """A constraint with its gates in this builder's circuit. An empty builder keeps its numbers."""
        own = adoption.numbers_in(reading)
        if self._pool is None and self._emitter.top == 0:
            number = {variable: variable for variable in own}
            self._emitter.reserve(max(own, default=0))
        else:
            number = {variable: self._emitter.new_variable() for variable in own}
        return Reading(
            {name: number[v] for name, v in reading.variables.items()},
            {name: number[v] for name, v in reading.auxiliary.items()},
            adoption.copied(self._circuit, reading.logic, number),
            reading.notes,
        )

    @all_or_nothing_after_generators
    def apply(self, what: Encoding | Constraint | str, /, **terms: Operands) -> None:
        """Require an encoding, a constraint or a spec's text to hold of terms. Call it any number of times.

        Give a term for each variable by name, or for a word a list of bits from the lowest. An
        encoding adds exactly its clauses, with new auxiliaries each time. Don't-cares of the others count
        as non-models.

        >>> builder = Builder()
        >>> x, y = builder.word("x", 4), builder.word("y", 4)
        >>> for a, b in [(3, x), (x, y)]:
        ...     builder.apply("var a[4], b[4] \\n encode = b == rotl(a, 1)", a=a, b=b)
        >>> builder.solve()
        {'x': 6, 'y': 12}
        """
        given: adoption.Given = {
            name: [value_of(bit, self._arithmetic) for bit in term]
            if isinstance(term, Iterable)
            else value_of(term, self._arithmetic)
            for name, term in terms.items()
        }
        if isinstance(what, Encoding):
            self._compiler.apply_encoding(what, given)
        elif isinstance(what, str):
            self._notes += self._compiler.apply_spec(_spec_text(what), "<text>", given)
        elif not isinstance(what, Constraint):
            raise InputError(
                f"apply takes an Encoding, a Constraint or a spec's text, not {type(what).__name__}"
            )
        elif spec := reading_of(what).logic.spec:
            self._notes += self._compiler.apply_spec(*spec, given)
        else:
            self._compiler.apply_gates(reading_of(what), given)
            self._notes += what.notes

    @all_or_nothing
    def require(self, *conditions: Operand) -> None:
        """Add the clauses that make each condition hold."""
        wires = [
            operators.truth(value_of(condition, self._arithmetic), "require") for condition in conditions
        ]
        self._compiler.require(wires)

    @all_or_nothing
    def literals(self, term: Operand) -> list[int]:
        """The literal of a truth value, or those of a number's bits from the lowest, adding their clauses."""
        value = value_of(term, self._arithmetic)
        wires = (
            value.extended(value.width or len(value.bits))
            if isinstance(value, Number)
            else [operators.truth(value, "literals")]
        )
        return self._handed_over(self._compiler.literals(wires))

    def to_dimacs(self) -> str:
        """DIMACS CNF, with the names in comments."""
        return dimacs.written(
            self.clauses,
            self._variables,
            self._auxiliary,
            {},
            [f"optic: {self}", *part_lines(self), *self.notes],
        )

    def to_wcnf(self) -> str:
        """MaxSAT's WCNF: the clauses are hard, and soft ones spell the objective of an included file."""
        return as_wcnf(self)[0]

    def to_lp(self) -> str:
        """A 0-1 inequality for each clause, as `Encoding.to_lp` writes them."""
        from optic.formats.clausal import lp

        comments = [f"optic: {self}", *part_lines(self), *self.notes]
        return lp.written(self.clauses, self._variables | self._all_auxiliaries(), comments)

    def _all_auxiliaries(self) -> dict[str, int]:
        named = self._variables | self._auxiliary
        unnamed = variables_of(self.clauses).difference(named.values())
        return self._auxiliary | {unused_name(f"gate{v}", named): v for v in sorted(unnamed)}

    def to_json(self) -> str:
        """One JSON object, as `optic compile --json` prints it."""
        gadgets = self._compiler.methods.quality
        fields = {
            "variables": self._variables,
            "auxiliary": self._all_auxiliaries(),
            "size": len(self.clauses),
            "gadget_quality": gadgets and stored.quality_fields(gadgets),
            "whole_quality": self.quality and stored.quality_fields(self.quality),
            "loose": self.loose,
            "parts": list(map(asdict, self.parts)),
            "summary": str(self),
            "notes": self.notes,
            "clauses": self.clauses,
        }
        return stored.written(fields)

    def __str__(self) -> str:
        return report.summary(self._compiler)

    def __repr__(self) -> str:
        return f"<Builder: {self}>"


def _spec_text(text: str) -> str:
    if "=" not in text:
        raise InputError(f"{quoted(text)} is no spec's text; optic.load reads a file")
    return files.cleaned(text)


def as_wcnf(builder: Builder) -> tuple[str, list[str]]:
    """The text, and the report on its hard clauses, which include those that the soft ones need."""
    compiler = builder._compiler
    if not compiler.objectives:
        raise InputError("WCNF needs an objective or soft constraints, as in an OPB, WBO or WCNF file")

    def write() -> tuple[str, list[str]]:
        (objective,) = compiler.objectives
        soft, constant = compiler.soft_clauses(objective)
        value = f"cost {'-' if constant < 0 else '+'} {abs(constant)}" if constant else "cost"
        value = f"{-constant} - cost" if objective.is_maximized else value
        summary, parts = str(builder), part_lines(builder)
        comments = [f"optic: {summary}", *parts, *builder.notes, f"objective = {value}"]
        top = max([compiler.emitter.top, *variables_of(builder.clauses)])
        head = dimacs.comment_lines(top, builder._variables, builder._auxiliary, {}, comments)
        return wcnf.written(builder.clauses, soft, top, head), [summary, *parts]

    return compiler.journal.trial(write)


def has_objective(builder: Builder) -> bool:
    """Whether `to_wcnf` has anything soft to write."""
    return bool(builder._compiler.objectives)


def add_notes(builder: Builder, notes: Iterable[str]) -> None:
    """For the command's own warnings, which belong in its result too."""
    builder._notes += notes


def part_lines(builder: Builder) -> list[str]:
    """What the largest parts got, in words."""
    return report.part_lines(builder._compiler)


def has_weak_auxiliaries(builder: Builder) -> bool:
    """Whether the builder's `quality` holds only over the declared variables."""
    return report.is_only_over_visible(builder._compiler)
