"""What a set of partial valuations must offer, however it is stored."""

from typing import Protocol, Self, TypeVar


class ValuationSet(Protocol):
    """An integer with one bit for each valuation, or a BDD. Use `~` only in a difference, `a & ~b`."""

    def __and__(self, other: Self, /) -> Self: ...
    def __or__(self, other: Self, /) -> Self: ...
    def __invert__(self) -> Self: ...


Set = TypeVar("Set", bound=ValuationSet)
"""One representation of valuation sets. Different representations are never combined."""
