"""Boolean functions over numbered variables, on either back end of `dd`."""

import importlib
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from operator import and_
from types import ModuleType
from typing import Protocol, TypeAlias, TypeVar

from optic.base.clauses import Clause, Valuation

T = TypeVar("T")
_ClauseTree: TypeAlias = "dict[int, _ClauseTree]"
"""A trie of clauses, keyed by their next literal. The key 0 marks the end of a clause."""
_CUDD_OPTIONS = {"memory_estimate": 1 << 24, "initial_cache_size": 1 << 12}
"""The bytes by which CUDD sizes its first tables, and its first cache entries. Both grow as needed, and
larger ones are slow to set up."""
_FAST_GROWTH = 3_355_443
"""The slots up to which CUDD's table of nodes grows eagerly. CUDD would choose this for 512 MB."""


class Node(Protocol):
    """A Boolean function: what optic uses of `dd.cudd.Function` and `dd.autoref.Function`."""

    @property
    def level(self) -> int:
        """The position of the function's top variable in the order."""

    @property
    def negated(self) -> bool:
        """Whether the function is the complement of the BDD node that `low` and `high` belong to."""

    @property
    def low(self) -> "Node":
        """The BDD node's branch where the top variable is false, ignoring `negated`."""

    @property
    def high(self) -> "Node":
        """The BDD node's branch where the top variable is true, ignoring `negated`."""

    @property
    def support(self) -> set[str]:
        """The manager's names for the variables that the function depends on."""

    def __and__(self, other: "Node", /) -> "Node": ...
    def __or__(self, other: "Node", /) -> "Node": ...
    def __invert__(self) -> "Node": ...

    def __int__(self) -> int:
        """Return a key that identifies the function for as long as a reference to it exists."""

    def __len__(self) -> int:
        """Return the number of nodes in the function's BDD."""


@cache
def _backend(name: str | None) -> ModuleType:
    # dd loads networkx only to export graphs, and copes without it. That import would be half
    # of a small job's time.
    hide = "networkx" not in sys.modules
    if hide:
        sys.modules["networkx"] = None  # type: ignore[assignment]
    try:
        return importlib.import_module("dd.autoref" if name == "autoref" else "dd.cudd")
    except ImportError:
        return importlib.import_module("dd.autoref")
    finally:
        if hide:
            del sys.modules["networkx"]


def backend() -> ModuleType:
    """Return `dd.cudd` if the installed wheel has it and `OPTIC_BDD` is not `autoref`, else `dd.autoref`."""
    return _backend(os.environ.get("OPTIC_BDD"))


def has_cudd() -> bool:
    """Whether BDDs are compiled code. The pure-Python back end is many times slower."""
    return backend().__name__ == "dd.cudd"


def balanced(combine: Callable[[T, T], T], items: Iterable[T], neutral: T) -> T:
    """Combine `items` in a balanced tree, so that few steps touch a large operand."""
    level = list(items)
    while len(level) > 1:
        unpaired = level[-1:] if len(level) % 2 else []
        level = [*map(combine, level[::2], level[1::2]), *unpaired]
    return level[0] if level else neutral


