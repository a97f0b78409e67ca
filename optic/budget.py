"""The public `Progress`, under the module name that pickles of release 0.1.0 hold."""

from optic.model.progress import Progress

__all__ = ["Progress"]
