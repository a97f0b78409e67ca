"""The public type `Constraint`, a set of models over named variables, and the functions that read one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from optic.base import files
from optic.base.errors import InputError
from optic.base.files import PathLike
from optic.base.parsed import ConstraintCircuit, Origin, ParsedConstraint, Strategy, noted
from optic.formats import loading
from optic.formats.outputs import Outputs

_COUNTING_SECONDS = 2
"""How long a notebook waits for the number of a constraint's models."""


@dataclass(frozen=True, eq=False, repr=False)
class Constraint:
    """A Boolean constraint to encode. Make one with `optic.load`, `optic.parse` or a `from_*` method.

    Attributes:
        variables, auxiliary: The DIMACS number of each visible and each auxiliary bit, by name.
        notes: Any warnings from reading the input. Every result repeats them.
    """

    variables: dict[str, int]
    auxiliary: dict[str, int]
    _circuit: ConstraintCircuit
    notes: tuple[str, ...] = ()
    _origin: Origin = field(default_factory=Origin)
    _strategy: Strategy = Strategy.SLICES_FIRST

    @staticmethod
    def from_predicate(predicate: Callable[..., object], /, **widths: int) -> "Constraint":
        """Return the constraint whose models are the valuations on which `predicate` is true.

        `widths` gives the number of bits of each argument. `predicate` gets unsigned integers, by keyword.

        >>> Constraint.from_predicate(lambda a, b: a < b, a=2, b=1).variables
        {'a[0]': 1, 'a[1]': 2, 'b': 3}
        """
        from optic.formats.python import objects

        return Constraint(*objects.from_predicate(predicate, widths))

    @staticmethod
    def from_function(
        function: Callable[..., Any], inputs: Mapping[str, int], outputs: Mapping[str, int]
    ) -> "Constraint":
        """Return the relation between a function's arguments and its result, given their widths in bits.

        With several outputs the function returns a tuple.

        >>> Constraint.from_function(lambda a, b: a + b, {"a": 1, "b": 1}, {"s": 2}).variables
        {'a': 1, 'b': 2, 's[0]': 3, 's[1]': 4}
        """
        from optic.formats.python import objects

        return Constraint(*objects.from_function(function, inputs, outputs))

    @staticmethod
    def from_models(
        models: Iterable[Iterable[int]],
        names: Sequence[str] | None = None,
        *,
        dontcare: Iterable[Iterable[int]] = (),
    ) -> "Constraint":
        """Return the constraint that has exactly `models`, apart from the don't-cares in `dontcare`.

        Each valuation is a row of 0s and 1s or, as PySAT gives them, of signed literals.
        """
        from optic.formats.python import objects

        return Constraint(*objects.from_models(models, names, dontcare))

    @staticmethod
    def from_clauses(clauses: Iterable[Iterable[int]], visible: Iterable[int] | None = None) -> "Constraint":
        """Return the constraint of a list of clauses or a PySAT `CNF`, projected on `visible` if given.

        The at-most constraints of a `CNFPlus` are included. The soft clauses of a `WCNF` become an objective.
        """
        from optic.formats.python import objects

        return Constraint(*objects.from_clauses(clauses, visible))

    @staticmethod
    def from_formula(formula: Any) -> "Constraint":
        """Return the constraint of a `pysat.formula` formula. Atoms that are integers keep their numbers."""
        from optic.formats.python import libraries

        return Constraint(*libraries.from_formula(formula))

    @staticmethod
    def from_bdd(function: Any, names: Sequence[str] | None = None) -> "Constraint":
        """Return the constraint of a BDD of `dd.cudd` or `dd.autoref`.

        Its variables are `names`, or by default all of the BDD manager's variables, as they were declared.
        """
        from optic.formats.python import libraries

        return Constraint(*libraries.from_bdd(function, names))

    @staticmethod
    def from_sbox(
        values: Iterable[int] | str,
        table: str = "relation",
        *,
        weights: str = "none",
        entry: int | None = None,
        msb_first: bool = False,
    ) -> "Constraint":
        """Return the constraint of an S-box, or of one of its tables.

        The variables are the input word `a`, the output word `b` and the weight bits `p`.

        Args:
            values: The outputs for 0, 1, 2, ..., as integers or as text in any form that `optic sbox` takes.
            table: `"relation"` for the box itself, `"ddt"`, `"lat"`, `"bct"`, `"dlct"` or `"mpt"`.
            weights: `"none"`, `"unary"` or `"onehot"`. A note says what each bit is worth.
            entry: Allow only the transitions with this entry. The default allows every nonzero entry.
            msb_first: Make `a[0]` and `b[0]` the most significant bits.

        >>> Constraint.from_sbox("1a4c6f392db7508e", "ddt", weights="onehot").notes
        ('The probability is 2^-weight, where weight = 3 p[0] + 2 p[1] + 1.415 p[2].',)
        """
        from optic.formats.sboxes import pasted, writing

        box = writing.box_of(values)
        written = writing.spec(box.values, writing.Options(table, weights, entry, msb_first), pasted.NO_FILE)
        notes = filter(None, (*box.notes, written.weight))
        return Constraint(*noted(loading.read(written.text, "<sbox>", "spec"), *notes))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_migrated(state) if "_logic" in state else state)

    def __repr__(self) -> str:
        auxiliary = f" and {len(self.auxiliary)} auxiliary" if self.auxiliary else ""
        return f"<Constraint over {len(self.variables)} visible{auxiliary} variables>"

    def _repr_html_(self) -> str:
        from optic.base.budget import Budget
        from optic.base.workers import supervisor
        from optic.formats.display import pages
        from optic.logic import jobs

        task = self._circuit, len(self.variables)
        outcome = supervisor.run(jobs.count_models, task, Budget.of(_COUNTING_SECONDS))
        if outcome.bug:
            raise outcome.bug
        return pages.constraint(repr(self).strip("<>"), parsed_of(self), outcome.latest)


