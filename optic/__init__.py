"""The smallest CNF for a Boolean constraint at a chosen propagation quality.

The names in `__all__` are the public interface. The modules below this package are private.
"""

from typing import TYPE_CHECKING

from optic.version import VERSION as __version__

if TYPE_CHECKING:
    from optic.budget import Progress
    from optic.checking.api import check
    from optic.circuits.alldifferent import all_different
    from optic.circuits.builder import Builder
    from optic.circuits.recipes import Recipe, recipe
    from optic.circuits.terms import Term
    from optic.constraint import Constraint
    from optic.encoding import Encoding
    from optic.errors import InputError, LimitError, OpticError
    from optic.formats.loading import load, parse
    from optic.grade import Grade, Witness
    from optic.pareto import Frontier
    from optic.quality import Quality
    from optic.synthesis.api import synthesize
    from optic.synthesis.frontier_api import frontier

__all__ = [
    "Builder",
    "Constraint",
    "Encoding",
    "Frontier",
    "Grade",
    "InputError",
    "LimitError",
    "OpticError",
    "Progress",
    "Quality",
    "Recipe",
    "Term",
    "Witness",
    "__version__",
    "all_different",
    "check",
    "frontier",
    "load",
    "parse",
    "recipe",
    "synthesize",
]

# Names load on first use, so that the command and the worker process start quickly.
_HOMES = {
    "budget": "Progress",
    "checking.api": "check",
    "circuits.alldifferent": "all_different",
    "circuits.builder": "Builder",
    "circuits.recipes": "Recipe recipe",
    "circuits.terms": "Term",
    "constraint": "Constraint",
    "encoding": "Encoding",
    "errors": "InputError LimitError OpticError",
    "formats.loading": "load parse",
    "grade": "Grade Witness",
    "pareto": "Frontier",
    "quality": "Quality",
    "synthesis.api": "synthesize",
    "synthesis.frontier_api": "frontier",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"optic.{module}"), name)
        raise AttributeError(f"module 'optic' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
