"""Reduces a request to searches on single functions, and puts their results together.

It splits a constraint into independent **components**, which share no variable, and deals with kept clauses
and don't-cares. `minimization/` does each search. Start reading at `whole_request.py`.

| file | what it does |
|---|---|
| `whole_request.py` | builds the BDDs of a request, and picks one of the methods below |
| `kept_clauses.py` | checks that the kept clauses are implied, and conjoins them to the constraint |
| `undetermined.py` | tries ways to fix the auxiliaries of kept clauses that are not determined |
| `dontcares.py` | tries ways to settle the don't-cares, at a quality above `min` |
| `alternatives.py` | interleaves the searches for those ways |
| `exact.py` | yields ever better encodings of the components, up to the proved optimum |
| `quality_min.py` | gives encodings at `min` before the primes are listed, or without listing them |
| `components.py` | lists each component's primes, and lets the components' searches take turns |
| `slack.py` | shares a finite qp among the components |
"""
