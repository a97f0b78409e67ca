"""A constraint: a set of models over named, numbered variables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from optic.errors import InputError
from optic.gates import Gate, Wire


@dataclass(frozen=True)
class Logic:
    """What a constraint means, as gates. It is plain data, so it can go to another process."""

    gates: Sequence[Gate]
    required: Wire
    """True on the valuations that must be models."""
    allowed: Wire
    """True on those that may be. It differs from `required` by the don't-cares."""
    hidden: Mapping[int, Wire] = field(default_factory=dict)
    """The formula that each auxiliary variable equals. The two wires above do not use these variables."""
    definitions: Mapping[str, str] = field(default_factory=dict)
    """The same formulas as text, by the auxiliary's name."""
    named: Sequence[Wire] = ()
    """The formulas that a spec gives names to."""


@dataclass(frozen=True, eq=False, repr=False)
class Constraint:
    """What to encode. Make one with `optic.load`, `optic.parse` or a `from_*` method.

    `variables` and `auxiliary` map the name of each visible and each hidden bit to its DIMACS number.
    """

    variables: dict[str, int]
    auxiliary: dict[str, int]
    _logic: Logic

    @staticmethod
    def from_predicate(predicate: Callable[..., object], /, **widths: int) -> "Constraint":
        """The valuations on which `predicate` is true. It gets unsigned integers, by keyword.

        >>> Constraint.from_predicate(lambda a, b: a < b, a=2, b=1).variables
        {'a[0]': 1, 'a[1]': 2, 'b': 3}
        """
        from optic.formats import objects

        return objects.from_predicate(predicate, widths)

    @staticmethod
    def from_function(
        function: Callable[..., Any], inputs: Mapping[str, int], outputs: Mapping[str, int]
    ) -> "Constraint":
        """The relation between a function's arguments and its result, given their widths in bits.

        With several outputs the function returns a tuple.

        >>> Constraint.from_function(lambda a, b: a + b, {"a": 1, "b": 1}, {"s": 2}).variables
        {'a': 1, 'b': 2, 's[0]': 3, 's[1]': 4}
        """
        from optic.formats import objects

        return objects.from_function(function, inputs, outputs)

    @staticmethod
    def from_models(
        models: Iterable[Iterable[int]],
        names: Sequence[str] | None = None,
        *,
        dontcare: Iterable[Iterable[int]] = (),
    ) -> "Constraint":
        """Exactly these models, each a row of 0s and 1s or, as PySAT gives them, of signed literals."""
        from optic.formats import objects

        return objects.from_models(models, names, dontcare)

    @staticmethod
    def from_clauses(clauses: Iterable[Iterable[int]], visible: Iterable[int] | None = None) -> "Constraint":
        """The models of a list of clauses or a PySAT `CNF`, projected on `visible` if that is given."""
        from optic.formats import objects

        return objects.from_clauses(clauses, visible)

    @staticmethod
    def from_formula(formula: Any) -> "Constraint":
        """A formula of `pysat.formula`. Atoms that are integers keep their numbers."""
        from optic.formats import foreign

        return foreign.from_formula(formula)

    @staticmethod
    def from_bdd(function: Any, names: Sequence[str] | None = None) -> "Constraint":
        """A function of `dd.cudd` or `dd.autoref`, over `names` or else all its manager's variables."""
        from optic.formats import foreign

        return foreign.from_bdd(function, names)

    def __repr__(self) -> str:
        hidden = f" and {len(self.auxiliary)} auxiliary" if self.auxiliary else ""
        return f"<Constraint over {len(self.variables)} visible{hidden} variables>"

    def _repr_html_(self) -> str:
        from optic.display import html

        return html.constraint(self)


def logic_of(constraint: Constraint) -> Logic:
    if not isinstance(constraint, Constraint):
        raise InputError(
            f"expected a Constraint, not {type(constraint).__name__}; make one with optic.load, optic.parse "
            "or one of Constraint's from_* methods"
        )
    return constraint._logic


def numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names, start=1)}


def bit_names(name: str, width: int) -> list[str]:
    """The names of a word's bits, or just the name for a single bit."""
    return [name] if width == 1 else [f"{name}[{bit}]" for bit in range(width)]


def unused_name(name: str, taken: Mapping[str, int]) -> str:
    while name in taken:
        name += "_"
    return name
