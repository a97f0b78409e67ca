"""An encoding: clauses, what their variables mean, and what is proved about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from optic.quality import Quality, label


@dataclass(frozen=True, kw_only=True, repr=False)
class Encoding:
    """The result of `optic.synthesize`. Its models and its quality have been checked exactly."""

    clauses: list[list[int]]
    variables: dict[str, int]
    """The DIMACS number of each visible variable, by name."""
    quality: Quality
    """Guaranteed over all variables, hidden ones included. The measured quality may be better."""
    lower_bound: int
    """No encoding of this quality, with these auxiliaries and kept clauses, has fewer clauses."""
    auxiliary: dict[str, int] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    """What each auxiliary equals, as a formula."""
    kept: int = 0
    """How many of the first clauses were given with `keep`."""
    notes: tuple[str, ...] = ()
    """Anything that narrows the claim, in plain words."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search."""

    @property
    def size(self) -> int:
        return len(self.clauses)

    @property
    def optimal(self) -> bool:
        """Whether the size is proved smallest."""
        return self.lower_bound == self.size

    def stamp(self, literals: Mapping[str, Any] | Sequence[int], pool: Any = None) -> list[list[int]]:
        """The clauses over the caller's own literals.

        `literals` has one literal for each visible variable in order, or maps names to literals. A
        word's name may map to a list, lowest bit first. `True` and `False` stand for constants. Each
        call takes fresh auxiliaries from `pool`, a PySAT `IDPool`.

        >>> import optic
        >>> optic.synthesize(optic.parse("var a, b \\n encode = a -> b")).stamp({"a": 7, "b": -9})
        [[-7, -9]]
        """
        from optic.formats.stamping import stamp

        return stamp(self, literals, pool)

    def to_dimacs(self) -> str:
        """DIMACS CNF, with the names, the quality and the bound in comments."""
        from optic.formats import dimacs

        return dimacs.written(
            self.clauses, self.variables, self.auxiliary, self.definitions, self._comments()
        )

    def to_json(self) -> str:
        from optic.formats import stored

        return stored.written(stored.encoding_fields(self))

    @staticmethod
    def from_json(text: str) -> "Encoding":
        """Read what `to_json` wrote. Its claims are taken on trust; `optic.check` tests them."""
        from optic.formats import files, stored

        return stored.encoding(files.cleaned(text), "<text>")

    def to_pla(self) -> str:
        """A Berkeley PLA of type `r`, with the cube that each clause excludes."""
        from optic.formats import pla

        return pla.written(
            self.clauses, self.variables | self.auxiliary, self._comments(with_definitions=True)
        )

    def to_formula(self) -> str:
        """The clauses with names, one to a line."""
        from optic.formats import formula

        names = formula.by_number(self.variables, self.auxiliary)
        return formula.written(self.clauses, names, self._comments(with_definitions=True))

    def _comments(self, with_definitions: bool = False) -> list[str]:
        definitions = [f"aux {name} = {text}" for name, text in self.definitions.items() if with_definitions]
        bound = f"quality {self.quality}, lower bound {self.lower_bound}"
        return [f"optic: {self}", bound, *self.notes, *definitions]

    def __str__(self) -> str:
        counts = f" ({self.kept} kept, {self.size - self.kept} added)" if self.kept else ""
        scope = " for these auxiliaries" * bool(self.auxiliary) + " with the kept clauses" * bool(self.kept)
        verdict = (
            f"proved smallest{scope}"
            if self.optimal
            else f"not proved smallest; the lower bound{scope} is {self.lower_bound}"
        )
        return (
            f"{self.size} clause{'s' * (self.size != 1)}{counts} at quality {label(self.quality)}, {verdict}"
        )

    def __repr__(self) -> str:
        return f"<Encoding: {self}>"

    def _repr_html_(self) -> str:
        from optic.display import html

        return html.encoding(self)
