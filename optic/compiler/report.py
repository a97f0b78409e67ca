"""Works out what is guaranteed of a compiled CNF, and puts that into words."""

from collections import Counter
from dataclasses import replace

from optic.base.quality import PC, Quality, label
from optic.compiler.driver import Compiler
from optic.compiler.parts import Part
from optic.compiler.planning.plan import Trait
from optic.encoders.gadgets import GADGETS, LOOSE_SLICES
from optic.formats.records import LOOSE

_PARTS_LISTED = 12
"""How many subconstraints comments and messages list. More would push the result off the screen."""


def parts(compiler: Compiler) -> tuple[Part, ...]:
    """Return a `Part` for each shape of subconstraint, by falling number of clauses over all its copies."""
    counted = Counter(compiler.emitter.known.parts.values())
    found = (replace(part, copies=copies) for part, copies in counted.items())
    return tuple(sorted(found, key=lambda part: -part.copies * part.clauses))


def is_loose(compiler: Compiler) -> bool:
    """Whether the number of models may differ from that of the constraints."""
    methods = {part.method for part in compiler.emitter.known.parts.values()}
    return Trait.LOOSE in compiler.emitter.traits or LOOSE_SLICES in methods


def is_only_over_visible(compiler: Compiler) -> bool:
    """Whether the quality of the whole CNF may fail to hold over the auxiliary variables."""
    return is_loose(compiler) or Trait.WEAK_AUXILIARIES in compiler.emitter.traits


def quality(compiler: Compiler) -> Quality | None:
    """Return `pc` if the whole CNF is sure to have that quality, and otherwise None.

    Every gadget, subconstraint and applied encoding must be `pc`. They must also form no cycle, or else be
    monotone in the same direction in each variable.
    """
    traits = compiler.emitter.traits
    has_weak_gadgets = Trait.GADGETS in traits and compiler.methods.quality != PC
    is_weak = has_weak_gadgets or Trait.WEAK_ENCODINGS in traits
    return PC if not is_weak and compiler.emitter.keeps_quality else None


def summary(compiler: Compiler) -> str:
    """Return one line with the number of clauses, where they come from, and the quality that is claimed."""
    traits, gadget_quality = compiler.emitter.traits, compiler.methods.quality
    encoded = [part for part in compiler.emitter.known.parts.values() if part.method != GADGETS]
    sources = sorted({"direct constructions" if part.form else "slices" for part in encoded})
    if Trait.ENCODINGS in traits:
        sources.append("applied encodings")
    if Trait.GADGETS in traits or not sources:
        sources.insert(
            0,
            f"gadgets of quality {label(gadget_quality)}" if gadget_quality else "the plain Tseitin encoding",
        )
    size = len(compiler.emitter.clauses)
    claim = "no quality is claimed for the whole"
    if whole := quality(compiler):
        claim = f"the whole has quality {label(whole)}"
        if is_only_over_visible(compiler):
            claim += " over the visible variables"
    return f"{size} clause{'' if size == 1 else 's'} from {' and '.join(sources)}; {claim}"


def part_lines(compiler: Compiler) -> list[str]:
    """Return a line on the encoding of each of the largest subconstraints, and one for the rest."""
    found = parts(compiler)
    lines = list(map(str, found[:_PARTS_LISTED]))
    if rest := found[_PARTS_LISTED:]:
        complete = sum(part.copies for part in rest if part.propagation_complete)
        lines.append(f"{sum(part.copies for part in rest):,} more subconstraints, {complete:,} of them pc")
    return [*lines, LOOSE] if is_loose(compiler) else lines
