"""Certificates of a result's quality and lower bound, which `verifier.py` checks without trusting optic.

Read the docstring of `verifier.py` first: it says what a certificate holds, and why that is a proof. As
there, a **column** is a candidate prime, and the **row** of a valuation is its hard clause: the columns that
fire under it. Then start at `writing.py`.

| file | runs in | what it does |
|---|---|---|
| `writing.py` | caller | asks a worker for the evidence, and writes the file |
| `certifying.py` | worker | finds a valuation for each row that the lower bound needs |
| `lemmas.py` | worker | splits the proof that no cover is smaller into lemmas |
| `pricing.py` | worker | proves one lemma by linear programming and case splits |
| `spec_comparison.py` | caller | tells whether a certificate is about a given spec |
| `certified_problem.py` | worker | compares their models and don't-cares as BDDs |
| `certificates/jobs.py` | worker | lists the two jobs |
| `certificates/requests.py` | both | defines what the jobs are asked, and what they answer |
"""
