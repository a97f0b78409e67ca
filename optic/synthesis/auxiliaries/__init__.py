"""The search for auxiliary variables that make an encoding smaller, which is `--aux`.

Two methods compete with the plain search, which adds no variable. One cuts the constraint's BDD into slices.
The other searches over sets of auxiliaries, and minimizes the encoding for each set that it tries. There, an
auxiliary is identified by the set of the constraint's models in which it is true, as a BDD. Two formulas that
agree on all models are the same auxiliary, and so are a formula and its negation.

Start reading at `schedule.py`, which divides the time among the methods.

| step | file |
|---|---|
| get sliced encodings, and judge whether the plain search can beat them | `sliced.py` |
| represent auxiliaries, and add them to the constraint | `space.py` |
| collect candidates from the constraint's gates and BDD | `candidates.py` |
| collect candidates from patterns in an encoding's clauses | `patterns.py` |
| list the sets that are one move from a given set | `neighbours.py` |
| find how many clauses a set needs | `measuring.py` |
| choose the next set to measure | `best_first.py` |
| write a formula for each auxiliary | `definitions.py` |

`recovery.py` finds definitions for the auxiliaries of the compiler's CNF, so that this CNF can compete too.
"""
