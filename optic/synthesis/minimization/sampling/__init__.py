"""Quality `min` for functions with very many primes, of which none is listed.

The rows are a sample of the non-models, and the columns a pool of primes that grow from them. Both follow
the search: a cover's mistakes become rows, and the rows that are hard to cover become seeds of new primes.
"""
