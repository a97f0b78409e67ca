"""The mirror images of rows under a constraint's symmetries, such as operands that swap.

A renaming and negation of variables that maps the primes to themselves maps each valuation to one
that is owed just as much. So an image of a row is a row, and costs no search.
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
        spelled = [tuple(map(codes.of.__getitem__, prime)) for prime in primes]
        # Each literal is tied to its negation, twice, so that the tie does not look like a prime.
        ties = [(position, position + 1) for position in range(0, codes.count, 2)] * 2
        position_of = {prime: position for position, prime in enumerate(spelled)}
        self._permutations = []
        for generator in symmetry.generators(Matrix.of([*spelled, *ties], budget), budget):
            keeps_negations_together = [image ^ 1 for image in generator[::2]] == generator[1::2]
            if keeps_negations_together:
                image = generator.__getitem__
                self._permutations.append(
                    [position_of[tuple(sorted(map(image, prime)))] for prime in spelled]
                )

    def images(self, row: Row, most: int) -> list[Row]:
        """The row and all its images, or just the row if there are more than `most`."""
        return list(symmetry.images(row, self._permutations, most))