class Diagrams:
    """A BDD manager. It reorders only when told, since CUDD's own trigger can vary between runs."""

    def __init__(self, order: Iterable[int]) -> None:
        options = _CUDD_OPTIONS if has_cudd() else {}
        self._manager = backend().BDD(**options)
        self._manager.configure(reordering=False, **({"loose_up_to": _FAST_GROWTH} if has_cudd() else {}))
        self.true: Node = self._manager.true
        self.false: Node = self._manager.false
        self.ite: Callable[[Node, Node, Node], Node] = self._manager.ite
        self._literals: dict[int, Node] = {}
        self._last_cnf: tuple[list[Clause], Node] = ([], self.true)
        self.order: list[int] = []
        self.declare(order)

    def declare(self, variables: Iterable[int]) -> None:
        """Put the variables that are new at the bottom of the order."""
        for variable in variables:
            if variable not in self._literals:
                self._manager.add_var(f"v{variable}")
                self._literals[variable] = self._manager.var(f"v{variable}")
                self._literals[-variable] = ~self._literals[variable]
                self.order.append(variable)

    def sift(self) -> None:
        """Search for an order that makes the live functions smaller."""
        if len(self.order) > 1:
            self._manager.reorder()
            self.order.sort(key=lambda variable: self._manager.level_of_var(f"v{variable}"))

    def literal(self, literal: int) -> Node:
        """The function of a declared variable, or of its negation."""
        return self._literals[literal]

    def branches(self, node: Node) -> tuple[int, Node, Node]:
        """The top variable of a function that is not constant, and its two cofactors."""
        if node.negated:
            return self.order[node.level], ~node.low, ~node.high
        return self.order[node.level], node.low, node.high

    def support(self, node: Node) -> set[int]:
        """The variables that a function depends on."""
        return {int(name[1:]) for name in node.support}

    def exists(self, variables: Iterable[int], node: Node) -> Node:
        """Return `node` with `variables` existentially quantified."""
        names = [f"v{variable}" for variable in variables if variable in self._literals]
        quantified: Node = self._manager.exist(names, node) if names else node
        return quantified

    def copy(self, source: "Diagrams", node: Node, known: dict[int, Node] | None = None) -> Node:
        """Copy the function `node` from the manager `source` into this one."""
        known = {int(source.true): self.true, int(source.false): self.false} if known is None else known
        if int(node) not in known:
            variable, low, high = source.branches(node)
            branches = self.copy(source, high, known), self.copy(source, low, known)
            known[int(node)] = self.ite(self._literals[variable], *branches)
        return known[int(node)]

    def all(self, nodes: Iterable[Node]) -> Node:
        """Return the conjunction of `nodes`."""
        return balanced(and_, nodes, self.true)

    def cube(self, valuation: Iterable[int]) -> Node:
        """Return the conjunction of the literals of `valuation`."""
        return self.all(map(self.literal, valuation))

    def cnf(self, clauses: Sequence[Clause]) -> Node:
        """Return the conjunction of `clauses`, none of which may repeat a variable.

        Clauses with the same first literals share the work on them.
        """
        if self._last_cnf[0] == clauses:  # A search and the final check often ask for the same CNF.
            return self._last_cnf[1]
        self._last_cnf = (list(clauses), self._conjoin(*self._trie(clauses)))
        return self._last_cnf[1]

    def within(self, node: Node, clauses: Sequence[Clause]) -> Node:
        """Return the conjunction of `node` and `clauses`, none of which may repeat a variable.

        The BDD of the clauses alone, which may be far larger, is never built.
        """
        return self._restrict(node, self._trie(clauses)[0])

    def _trie(self, clauses: Sequence[Clause]) -> tuple[_ClauseTree, dict[int, int]]:
        level = {sign * variable: i for i, variable in enumerate(self.order) for sign in (1, -1)}
        trie: _ClauseTree = {}
        for clause in clauses:
            branch = trie
            for literal in sorted(clause, key=level.__getitem__):
                branch = branch.setdefault(literal, {})
            branch[0] = {}
        return trie, level

    def _restrict(self, node: Node, trie: _ClauseTree) -> Node:
        if 0 in trie:
            return self.false
        for literal, rests in trie.items():
            unsatisfied = node & self._literals[-literal]
            if unsatisfied != self.false:
                node = self.ite(self._literals[literal], node, self._restrict(unsatisfied, rests))
        return node

    def _conjoin(self, trie: _ClauseTree, level: dict[int, int]) -> Node:
        if 0 in trie:
            return self.false
        node = self.true
        for literal in sorted(trie, key=level.__getitem__, reverse=True):
            node &= self._literals[literal] | self._conjoin(trie[literal], level)
        return node

    def point(self, node: Node, variables: Iterable[int], choose: Callable[[], bool] = bool) -> Valuation:
        """Return a model of the satisfiable `node` over `variables`. `choose` makes the free choices."""
        values = {}
        while node != self.true:
            variable, low, high = self.branches(node)
            values[variable] = low == self.false or (high != self.false and choose())
            node = high if values[variable] else low
        model = []
        for variable in variables:
            is_true = values[variable] if variable in values else choose()
            model.append(variable if is_true else -variable)
        return tuple(model)

    def count(self, node: Node, variables: int) -> int:
        """Return the number of models of `node` over so many `variables`, among them all that it uses."""
        counts, stack = {int(self.true): 1 << variables, int(self.false): 0}, [node]
        while stack:
            if int(top := stack.pop()) not in counts:
                _, low, high = self.branches(top)
                if missing := [branch for branch in (low, high) if int(branch) not in counts]:
                    stack += [top, *missing]
                else:
                    counts[int(top)] = (counts[int(low)] + counts[int(high)]) // 2
        return counts[int(node)]

    def holds(self, node: Node, true_literals: set[int]) -> bool:
        """The function's value under a full valuation."""
        while node != self.true and node != self.false:
            variable, low, high = self.branches(node)
            node = high if variable in true_literals else low
        return bool(node == self.true)


