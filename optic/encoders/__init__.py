"""Direct constructions: known encodings that are written in plain Python, with no search, BDDs or worker.

Most encode a cardinality constraint (a bound on a *count* of true literals) or a pseudo-Boolean constraint (a
bound on a *weighted sum*). Start with `linear.py`, which chooses among the encodings.

| step | files |
|---|---|
| the types | `constructions.py`, `gadgets.py`, `order_literals.py` |
| PySAT's interface, `CardEnc` and `PBEnc` | `drop_in.py` |
| choose the encoding of any linear constraint | `linear.py`; for a cardinality constraint, `cardinality.py` |
| at most one, and very small counts | `products.py`, `synthesized.py` |
| a counter, which is a tree of merges | `merge_trees.py` plans it, `counters.py` and `merges.py` write it |
| a large counter, copied from a few templates | `bulk_counters.py` |
| a bound on the sum of two order integers | `order_pairs.py` |
| one bound on a weighted sum | `monotone_bdds.py`, `totalizers.py` |
| an equation, a table or an automaton | `diagrams.py` (any decision diagram) |
| a sum that is too large for those | `watchdogs.py`, `adders.py` |
| many bounds on one counter or totalizer | `sharing.py` |
| drop clauses and variables that do not help | `pruning.py`, `elimination.py` |
| small textbook encodings | `at_most_one.py`, `alldifferent.py`, `multiplexers.py`, `tseitin.py` |

These words are used throughout:

- The *pins* of a gadget are the variables that it shares with the rest of the CNF: its inputs, and then the
  *indicator* variable of a guarded or reified constraint (see `Role`).
- An encoding is *determined* if the inputs fix the value of every auxiliary variable, so that model counts
  are preserved. Otherwise it is *loose*.
- A *price* is an estimated number of clauses, computed without writing them.
"""
