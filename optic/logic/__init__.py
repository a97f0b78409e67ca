"""BDDs, primes and unit propagation."""