@dataclass(frozen=True)
class Function:
    """A constraint as BDDs: the valuations that must be models, and those that may be."""

    diagrams: Diagrams
    required: Node
    allowed: Node

    @classmethod
    def exact(cls, diagrams: Diagrams, node: Node) -> "Function":
        """A function without don't-cares."""
        return cls(diagrams, node, node)

    @property
    def has_dontcares(self) -> bool:
        """Whether some valuations may go either way."""
        return self.required != self.allowed

    @property
    def satisfiable(self) -> bool:
        """Whether any valuation must be a model."""
        return self.required != self.diagrams.false

    @cached_property
    def variables(self) -> Sequence[int]:
        """The variables that the function depends on, in the BDD's order."""
        support = self.diagrams.support(self.required) | self.diagrams.support(self.allowed)
        return [variable for variable in self.diagrams.order if variable in support]

    @property
    def is_unate(self) -> bool:
        """Whether the set of required models is monotone, increasing or decreasing, in each variable."""
        diagrams, models = self.diagrams, self.required

        def gains(literal: int) -> bool:
            others = diagrams.exists([abs(literal)], models & diagrams.literal(-literal))
            return bool(others & ~models == diagrams.false)

        return all(gains(variable) or gains(-variable) for variable in self.variables)

    def admits(self, valuation: Iterable[int]) -> bool:
        """Whether the partial valuation extends to a required model."""
        return bool(self.required & self.diagrams.cube(valuation) != self.diagrams.false)

    def prime_within(self, clause: Clause) -> Clause:
        """Return a prime implicate that is a subset of `clause`, which must be implied."""
        literal_of = self.diagrams.literal
        later = [self.diagrams.true]
        for literal in reversed(clause):
            later.append(later[-1] & literal_of(-literal))
        kept, models = [], self.required
        for literal, falsified in zip(clause, reversed(later[:-1]), strict=True):
            if models & falsified != self.diagrams.false:
                kept.append(literal)
                models &= literal_of(-literal)
        return tuple(sorted(kept, key=abs))

    def settled(self, clauses: Sequence[Clause]) -> "Function":
        """Return this function with each don't-care decided as its encoding `clauses` decides it."""
        return Function.exact(self.diagrams, self.diagrams.cnf(clauses))

    def satisfying(self, node: Node, clauses: Sequence[Clause]) -> Node:
        """Return the valuations in `node` that satisfy `clauses`, which belong to an encoding."""
        if self.has_dontcares:  # The clauses may decide them in a way that has no small BDD.
            return self.diagrams.within(node, clauses)
        return node & self.diagrams.cnf(clauses)
