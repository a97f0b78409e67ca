"""Converts between optic and the objects of a Python caller.

`objects.py` makes constraints from functions, models and clauses, and `libraries.py` from PySAT formulas and
`dd` BDDs. `stamping.py` rewrites an encoding onto the caller's literals, and `pools.py` shares the caller's
`IDPool` safely.
"""
