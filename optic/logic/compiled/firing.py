"""The compiled version of `logic/firing.py`: finds and shrinks hard clauses, in machine words and threads."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple, TypeAlias

from optic.base.budget import Budget
from optic.base.clauses import Valuation
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import WORD, Bytes, Ints, Longs, bit, ints, longs, lowest, ones
from optic.base.kernels.running import by_kernel_or_stand_in, compiled
from optic.base.kernels.threads import in_runs
from optic.base.quality import PC, Quality
from optic.logic.bdd import Function
from optic.logic.clause_list import ClauseList
from optic.logic.compiled.essential import essential_primes, mark_essential
from optic.logic.firing import FiringIndex, FoundHardClause

_Found: TypeAlias = tuple[tuple[int, ...], int, int | None]
"""The first three fields of a `FoundHardClause`."""
_RUNS = 2
_SHARED_PRIMES = 5000
"""With more primes, a batch is split into `_RUNS` parallel runs, which may find the same hard clauses."""
_ROOM = 1 << 14
"""How many numbers one call of the kernel can output, plus one hard clause of the greatest length."""
_HEADER = 4
_SIZE, _IMPLIED, _UNASSIGNED, _NEXT = range(_HEADER)
"""The fields of the header before each hard clause in the output.

`_UNASSIGNED` is -1 without a conflict, and `_NEXT` is the position of the next valuation.
"""
_CURRENT, _BEFORE, _OTHERS, _TRIED, _AFTER = range(5)
"""The slots of `_Work.states`.

`_CURRENT` is the state of the whole valuation, and `_AFTER + i` is that of the variables from the i-th on.
"""
_OPEN = 2
"""The value of an unassigned variable. An assigned one has the last bit of its true literal's code."""


class _Work(NamedTuple):
    """The kernel's working arrays.

    The state of a set of variables is two bitsets: the clauses that are falsified, and those that fire,
    counting only the literals of those variables.
    """

    lacking: Longs
    """For each code, the bitset of the clauses without that literal."""
    states: Longs
    values: Bytes
    picked: Longs
    words: int
    variables: int
    qp: int
    qc: int


