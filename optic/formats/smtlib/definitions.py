"""Finds the assertions that only give a term a name. Verification tools write one for each value.

When the term is substituted for its name, constants fold through it and equal terms are shared.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optic.base.graphs import bottom_up
from optic.formats.smtlib.terms import SmtTerm, Terms


class Definitions(NamedTuple):
    """A script's assertions, split into definitions and the rest. Each term is a position in `Terms`."""

    terms: dict[int, int]
    """The defining term of each defined constant. No constant depends on itself."""
    others: list[int]
    """The conjuncts that define nothing."""

    def order(self, terms: Terms, roots: Sequence[int]) -> list[int]:
        """Return `roots` and all they depend on, also through definitions, in topological order."""

        def needed(position: int) -> Sequence[int]:
            return [self.terms[position]] if position in self.terms else terms[position].arguments

        return bottom_up(terms.cone(roots)[::-1], int, needed)


def definitions(terms: Terms, assertions: Sequence[int]) -> Definitions:
    """Find the definitions in `assertions`. A constant's first equation defines it, barring a cycle."""
    conjuncts, defining, equation_of = list(_conjuncts(terms, assertions)), dict[int, int](), dict[int, int]()
    for conjunct in conjuncts:
        for constant, term in _solved(terms, conjunct):
            if constant not in defining and term != constant:
                defining[constant], equation_of[constant] = term, conjunct
                break
    for constant in _cycle_breakers(terms, defining):
        del defining[constant], equation_of[constant]
    used = set(equation_of.values())
    return Definitions(defining, [conjunct for conjunct in conjuncts if conjunct not in used])


def _conjuncts(terms: Terms, assertions: Sequence[int]) -> Iterator[int]:
    seen, stack = set[int](), list(reversed(assertions))
    while stack:
        if (position := stack.pop()) not in seen:
            seen.add(position)
            if terms[position].operator == "and":
                stack += reversed(terms[position].arguments)
            else:
                yield position


def _solved(terms: Terms, conjunct: int) -> Iterator[tuple[int, int]]:
    """Yield each constant that `conjunct` can be solved for, with the term that the constant must equal."""
    if terms[conjunct].operator != "=":
        return
    for left, right in (terms[conjunct].arguments, terms[conjunct].arguments[::-1]):
        side = terms[left]
        if side.operator == "variable":
            yield left, right
        elif side.operator == "=" and terms[side.arguments[0]].sort == 1:  # As in (= (= bit #b1) condition).
            for bit, value in (side.arguments, side.arguments[::-1]):
                if terms[bit].operator == "variable" and terms[value].operator == "constant":
                    other = terms.add(SmtTerm("constant", 1, (), (1 - terms[value].indices[0],)))
                    yield bit, terms.add(SmtTerm("ite", 1, (right, value, other)))


def _cycle_breakers(terms: Terms, defining: dict[int, int]) -> list[int]:
    """Return the constants whose definitions must be dropped so that no cycle is left.

    A term is settled once all that it depends on is settled. When no more terms can be settled, the earliest
    unsettled definition is dropped.
    """
    readers: dict[int, list[int]] = {}
    lacking: dict[int, int] = {}
    for position in terms.cone([*defining, *defining.values()]):
        needed = {defining[position]} if position in defining else set(terms[position].arguments)
        lacking[position] = len(needed)
        for dependency in needed:
            readers.setdefault(dependency, []).append(position)

    def settle(ready: list[int]) -> None:
        for position in ready:
            for reader in readers.get(position, ()):
                lacking[reader] -= 1
                if lacking[reader] == 0:
                    ready.append(reader)

    settle([position for position, count in lacking.items() if count == 0])
    breakers = []
    for constant in defining:
        if lacking[constant] > 0:
            breakers.append(constant)
            lacking[constant] = 0
            settle([constant])
    return breakers
