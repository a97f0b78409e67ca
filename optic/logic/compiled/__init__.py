"""Kernels for constraints with many primes, each beside the Python that calls it.

`probes.py` and `firing.py` are compiled versions of `logic/probes.py` and `logic/firing.py`, which are the
ones to read first. `essential.py` finds the essential primes. `trie.py` and `diagram.py` store clauses and
BDDs as arrays.
"""
