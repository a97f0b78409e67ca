"""SMT-LIB 2.7 scripts of the logic QF_BV. Nothing here recurses, since real files nest very deep.

`syntax.py` gives S-expressions, `script.py` carries out the commands, and `elaboration.py` makes the typed
terms of `terms.py`. Those have two meanings, written apart so that each checks the other: `blasting.py`
gives gates, and `values.py` integers. `answers.py` words what `solve` found.
"""
