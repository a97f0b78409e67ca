"""Minimum hitting set: the fewest columns that meet every row. Nothing here knows of clauses.

This is the MaxSAT problem of Ehlers and Palau Romero, section 4.4. A **row** is a set of **columns**; to the
caller it is a hard clause, and its columns are candidate primes. A **cover** is a set of columns that meets
every row. The size of a problem is its number of **entries**, the sum of the lengths of its rows. A
**prover** is a solver that raises the lower bound. Start reading at `solver.py`.

| step | files |
|---|---|
| run the steps below | `solver.py`, or `external.py` for a MaxSAT solver that the user names |
| simplify and split | `reduce.py`; `matrix.py` stores the rows for the compiled solvers |
| find small covers | `greedy.py`; `local_search.py` with its kernel `swaps.py` |
| run a portfolio | `portfolio.py` lists the solvers, `schedule.py` picks one, and `tasks.py` |
| | runs each in a thread |
| prove by MaxSAT | `maxsat.py` |
| prove by branch and cut | `programs.py` states the integer program for `scip.py` and `highs.py` |
| prove with symmetry | `symmetry.py` finds it for the orbital branching of `branching.py` and |
| | the cuts of `rank_cuts.py` |
| bound a huge problem | `packing.py` |
| give the columns weights | `weighted.py` |
| list all the smallest covers | `listing.py`, `scip_listing.py` |
"""
