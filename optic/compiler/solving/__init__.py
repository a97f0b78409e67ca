"""Solves a builder's CNF: single models, unsatisfiable cores, enumeration and optimization.

Each builder has a **live solver**, an incremental SAT solver in a worker process that it keeps between calls.
Start reading at `session.py`.

| step | file |
|---|---|
| the solving methods of `Builder` | `session.py` |
| enumerate models, or find the best one | `listing.py`, `optimum.py` |
| send the live solver the clauses that it lacks | `live.py` |
| keep a worker between jobs, and run a second one beside it | `persistent_worker.py` |
| the jobs, and their arguments and results | `jobs.py`, `requests.py` |
| the worker's side of the jobs | `in_worker/` |
| check each model, and read the values from it | `models.py` |
| the value of any term in a solution, and the literals of a hint | `evaluation.py` |
| solve from scratch: with another solver, relevancy or a theory | `standalone.py` |
| relevancy propagation, and the user's theory | `relevancy.py`, `theory.py` |
"""
