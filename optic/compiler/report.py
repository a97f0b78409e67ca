"""What can be claimed of a compiled CNF, and that in words."""

from collections import Counter
from dataclasses import replace

from optic.base.quality import PC, Quality, label
from optic.compiler.driver import Compiler
from optic.compiler.parts import Part
from optic.compiler.planning.plan import Trait
from optic.encoders.gadgets import GADGETS, LOOSE_SLICES
from optic.formats.records import LOOSE

_PARTS_TOLD = 12
"""In comments and messages. More would push the result off the screen."""


def parts(compiler: Compiler) -> tuple[Part, ...]:
    """One for each shape, those with most clauses in all first."""
    counted = Counter(compiler.emitter.known.parts.values())
    found = (replace(part, copies=copies) for part, copies in counted.items())
    return tuple(sorted(found, key=lambda part: -part.copies * part.clauses))


def is_loose(compiler: Compiler) -> bool:
    """Whether the number of models may differ from that of the constraints."""
    methods = {part.method for part in compiler.emitter.known.parts.values()}
    return Trait.LOOSE in compiler.emitter.traits or LOOSE_SLICES in methods


def is_only_over_visible(compiler: Compiler) -> bool:
    """Whether the quality of the whole may fail once the auxiliaries count too."""
    return is_loose(compiler) or Trait.WEAK_AUXILIARIES in compiler.emitter.traits


def quality(compiler: Compiler) -> Quality | None:
    """`pc` if every gadget, block and encoding is, and they form no cycle or all pull one way."""
    traits = compiler.emitter.traits
    has_weak_gadgets = Trait.GADGETS in traits and compiler.methods.quality != PC
    is_weak = has_weak_gadgets or Trait.WEAK_ENCODINGS in traits
    return PC if not is_weak and compiler.emitter.keeps_quality else None


def summary(compiler: Compiler) -> str:
    """The size, where the clauses come from, and the claim."""
    traits, own = compiler.emitter.traits, compiler.methods.quality
    encoded = [part for part in compiler.emitter.known.parts.values() if part.method != GADGETS]
    sources = sorted({"closed forms" if part.form else "slices" for part in encoded})
    if Trait.ENCODINGS in traits:
        sources.append("applied encodings")
    if Trait.GADGETS in traits or not sources:
        sources.insert(0, f"gadgets of quality {label(own)}" if own else "the plain Tseitin encoding")
    size = len(compiler.emitter.clauses)
    claim = "no quality is claimed for the whole"
    if whole := quality(compiler):
        claim = f"the whole has quality {label(whole)}"
        if is_only_over_visible(compiler):
            claim += " over the visible variables"
    return f"{size} clause{'' if size == 1 else 's'} from {' and '.join(sources)}; {claim}"


def part_lines(compiler: Compiler) -> list[str]:
    """What the largest parts got."""
    found = parts(compiler)
    lines = list(map(str, found[:_PARTS_TOLD]))
    if rest := found[_PARTS_TOLD:]:
        complete = sum(part.copies for part in rest if part.propagation_complete)
        lines.append(f"{sum(part.copies for part in rest):,} more parts, {complete:,} of them pc")
    return [*lines, LOOSE] if is_loose(compiler) else lines
