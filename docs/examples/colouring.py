"""Colours a networkx graph with the fewest colours, in each representation of a finite domain."""

from itertools import count

import networkx

import optic

graph = networkx.mycielski_graph(4)

for representation in ("onehot", "order", "binary"):
    for colours in count(1):
        builder = optic.Builder()
        colour = {node: builder.domain(str(node), 1, colours, representation) for node in graph}
        builder.require(*(colour[u] != colour[v] for u, v in graph.edges))
        if values := builder.solve():
            break
    assert all(values[str(u)] != values[str(v)] for u, v in graph.edges)
    print(
        f"{representation}: {colours} colours, {len(builder.variables)} bits, {len(builder.clauses)} clauses"
    )
