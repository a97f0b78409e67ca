"""Reasoning about a constraint as a Boolean function: BDDs, prime implicates and unit propagation.

Synthesis and checking both build on this package. Start with `bdd.py`, and then read `primes.py`.

| step | files |
|---|---|
| build a BDD from gates | `building.py`, on `bdd.py`, `orders.py` and `sums.py` |
| take a short cut to the BDD of a CNF | `skolem.py`, `enumeration.py` |
| split it into independent components | `components.py` |
| warn if it is unsatisfiable or always true | `triviality.py` |
| count and list its prime implicates | `prime_counting.py`, `primes.py`; `clause_list.py` holds the list |
| find valuations that clauses leave stuck | `probes.py`, `propagation.py`, `valuations/`, `set_protocol.py` |
| find the primes that fire under them | `firing.py` |

`compiled/` has kernels for the last two steps, and `codes.py` numbers the literals for them. `jobs.py` lists
the jobs that a caller can run in a worker.
"""
