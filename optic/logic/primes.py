"""Prime implicates, by memoised recursion on BDD nodes (Coudert and Madre, 1992).

They are the candidate clauses of Ehlers and Palau Romero, section 4: by their Proposition 2, a smallest
encoding of any quality needs no other clause.

The primes of `x ? high : low` are those of `low | high`, plus those of each cofactor that are not
among them, extended by the literal of x. Inside this file a clause is a bit mask with two bits a
variable, laid out so that sorting the masks does not depend on the BDD's order.
"""

from collections.abc import Iterable

from optic.base import limits
from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.base.errors import TooManyPrimes
from optic.logic.bdd import Function, Node
from optic.logic.prime_counting import count_primes

_MOST_WORK = 25_000_000
"""The most intermediate clauses, all of which stay in memory. It is reached in about five seconds."""
_WORK_PER_NODE = 60
"""The cost of visiting one BDD node, in intermediate clauses."""
_COUNTED_VARIABLES = 24
"""With more variables, there are usually too many primes, so they are counted before they are listed."""


def _refuse_if_too_wide(function: Function) -> None:
    if (count := len(function.variables)) > limits.COMPONENT_VARIABLES:
        raise TooManyPrimes(
            f"{count:,} variables depend on each other, and the limit is {limits.COMPONENT_VARIABLES:,}"
        )


def _too_many(limit: int) -> TooManyPrimes:
    return TooManyPrimes(f"the constraint has too many prime implicates (the limit is {limit:,})")


def primes(function: Function, budget: Budget, limit: int = limits.PRIMES) -> list[Clause]:
    """Every prime implicate of the required models, shortest first."""
    _refuse_if_too_wide(function)
    if len(function.variables) > _COUNTED_VARIABLES and (count_primes(function, limit) or 0) > limit:
        raise _too_many(limit)
    recursion = _Recursion(function, budget, limit)
    return recursion.clauses(recursion.primes(function.required))


def irredundant(function: Function, budget: Budget, limit: int | None = None) -> list[Clause]:
    """An encoding from which no clause or literal can be dropped (Minato and Morreale).

    It does not need all the primes, so it is the first result at quality `min`.
    """
    _refuse_if_too_wide(function)
    recursion = _Recursion(function, budget, limit or limits.PRIMES)
    return recursion.clauses(recursion.between(function.required, function.allowed)[0])


class _Recursion:
    def __init__(self, function: Function, budget: Budget, limit: int) -> None:
        self._diagrams, self._budget, self._limit = function.diagrams, budget, limit
        self._literals = [sign * variable for variable in sorted(function.variables) for sign in (-1, 1)]
        self._bit = {literal: 1 << position for position, literal in enumerate(self._literals)}
        self._work = 0
        true, false = self._diagrams.true, self._diagrams.false
        # Each entry holds its nodes, because a key is good only while they live.
        self._primes: dict[int, tuple[list[int], Node]] = {int(true): ([], true), int(false): ([0], false)}
        self._between: dict[tuple[int, int], tuple[list[int], Node, Node, Node]] = {}

    def primes(self, node: Node) -> list[int]:
        known = self._primes.get(int(node))
        if known is not None:
            return known[0]
        variable, low, high = self._diagrams.branches(node)
        common = self.primes(low | high)
        found, seen = list(common), set(common)
        for cofactor, bit in ((low, self._bit[variable]), (high, self._bit[-variable])):
            found += [mask | bit for mask in self.primes(cofactor) if mask not in seen]
        self._account(found)
        self._primes[int(node)] = (found, node)
        return found

    def between(self, required: Node, allowed: Node) -> tuple[list[int], Node]:
        """Return clauses whose conjunction lies between `required` and `allowed`, and that conjunction."""
        diagrams = self._diagrams
        if allowed == diagrams.true:
            return [], diagrams.true
        if required == diagrams.false:
            return [0], diagrams.false
        key = (int(required), int(allowed))
        if key not in self._between:
            level = min(required.level, allowed.level)
            variable = diagrams.order[level]
            (required0, required1), (allowed0, allowed1) = (
                diagrams.branches(node)[1:] if node.level == level else (node, node)
                for node in (required, allowed)
            )
            low, node0 = self.between(required0, allowed0 | ~required1)
            high, node1 = self.between(required1, allowed1 | ~required0)
            common, node = self.between(required0 | required1, (allowed0 | ~node0) & (allowed1 | ~node1))
            found = common + [m | self._bit[variable] for m in low] + [m | self._bit[-variable] for m in high]
            self._account(found)
            node &= diagrams.ite(diagrams.literal(variable), node1, node0)
            self._between[key] = (found, node, required, allowed)
        return self._between[key][:2]

    def _account(self, found: list[int]) -> None:
        # A cofactor or a projection has no more primes than the whole, so the refusal can come early.
        self._work += len(found) + _WORK_PER_NODE
        if len(found) > self._limit or self._work > _MOST_WORK:
            raise _too_many(self._limit)
        self._budget.check()

    def clauses(self, masks: Iterable[int]) -> list[Clause]:
        """Decode `masks` into clauses, sorted by length, then by variables, then by signs."""
        negatives = sum(bit for literal, bit in self._bit.items() if literal < 0)
        ordered = sorted(masks)
        ordered.sort(key=lambda mask: (mask | mask >> 1) & negatives)
        ordered.sort(key=int.bit_count)
        clauses: list[Clause] = [()] * len(ordered)
        for shift in range(0, len(self._literals), 16):
            keys = [mask >> shift & 0xFFFF for mask in ordered]
            literals = list(enumerate(self._literals[shift : shift + 16]))
            decoded = {key: tuple([x for bit, x in literals if key >> bit & 1]) for key in set(keys)}
            clauses = [clause + decoded[key] for clause, key in zip(clauses, keys, strict=True)]
        return clauses