class CompiledIndex:
    """A compiled `FiringIndex`, of all primes of a function without don't-cares and some kept clauses."""

    def __init__(self, function: Function, listed: ClauseList, budget: Budget) -> None:
        self._function, self._listed, self._budget = function, listed, budget
        self._codes, self._lines, self._count = listed.codes, listed.lines, len(listed.clauses)
        self._words = -(-self._count // WORD)

    @cached_property
    def _plain(self) -> FiringIndex:
        """The index on Python's integers, which stands in for kernels that are not compiled yet."""
        return FiringIndex(self._function, self._listed, self._budget)

    @cached_property
    def _lacking(self) -> Longs:
        lacking = longs(self._codes.count * self._words, -1)
        compiled(fill_index, self._budget)(self._lines, self._count, lacking, self._words)
        return lacking

    def essential_primes(self) -> list[int]:
        """Return the positions of the essential primes at `pc`, apart from those that are kept clauses."""
        return by_kernel_or_stand_in(
            mark_essential,
            self._essential_by_kernel,
            lambda budget: self._plain.essential_primes(budget),
            self._budget,
        )

    def _essential_by_kernel(self) -> list[int]:
        primes, kept = self._listed.primes, set(self._listed.others)
        found = essential_primes(self._function, self._lines, len(primes), self._codes, self._budget)
        return [position for position in found if primes[position] not in kept] if kept else found

    def hard_clauses(
        self, batches: Iterable[Sequence[Valuation]], quality: Quality
    ) -> Iterator[FoundHardClause]:
        """Yield short hard clauses for the valuations in `batches`, as `FiringIndex.hard_clauses` does."""
        picked, picked_bits = set[int](), longs(self._words)
        for batch in filter(None, batches):
            task = (list(dict.fromkeys(batch)), quality, picked_bits)
            for hard_clause, implied, unassigned in by_kernel_or_stand_in(
                find_hard_clauses,
                partial(self._by_kernel, *task),
                partial(self._by_integers, *task),
                self._budget,
            ):
                if is_unmet := picked.isdisjoint(hard_clause):
                    picked.add(hard_clause[0])
                    picked_bits[hard_clause[0] // WORD] |= bit(hard_clause[0] % WORD)
                yield FoundHardClause(hard_clause, implied, unassigned, is_unmet)

    def _run_length(self, valuations: int) -> int:
        return -(-valuations // (_RUNS if self._count > _SHARED_PRIMES else 1))

    def _by_integers(
        self, valuations: Sequence[Valuation], quality: Quality, picked: Longs, budget: Budget
    ) -> list[_Found]:
        """Return what `_by_kernel` does. As there, each run starts from the same picked clauses."""
        bits = sum(word % (1 << WORD) << WORD * at for at, word in enumerate(picked) if word)
        length, found = self._run_length(len(valuations)), list[_Found]()
        for start in range(0, len(valuations), length):
            for hard_clause in self._plain.hard_clauses([valuations[start : start + length]], quality, bits):
                budget.check()
                found.append(hard_clause[:3])
        return found

    def _by_kernel(self, valuations: Sequence[Valuation], quality: Quality, picked: Longs) -> list[_Found]:
        variables, words, lacking = self._codes.count // 2, self._words, self._lacking
        lines, kernel = self._codes.lines(valuations), compiled(find_hard_clauses, self._budget)
        qp, qc = (int(min(level, variables + 1)) for level in (quality.qp, quality.qc))

        def run(start: int, end: int) -> list[_Found]:
            states = longs(2 * words * (_AFTER + variables + 1))
            work = _Work(lacking, states, bytearray(variables), picked[:], words, variables, qp, qc)
            output, found = ints(_ROOM + _HEADER + self._count), []
            while start < end:
                at, filled = 0, kernel(work, self._count, quality == PC, lines, start, end, output, _ROOM)
                while at < filled:
                    size, implied, unassigned, start = output[at : at + _HEADER]
                    at += _HEADER + size
                    if size:
                        found.append(
                            (tuple(output[at - size : at]), implied, None if unassigned < 0 else unassigned)
                        )
            return found

        runs = in_runs(run, len(valuations), self._run_length(len(valuations)), self._budget)
        return list(chain.from_iterable(runs))


def fill_index(clauses: Lines, count: int, lacking: Longs, words: int) -> int:
    """Clear each clause's bit in the bitset `lacking` of each of its literals."""
    for clause in range(count):
        for i in range(clauses.starts[clause], clauses.starts[clause + 1]):
            lacking[clauses.entries[i] * words + clause // WORD] &= ~bit(clause % WORD)
    return 0


def find_hard_clauses(
    work: _Work, clauses: int, pc: int, valuations: Lines, start: int, end: int, output: Ints, room: int
) -> int:
    """Write the hard clauses of the valuations from `start` on, until `end` or until `room` is exceeded.

    Return how many numbers were written. A hard clause that is skipped has a header with size 0.
    """
    everything = _offset(work, _AFTER + work.variables)
    for word in range(work.words):
        used = -1 if clauses >= (word + 1) * WORD else ~(-1 << clauses % WORD)
        work.states[everything + word] = work.states[everything + work.words + word] = used
    filled = 0
    while start < end and filled <= room:
        for variable in range(work.variables):
            work.values[variable] = _OPEN
        for i in range(valuations.starts[start], valuations.starts[start + 1]):
            work.values[valuations.entries[i] >> 1] = valuations.entries[i] & 1
        _join(work, _AFTER + work.variables, _AFTER + work.variables, _CURRENT)
        for variable in range(work.variables):
            _step(work, _CURRENT, _CURRENT, variable)
        size = 0 if pc and _is_picked(work) else _size(work)
        while not pc and size > 1:
            _shrink(work)
            size, before = _size(work), size
            if size == before:
                break
        start += 1
        output[filled + _SIZE], output[filled + _NEXT] = size, start
        if size:
            _write(work, output, filled)
        filled += _HEADER + size
    return filled


def _offset(work: _Work, state: int) -> int:
    return 2 * work.words * state


def _step(work: _Work, source: int, target: int, variable: int) -> None:
    """Write to `target` the state `source` extended by `variable`."""
    states, words, lacking = work.states, work.words, work.lacking
    old, new = _offset(work, source), _offset(work, target)
    if work.values[variable] == _OPEN:
        positive = 2 * variable * words
        for word in range(words):
            ignoring = lacking[positive + word] & lacking[positive + words + word]
            falsified, firing = states[old + word], states[old + words + word]
            states[new + word], states[new + words + word] = (
                falsified & ignoring,
                falsified | firing & ignoring,
            )
    else:
        true = (2 * variable + work.values[variable]) * words
        for word in range(words):
            unsatisfied, falsified, firing = (
                lacking[true + word],
                states[old + word],
                states[old + words + word],
            )
            states[new + word], states[new + words + word] = falsified & unsatisfied, firing & unsatisfied


def _join(work: _Work, first: int, second: int, target: int) -> None:
    """Write to `target` the state of the union of two disjoint sets of variables."""
    states, words = work.states, work.words
    one, other, new = _offset(work, first), _offset(work, second), _offset(work, target)
    for word in range(words):
        ours, theirs = states[one + word], states[other + word]
        firing = ours & states[other + words + word] | states[one + words + word] & theirs
        states[new + word], states[new + words + word] = ours & theirs, firing


def _shrink(work: _Work) -> None:
    """Try each other value of each variable. Keep it if a clause is still demanded and no new one fires."""
    for variable in range(work.variables - 1, 0, -1):
        _step(work, _AFTER + variable + 1, _AFTER + variable, variable)
    before = _AFTER + work.variables
    for variable in range(work.variables):
        _join(work, before, _AFTER + variable + 1, _OTHERS)
        first = best = work.values[variable]
        for value in range(_OPEN + 1):
            if value != first:
                work.values[variable] = value
                _step(work, _OTHERS, _TRIED, variable)
                if _fires_subset(work) and _is_demanded(work):
                    _join(work, _TRIED, _AFTER + work.variables, _CURRENT)
                    best = value
        work.values[variable] = best
        _step(work, before, _BEFORE, variable)
        before = _BEFORE


def _fires_subset(work: _Work) -> bool:
    tried, current = _offset(work, _TRIED) + work.words, _offset(work, _CURRENT) + work.words
    some = new = 0
    for word in range(work.words):
        some |= work.states[tried + word]
        new |= work.states[tried + word] & ~work.states[current + word]
    return some != 0 and new == 0


def _is_demanded(work: _Work) -> bool:
    if _has_conflict(work, _TRIED):
        return _unassigned(work) <= work.qc
    return _unassigned(work) >= work.qp and _implied(work, _TRIED) >= work.qp


def _has_conflict(work: _Work, state: int) -> bool:
    falsified = 0
    for word in range(work.words):
        falsified |= work.states[_offset(work, state) + word]
    return falsified != 0


def _unassigned(work: _Work) -> int:
    count = 0
    for variable in range(work.variables):
        count += work.values[variable] == _OPEN
    return count


def _implied(work: _Work, state: int) -> int:
    count, firing = 0, _offset(work, state) + work.words
    for variable in range(work.variables):
        if work.values[variable] == _OPEN:
            touched, positive = 0, 2 * variable * work.words
            for word in range(work.words):
                ignoring = work.lacking[positive + word] & work.lacking[positive + work.words + word]
                touched |= work.states[firing + word] & ~ignoring
            count += touched != 0
    return count


def _size(work: _Work) -> int:
    size = 0
    for word in range(work.words):
        size += ones(work.states[_offset(work, _CURRENT) + work.words + word])
    return size


def _is_picked(work: _Work) -> bool:
    met = 0
    for word in range(work.words):
        met |= work.states[_offset(work, _CURRENT) + work.words + word] & work.picked[word]
    return met != 0


def _write(work: _Work, output: Ints, at: int) -> None:
    """Write the current hard clause and its header at `output[at]`, and pick its first clause."""
    conflict, end = _has_conflict(work, _CURRENT), at + _HEADER
    output[at + _IMPLIED] = 0 if conflict else _implied(work, _CURRENT)
    output[at + _UNASSIGNED] = _unassigned(work) if conflict else -1
    for word in range(work.words):
        firing = work.states[_offset(work, _CURRENT) + work.words + word]
        while firing:
            output[end] = word * WORD + lowest(firing)
            firing ^= bit(lowest(firing))
            end += 1
    work.picked[output[at + _HEADER] // WORD] |= bit(output[at + _HEADER] % WORD)
