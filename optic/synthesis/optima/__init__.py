"""`optic.optima`: every smallest encoding of a constraint, and the clauses that they share.

Start reading at `one_function.py`.

| step | file |
|---|---|
| the public function and its result, in the caller's process | `smallest.py` |
| prove the size, and then list each component's optima | `jobs.py`, `search.py` |
| list the smallest encodings of one function at one quality | `one_function.py` |
| put the components' optima together | `products.py` |
| what the worker sends back | `records.py` |
| the result as text, as JSON and in a notebook | `display.py` |
"""
