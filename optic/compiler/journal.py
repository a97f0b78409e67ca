"""Makes a builder's calls all or nothing.

All of a builder's state is in **logs**: lists, dicts and packed clauses that only grow at their ends, and
whose entries never change. So cutting each back to its earlier length undoes any work, wherever that was
interrupted. Anything else that a builder keeps is a memo of a pure function, or an index whose entries are
checked against a log.
"""

import gc
from collections.abc import Callable
from typing import Any, NamedTuple, ParamSpec, Protocol, TypeAlias, TypeVar

from optic.formats.python import pools

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


class _ListLike(Protocol):
    def __len__(self) -> int: ...

    def __delitem__(self, tail: slice, /) -> None: ...


Log: TypeAlias = _ListLike | dict[Any, Any]


class Mark(NamedTuple):
    """A state of a builder that the journal can go back to."""

    lengths: list[int]
    pool: pools.PoolState | None
    was_collecting: bool
    """Whether the garbage collector was on. An interrupt during a pause can leave it off."""


class Journal:
    """The logs of one builder, and the pool that it takes numbers from, if it has one."""

    def __init__(self, pool: Any = None) -> None:
        self._pool = pool
        self._logs: list[Log] = []

    def watch(self, *logs: Log) -> None:
        """Add `logs` to those that `undo` cuts back."""
        self._logs += logs

    def mark(self) -> Mark:
        """Return the present state, for `undo`."""
        pool = None if self._pool is None else pools.state_of(self._pool)
        return Mark(list(map(len, self._logs)), pool, gc.isenabled())

    def undo(self, mark: Mark) -> None:
        """Go back to an earlier state."""
        while True:
            try:
                return self._cut_back(mark)
            except KeyboardInterrupt:  # A second Ctrl-C must not leave this half done.
                continue

    def run(
        self, work: Callable[Parameters, Returned], /, *arguments: Parameters.args, **named: Parameters.kwargs
    ) -> Returned:
        """Call `work` and return its result. If it raises, undo its changes first.

        `work` must run no code of the user's that makes terms, such as a generator, since undoing would leave
        those terms without their gates.
        """
        mark = self.mark()
        try:
            return work(*arguments, **named)
        except BaseException:
            self.undo(mark)
            raise

    def trial(self, work: Callable[[], Returned]) -> Returned:
        """Call `work` and return its result, but undo its changes in any case."""
        mark = self.mark()
        try:
            result = work()
            self._cut_back(mark)
        except BaseException:
            self.undo(mark)
            raise
        return result

    def _cut_back(self, mark: Mark) -> None:
        for log, length in zip(self._logs, mark.lengths, strict=True):
            if isinstance(log, dict):
                while len(log) > length:
                    log.popitem()
            else:
                del log[length:]
        if mark.pool is not None:
            pools.restore(self._pool, mark.pool)
        if mark.was_collecting:
            gc.enable()
