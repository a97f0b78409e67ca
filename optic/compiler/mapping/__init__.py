"""Technology mapping for CNF, after Eén, Mishchenko and Sörensson (2007).

A **cut** of a node is a small set of nodes, its leaves, that decide its value, and a **cell** is the node as
a function of those leaves. The circuit is covered with the cells whose gadgets cost least, and only the
outputs of those cells get variables.

Start reading at `mapper.py`, which decides when to map and runs these steps:

| step | file |
|---|---|
| turn the gates into two-input nodes | `network.py` |
| merge the nodes that are asserted, constant, or equal on some cut | `simplifying.py` |
| give each node its cheapest cuts | `cuts.py`, with `truth_tables.py` and `prices.py` |
| choose a cover and improve it | `covering.py` |
| turn the cells into a plan of gadgets | `cells.py` |

Each step takes time linear in the circuit, and none calls a solver on it.
"""
