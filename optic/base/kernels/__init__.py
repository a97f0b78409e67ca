"""Kernels: inner loops that are written in plain Python over arrays, and run as machine code.

Start with `machine.py`, which says how a kernel is written. `running.py` loads a kernel's machine code, and
on first use has `compiling.py` produce it with Numba. `lines.py` stores clauses and sparse matrices for
kernels, and `threads.py` spreads a kernel's work over the cores.
"""
