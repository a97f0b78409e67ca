"""Minimum hitting set: the fewest columns that meet every row. Nothing here knows of clauses."""
