"""Kernels for constraints with many primes, each beside the Python that calls it."""
