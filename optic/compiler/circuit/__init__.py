"""Builds the gates of a builder's circuit, in the shapes that suit a CNF.

The first five files each extend the class of the one before, beginning with the spec language's
`Arithmetic`. Read them in this order.

| what | file |
|---|---|
| multipliers, products with a constant, and all-different | `methods.py`, with `constants/` |
| arithmetic on integers in the order or the one-hot encoding | `unary.py` |
| a record of which operation made which gates | `operations.py` |
| the representation `"auto"`, and numbers that are encoded as they are read | `on_demand.py` |
| the operations on those, and `element` | `integers.py` |
| all-different, lexicographic order, no-overlap, cumulative and circuit | `global_constraints.py` |
| table constraints and automata, as decision diagrams | `automata.py`, with `transitions.py` |
| gates that are truth tables, and the simulation of circuits | `tables.py` |
| several bounds on one sum become one gate | `intervals.py` |
| a constraint or an encoding from elsewhere is connected to the circuit | `adoption.py` |
"""
