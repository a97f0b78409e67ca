"""The names of `pysat.pb`, with optic's `PBEnc`. A program needs only `optic.pb` in its import.

All other names are PySAT's own. Its `EncType` has other numbers than that of `optic.card`.
"""

from pysat.pb import *  # noqa: F403

from optic.encoders.drop_in import PBEnc as PBEnc
