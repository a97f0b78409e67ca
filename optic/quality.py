"""The public `Quality`, under the module name that pickles of release 0.1.0 hold."""

from optic.model.quality import Quality

__all__ = ["Quality"]
