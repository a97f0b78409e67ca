"""Assertions that only give a term a name, as verification tools write one for each value.

With the term in place of its name, constants fold through and equal terms are shared.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optic.base.graphs import bottom_up
from optic.formats.smtlib.terms import SmtTerm, Terms


class Definitions(NamedTuple):
    """Terms are positions."""

    terms: dict[int, int]
    """For each constant that is defined, its term. None depends on itself."""
    others: list[int]
    """The conjuncts that define nothing."""

    def order(self, terms: Terms, roots: Sequence[int]) -> list[int]:
        """All that the roots depend on, also through definitions. Each comes after what it depends on."""

        def needed(position: int) -> Sequence[int]:
            return [self.terms[position]] if position in self.terms else terms[position].arguments

        return bottom_up(terms.cone(roots)[::-1], int, needed)


def definitions(terms: Terms, assertions: Sequence[int]) -> Definitions:
    """A constant's first equation defines it, unless that would close a cycle."""
    conjuncts, defining, by = list(_conjuncts(terms, assertions)), dict[int, int](), dict[int, int]()
    for conjunct in conjuncts:
        for constant, term in _solved(terms, conjunct):
            if constant not in defining and term != constant:
                defining[constant], by[constant] = term, conjunct
                break
    for constant in _cycle_breakers(terms, defining):
        del defining[constant], by[constant]
    used = set(by.values())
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
    """Each constant that this is an equation for, with the term that it must equal."""
    if terms[conjunct].operator != "=":
        return
    for left, right in (terms[conjunct].arguments, terms[conjunct].arguments[::-1]):
        own = terms[left]
        if own.operator == "variable":
            yield left, right
        elif own.operator == "=" and terms[own.arguments[0]].sort == 1:  # As in (= (= bit #b1) condition).
            for bit, value in (own.arguments, own.arguments[::-1]):
                if terms[bit].operator == "variable" and terms[value].operator == "constant":
                    other = terms.add(SmtTerm("constant", 1, (), (1 - terms[value].indices[0],)))
                    yield bit, terms.add(SmtTerm("ite", 1, (right, value, other)))


def _cycle_breakers(terms: Terms, defining: dict[int, int]) -> list[int]:
    """A term is settled once all that it depends on is. Where none can be, the earliest definition goes."""
    readers: dict[int, list[int]] = {}
    lacking: dict[int, int] = {}
    for position in terms.cone([*defining, *defining.values()]):
        needed = {defining[position]} if position in defining else set(terms[position].arguments)
        lacking[position] = len(needed)
        for own in needed:
            readers.setdefault(own, []).append(position)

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
