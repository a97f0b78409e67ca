"""A depth-first traversal without recursion, so that a graph may be of any depth."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

Vertex = TypeVar("Vertex")


def bottom_up(
    roots: Sequence[Vertex], key: Callable[[Vertex], Hashable], children: Callable[[Vertex], Iterable[Vertex]]
) -> list[Vertex]:
    """List each vertex once, after its children. The last root or child is visited first."""
    order, seen, stack = [], set(), [(root, False) for root in roots]
    while stack:
        vertex, finished = stack.pop()
        if finished:
            order.append(vertex)
        elif key(vertex) not in seen:
            seen.add(key(vertex))
            stack += [(vertex, True), *((child, False) for child in children(vertex))]
    return order
