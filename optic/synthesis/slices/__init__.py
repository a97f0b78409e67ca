"""Encodings with guaranteed propagation at any width, by cutting a narrow BDD into small constraints.

Cut the BDD between two levels. The **states** of the cut are its sub-functions other than false, and a
**code** represents them in auxiliary variables. A **slice** is the relation between the code above, the
visible variables in between and the code below. A slice is small, so it can be encoded at `pc` exactly. Its
clauses are its **gadget**.

Why the whole encoding is then `pc`: at a fixpoint of unit propagation, each slice has a model for each
literal that is not false. Call a slice **closed** if the states that it can support at a cut are always *all*
the states that the code's partial valuation leaves. Two closed slices agree on the states of the cut between
them. The slices form no cycle, so any model of one extends, slice by slice, to a model of the whole.

Start reading at `slicing.py`, which runs the search, and `segment.py`, which does so for each independent
component. No encoding is returned before it has passed `checks.py`.

| step | files |
|---|---|
| find a variable order in which the BDD is narrow | `chain.py`, `orders.py` |
| describe the possible slices | `codes.py`, `tables.py`, `trees.py` |
| get a gadget for each slice | `slice_gadgets.py`, from `direct.py`, `order_encoding.py` or `exact.py` |
| choose the cuts and their codes | `plan.py` |
| number the variables | `layout.py` |
| drop the clauses that neighbouring slices make redundant | `pruning.py` |

`horn.py` is a shortcut for loose encodings of monotone constraints. `subconstraint.py` is the compiler's
entry point, and `suitability.py` tells the plain search whether slices would serve a function better.
"""
