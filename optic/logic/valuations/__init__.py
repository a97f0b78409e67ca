"""Sets of partial valuations: those that a quality makes a demand of, and those that clauses leave stuck.

`sets.py` states them once, as sections 4.2 and 4.3 of Ehlers and Palau Romero do. `bdds.py` and
`tables.py` are two ways to store them, and `choice.py` picks one.
"""
