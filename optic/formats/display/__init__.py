"""Shows results and live progress, in a terminal and in a notebook.

`watching.py` turns a job's messages into `Progress` values, which `terminal.py` and `notebook.py` display.
`pages.py` shows a constraint and an encoding in a notebook, with `formula_text.py` and `clause_matrix.py`.
`html.py` and `svg.py` have the parts from which every result's page is made.
"""
