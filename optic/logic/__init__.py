"""BDDs, primes, valuation sets and unit propagation."""
