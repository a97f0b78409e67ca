"""Shows results and live progress, in a terminal and in a notebook.

`watching.py` turns a job's messages into `Progress` values, which `terminal.py` and `notebook.py` display.
`html.py` renders results for a notebook.
"""
