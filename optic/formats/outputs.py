"""What a constraint asks of the outputs of a PLA, a table or a circuit."""

import enum
from collections.abc import Iterable

from optic.model import options
from optic.model.errors import InputError, Place, one_of
from optic.model.gates import Circuit, Wire

PLA_CHOICES, OUTPUT_CHOICES = ("onset", "relation"), ("any", "all")


class Outputs(enum.StrEnum):
    """`RELATION` makes each a variable. `ONSET` is `ALL`, as the option `pla` spells it."""

    RELATION, ONSET, ALL, ANY = "relation", "onset", "all", "any"

    @classmethod
    def chosen(cls, pla: str | None, outputs: str | None) -> "Outputs | None":
        """From the two options. None leaves it to the reader."""
        by_pla = cls(one_of("the reading of a PLA", pla, PLA_CHOICES)) if pla else None
        by_outputs = cls(one_of("outputs", outputs, OUTPUT_CHOICES)) if outputs else None
        if by_pla and by_outputs and (by_pla, by_outputs) != (cls.ONSET, cls.ALL):
            raise InputError(f"{by_pla.option} and {by_outputs.option} contradict each other; leave out one")
        return by_outputs or by_pla

    @property
    def option(self) -> str:
        """As the user wrote it."""
        return options.option("pla" if self in PLA_CHOICES else "outputs", self.value)

    def doubts(self, outputs: int, place: Place) -> list[str]:
        """A warning where `ONSET` may be meant for a miter."""
        if self != Outputs.ONSET or outputs < 2:
            return []
        cause = f"{self.option} asks that all {outputs:,} outputs are 1 at once"
        return [place.warning(f"{cause}; a miter needs {Outputs.ANY.option}")]

    def joined(self, circuit: Circuit, wires: Iterable[Wire]) -> Wire:
        """Whether enough of the outputs are 1."""
        return circuit.any(wires) if self == Outputs.ANY else circuit.all(wires)
