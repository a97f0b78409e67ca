"""The worker's side of `Builder.solve`, `solutions` and `minimize`: a thin layer on PySAT's solvers and RC2.

| file | job |
|---|---|
| `incremental.py` | the live solver: models, model enumeration and unsatisfiable cores |
| `upper_bounds.py` | ever cheaper models from the live solver |
| `local_changes.py` | the first of those, by changing one term of the cost at a time |
| `lower_bounds.py` | ever higher lower bounds, in a second worker |
| `cost_bounds.py` | the encoding of a bound on the cost, as assumptions |

Neither the model-improving search nor the core-guided one is the better everywhere. So both run, and their
results are passed to each other.
"""
