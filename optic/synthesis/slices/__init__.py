"""Guaranteed propagation at any width: a narrow BDD is a chain of small constraints.

Cut the BDD between two levels. The **states** of the cut are its sub-functions other than false, and a
**code** spells them in auxiliary variables. A **slice** is the relation between the code above, the
variables in between and the code below. It is small, so it can be encoded at `pc` exactly.

Why the whole is then `pc`: at a fixpoint of unit propagation, each slice has a model for each literal
that is left. If the states that a slice can support at a cut are always *all* those that the code's
valuation leaves (the slice is **closed**), the two slices at each cut agree on them. The slices form no
cycle, so any model of one extends, slice by slice, to a model of the whole.

In the order of the work: `chain` and `orders` find a narrow BDD. `codes`, `tables` and `trees` say what a
slice is. `exact` and `direct` (with `thresholds`) give its clauses, `plan` picks the cuts, `layout` numbers
the variables, and `pruning` drops what neighbours make needless. `horn` is the shortcut for loose monotone
constraints. `search` runs it all, and nothing leaves it without passing `checks`.
"""
