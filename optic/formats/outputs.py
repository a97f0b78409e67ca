"""What a constraint asks of the outputs of a PLA, a table or a circuit."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from optic.base import options
from optic.base.errors import InputError, Place, one_of, quoted, suggestion
from optic.base.gates import Circuit, Wire

PLA_CHOICES, OUTPUT_CHOICES = ("onset", "relation"), ("any", "all")
TRIGGER = "trigger"
"""The output of Yosys's miter that says that the two circuits differ."""


class Outputs(NamedTuple):
    """The value of the option `pla` or `outputs`. With `is_name`, it names an output that must be 1."""

    value: str
    is_name: bool = False

    @classmethod
    def chosen(cls, pla: str | None, outputs: str | None) -> "Outputs | None":
        """Combine the options `pla` and `outputs`.

        Return None if neither is given: the reader then decides.
        """
        if outputs and not isinstance(outputs, str):
            raise InputError(f"outputs must be 'any', 'all' or the name of an output, not {outputs!r:.40}")
        by_pla = cls(one_of("the reading of a PLA", pla, PLA_CHOICES)) if pla else None
        by_outputs = cls(outputs, is_name=outputs not in OUTPUT_CHOICES) if outputs else None
        if by_pla and by_outputs and (by_pla, by_outputs) != (ONSET, ALL):
            raise InputError(f"{by_pla.option} and {by_outputs.option} contradict each other; leave out one")
        return by_outputs or by_pla

    @property
    def option(self) -> str:
        """The option as the user wrote it, for messages."""
        return options.option("pla" if self in (ONSET, RELATION) else "outputs", self.value)

    def selected(self, names: Sequence[str], place: Place) -> list[int]:
        """Return the positions in `names` of the outputs asked about. A bus's name selects all its bits."""
        if not self.is_name:
            return list(range(len(names)))
        exact = [at for at, name in enumerate(names) if name == self.value]
        if found := exact or [at for at, name in enumerate(names) if name.startswith(f"{self.value}[")]:
            return found
        known = [*OUTPUT_CHOICES, *names, *(name.partition("[")[0] for name in names)]
        example = f", such as {quoted(names[-1])}" if names else ""
        hint = suggestion(self.value, known) or f"; write any, all or the name of an output{example}"
        raise place.error(f"no output is named {quoted(self.value)}{hint}")

    def miter_warnings(self, names: Sequence[str], place: Place) -> list[str]:
        """Warn if the outputs may be a miter's, and the option does not ask whether its circuits differ."""
        if len(names) > 1 and self == ONSET:
            cause = f"{self.option} asks that all {len(names):,} outputs are 1 at once"
        elif len(names) > 1 and self in (ANY, ALL) and TRIGGER in names:
            cause = f"{self.option} also counts the outputs beside {quoted(TRIGGER)}"
        else:
            return []
        return [place.warning(f"{cause}; a miter needs {for_miter(names).option}")]

    def joined(self, circuit: Circuit, wires: Iterable[Wire]) -> Wire:
        """Return the conjunction of the outputs `wires` for `ONSET` and `ALL`, and else their disjunction."""
        return circuit.all(wires) if self in (ONSET, ALL) else circuit.any(wires)


RELATION = Outputs("relation")
"""Each output is a variable of the constraint."""
ONSET, ALL, ANY = Outputs("onset"), Outputs("all"), Outputs("any")
"""`ONSET` means the same as `ALL`, but comes from the option `pla`."""


def for_miter(names: Iterable[str]) -> Outputs:
    """Return the option that asks whether the circuits of a miter with the outputs `names` differ."""
    return Outputs(TRIGGER, is_name=True) if TRIGGER in names else ANY
