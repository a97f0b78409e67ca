"""Kernels: inner loops that are written in plain Python over arrays, and run as machine code.

Start with `machine.py`, which says how a kernel is written, and then `running.py`.

| step | files |
|---|---|
| choose between machine code and plain Python | `running.py` |
| find machine code on disk, and load it | `storage.py`, `processor.py` |
| run a kernel as plain Python until its machine code comes | `interpreting.py` |
| compile it meanwhile, with Numba in another process | `background.py`, `jobs.py`, `compiling.py` |

`lines.py` stores clauses and sparse matrices for kernels, and `threads.py` spreads a kernel's work over the
cores.
"""
