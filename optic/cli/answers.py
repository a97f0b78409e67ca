"""Prints the answer of `optic solve`: as plain text, as JSON, or in the format of the competitions."""

from collections.abc import Mapping, Sequence
from typing import Any

from optic.base.progress import Progress
from optic.base.text import one_line
from optic.cli import common, status
from optic.cli.buses import Buses
from optic.compiler.solving.optimum import Optimum
from optic.formats import json_results

_LONGEST_LINE = 4096
"""The most characters that the SAT Competition allows in a line, counting the newline."""


class Plain:
    """Prints the verdict, and then a line for each variable. An empty line separates two solutions."""

    def __init__(self, is_listing: bool, buses: Buses | None = None) -> None:
        """`is_listing` says that all solutions are asked for. Each of `buses` is printed as one number."""
        self._is_listing, self._buses, self.count = is_listing, buses, 0
        self.objectives: Sequence[int] = ()
        """The value of each objective of a script. If there are several, an `Optimum` has them packed."""

    def _as_words(self, values: Mapping[str, int]) -> Mapping[str, int]:
        return self._buses.joined(values) if self._buses else values

    def progress(self, progress: Progress) -> None:
        """Receive the progress of an optimization. The plain format prints none."""

    def solution(self, values: Mapping[str, int], optimum: Optimum | None) -> None:
        """Print one solution, after the verdict if it is the first."""
        verdict = "satisfiable\n" if optimum is None else f"satisfiable\nobjective: {optimum}\n"
        if optimum and len(self.objectives) > 1:
            proof = "proved optimal" if optimum.optimal else "not proved optimal"
            verdict = f"satisfiable\nobjectives: {', '.join(map(str, self.objectives))}, {proof}\n"
        lines = (f"{one_line(name)} = {value}\n" for name, value in self._as_words(values).items())
        common.emit("".join(["\n" if self.count else verdict, *lines]))
        self.count += 1

    def end(self, optimum: Optimum | None, is_complete: bool, notes: Sequence[str]) -> int:
        """Finish the answer, and return the exit status.

        `is_complete` is false if a limit or Ctrl-C ended the search. The caller may then use another status.
        """
        if is_complete and not self.count:
            common.emit("unsatisfiable\n")
        return status.OK


class Json(Plain):
    """Collects the solutions, and prints one JSON object at the end."""

    def __init__(self, is_listing: bool, buses: Buses | None) -> None:
        super().__init__(is_listing, buses)
        self._solutions: list[Mapping[str, int]] = []

    def solution(self, values: Mapping[str, int], optimum: Optimum | None) -> None:
        """Record one solution."""
        self._solutions.append(values)
        self.count += 1

    def end(self, optimum: Optimum | None, is_complete: bool, notes: Sequence[str]) -> int:
        """Print the object, unless the search was cut short without a solution. Return the exit status."""
        fields: dict[str, Any] = {
            "satisfiable": bool(self._solutions),
            "values": self._solutions[0] if self._solutions else {},
            "objective": optimum and optimum.value,
            "bound": optimum and optimum.bound,
            "optimal": optimum and optimum.optimal,
        }
        if self.objectives:
            bound = fields["bound"] if len(self.objectives) == 1 else None
            fields |= {"objective": self.objectives[0], "bound": bound, "objectives": self.objectives}
        if self._buses:
            fields["words"] = self._as_words(fields["values"])
        if self._is_listing:
            fields |= {"solutions": self._solutions, "complete": is_complete}
        if self._is_listing and self._buses:
            fields["solution_words"] = list(map(self._as_words, self._solutions))
        if self._solutions or is_complete:
            common.emit(json_results.written({**fields, "notes": notes}))
        return status.OK


class Competition(Plain):
    """Prints an `o` line for each better objective value, and then the `s` line and the `v` lines.

    `numbers` gives each variable's number in a file like DIMACS. Its header may have `declared` more.
    """

    def __init__(self, is_listing: bool, format: str, numbers: Mapping[str, int], declared: int = 0) -> None:
        super().__init__(is_listing)
        self._format, self._numbers, self._declared = format, numbers, declared
        self._value: int | None = None
        self._is_optimal = False

    def progress(self, progress: Progress) -> None:
        """Print a new objective value at once, in case the process is killed."""
        if progress.value is not None and progress.value != self._value:
            self._value = progress.value
            common.emit(f"o {self._value}\n")

    def solution(self, values: Mapping[str, int], optimum: Optimum | None) -> None:
        """Print the `v` lines of one solution, after the `s` line if it is the first."""
        if optimum:
            self.progress(Progress("", value=self.objectives[0] if self.objectives else optimum.value))
        self._is_optimal = bool(optimum and optimum.optimal)
        verdict = "s OPTIMUM FOUND\n" if self._is_optimal else "s SATISFIABLE\n"
        lines = [f"v {line}\n" for line in _wrapped(self._value_words(values), _LONGEST_LINE - len("v \n"))]
        common.emit("".join(lines if self.count else [verdict, *lines]))
        self.count += 1

    def _value_words(self, values: Mapping[str, int]) -> list[str]:
        """Return the words of the `v` lines.

        The MaxSAT Evaluation wants one string of bits, of any length.
        """
        if self._format in ("opb", "wbo"):
            return [name if value else f"-{name}" for name, value in values.items()]
        if self._format not in ("wcnf", "dimacs", "knf"):
            return [f"{one_line(name)}={value}" for name, value in values.items()]
        true = {self._numbers[name] for name, value in values.items() if value}
        if self._format == "wcnf":
            highest = max([self._declared, *self._numbers.values()])
            return ["".join("01"[number in true] for number in range(1, highest + 1))]
        return [
            *(str(number if number in true else -number) for number in sorted(self._numbers.values())),
            "0",
        ]

    def end(self, optimum: Optimum | None, is_complete: bool, notes: Sequence[str]) -> int:
        """Print the `s` line if there was no solution. Return the competitions' status, also at a limit."""
        if self.count:
            return status.Answer.OPTIMAL if self._is_optimal else status.Answer.SATISFIABLE
        common.emit("s UNSATISFIABLE\n" if is_complete else "s UNKNOWN\n")
        return status.Answer.UNSATISFIABLE if is_complete else status.Answer.UNKNOWN


def _wrapped(words: Sequence[str], width: int) -> list[str]:
    """Wrap `words` into at least one line of at most `width`. A word may hold spaces, and is never cut."""
    lines, room = [list[str]()], width
    for word in words:
        if len(word) > room and lines[-1]:
            lines.append([])
            room = width
        lines[-1].append(word)
        room -= len(word) + 1
    return list(map(" ".join, lines))
