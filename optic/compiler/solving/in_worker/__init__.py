"""The worker's side of `Builder.solve`, `solutions` and `minimize`: a thin layer on PySAT's solvers and RC2.

| file | job |
|---|---|
| `session.py` | the live solver: models, lists of models, and assumptions that clash |
| `descending.py` | ever cheaper models from the live solver, under the bounds of `ceilings.py` |
| `ascending.py` | ever higher floors, in a second worker |

Neither end is the better one everywhere, so both run, and each hears what the other finds.
"""
