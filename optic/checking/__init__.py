"""`optic check`: grades the propagation quality of any CNF, and compares its models with a constraint's.

A grade is a pair of bounds: the quality that is proved, and the best quality that is not refuted. A series of
jobs in the worker process narrows them. A *counterexample* is a partial valuation under which unit
propagation misses an implied literal or a conflict, and a *witness* is a counterexample as it is reported.
The variables that are not visible are auxiliary; `Grade` and the reports call them *hidden*.

Start with `tester.py`, and then `schedule.py`.

| step | files |
|---|---|
| match the variables, and run the jobs | `tester.py`, `schedule.py`, `jobs.py` |
| with `--preprocessed`, run CaDiCaL's preprocessor first | `preprocessing.py` |
| record what is known | `records.py`, `findings.py` |
| refute by random probing | `probing.py`; `shrinking.py` shrinks the counterexamples |
| prove from the structure | `structure.py`: `horn.py`, or `tree_proof.py` with `cuts.py`, `fixpoints.py` |
| decide `pc` by one SAT query | `query.py` |
| decide or measure exactly, by BDDs | `exact.py` |
| compare the models | `exact.py`; by SAT, `equivalence.py` with `miter.py` and `sweeping.py` |
| estimate how much propagation finds | `walks.py` |
| report | `grade.py`, `witnesses.py`, `wording.py` |
| explain one valuation, or each clause | `explaining/` |
"""
