"""Propagation quality (qp, qc): Definitions 1 and 2 in section 3 of Ehlers and Palau Romero, SAT 2018.

A clause *fires* under a partial valuation when it is not satisfied and at most one of its literals is
unassigned. A valuation is *stuck* when no clause fires. A quality says which valuations must not be.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

from optic.base.errors import InputError, quoted

_NAMED = {"pc": (1, math.inf), "urc": (math.inf, math.inf), "min": (math.inf, 1)}


@dataclass(frozen=True)
class Quality:
    """How much unit propagation an encoding does.

    Some clause fires under every satisfiable partial valuation that implies at least `qp` unassigned
    literals, and under every unsatisfiable one with at most `qc` unassigned variables. A lower `qp`
    and a higher `qc` are better. Both are integers or `math.inf`.

    >>> print(Quality.of("pc"), Quality.of((3, 3)))
    1,inf 3,3
    """

    qp: float
    qc: float

    @classmethod
    def of(cls, value: "QualityLike") -> "Quality":
        """Read `"pc"`, `"urc"`, `"min"`, `"2,inf"` or a pair."""
        pair: object = value
        if isinstance(value, Quality):
            pair = (value.qp, value.qc)
        elif isinstance(value, str):
            pair = _NAMED.get(value.strip().lower()) or value.strip().strip("()").split(",")
        if isinstance(pair, tuple | list) and len(pair) == 2:
            qp, qc = map(_level, pair)
            if qp >= 1 and qc >= 0:
                return cls(qp, qc)
        raise InputError(
            f"{quoted(str(value))} is not a quality; write pc, urc, min, or QP,QC with QP at least 1, "
            "as in 2,inf or 3,3"
        )

    def meets(self, demand: "QualityLike") -> bool:
        """Whether this quality is at least as good as `demand` on both counts."""
        other = demand if isinstance(demand, Quality) else Quality.of(demand)
        return self.qp <= other.qp and self.qc >= other.qc

    def __str__(self) -> str:
        return f"{self.qp},{self.qc}"


QualityLike: TypeAlias = Quality | str | tuple[float | str, float | str]

PC, URC, MIN = (Quality(*_NAMED[name]) for name in ("pc", "urc", "min"))


def _level(value: object) -> float:
    """Parse `value` as a whole number or infinity. Return -1 for anything else."""
    text = str(value).strip().lower().removesuffix(".0")
    if text in ("inf", "infinity", "∞"):
        return math.inf
    return int(text) if text.isdecimal() and len(text) < 20 else -1


def demands_propagation(quality: Quality, implied: float) -> bool:
    """Definition 1: whether a satisfiable valuation that implies this many literals must not be stuck."""
    return implied >= quality.qp


def demands_conflict(quality: Quality, unassigned: float) -> bool:
    """Definition 2: whether an unsatisfiable valuation with this many variables left must not be stuck."""
    return unassigned <= quality.qc


def label(quality: Quality) -> str:
    """Write a quality as its pair, followed by its name if it has one."""
    names = [name for name, pair in _NAMED.items() if pair == (quality.qp, quality.qc)]
    return f"{quality} ({names[0]})" if names else str(quality)


def canonical(quality: Quality, variables: int) -> Quality:
    """Return one form for all qualities that ask the same of a satisfiable constraint of this size."""
    if quality.qp == 1:
        return PC  # Proposition 1 of the paper: complete propagation finds every conflict.
    return Quality(
        math.inf if quality.qp > variables else quality.qp,
        math.inf if quality.qc >= variables else max(quality.qc, 1),
    )
