"""Quality `min` for functions with so many primes that they are not listed.

The search solves a hitting set problem whose rows are a sample of the non-models, and whose columns are a
pool of primes grown from them. Both follow the search: the non-models that a cover admits join the sample,
and the non-models that are hard to cover become the seeds of new primes.

Start reading at `rounds.py`. `space.py` defines points and cubes, `points.py` draws the sample,
`expansion.py` grows primes, and `bound.py` gives a lower bound.
"""
