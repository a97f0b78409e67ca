"""Closed forms: clauses that are written down, in plain Python, with no search, no BDD library and no worker.

| file | encodes |
|---|---|
| `counters.py` | a count between two bounds, as a tree of the steps in `thresholds.py` |
| `nodes.py` | a weighted sum with one bound, or any monotone BDD, with a variable for some of its nodes |
| `adders.py` | any sum, as gates |
| `at_most_one.py`, `alldifferent.py` | what their names say |
| `tseitin.py` | a gate |

`pruning.py` drops clauses that do nothing for propagation. The compiler and slices share them all.
"""
