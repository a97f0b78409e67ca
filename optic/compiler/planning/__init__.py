"""Planning: choose the encoding of each gate and each subconstraint, without changing the CNF.

Start reading at `planner.py`.

| step | file |
|---|---|
| walk down from the required wires, and give each gate a gadget | `planner.py` |
| the result, and the record of what the CNF already encodes | `plan.py` |
| what the planner may ask about a subconstraint, and the types of the answers | `subconstraints.py` |
| a subconstraint gets a direct construction, slices, or a gadget for each gate | `choice.py` |
| direct constructions for linear gates, tables of tuples and automata | `direct_constructions.py` |
| a subconstraint is cut out of the circuit, so that equal ones are decided once | `shapes.py` |
| a small constraint that is required many times gets one synthesized gadget | `repeats.py` |
| synthesized gadgets and slices come from the cache or from a worker | `library.py` |
| functions that differ only in the order and signs of their variables share a gadget | `npn_classes.py` |
"""
