"""The public type `Encoding`: clauses, what their variables mean, and what is proved about them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optic.base import files
from optic.base.clauses import CLAUSES
from optic.base.errors import InputError
from optic.base.names import legal_names
from optic.formats import json_results
from optic.formats.clausal import dimacs, named_clauses
from optic.formats.records import EncodingRecord


@dataclass(frozen=True, kw_only=True, repr=False)
class Encoding(EncodingRecord):
    """The result of `optic.synthesize`. Its models and its quality have been checked exactly.

    Attributes:
        clauses: Lists of signed DIMACS numbers.
        kept: How many of the first clauses were given with `keep`.
        variables, auxiliary: The number of each visible and each auxiliary variable, by name.
        definitions: What each auxiliary equals, as a formula.
        quality: The guaranteed propagation quality. The measured quality may be better.
        loose: If set, the quality holds only over the visible variables. Those do not determine the
            auxiliaries, which have no definitions.
        lower_bound: No encoding of this quality, with these auxiliaries and kept clauses, is smaller.
        minimize: What `lower_bound` and `optimal` are about: `"clauses"` or `"literals"`.
        notes: Any warnings, and any limits on what was proved, in plain words.
        interrupted: Whether Ctrl-C ended the search.
        closed_share, estimated_core_hours: For a long proof that is not finished, the share of its
            subproblems that is closed, and a rough estimate of the work that is left. Otherwise None.
    """

    def stamp(self, literals: Mapping[str, Any] | Sequence[int], pool: Any = None) -> list[list[int]]:
        """Return the clauses, rewritten over the caller's own literals.

        `literals` has one literal for each of `variables` in order, or maps names to literals. A
        word's name may map to a list, lowest bit first. `True` and `False` stand for constants. Each
        call takes fresh auxiliaries from `pool`, a PySAT `IDPool`. A literal that an earlier call took
        for an auxiliary is refused, since its two uses would be tied together.

        >>> import optic
        >>> optic.synthesize(optic.parse("var a, b \\n encode = a -> b")).stamp({"a": 7, "b": -9})
        [[-7, -9]]
        """
        from optic.formats.python import stamping

        return stamping.stamp(self, literals, pool)

    def diff(self, other: "Encoding") -> str:
        """Return a text with the clauses in which this encoding and `other` differ.

        A `-` marks those that only this one has, and a `+` those of `other`. Variables are paired by name.
        """
        from optic.formats import differences, loading

        if not isinstance(other, Encoding):
            raise InputError(f"diff takes another Encoding, not {type(other).__name__}")
        return "\n".join(differences.between(loading.cnf_from(self), loading.cnf_from(other)).lines())

    def to_dimacs(self) -> str:
        """Return DIMACS CNF, with the names, the quality, the lower bound and the size in comments."""
        comments = [*self._comments(), dimacs.literals_comment(self.clauses)]
        pieces = dimacs.written(self.clauses, self.variables, self.auxiliary, self.definitions, comments)
        return "".join(pieces)

    def to_json(self) -> str:
        """Return one JSON object, which `from_json` can read in this and every later release."""
        return json_results.written(json_results.encoding_fields(self))

    @staticmethod
    def from_json(text: str) -> "Encoding":
        """Read what `to_json` wrote. Its claims are taken on trust; `optic.check` tests them."""
        return Encoding(**vars(json_results.encoding(files.cleaned(text), "<text>")))

    def to_pla(self) -> str:
        """Return a Berkeley PLA of type `r`, which lists the cube that each clause excludes."""
        from optic.formats.tables import pla

        return pla.written(self.clauses, self.variables | self.auxiliary, self._comments_with_definitions())

    def to_formula(self) -> str:
        """Return the clauses with names in place of numbers, one clause to a line."""
        names, changes = legal_names(self.variables | self.auxiliary, named_clauses.legal)
        auxiliary_names = {name: names[number] for name, number in self.auxiliary.items()}
        comments = self._comments_with_definitions(lambda name: auxiliary_names.get(name, name))
        return named_clauses.written(self.clauses, names, [*comments, changes] if changes else comments)

    def to_lp(self) -> str:
        """Return a 0-1 inequality for each clause, in the LP format. There `a[0]` is named `a_0`."""
        from optic.formats.clausal import lp

        return lp.written(self.clauses, self.variables | self.auxiliary, self._comments_with_definitions())

    def to_c(self, name: str = "encode", spec: str = "") -> str:
        """Return a C function `name` that adds the clauses.

        It is valid C++ too. `spec` goes in its comment.
        """
        return self._code("c", name, spec)

    def to_rust(self, name: str = "encode", spec: str = "") -> str:
        """Return a Rust function `name` that adds the clauses. `spec` is text for its comment."""
        return self._code("rust", name, spec)

    def to_python(self, name: str = "encode", spec: str = "") -> str:
        """Return a Python function `name` that adds the clauses. `spec` is text for its comment."""
        return self._code("python", name, spec)

    def _code(self, language: str, name: str, spec: str) -> str:
        from optic.formats import code

        return code.of_encoding(self, language, name, spec)

    def _comments(self) -> list[str]:
        unit = "" if self.minimize == CLAUSES else f" {self.minimize}"
        return [
            f"optic: {self}",
            f"quality {self.quality}, lower bound {self.lower_bound}{unit}",
            *self.notes,
        ]

    def _comments_with_definitions(self, renamed: Callable[[str], str] = str) -> list[str]:
        defined = (f"aux {renamed(name)} = {text}" for name, text in self.definitions.items())
        undefined = (f"aux {renamed(name)}" for name in self.auxiliary if name not in self.definitions)
        return [*self._comments(), *defined, *undefined]

    def __repr__(self) -> str:
        return f"<Encoding: {self}>"

    def _repr_html_(self) -> str:
        from optic.formats.display import pages

        return pages.encoding(self)
