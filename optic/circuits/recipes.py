"""The public `Recipe` and its steps, under the module name that pickles of release 0.1.0 hold."""

from optic.constants.recipes import Recipe, Step

__all__ = ["Recipe", "Step"]
