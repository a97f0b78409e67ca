"""Long proofs: the proof of a lower bound is split into subproblems, which are recorded as they close.

The best encoding and the hard clauses are usually known within seconds, and the rest of the time goes to
showing that no smaller cover exists. That question falls into cases that need nothing from each other, so
they can run on any core or machine, in any run (cube and conquer: Heule, Kullmann, Wieringa and Biere, 2011).
As in `cover/`, a **row** is a hard clause and a **column** is a candidate prime.
Start at `resumable_search.py`.

| file | runs in | what it does |
|---|---|---|
| `synthesis/resuming.py` | caller | opens the folder, and keeps the best result in it |
| `resumable_search.py` | worker | takes turns between the implicit hitting set loop and the subproblems |
| `search_record.py` | worker | saves and restores that loop's rows, cover and bound |
| `conquering.py` | worker | hands out the subproblems of one set of rows, and records their results |
| `tree.py` | worker | holds the subproblems, their bounds and the estimate of the work left |
| `executors.py` | worker | runs subproblems on the local cores or on a Dask cluster |
| `attempts.py` | further workers | closes one subproblem, or splits it |
| `long_proofs/jobs.py` | further workers | lists the jobs |
| `records.py`, `folder.py` | all | define what is sent and stored, and how it is stored |
"""
