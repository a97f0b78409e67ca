"""Finds the words that a spec rotates, shifts or reverses before it combines them with others.

In `rotl(a, 8) + b`, the bit i of b meets the bit i - 8 of a. With its bits renamed accordingly, a is an
operand like any other, and the BDD is as narrow as an adder's. Each gate votes for the rotation that lines up
the bits that meet in it. The results are only guesses, which the caller judges by their BDDs.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

from optic.base.gates import cone, inputs_of
from optic.base.linear import Linear
from optic.base.parsed import ParsedConstraint
from optic.formats.code.routines import Parameter, Rotation, parameters_of, places

_MOST_BITS = 6
"""A gate at which more bits than this meet reads whole words, and tells nothing of their alignment."""

Bit = tuple[int, int]
"""The position of a word among the parameters, and a place in that word."""


def candidates(
    parsed: ParsedConstraint, parameters: Sequence[Parameter], width: int
) -> list[dict[int, Rotation]]:
    """Return, for each growing word, the rotations of the others that line them up with it.

    Each guess maps the positions of words to their rotations. Empty and repeated guesses are left out.
    """
    words = [at for at, parameter in enumerate(parameters) if parameter.extra is not None]
    votes = Counter[tuple[int, int, Rotation]]()
    for bits in _meetings(parsed, words):
        for (word, place), (other, its_place) in permutations(bits, 2):
            length = parameters[other].length(width)
            for is_reversed in (False, True) if word != other else ():
                turn = its_place - Rotation(0, is_reversed).bit(place, length)
                votes[word, other, Rotation(_nearest(turn, length), is_reversed)] += 1
    usual = [key for key, count in votes.most_common() if count > width // 2]
    found = (_aligned_with(word, usual) for word in words)
    distinct = {tuple(sorted(guess.items())): guess for guess in found if guess}
    return list(distinct.values())


def _nearest(turn: int, length: int) -> int:
    """Return the rotation equivalent to `turn` that moves by at most half of `length` in either direction."""
    return (turn + length // 2) % length - length // 2


def _aligned_with(first: int, usual: Sequence[tuple[int, int, Rotation]]) -> dict[int, Rotation]:
    """Return the rotations that line up other words with the word `first`, following the commonest votes.

    Words that need no rotation are left out.
    """
    found = {first: Rotation()}
    while step := next((vote for vote in usual if vote[0] in found and vote[1] not in found), None):
        word, other, (turn, is_reversed) = step
        before = found[word]
        found[other] = Rotation(
            turn + (-before.turn if is_reversed else before.turn), is_reversed != before.is_reversed
        )
    return {word: rotation for word, rotation in found.items() if rotation != Rotation()}


def _meetings(parsed: ParsedConstraint, words: Sequence[int]) -> Iterator[set[Bit]]:
    """Yield, for each gate, the bits that meet in it: those of growing words nearest to its inputs.

    In a weighted sum, only the bits of one weight meet.
    """
    circuit = parsed.circuit
    place: Mapping[int, Bit] = places(parameters_of(parsed.variables), parsed.variables)
    nearest: dict[int, tuple[int, set[Bit]]] = {}
    """For each gate, its distance from the nearest bits of growing words, and those bits."""
    for index in cone(circuit.gates, [circuit.required]):
        operator, operands = gate = circuit.gates[index]
        if operator == "var" and operands[0] in place and place[operands[0]][0] in words:
            nearest[index] = 0, {place[operands[0]]}
        inputs = inputs_of(gate)
        columns: dict[int, list[tuple[int, set[Bit]]]] = {}
        weights = operator.weights if isinstance(operator, Linear) else [1] * len(inputs)
        for weight, wire in zip(weights, inputs, strict=True):
            if abs(wire) in nearest:
                columns.setdefault(abs(weight), []).append(nearest[abs(wire)])
        for column in columns.values():
            met = set[Bit]().union(*(bits for _, bits in column))
            if len(met) <= _MOST_BITS:
                yield met
                least = min(distance for distance, _ in column)
                closest = (bits for distance, bits in column if distance == least)
                nearest[index] = least + 1, set[Bit]().union(*closest)
