"""The spec language: text -> tokens -> statements -> gates.

The same front end serves synthesis, which turns the gates into a BDD, and the compiler, which encodes wide
circuits. The arithmetic on words is in `formats/words/`. Start with `spec.py`.

| file | what it does |
|---|---|
| `tokens.py` | splits the text into the tokens of each statement |
| `syntax.py` | parses the tokens into the types of `statements.py` |
| `spec.py` | carries out the statements, and returns the parsed constraint |
| `evaluation.py` | evaluates one formula, and expands its ranges and its user-defined functions |
| `operators.py` | gives the meaning of each operator |
| `functions.py` | gives the meaning of each built-in function |
| `sboxes.py` | computes the tables of an S-box for `ddt`, `lat` and the like |
| `lint.py` | warns of likely mistakes |
| `settings.py` | rewrites a spec's text with other values for its constants |
| `widening.py` | parses one spec at many word widths |
"""
