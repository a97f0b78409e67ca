"""The formats that list clauses, cardinality constraints or pseudo-Boolean constraints.

Start with `dimacs.py`. The readers return a `Cnf`, except that of OPB, which returns a `ParsedConstraint`.

| file | purpose |
|---|---|
| `dimacs.py` | reads and writes DIMACS CNF; also reads XOR lines, KNF and CNF+ |
| `literals.py` | reads the literals and the integers of a line |
| `sum_lines.py` | reads the cardinality and pseudo-Boolean constraints of KNF and CNF+ |
| `wcnf.py` | reads and writes WCNF, the format of MaxSAT |
| `opb.py` | reads OPB and WBO, the formats of the pseudo-Boolean competitions |
| `named_clauses.py` | reads and writes clauses with names in place of numbers |
| `clause_lists.py` | reads the Python lists of clauses that Open-CP and SboxAnalyzer print |
| `lp.py` | writes clauses as 0-1 inequalities, for MILP solvers |
"""
