"""Readers and writers: DIMACS, PLA, tables, JSON, WCNF, and Python's own objects."""
