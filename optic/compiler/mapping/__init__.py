"""Technology mapping for CNF, after Eén, Mishchenko and Sörensson (2007).

A **cut** of a node is a few nodes, its leaves, that decide its value, and a **cell** is that function. The
circuit is covered with the cells whose gadgets cost least, and only their outputs get variables.

| step | file |
|---|---|
| gates become two-input nodes | `network.py` |
| what is asserted, constant or equal on some cut is merged | `simplifying.py` |
| each node gets its cheapest cuts | `cuts.py`, with `tables.py` and `prices.py` |
| a cover is chosen and improved | `covering.py` |
| cells become a plan | `cells.py` |

Each step takes time linear in the circuit, and none calls a solver on it. `mapper.py` says when to map.
"""
