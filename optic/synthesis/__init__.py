"""Finds the smallest CNF encoding of a constraint at a given quality, and proves that none is smaller.

The method is that of Ehlers and Palau Romero (SAT 2018), section 4. Start reading at
`minimization/implicit_hitting_set.py`. The first three folders are that method, from the outside in:

| folder | what it does |
|---|---|
| `decomposition/` | splits a request into independent components; handles kept clauses, don't-cares |
| `minimization/` | finds the smallest encoding of one component at one quality |
| `cover/` | solves the minimum hitting set problems that minimization poses |
| `auxiliaries/` | searches for auxiliary variables that make an encoding smaller |
| `slices/` | encodes a wide constraint at `pc`, by cutting its BDD into small constraints |
| `any_width/` | finds one pattern of clauses that encodes a spec at every width |
| `frontier/` | finds the Pareto front of size against quality |
| `optima/` | lists every smallest encoding |
| `long_proofs/` | splits a proof into subproblems, which are recorded in a folder and run on many cores |
| `certificates/` | writes a proof of the quality and the lower bound, for `verifier.py` to check |

The files here carry one call of `synthesize` to a worker process and back:

| file | what it does |
|---|---|
| `modes.py` | runs the call in the caller's process, with one function for each mode |
| `resuming.py` | is the mode of a long proof: it opens the folder, and keeps the best result in it |
| `kept_variables.py` | matches the variables of kept clauses with those of the constraint |
| `requests.py` | defines what is sent to the worker |
| `jobs.py` | lists the functions that the worker runs |
| `plain.py` | is the job that synthesizes without auxiliary variables |
| `incumbents.py` | defines what the worker sends back: the best encoding so far, and a lower bound |
| `results.py` | turns the last incumbent into an `Encoding` with its notes |
| `exporting.py` | writes the MaxSAT instance behind the lower bound |
"""
