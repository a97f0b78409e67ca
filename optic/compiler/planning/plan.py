"""A plan: the gadgets that a planner has chosen and that an emitter is to add to the CNF."""

import enum
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import pairwise
from operator import neg
from typing import TypeVar

from optic.base.clauses import negated
from optic.base.conjunctions import is_forest
from optic.base.gates import Wire
from optic.compiler.parts import Part
from optic.compiler.planning.subconstraints import DeferredGadget
from optic.encoders.constructions import Construction, Guarantee
from optic.encoders.gadgets import LOOSE_SLICES, SLICES, Gadget, Role

_Item = TypeVar("_Item")


class Trait(enum.Enum):
    """A fact that the claims about a CNF depend on, apart from its subconstraints and its cycles."""

    GADGETS = "a gate or a cell has a gadget of its own"
    ENCODINGS = "an encoding was applied"
    WEAK_ENCODINGS = "an applied encoding or a direct construction is not pc"
    WEAK_AUXILIARIES = "a direct construction is pc only over its inputs"
    MIXED = "some gadget is neither a clause nor a single bound"
    LOOSE = "the declared variables need not determine all others"


@dataclass
class Encoded:
    """What a CNF already encodes of a circuit. The dicts whose values are None are ordered sets."""

    literals: dict[int, int] = field(default_factory=dict)
    """The literal of each gate that has one."""
    asserted: dict[Wire, None] = field(default_factory=dict)
    """The wires that the CNF makes true."""
    enforced: dict[Wire, None] = field(default_factory=dict)
    """The asserted wires that are subconstraints. If one needs a literal later, a unit clause defines it."""
    parts: dict[Hashable, Part] = field(default_factory=dict)
    """The report on the encoding of each linear gate and each other operation."""
    once: dict[Hashable, None] = field(default_factory=dict)
    """What must not be repeated: the keys of added lemmas, and the gates that have been given a guard."""


@dataclass
class Plan(Encoded):
    """Gadgets to be emitted, on local variables that count from 1.

    If a gate has a literal in the CNF already, its local variable stands for that literal.
    """

    variables: int = 0
    placed: list[tuple[Gadget, Sequence[int]]] = field(default_factory=list)
    """Each gadget, with the literals of its inputs and outputs."""
    sums: list[tuple[DeferredGadget, Sequence[int]]] = field(default_factory=list)
    """Each direct construction, with its literals. Its clauses are made when the plan is emitted."""
    traits: set[Trait] = field(default_factory=set)

    @property
    def size(self) -> int:
        """The number of clauses, if no sums share any."""
        gadgets = [
            *(gadget for gadget, _ in self.placed),
            *(deferred.alone().gadget for deferred, _ in self.sums),
        ]
        return sum(len(gadget.clauses) for gadget in gadgets)

    @property
    def is_acyclic(self) -> bool:
        """Whether the gadgets form no cycle, so that the plan is `pc` if each of them is."""
        links = (
            link for deferred, _ in self.sums for domain in deferred.domains for link in pairwise(domain)
        )
        absorbed = [frozenset(abs(self.literals[abs(wire)]) for wire in link) for link in links]
        return is_forest((literals for _, literals in (*self.placed, *self.sums)), absorbed)

    @property
    def preferred(self) -> list[int] | None:
        """The literals in which the gadgets are monotone: making one true never falsifies its gadget.

        The result is None unless each gadget is a clause or a sum with a single bound.
        """
        found: list[int] = []
        for gadget, literals in self.placed:
            if gadget is not clause_of(len(literals)):
                return None
            found += literals
        for deferred, literals in self.sums:
            bounded = deferred.bounded
            if (
                not bounded
                or deferred.role is Role.DEFINED
                or (bounded.low > 0 and bounded.high < bounded.most)
            ):
                return None
            inputs = literals[: bounded.inputs]
            found += inputs if bounded.low > 0 else map(neg, inputs)
            found += negated(literals[bounded.inputs :])
        return found

    def note(self, deferred: DeferredGadget, construction: Construction, size: int) -> None:
        """Record the `construction` that one of the plan's `sums` got, its guarantee and its `size`."""
        name, guarantee, is_loose = construction.name, construction.guarantee, construction.is_loose
        if guarantee < Guarantee.INPUTS:
            self.traits.add(Trait.WEAK_ENCODINGS)
        if guarantee < Guarantee.ALL:
            self.traits.add(Trait.WEAK_AUXILIARIES)
        part = _completed(deferred.part, size, name, guarantee, is_loose)
        self.parts[deferred.key, len(self.parts)] = part


@lru_cache(maxsize=1 << 12)
def _completed(part: Part, size: int, name: str, guarantee: Guarantee, is_loose: bool) -> Part:
    """Return the report `part`, with the facts about the construction that it got."""
    if guarantee < Guarantee.INPUTS:
        finds = "; it finds every conflict" if guarantee and part.propagation_complete else ""
        part = replace(part, propagation_complete=False, reason=f"pc would take far more clauses{finds}")
    return replace(part, clauses=size, method=LOOSE_SLICES if is_loose else SLICES, form=name)


def drained(items: list[_Item]) -> Iterator[_Item]:
    """Yield `items` in order and empty the list meanwhile, so that each is freed once it has been used."""
    items.reverse()
    while items:
        yield items.pop()


@cache
def clause_of(literals: int) -> Gadget:
    """Return the gadget that is a single clause: the disjunction of its `literals` inputs."""
    return Gadget([range(1, literals + 1)])
