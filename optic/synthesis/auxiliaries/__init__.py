"""Finding auxiliary variables that make an encoding smaller.

An auxiliary is known by the set of the constraint's models on which it is true, as a BDD. Two formulas
that agree on all models are the same auxiliary, and so are a formula and its negation.
"""
