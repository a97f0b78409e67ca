"""The names of `pysat.card`, with optic's `CardEnc`. A program needs only `optic.card` in its import.

All other names are PySAT's own, such as `EncType` and the incremental `ITotalizer`.
"""

from pysat.card import *  # noqa: F403

from optic.encoders.drop_in import CardEnc as CardEnc
