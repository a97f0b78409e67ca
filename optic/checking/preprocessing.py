"""What CaDiCaL's preprocessor leaves of a CNF. It removes clauses that only help propagation.

The visible variables are frozen, so the models over them stay the same. Auxiliaries may be eliminated.
"""

from pysat.process import Processor

from optic.base.clauses import numbering_from_one, proper, renumbered, variables_of
from optic.base.cnf import Cnf

_ROUNDS = 3
"""The rounds of all of CaDiCaL's default techniques. A solver repeats them during its search."""


def preprocessed(cnf: Cnf) -> list[list[int]]:
    """Return the clauses that the preprocessor leaves of `cnf`, in the numbers of `cnf`."""
    clauses = proper(cnf.clauses)
    if not clauses or not all(clauses):
        return [[]] if clauses else []
    variables = sorted(variables_of(clauses))  # CaDiCaL takes memory for every number up to the highest.
    number = {variable: new for new, variable in enumerate(variables, start=1)}
    frozen = [number[variable] for variable in cnf.visible if variable in number]
    with Processor(bootstrap_with=renumbered(clauses, number)) as processor:
        left = processor.process(rounds=_ROUNDS, freeze=frozen).clauses
    return renumbered(left, numbering_from_one(variables))
