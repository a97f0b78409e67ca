"""One function that encodes a spec at every width of its words, which is `--any-width`.

The result is a **routine** (`formats/code/routines.py`): clauses before a loop over the bits, clauses in it,
and clauses after it. The spec is encoded at many widths, and a loop is guessed from those encodings. The
routine is then compared with them at a list of widths, and nothing is claimed for other widths. A word
**grows** if its length is the width plus a constant.

Start reading at `family.py`, which runs in the caller's process, and `loop_search.py`, which `jobs.py` starts
in a worker.

| step | file |
|---|---|
| guess how words are rotated against each other | `rotations.py` |
| choose one variable order for all widths | `bit_orders.py` |
| find a loop in encodings that treat all bit positions alike | `columns.py` |
| find a loop in encodings that repeat from bit to bit | `repetition.py` |
| find a loop in sliced encodings | `periods.py` |
| give a width clauses of its own where those are fewer | `family.py` |
"""
