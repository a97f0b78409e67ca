"""The smallest CNF for a Boolean constraint at a chosen propagation quality.

The names in `__all__` are the public interface, with the modules `card`, `pb` and `cpmpy`. The other modules
below this package are private.
"""

from typing import TYPE_CHECKING

from optic.base.version import VERSION as __version__
from optic.moved import keep_importable

if TYPE_CHECKING:
    from optic.api import synthesize
    from optic.base.errors import InputError, InternalError, LimitError, OpticError
    from optic.base.progress import Progress
    from optic.base.quality import Quality
    from optic.checking.explaining.clause_reasons import reasons
    from optic.checking.explaining.tracing import Trace, propagate
    from optic.checking.grade import Grade, Share, Strength, Witness
    from optic.checking.tester import check
    from optic.compiler.builder import Builder
    from optic.compiler.circuit.constants.recipes import Recipe, recipe
    from optic.compiler.parts import Part
    from optic.compiler.solving.optimum import Optimum
    from optic.compiler.terms import Term
    from optic.encoders.alldifferent import all_different
    from optic.encoders.drop_in import CardEnc, PBEnc
    from optic.formats.constraint import Constraint, load, parse
    from optic.formats.encoding import Encoding
    from optic.synthesis.any_width.family import Family
    from optic.synthesis.frontier.pareto import Frontier, frontier
    from optic.synthesis.optima.smallest import Optima, optima

__all__ = [
    "Builder",
    "CardEnc",
    "Constraint",
    "Encoding",
    "Family",
    "Frontier",
    "Grade",
    "InputError",
    "InternalError",
    "LimitError",
    "OpticError",
    "Optima",
    "Optimum",
    "PBEnc",
    "Part",
    "Progress",
    "Quality",
    "Recipe",
    "Share",
    "Strength",
    "Term",
    "Trace",
    "Witness",
    "__version__",
    "all_different",
    "check",
    "frontier",
    "load",
    "optima",
    "parse",
    "propagate",
    "reasons",
    "recipe",
    "synthesize",
]

keep_importable()

# Names load on first use, so that the command and the worker process start quickly.
_HOMES = {
    "compiler.builder": "Builder",
    "encoders.alldifferent": "all_different",
    "compiler.circuit.constants.recipes": "Recipe recipe",
    "formats.constraint": "Constraint load parse",
    "encoders.drop_in": "CardEnc PBEnc",
    "formats.encoding": "Encoding",
    "synthesis.any_width.family": "Family",
    "checking.grade": "Grade Share Strength Witness",
    "base.errors": "InputError InternalError LimitError OpticError",
    "compiler.parts": "Part",
    "base.progress": "Progress",
    "base.quality": "Quality",
    "synthesis.frontier.pareto": "Frontier frontier",
    "compiler.solving.optimum": "Optimum",
    "synthesis.optima.smallest": "Optima optima",
    "checking.explaining.clause_reasons": "reasons",
    "checking.explaining.tracing": "Trace propagate",
    "api": "synthesize",
    "compiler.terms": "Term",
    "checking.tester": "check",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"optic.{module}"), name)
        if name in ("card", "pb"):
            return import_module(f"optic.{name}")
        if name == "cpmpy":
            raise AttributeError("optic.cpmpy needs an import of its own; write 'import optic.cpmpy'")
        raise AttributeError(f"module 'optic' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
