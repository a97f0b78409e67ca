"""`Builder`: constraints of any width, from Python or from a spec."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import cache, partial
from typing import Any

from optic.compiler import adoption, gadgets, makers
from optic.compiler.arithmetic import CONSTANT_METHODS, MULTIPLIERS, GadgetArithmetic
from optic.compiler.assembler import Assembler
from optic.compiler.choice import POLICIES, Choice
from optic.compiler.emitter import Emitter
from optic.compiler.mapping.mapper import Mapper
from optic.compiler.tables import TableCircuit
from optic.constraint import Constraint, reading_of
from optic.encoding import Encoding
from optic.formats import dimacs, files, pools, stored
from optic.functions import Functions, Operands
from optic.language import operators
from optic.language.operators import Value
from optic.language.spec import Spec
from optic.language.statements import REPRESENTATIONS
from optic.model.clauses import variables_of
from optic.model.errors import InputError, one_of, quoted, warning, whole_number
from optic.model.gates import TRUE, Wire
from optic.model.names import unused_name
from optic.model.parts import GADGETS, LOOSE_SLICES, NODES, Part
from optic.model.progress import Progress
from optic.model.quality import PC, Quality, QualityLike, label
from optic.model.reading import Reading, excludes_nothing, has_no_model
from optic.model.records import LOOSE
from optic.runtime.budget import Budget
from optic.solving.problem import Problem
from optic.terms import Operand, Term, value_of
from optic.words import domains
from optic.words.numbers import Number

_PARTS_TOLD = 12
"""In comments and messages. More would push the result off the screen."""


class Builder(Functions):
    """Builds a CNF from gadgets, each synthesized at its `quality`, and from slices.

    Counts, weighted sums, comparisons, maxima, remainders and small tables are each made `pc`, unless that
    costs far more than gadgets. `parts` tells what they got, and `quality` what holds of the whole.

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
        mapper = None
        if self._quality:
            library = partial(makers.library, quality=self._quality, progress=tell)
            mapper = Mapper(self._arithmetic, self._quality, bool(loose), cell_size, maker, library, budget)
        self._assembler = Assembler(self._arithmetic, self._emitter, self._new_variable, self._choice, mapper)
        self._has_idle_loose = bool(loose) and policy == "never" and not tseitin
        if tseitin and cell_size:
            self._notes.append(warning("the Tseitin baseline has no cells, so their size has no effect"))
        if tseitin and (loose or policy == "always"):
            self._notes.append(warning("the Tseitin baseline has no slices, so their options have no effect"))
        self._variables: dict[str, int] = {}
        self._auxiliary: dict[str, int] = {}
        self._declared: dict[str, Value] = {}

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
        notes = list(dict.fromkeys(self._notes))
        if self._has_idle_loose and not self.loose:
            notes.append(warning("loose has no effect here: slices are turned off, and no cell can be loose"))
        return tuple(notes)

    @property
    def parts(self) -> tuple[Part, ...]:
        """What the counts, comparisons and the like have got, those with most clauses first."""
        return tuple(self._choice.parts) if self._choice else ()

    @property
    def quality(self) -> Quality | None:
        """`pc` if that follows for the whole CNF so far, over the declared variables. Otherwise None."""
        all_complete = self._quality == PC or not self._emitter.has_gadgets
        all_complete &= all(encoding.quality.meets(PC) for encoding in self._assembler.encodings.values())
        return PC if all_complete and self._emitter.acyclic else None

    @property
    def loose(self) -> bool:
        """Whether some part or cell is loose, so that the declared variables do not determine all others."""
        has_loose_part = any(part.method == LOOSE_SLICES for part in self.parts)
        return (
            has_loose_part
            or self._assembler.has_loose_cells
            or any(encoding.loose for encoding in self._assembler.encodings.values())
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
        if taken := declared.keys() & self._declared or reading.variables.keys() & self._variables:
            raise InputError(
                f"{source}: {quoted(min(taken))} is declared already; apply uses terms that exist"
            )
        self._handed_over([*reading.variables.values(), *reading.auxiliary.values()])
        self._variables |= reading.variables
        self._auxiliary |= {unused_name(name, self._auxiliary): v for name, v in reading.auxiliary.items()}
        self._declared |= declared
        self._notes += reading.notes
        if abs(root := reading.logic.required) == TRUE:
            self._notes.append((excludes_nothing if root == TRUE else has_no_model)("the constraint"))
        self._assembler.include(reading.logic, valid, quantified=not isinstance(spec, str) or "$" in spec)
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
            adoption.copied(self._circuit, reading.logic, number),
            reading.notes,
        )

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
        given = {
            name: [value_of(bit, self._arithmetic) for bit in term]
            if isinstance(term, Iterable)
            else value_of(term, self._arithmetic)
            for name, term in terms.items()
        }
        if isinstance(what, Encoding):
            self._assembler.apply_encoding(what, given)
        elif isinstance(what, str):
            self._notes += self._assembler.apply_spec(_spec_text(what), "<text>", given)
        elif not isinstance(what, Constraint):
            raise InputError(
                f"apply takes an Encoding, a Constraint or a spec's text, not {type(what).__name__}"
            )
        elif spec := reading_of(what).logic.spec:
            self._notes += self._assembler.apply_spec(*spec, given)
        else:
            self._assembler.apply_gates(reading_of(what), given)
            self._notes += what.notes

    def require(self, *conditions: Operand) -> None:
        """Add the clauses that make each condition hold."""
        wires = [
            operators.truth(value_of(condition, self._arithmetic), "require") for condition in conditions
        ]
        self._assembler.require(wires)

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
        problem = Problem(
            self._circuit, self._emitter, self._assembler, self._variables, self._declared, self._top
        )
        return problem.solve(relevant, theory, solver, time_limit)

    def to_dimacs(self) -> str:
        """DIMACS CNF, with the names in comments."""
        return dimacs.written(
            self.clauses,
            self._variables,
            self._auxiliary,
            {},
            [f"optic: {self}", *part_lines(self), *self.notes],
        )

    def to_lp(self) -> str:
        """A 0-1 inequality for each clause, as `Encoding.to_lp` writes them."""
        from optic.formats import lp

        comments = [f"optic: {self}", *part_lines(self), *self.notes]
        return lp.written(self.clauses, self._variables | self._all_auxiliaries(), comments)

    def _all_auxiliaries(self) -> dict[str, int]:
        named = self._variables | self._auxiliary
        unnamed = variables_of(self.clauses).difference(named.values())
        return self._auxiliary | {unused_name(f"gate{v}", named): v for v in sorted(unnamed)}

    def to_json(self) -> str:
        """One JSON object, as `optic compile --json` prints it."""
        fields = {
            "variables": self._variables,
            "auxiliary": self._all_auxiliaries(),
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
        if self._assembler.encodings:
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


def _spec_text(text: str) -> str:
    if "=" not in text:
        raise InputError(f"{quoted(text)} is no spec's text; optic.load reads a file")
    return files.cleaned(text)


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
