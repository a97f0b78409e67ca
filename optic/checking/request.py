"""What the worker process needs to grade a CNF. Importing this loads no solver."""

from collections.abc import Mapping
from dataclasses import dataclass

from optic.cnf import Cnf
from optic.constraint import Logic
from optic.quality import Quality


@dataclass(frozen=True)
class Request:
    cnf: Cnf
    logic: Logic | None
    """The constraint to compare with."""
    names: Mapping[int, str]
    demand: Quality
    """Witnesses show shortfalls from this."""
    quick: bool = True
    """Whether to settle for deciding `pc` and `urc`, where the exact pair is costly."""
