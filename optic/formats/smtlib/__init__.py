"""Reads SMT-LIB 2.7 scripts of the logic QF_BV, and bit-blasts them. Start with `script.py`.

No function here recurses over a term, since real files nest very deep. A term has two semantics, as gates and
as integers. They are implemented separately, so that each checks the other.

| file | what it does |
|---|---|
| `syntax.py` | parses the text into S-expressions |
| `script.py` | carries out the commands, and collects the queries |
| `elaboration.py` | resolves names, and makes the typed terms of `terms.py` |
| `unsupported.py` | words the errors for what is outside QF_BV, and lists Z3's aliases |
| `definitions.py` | finds the assertions that only define a constant |
| `blasting.py` | turns the terms into gates |
| `values.py` | evaluates the terms on integers |
| `answers.py` | checks a model from `solve`, and writes the responses |
"""
