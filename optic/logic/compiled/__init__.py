"""Kernels for constraints with many primes, each beside the Python that calls it.

Inside them the i-th variable's literals have the **codes** 2i and 2i + 1 (negated), so `code ^ 1` is
the negation. A valuation has a flag for each code, which says whether that literal is true.
"""