def parsed_of(constraint: Constraint) -> ParsedConstraint:
    """Return the fields of `constraint`, or raise `InputError` if the caller passed another type."""
    if not isinstance(constraint, Constraint):
        raise InputError(
            f"expected a Constraint, not {type(constraint).__name__}; make one with optic.load, optic.parse "
            "or one of Constraint's from_* methods"
        )
    return ParsedConstraint(*(getattr(constraint, member.name) for member in fields(Constraint)))


def _migrated(state: dict[str, Any]) -> dict[str, Any]:
    """Convert the pickled state of an earlier release, in which one object held circuit and origin."""
    old = vars(state.pop("_logic"))
    if old.get("sums"):  # Version 0.1.0 pickled long sums as adders, whose BDDs are huge.
        text, source = old["spec"]
        new = loading.read(text, source, "spec")
        return state | {"_circuit": new.circuit, "_origin": new.origin}
    circuit = ConstraintCircuit(
        old["gates"],
        old["required"],
        old["allowed"],
        old["hidden"],
        old.get("named", ()),
        old.get("objective"),
    )
    origin = Origin(**{member.name: old[member.name] for member in fields(Origin) if member.name in old})
    strategy = Strategy.MAPPING if old.get("is_circuit") else Strategy.SLICES_FIRST
    strategy = Strategy.ONE_BY_ONE if old.get("is_system") else strategy
    return state | {"_circuit": circuit, "_origin": origin, "_strategy": strategy}


def load(
    path: PathLike,
    *,
    format: str | None = None,
    pla: str | None = None,
    outputs: str | None = None,
    set: Mapping[str, int] | None = None,
    hide_defined: bool = False,
) -> Constraint:
    """Read a constraint from a file in any of optic's formats.

    `format` is `"spec"`, `"smt2"`, `"aiger"`, `"dimacs"`, `"pla"`, `"csv"` (any table), `"formula"` (clauses
    with names), `"json"`, `"opb"`, `"wbo"`, `"wcnf"` or `"knf"`. By default it is detected from the extension
    or the content.

    `pla` is `"onset"` or `"relation"`, and overrides how the outputs of a PLA, a table or AIGER are read.
    `outputs` requires that `"any"` output is 1, or `"all"`, or the one of that name, as a miter needs.

    `set` gives other values to a spec's constants, as in `set={"n": 16}`. `hide_defined` leaves out the
    constants of SMT-LIB that an assertion defines.
    """
    text, source, format = loading.opened(path, format, set)
    return Constraint(*loading.read(text, source, format, Outputs.chosen(pla, outputs), bool(hide_defined)))


def parse(
    text: str,
    *,
    format: str | None = None,
    pla: str | None = None,
    outputs: str | None = None,
    set: Mapping[str, int] | None = None,
    hide_defined: bool = False,
) -> Constraint:
    """Read a constraint from text, as `load` does from a file.

    >>> parse("var a[2], odd \\n encode = odd == a % 2").variables
    {'a[0]': 1, 'a[1]': 2, 'odd': 3}
    """
    if not isinstance(text, str):
        raise InputError(f"parse takes text, not {type(text).__name__}; optic.load reads a file")
    text = loading.with_constants(files.cleaned(text), "<text>", format, set)
    return Constraint(*loading.read(text, "<text>", format, Outputs.chosen(pla, outputs), bool(hide_defined)))
