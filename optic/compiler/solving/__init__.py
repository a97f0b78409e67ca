"""Solving a compiled circuit: the SAT solvers, relevancy and theories."""
