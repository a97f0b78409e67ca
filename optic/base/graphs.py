"""A walk through a graph of any depth, which recursion would not survive."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

Vertex = TypeVar("Vertex")


def bottom_up(
    roots: Sequence[Vertex], key: Callable[[Vertex], Hashable], children: Callable[[Vertex], Iterable[Vertex]]
) -> list[Vertex]:
    """Each vertex once, after its children. Among roots and among children, the last is visited first."""
    order, seen, stack = [], set(), [(root, False) for root in roots]
    while stack:
        vertex, finished = stack.pop()
        if finished:
            order.append(vertex)
        elif key(vertex) not in seen:
            seen.add(key(vertex))
            stack += [(vertex, True), *((child, False) for child in children(vertex))]
    return order
