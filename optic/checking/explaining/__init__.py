"""`optic.propagate` and `optic.reasons`: what propagation does from one valuation, and why a clause is there.

| step | files |
|---|---|
| propagate from one valuation, step by step | `tracing.py`; `valuations.py` reads the user's valuation |
| find the implied literals that were missed | `backbone.py` |
| show the steps, and draw the implication graph | `trace_display.py`, `implication_graph.py` |
| give each clause its reason | `clause_reasons.py`, and in the worker process `necessity.py` |
| list the jobs of the worker process | `jobs.py` |
| hold the data | `records.py` |
"""
