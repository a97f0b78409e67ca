"""What a set of partial valuations must offer, however it is stored."""

from typing import Protocol, Self, TypeVar


class ValuationSet(Protocol):
    """An integer with one bit for each valuation, or a BDD. `~` is meant only together with `&`."""

    def __and__(self, other: Self, /) -> Self: ...
    def __or__(self, other: Self, /) -> Self: ...
    def __invert__(self) -> Self: ...


Set = TypeVar("Set", bound=ValuationSet)
"""One way of storing them. Sets of different kinds never meet."""
