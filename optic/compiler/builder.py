"""`Builder`: the public interface of the compiler, for constraints of any width.

The class holds the user's documentation, and makes each call all or nothing. It leaves the building to a
`Compilation` and the solving to a `Session`.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from optic.base.errors import InputError, warning
from optic.base.progress import Progress
from optic.base.quality import Quality, QualityLike
from optic.compiler import output, report
from optic.compiler.arguments import as_list, flattened, table_entries, table_row
from optic.compiler.circuit import automata
from optic.compiler.circuit.transitions import Automaton
from optic.compiler.compilation import Compilation
from optic.compiler.parts import Part
from optic.compiler.solving.optimum import Optimum
from optic.compiler.solving.session import DEFAULT_SOLVER, Conditions, Session
from optic.compiler.terms import (
    Operand,
    Operands,
    Term,
    all_or_nothing,
    all_or_nothing_after_generators,
    value_of,
)
from optic.formats.constraint import Constraint
from optic.formats.encoding import Encoding
from optic.formats.language import functions, operators


class Builder:
    """Builds a CNF from slices and from gadgets, which are small CNFs synthesized at the given `quality`.

    Each cardinality constraint (count), pseudo-Boolean constraint (weighted sum), comparison, maximum,
    remainder and small table gets a `pc` encoding, unless that takes far more clauses than gadgets. `parts`
    lists the encodings of these subconstraints, and `quality` is the guarantee for the whole CNF.

    Every call is all or nothing: after an exception or Ctrl-C, the builder and its pool are as they were.

    Args:
        pool: A PySAT `IDPool` to take variables from. By default they count from 1.
        multiplier: `"shift-add"`, `"tree"` or `"blocked"`.
        constants: How to multiply by a constant: `"min-adders"`, `"min-additions"`, `"shift-add"` or
            `"direct"`.
        slices: When such a subconstraint gets an encoding of its own: `"auto"`, `"always"` whatever it
            costs, or `"never"`.
        loose: Allow auxiliaries that the declared variables do not determine, which takes fewer clauses.
        cell_size: Use technology mapping for all that `include` and `apply` add, with cells of up to this
            many inputs, from 2 to 8. By default only circuits without a spec's arithmetic are mapped.
        tseitin: Use the plain Tseitin encoding in place of gadgets, as a baseline.
        progress: Called during slow work, such as the synthesis of a gadget on its first use.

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
        self._compilation = Compilation(
            quality,
            pool=pool,
            multiplier=multiplier,
            constants=constants,
            slices=slices,
            loose=loose,
            cell_size=cell_size,
            tseitin=tseitin,
            progress=progress,
            avoids_empty_clause=True,
        )
        self._compiler, self._arithmetic = self._compilation.compiler, self._compilation.arithmetic
        self._session = Session(self._compilation)

    # Variables and constraints

    @all_or_nothing
    def bit(self, name: str) -> Term:
        """Declare a Boolean variable, and return it as a truth value."""
        return self._compilation.bit(name)

    @all_or_nothing
    def word(self, name: str, width: int) -> Term:
        """Declare an unsigned word, whose bits are named `name[0]` and up."""
        return self._compilation.word(name, width)

    @all_or_nothing
    def domain(self, name: str, low: int, high: int, representation: str = "binary") -> Term:
        """Declare an integer from `low` to `high` inclusive, as `"binary"`, `"onehot"` or `"order"`."""
        return self._compilation.domain(name, low, high, representation)

    @all_or_nothing_after_generators
    def wrap(self, literals: int | Sequence[int]) -> Term:
        """Turn a literal of the pool into a truth value, or a list of them (lowest first) into a word."""
        return self._compilation.wrap(literals)

    @all_or_nothing
    def include(self, spec: str | Constraint, source: str = "<text>") -> dict[str, Term]:
        """Add a spec's text or a `Constraint`, and require it. Don't-cares count as non-models.

        Returns its variables by name: words where it has any, and otherwise bits. `source` is the file name
        that error messages show.
        """
        return self._compilation.include(spec, source)

    @all_or_nothing
    def named(self, name: str) -> Term:
        """Return the declared variable of this name, or the value that an included spec defines under it.

        The name `"objective"` gives the objective of an included file.
        """
        return self._compilation.named(name)

    @all_or_nothing_after_generators
    def apply(self, what: Encoding | Constraint | str, /, **terms: Operands) -> None:
        """Require an encoding, a constraint or a spec's text to hold of terms. Call it any number of times.

        Give a term for each variable by name, or for a word a list of bits from the lowest. An
        encoding adds exactly its clauses, with new auxiliaries each time. The don't-cares of a constraint
        or a spec count as non-models.

        >>> builder = Builder()
        >>> x, y = builder.word("x", 4), builder.word("y", 4)
        >>> for a, b in [(3, x), (x, y)]:
        ...     builder.apply("var a[4], b[4] \\n encode = b == rotl(a, 1)", a=a, b=b)
        >>> builder.solve()
        {'x': 6, 'y': 12}
        """
        self._compilation.apply(what, terms)

    @all_or_nothing
    def require(self, *conditions: Operand) -> None:
        """Add the clauses that make each condition hold."""
        self._compilation.require(*conditions)

    @all_or_nothing
    def literals(self, term: Operand) -> list[int]:
        """Return the literal of a truth value, or the literals of a number's bits from the lowest.

        The clauses that define the literals are added to the CNF.
        """
        return self._compilation.literals(term)

    # The functions of the spec language.
    # A function of many terms takes them one by one, in a list or from a generator.

    @all_or_nothing
    def _call(self, function: str, *arguments: Operand) -> Term:
        values = [value_of(argument, self._arithmetic) for argument in arguments]
        return Term(self._arithmetic, functions.call(self._arithmetic, function, values))

    def _call_on_all(self, function: str, *groups: Operands) -> Term:
        return self._call(function, *flattened(groups))

    def ite(self, condition: Operand, then: Operand, otherwise: Operand) -> Term:
        """`then` where the condition holds, and `otherwise` elsewhere."""
        return self._call("ite", condition, then, otherwise)

    def all(self, terms: Operands = (), *more: Operand) -> Term:
        """Whether every truth value holds."""
        return self._call_on_all("all", terms, *more)

    def any(self, terms: Operands = (), *more: Operand) -> Term:
        """Whether some truth value holds."""
        return self._call_on_all("any", terms, *more)

    @all_or_nothing_after_generators
    def count(self, terms: Operands = (), *more: Operand) -> Term:
        """How many of the truth values, or of the words' bits, are set."""
        listed = flattened([terms, *more])
        if any(functions.is_domain_integer(value_of(term, self._arithmetic)) for term in listed):
            self._compilation.add_notes(
                [warning(functions.count_of_domain_warning("count(v == k for v in integers)"))]
            )
        return self._call("count", *listed)

    def sum(self, terms: Operands = (), *more: Operand) -> Term:
        """The sum of the terms."""
        if isinstance(terms, Term) and not more:
            raise InputError("sum takes several terms, or a list of them; count adds up the bits of a word")
        return self._call_on_all("sum", terms, *more)

    def min(self, terms: Operands, *more: Operand) -> Term:
        """The least of the terms."""
        return self._call_on_all("min", terms, *more)

    def max(self, terms: Operands, *more: Operand) -> Term:
        """The greatest of the terms."""
        return self._call_on_all("max", terms, *more)

    def alldiff(self, terms: Operands = (), *more: Operand) -> Term:
        """Whether no two of the terms are equal."""
        return self._call_on_all("alldiff", terms, *more)

    def concat(self, terms: Operands, *more: Operand) -> Term:
        """The word of these words and truth values. The first gives the highest bits."""
        return self._call_on_all("concat", terms, *more)

    def abs(self, term: Operand) -> Term:
        """The absolute value. Python's `abs` gives it too."""
        return self._call("abs", term)

    def signed(self, word: Term) -> Term:
        """The word read as two's complement."""
        return self._call("signed", word)

    def widen(self, term: Operand, width: int) -> Term:
        """The term as a word of this width, in two's complement if it can be negative."""
        return self._call("widen", term, width)

    def rotl(self, word: Term, places: Operand) -> Term:
        """The word rotated towards its highest bit."""
        return self._call("rotl", word, places)

    def rotr(self, word: Term, places: Operand) -> Term:
        """The word rotated towards its lowest bit."""
        return self._call("rotr", word, places)

    @all_or_nothing
    def lookup(self, table: Sequence[int], index: Operand) -> Term:
        """The entry `table[index]`. Any comparison with it is false where the index is outside the table."""
        position = value_of(index, self._arithmetic)
        return Term(self._arithmetic, operators.index(self._arithmetic, table_entries(table), position))

    def allowed(self, terms: Iterable[Operand], rows: Iterable[Iterable[int]]) -> Term:
        """Whether the terms have the values of one of the rows (a table constraint).

        The encodings of this condition and of its negation are arc consistent.
        """
        listed = as_list(terms, "the terms")
        table = [table_row(row, number, len(listed)) for number, row in enumerate(as_list(rows, "the rows"))]
        return self._diagram_term(automata.allowed, listed, table)

    @all_or_nothing_after_generators
    def regular(
        self,
        terms: Iterable[Operand],
        transitions: Mapping[tuple[Any, int], Any] | Iterable[tuple[Any, int, Any]],
        start: Any,
        accepting: Iterable[Hashable],
    ) -> Term:
        """Whether an automaton accepts the terms' values. The condition and its negation are arc consistent.

        Args:
            transitions: A mapping from a state and a value to the next state, or triples of those three.
                Where there is no transition, the automaton rejects. It may be non-deterministic: map to
                a `set`, a `list` or an iterator, or give several triples.
                A tuple or a frozenset is one state.
            start: A state, or a `set` or a `list` of states.

        >>> import optic
        >>> builder = optic.Builder()
        >>> ends_in_one = [("any", 0, "any"), ("any", 1, "any"), ("any", 1, "end")]
        >>> builder.require(builder.regular(builder.word("x", 2).bits, ends_in_one, "any", ["end"]))
        >>> sorted(solution["x"] for solution in builder.solutions())
        [2, 3]
        """
        listed, ends = as_list(terms, "the terms"), as_list(accepting, "the accepting states")
        automaton = Automaton.of(transitions, start, ends)
        self._compilation.add_notes(automaton.warnings())
        return self._diagram_term(automata.regular, listed, automaton)

    @all_or_nothing
    def _diagram_term(self, build: Callable[..., int], terms: Sequence[Operand], source: object) -> Term:
        numbers = [operators.number(value_of(term, self._arithmetic)) for term in terms]
        return Term(self._arithmetic, build(self._arithmetic, numbers, source))

    @all_or_nothing
    def _sbox_table_entry(self, kind: str, box: Sequence[int], *indices: Operand) -> Term:
        values = [table_entries(box), *(value_of(index, self._arithmetic) for index in indices)]
        return Term(self._arithmetic, functions.call(self._arithmetic, kind, values))

    def ddt(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of the S-box's difference distribution table."""
        return self._sbox_table_entry("ddt", box, a, b)

    def lat(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of the S-box's linear approximation table."""
        return self._sbox_table_entry("lat", box, a, b)

    def bct(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of the S-box's boomerang connectivity table."""
        return self._sbox_table_entry("bct", box, a, b)

    def dlct(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of the S-box's differential-linear connectivity table."""
        return self._sbox_table_entry("dlct", box, a, b)

    def mpt(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of the S-box's monomial prediction table."""
        return self._sbox_table_entry("mpt", box, a, b)

    # Solving. None of these calls changes the clauses.

    def solve(
        self,
        *,
        assume: Conditions = (),
        relevant: bool = False,
        theory: Callable[[dict[str, bool]], Mapping[str, bool] | None] | None = None,
        solver: str = DEFAULT_SOLVER,
        time_limit: float | None = None,
    ) -> dict[str, int] | None:
        """The value of each declared variable in some solution, or None if there is none.

        Args:
            assume: Conditions that must hold in this call alone.
            relevant: Give only the variables that the answer depends on; the others may take any
                value. A theory then sees only the relevant bits.
            theory: Called with the declared bits that have values, by name, whenever there are new
                ones. It returns None to accept them, or a clause that they falsify: `{"p": False,
                "q": True}` is `!p | q`. It needs CaDiCaL, and takes no time limit.
            solver: The name of one of PySAT's solvers. The default one is incremental across calls, unless
                `relevant` or a `theory` is given. Any other solver starts from scratch in each call.

        Raises:
            LimitError: The time limit ran out.
        """
        return self._session.solve(
            assume=assume, relevant=relevant, theory=theory, solver=solver, time_limit=time_limit
        )

    def clashing(self, conditions: Conditions, *, time_limit: float | None = None) -> list[Any] | None:
        """Return a minimal unsatisfiable core of the conditions, or None if they can all hold.

        The core lists positions, or keys if `conditions` is a mapping. Without any one of its conditions, the
        rest of the core can hold. It is empty if the constraints have no model at all.
        """
        return self._session.clashing(conditions, time_limit=time_limit)

    def minimize(
        self,
        term: Operand,
        *,
        assume: Conditions = (),
        time_limit: float | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Optimum | None:
        """The solution in which the term is least, or None if there is no solution in which it is defined.

        At the time limit or Ctrl-C it returns the best solution so far, with a proved bound.

        Args:
            progress: Called a few times a second, and at each change. Notebooks show a line by default.

        Raises:
            LimitError: The time limit ran out before there was any solution.

        >>> import optic
        >>> builder = optic.Builder()
        >>> x, y = builder.word("x", 4), builder.word("y", 4)
        >>> builder.require(3 * x + 5 * y >= 31)
        >>> print(builder.minimize(4 * x + 7 * y))
        42, proved optimal
        """
        return self._session.optimum(term, 1, assume, time_limit, progress)

    def maximize(
        self,
        term: Operand,
        *,
        assume: Conditions = (),
        time_limit: float | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Optimum | None:
        """The solution in which the term is greatest. The arguments and the result are as for `minimize`."""
        return self._session.optimum(term, -1, assume, time_limit, progress)

    def solutions(
        self, *terms: Operands, assume: Conditions = (), time_limit: float | None = None
    ) -> Iterator[dict[str, int]]:
        """One solution for each valuation of the terms, or by default of all declared variables.

        A condition that is required during the iteration holds of the solutions that are still to come.

        Raises:
            LimitError: The time limit, which counts from this call, ran out before the last solution.
        """
        return self._session.solutions(*terms, assume=assume, time_limit=time_limit)

    def decode(self, model: Iterable[int]) -> dict[str, int]:
        """The value of each declared variable in another solver's model: a list of literals, as PySAT gives.

        Raises:
            InputError: The model does not satisfy the constraints. A variable that it leaves out is false.
        """
        return self._session.decode(model)

    # The CNF and its report

    @property
    def clauses(self) -> list[list[int]]:
        """The CNF so far. `solve` respects any clauses that the caller appends to this list."""
        log = self._compiler.emitter.clause_log
        return log.clauses if isinstance(log.clauses, list) else self._compiler.journal.run(log.as_list)

    @property
    def variables(self) -> dict[str, int]:
        """The DIMACS number of each declared bit, by name."""
        return dict(self._compilation.variables)

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about what was included or built, each once."""
        return self._compilation.notes

    @property
    def parts(self) -> tuple[Part, ...]:
        """The encodings of the counts, comparisons and other subconstraints, by falling number of clauses."""
        return report.parts(self._compiler)

    @property
    def quality(self) -> Quality | None:
        """`pc` if that is guaranteed for the whole CNF so far, over the declared variables. Else None."""
        return report.quality(self._compiler)

    @property
    def loose(self) -> bool:
        """Whether the declared variables need not determine all others, so that model counts may differ."""
        return report.is_loose(self._compiler)

    def to_dimacs(self) -> str:
        """Return the CNF in DIMACS format, with the names of the variables in comments."""
        return "".join(output.to_dimacs(self._compilation))

    def to_wcnf(self) -> str:
        """Return MaxSAT's WCNF: the clauses are hard, and soft ones encode an included file's objective."""
        return "".join(output.to_wcnf(self._compilation)[0])

    def to_lp(self) -> str:
        """A 0-1 inequality for each clause, as `Encoding.to_lp` writes them."""
        return output.to_lp(self._compilation)

    def to_c(self, name: str = "encode", spec: str = "") -> str:
        """Return a C function `name` that adds the clauses, as `Encoding.to_c` does.

        Its parameters are the declared variables. Every other variable, a wrapped one too, is made anew.
        """
        return output.to_code(self._compilation, "c", name, spec)

    def to_rust(self, name: str = "encode", spec: str = "") -> str:
        """Return the function of `to_c` in Rust."""
        return output.to_code(self._compilation, "rust", name, spec)

    def to_python(self, name: str = "encode", spec: str = "") -> str:
        """Return the function of `to_c` in Python."""
        return output.to_code(self._compilation, "python", name, spec)

    def to_json(self) -> str:
        """One JSON object, as `optic compile --json` prints it."""
        return output.to_json(self._compilation)

    def __str__(self) -> str:
        return report.summary(self._compiler)

    def __repr__(self) -> str:
        return f"<Builder: {self}>"
