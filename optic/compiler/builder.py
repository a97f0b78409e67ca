"""`Builder`: the public interface of the compiler, for constraints of any width.

The class holds the user's documentation, and makes each call all or nothing. It leaves the building to a
`Compilation` and the solving to a `Session`.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias, overload

from optic.base.errors import InputError, warning, whole_number
from optic.base.progress import Progress
from optic.base.quality import Quality, QualityLike
from optic.compiler import output, report
from optic.compiler.arguments import as_list, element_arguments, flattened, one_each, table_entries, table_row
from optic.compiler.circuit import automata, global_constraints
from optic.compiler.circuit.global_constraints import Task
from optic.compiler.circuit.transitions import Automaton
from optic.compiler.compilation import Compilation, check_name
from optic.compiler.parts import Part
from optic.compiler.solving import evaluation
from optic.compiler.solving.optimum import Optimum
from optic.compiler.solving.session import DEFAULT_SOLVER, Conditions, Session
from optic.compiler.terms import (
    Operand,
    Operands,
    Term,
    all_or_nothing,
    all_or_nothing_after_generators,
    element_of,
    value_of,
)
from optic.formats.constraint import Constraint
from optic.formats.encoding import Encoding
from optic.formats.language import functions, operators
from optic.formats.words.numbers import Number

Shape: TypeAlias = int | Sequence[int]


class Builder:
    """Builds a CNF of any size from variables and conditions on them, and solves it.

    Each cardinality constraint (count), pseudo-Boolean constraint (weighted sum), comparison, maximum,
    remainder and small table gets a `pc` encoding, unless that takes far more clauses than gadgets. `parts`
    lists the encodings of these subconstraints, and `quality` is the guarantee for the whole CNF.

    Every call is all or nothing: after an exception or Ctrl-C, the builder and its pool are as they were.

    Args:
        quality: The propagation quality of the gadgets, which are the small synthesized CNFs of the gates.
        pool: A PySAT `IDPool` to take variables from. By default they count from 1.
        multiplier: `"shift-add"`, `"tree"` or `"blocked"`.
        constants: How to multiply by a constant: `"min-adders"`, `"min-additions"`, `"shift-add"` or
            `"direct"`.
        slices: When such a subconstraint gets an encoding of its own: `"auto"`, `"always"` whatever it
            costs, `"direct"` only if it needs no search, or `"never"`.
        loose: Allow auxiliaries that the declared variables do not determine, which takes fewer clauses.
        cell_size: Use technology mapping for all that `include` and `apply` add, with cells of up to this
            many inputs, from 2 to 8. By default, every circuit is mapped except a spec with arithmetic.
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

    @overload
    def bit(self, name: str | None = None) -> Term: ...
    @overload
    def bit(self, name: str | None = None, *, shape: Shape) -> Any: ...
    @all_or_nothing
    def bit(self, name: str | None = None, *, shape: Shape | None = None) -> Any:
        """Declare a Boolean variable, and return it as a truth value.

        Any variable may go without a name. With a `shape`, the result is a NumPy array of new variables,
        which are named like `name[1,2]`.
        """
        return self._declared(name, shape, self._compilation.bit)

    @overload
    def word(self, name: str | int | None = None, width: int | None = None) -> Term: ...
    @overload
    def word(self, name: str | int | None = None, width: int | None = None, *, shape: Shape) -> Any: ...
    @all_or_nothing
    def word(self, name: Any = None, width: Any = None, *, shape: Shape | None = None) -> Any:
        """Declare an unsigned word, whose bits are named `name[0]` and up. `word(8)` has no name."""
        if width is None and not isinstance(name, str):
            name, width = None, name
        return self._declared(name, shape, partial(self._compilation.word, width=width))

    @overload
    def domain(
        self,
        name: str | int | None = None,
        low: int | None = None,
        high: int | str | None = None,
        representation: str = "binary",
    ) -> Term: ...
    @overload
    def domain(
        self,
        name: str | int | None = None,
        low: int | None = None,
        high: int | str | None = None,
        representation: str = "binary",
        *,
        shape: Shape,
    ) -> Any: ...
    @all_or_nothing
    def domain(
        self,
        name: Any = None,
        low: Any = None,
        high: Any = None,
        representation: str = "binary",
        *,
        shape: Shape | None = None,
    ) -> Any:
        """Declare an integer from `low` to `high` inclusive. `domain(1, 9, "auto")` has no name.

        The `representation` is `"binary"`, `"onehot"`, `"order"` or `"auto"`. An `"auto"` integer gets its
        variables when a term first reads it, in the encoding that suits that use. If a later term needs
        another encoding, that is derived from the first.

        >>> import optic
        >>> builder = optic.Builder()
        >>> x, y = builder.domain("x", 1, 3, "auto"), builder.domain("y", 1, 3, "auto")
        >>> builder.require(x != 2, y > 1)
        >>> list(builder.variables)
        ['x=1', 'x=2', 'x=3', 'y>=2', 'y>=3']
        """
        if hasattr(name, "__index__") and (high is None or isinstance(high, str)):
            if high and representation != "binary":
                raise InputError("domain got two representations; an array's size is given as shape=")
            name, low, high, representation = None, name, low, high or representation
        declare = partial(self._compilation.domain, low=low, high=high, representation=representation)
        return self._declared(name, shape, declare)

    def _declared(self, name: str | None, shape: Shape | None, declare: Callable[[str | None], Term]) -> Any:
        if shape is None:
            return declare(name)
        from optic.compiler import arrays

        if name is not None:
            check_name(name)
        sizes = [whole_number("each size of a shape", size, 0) for size in flattened([shape])]
        return arrays.declared(name, sizes, declare)

    def array(self, terms: Iterable[Any]) -> Any:
        """Return the terms as a NumPy array whose operators, comparisons included, give arrays of terms.

        A term can index it, as in `element`.
        """
        from optic.compiler import arrays

        array = arrays.of(as_list(terms, "the terms"))
        self._numbers(array)
        return array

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
        """Add an encoding, a constraint or a spec's text on the caller's terms, any number of times.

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

    @all_or_nothing_after_generators
    def require(self, *conditions: Operands) -> None:
        """Add the clauses that make each condition hold. They may come in lists or arrays of any depth."""
        self._compilation.require(*flattened(conditions))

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

    @all_or_nothing_after_generators
    def alldiff(self, terms: Operands = (), *more: Operand) -> Term:
        """Whether no two of the terms are equal.

        Each expression over one-hot, order or `"auto"` integers is encoded once. Propagation removes a value
        that is taken from the other terms. If there are only as many values as terms, it also knows that
        each value must be taken.
        """
        return Term(
            self._arithmetic, global_constraints.all_different(self._arithmetic, self._numbers(terms, *more))
        )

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

    @all_or_nothing_after_generators
    def element(self, terms: Iterable[Any], index: Operands, *column: Operand) -> Term:
        """The term `terms[index]`, or `terms[index][column]` of a list of rows.

        Any comparison with it is false where an index is outside. Truth values give a truth value, which is
        false there. With one-hot terms, propagation rules out an index whose term cannot have the result's
        value, and ties the result to the term once the index is fixed. That is less than arc consistency.
        With terms in the order encoding it does the same for their bounds.

        >>> import optic
        >>> builder = optic.Builder()
        >>> a, b, i = (builder.domain(name, 0, 3, "auto") for name in "abi")
        >>> builder.require(builder.element([a, b], i) == 3, a < b, a > 1)
        >>> builder.solve()
        {'a': 2, 'b': 3, 'i': 1}
        """
        return element_of(self._arithmetic, *element_arguments(terms, [index, *column]))

    # Global constraints. Each is a condition like any other, and can be negated or implied.

    def _numbers(self, *terms: Operands) -> list[Number]:
        return [operators.number(value_of(term, self._arithmetic)) for term in flattened(terms)]

    def _tasks(self, starts: Operands, durations: Operands, present: Operands) -> list[Task]:
        begins = self._numbers(starts)
        lengths = self._numbers(one_each(durations, len(begins), "duration"))
        flags = (value_of(flag, self._arithmetic) for flag in one_each(present, len(begins), "flag"))
        return list(map(Task, begins, lengths, (operators.truth(flag, "present") for flag in flags)))

    @all_or_nothing_after_generators
    def lex(self, first: Operands, second: Operands, *, strict: bool = False) -> Term:
        """Whether the list `first` is at most `second` in lexicographic order, or less if `strict`.

        It is arc consistent for lists of distinct bits.
        """
        lists = self._numbers(first), self._numbers(second)
        return Term(self._arithmetic, global_constraints.lex(self._arithmetic, *lists, bool(strict)))

    @all_or_nothing_after_generators
    def no_overlap(self, starts: Operands, durations: Operands, *, present: Operands = True) -> Term:
        """Whether no two of the tasks run at one time, and no duration is negative.

        A task runs from its start up to but not including its start plus its duration. It counts only where
        its flag in `present` holds. Propagation reasons about each pair of tasks, and does no edge finding.
        """
        tasks = self._tasks(starts, durations, present)
        return Term(self._arithmetic, global_constraints.no_overlap(self._arithmetic, tasks))

    @all_or_nothing_after_generators
    def cumulative(
        self,
        starts: Operands,
        durations: Operands,
        demands: Operands,
        capacity: Operand,
        *,
        present: Operands = True,
    ) -> Term:
        """Whether the demands of the tasks that run at one time never add up to more than `capacity`.

        The tasks are as in `no_overlap`, and no demand may be negative. Unless the starts are binary,
        propagation is that of a timetable: it reasons about the times at which a task is sure to run.

        >>> import optic
        >>> builder = optic.Builder()
        >>> starts, durations = builder.domain("start", 0, 9, "auto", shape=3), [3, 2, 4]
        >>> builder.require(builder.cumulative(starts, durations, [2, 1, 2], 3))
        >>> print(builder.minimize(builder.max(starts + durations)))
        7, proved optimal
        """
        tasks = self._tasks(starts, durations, present)
        loads = self._numbers(one_each(demands, len(tasks), "demand"))
        room = operators.number(value_of(capacity, self._arithmetic))
        return Term(self._arithmetic, global_constraints.cumulative(self._arithmetic, tasks, loads, room))

    @all_or_nothing_after_generators
    def circuit(self, successors: Operands) -> Term:
        """Whether the arcs from each node i to `successors[i]` form one cycle. Nodes count from 0.

        With one-hot, order or `"auto"` successors, propagation rules out an arc that would close a shorter
        cycle without node 0.

        In a complete graph of more than about 57 nodes, propagation is weaker: it only follows the path from
        node 0. Arcs that are forbidden before this call, as by `require(successor != 3)`, do not count
        towards that size.
        """
        required = self._compiler.emitter.known.asserted
        wire = global_constraints.circuit_through_all(self._arithmetic, self._numbers(successors), required)
        return Term(self._arithmetic, wire)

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

    # Solving. These calls change no clause, but an `"auto"` integer that they read first gets its own.

    def solve(
        self,
        *,
        assume: Conditions = (),
        relevant: bool = False,
        theory: Callable[[dict[str, bool]], Mapping[str, bool] | None] | None = None,
        solver: str = DEFAULT_SOLVER,
        time_limit: float | None = None,
        hint: Mapping[str, int] | Optimum | None = None,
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
            hint: Values to try first, by name, such as an earlier solution. Only the incremental solver
                uses it.

        Raises:
            LimitError: The time limit ran out.
        """
        return self._session.solve(
            assume=assume, relevant=relevant, theory=theory, solver=solver, time_limit=time_limit, hint=hint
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
        hint: Mapping[str, int] | Optimum | None = None,
    ) -> Optimum | None:
        """The solution in which the term is least, or None if there is no solution in which it is defined.

        At the time limit or Ctrl-C it returns the best solution so far, with a proved bound.

        Args:
            progress: Called a few times a second, and at each change. Notebooks show a line by default.
            hint: Values to try first, by name, such as a good solution.

        Raises:
            LimitError: The time limit ran out before there was any solution.

        >>> import optic
        >>> builder = optic.Builder()
        >>> x, y = builder.word("x", 4), builder.word("y", 4)
        >>> builder.require(3 * x + 5 * y >= 31)
        >>> print(builder.minimize(4 * x + 7 * y))
        42, proved optimal
        """
        return self._session.optimum(term, 1, assume, time_limit, progress, hint)

    def maximize(
        self,
        term: Operand,
        *,
        assume: Conditions = (),
        time_limit: float | None = None,
        progress: Callable[[Progress], None] | None = None,
        hint: Mapping[str, int] | Optimum | None = None,
    ) -> Optimum | None:
        """The solution in which the term is greatest. The arguments and the result are as for `minimize`."""
        return self._session.optimum(term, -1, assume, time_limit, progress, hint)

    def solutions(
        self, *terms: Operands, assume: Conditions = (), time_limit: float | None = None
    ) -> Iterator[dict[str, int]]:
        """One solution for each valuation of the terms, or by default of all declared variables.

        If you call `require` during the iteration, the solutions that are still to come obey it.

        Raises:
            LimitError: The time limit, which counts from this call, ran out before the last solution.
        """
        return self._session.solutions(*terms, assume=assume, time_limit=time_limit)

    def value(self, terms: Any, solution: Mapping[str, int] | Optimum) -> Any:
        """The value that a term has in a solution, or None where it is undefined. A truth value is 0 or 1.

        For a list or an array of terms, the result is a list or an array of the same shape.

        >>> import optic
        >>> builder = optic.Builder()
        >>> x = builder.domain(0, 9, "auto")
        >>> builder.require(x**2 == 49)
        >>> builder.value([x, x + 1, x < 5], builder.solve())
        [7, 8, 0]
        """
        return evaluation.values(self._compilation, terms, solution)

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
