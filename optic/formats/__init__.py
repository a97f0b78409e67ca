"""The readers and writers of every format, and the public types `Constraint` and `Encoding`.

A reader turns text or a Python object into a `ParsedConstraint`, which is a circuit over named variables, or
into a `Cnf` if the format holds clauses. A writer turns clauses into text. Start with `loading.py`.

| file | purpose |
|---|---|
| `constraint.py` | the public `Constraint`, `load` and `parse` |
| `detection.py` | recognizes a file's format by its extension or its content |
| `loading.py` | calls the reader for that format |
| `outputs.py` | what the options `pla` and `outputs` ask of the outputs of a circuit or a table |
| `aiger.py` | reads AIGER circuits |
| `matching.py` | pairs the variables of a user's CNF with those of a constraint |
| `differences.py` | lists the clauses in which two CNFs differ |
| `records.py` | the data of an encoding, on which the writers work |
| `encoding.py` | the public `Encoding`, whose methods call the writers |
| `json_results.py` | writes results as JSON, and reads them back |

| folder | purpose |
|---|---|
| `clausal/` | DIMACS, KNF, CNF+, WCNF, OPB, WBO, clauses with names, and LP |
| `tables/` | truth tables and tables of allowed rows, as CSV, Markdown or Berkeley PLA |
| `language/` | optic's own spec language |
| `smtlib/` | SMT-LIB scripts of the logic QF_BV |
| `words/` | bit-blasting: the arithmetic, as gates, that specs, SMT-LIB and `Builder` use |
| `sboxes/` | turns the values of an S-box into a spec |
| `python/` | constraints from Python objects, and encodings over a caller's PySAT literals |
| `code/` | writes an encoding as a function in C, Rust or Python |
| `display/` | shows results and progress in a terminal or a notebook |
"""
