"""Minimum hitting set: the fewest columns that meet every row. Nothing here knows of clauses.

This is the MaxSAT problem of Ehlers and Palau Romero, section 4.4. Start with `solver.py`.
"""
