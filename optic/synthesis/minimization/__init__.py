"""The smallest encoding of one Boolean function at one quality (Ehlers and Palau Romero, section 4).

An encoding is chosen among the function's primes. Each valuation that the quality makes a demand of gives a
**hard clause**: one of the primes that fire under it must be chosen. A **cover** is a set of primes that
satisfies the hard clauses. `cover/` finds the smallest one; there, and in any matrix, a hard clause is a row
and a prime is a column. Start reading at `implicit_hitting_set.py`.

| file | what it does |
|---|---|
| `method_choice.py` | picks the implicit or the explicit method, and runs it a step at a time |
| `implicit_hitting_set.py` | the main method: covers the known hard clauses, then looks for more |
| `counterexamples.py` | finds valuations that a cover leaves stuck against the quality |
| `hard_clauses.py` | turns counterexamples into hard clauses, and stores them |
| `symmetric_images.py` | derives more hard clauses from the function's symmetries |
| `pacing.py` | decides when the loop does optional work |
| `explicit_hitting_set.py` | the method for `min` that covers all hard clauses at once |
| `nonmodels.py` | lists those hard clauses from a truth table |
| `best.py` | holds the best cover and the lower bound |
| `model_check.py` | checks the models of a result before it leaves the worker |

Where the primes are too many to list, `sampling/` serves quality `min` and `essentials.py` the stronger
qualities. `greedy.py` is the paper's baseline.
"""
