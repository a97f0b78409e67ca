"""The images of hard clauses under a constraint's symmetries, such as swapping two operands.

A renaming and negation of variables that maps the set of primes to itself maps each valuation to one of which
every quality demands just as much. So the image of a hard clause is a hard clause, and costs no search.
"""

from collections.abc import Sequence

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.logic.codes import Codes
from optic.synthesis.cover import symmetry
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.reduce import Row


class SymmetricImages:
    """The symmetries of a list of primes, as permutations of its positions."""

    def __init__(self, primes: Sequence[Clause], variables: Sequence[int], budget: Budget) -> None:
        codes = Codes(variables)
        encoded = [tuple(map(codes.of.__getitem__, prime)) for prime in primes]
        # Each literal is tied to its negation, twice, so that the tie does not look like a prime.
        ties = [(position, position + 1) for position in range(0, codes.count, 2)] * 2
        position_of = {prime: position for position, prime in enumerate(encoded)}
        self._permutations = []
        for generator in symmetry.generators(Matrix.of([*encoded, *ties], budget), budget):
            keeps_negations_together = [image ^ 1 for image in generator[::2]] == generator[1::2]
            if keeps_negations_together:
                image = generator.__getitem__
                self._permutations.append(
                    [position_of[tuple(sorted(map(image, prime)))] for prime in encoded]
                )

    def images(self, hard_clause: Row, most: int) -> list[Row]:
        """Return `hard_clause` and all its images, or `hard_clause` alone if they are more than `most`."""
        return list(symmetry.images(hard_clause, self._permutations, most))
