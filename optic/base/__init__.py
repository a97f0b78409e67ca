"""What all features share: the basic types, errors, limits, files, and the running of jobs.

This package imports from no other package of optic. Start with `quality.py`, `gates.py` and `parsed.py`.

| topic | files |
|---|---|
| propagation quality | `quality.py`; `conjunctions.py` says when a conjunction keeps it |
| constraints | `gates.py`, `linear.py`, `parsed.py`, `quantifiers.py`, `names.py` |
| clauses | `clauses.py`, `packed_clauses.py`, `cnf.py`, `trail.py` (unit propagation), `sat.py` (solvers) |
| errors and wording | `errors.py`, `limits.py`, `options.py`, `text.py`, `values.py` |
| long jobs | `budget.py`, `messages.py`, `progress.py`, `steps.py`, and `workers/` |
| speed | `garbage_collection.py`, and `kernels/` for compiled inner loops |
| the disk | `files.py`, `cache.py`, `version.py` |
| graphs | `graphs.py`, `union_find.py` |
"""
