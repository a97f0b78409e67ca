"""Readers of truth tables and of tables that list the allowed valuations.

A table is read in three steps. `cells.py` splits the text into a header and rows of cells, `columns.py` turns
each column into bits, and `meaning.py` builds the constraint. Start with `read` in `meaning.py`. `pla.py`
stands alone, and reads and writes Berkeley PLAs.
"""
