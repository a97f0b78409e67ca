"""The public errors, under the module name that pickles of release 0.1.0 hold."""

from optic.model.errors import InputError, InternalError, LimitError, OpticError

__all__ = ["InputError", "InternalError", "LimitError", "OpticError"]
