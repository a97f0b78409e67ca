"""An external MaxSAT solver, called as in the MaxSAT Evaluations: `SOLVER FILE.wcnf`."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

from optic.base import files
from optic.base.errors import InputError, quoted
from optic.base.workers import processes
from optic.formats.clausal import wcnf
from optic.synthesis.cover.reduce import Row
from optic.synthesis.cover.tasks import Weights, total_weight


@dataclass(frozen=True)
class External:
    """The path of a MaxSAT solver, and a folder for its input file."""

    program: str
    scratch: str

    def solve(self, rows: Sequence[Row], weights: Weights = None) -> tuple[list[int], bool]:
        """Run the solver on `rows`. Return its cover, and whether it claims that none is smaller."""
        columns = sorted(set().union(*rows))
        number = {column: i for i, column in enumerate(columns)}
        path = os.path.join(self.scratch, f"rows-{os.getpid()}.wcnf")
        costs = [total_weight([column], weights) for column in columns]
        files.write(path, wcnf.of_cover([[number[column] for column in row] for row in rows], costs))
        try:
            run = processes.run([self.program, path])
        except OSError as error:
            raise self.failure(f"cannot be run: {error.strerror}") from None
        lines = [line.split() for line in run.stdout.decode(errors="replace").splitlines()]
        values = [word for line in lines if line[:1] == ["v"] for word in line[1:]]
        if not values:
            last = run.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            said = f" after saying {quoted(last)}" if last else ""
            raise self.failure(
                f"printed no model (no 'v' line), and ended with status {run.returncode}{said}"
            )
        cover = {columns[i] for i in _true_variables(values, len(columns))}
        if any(map(cover.isdisjoint, rows)):
            raise self.failure("printed a model that breaks a hard clause")
        return sorted(cover), ["s", "OPTIMUM", "FOUND"] in lines

    def failure(self, cause: str) -> InputError:
        """Return the error that reports `cause`, something that the solver did wrong."""
        return InputError(f"the MaxSAT solver {self.program} {cause}")


def _true_variables(values: list[str], count: int) -> list[int]:
    """Return the true variables, counted from 0, of the model whose `v` lines hold the words `values`.

    The Evaluations write a model as a string of bits since 2020, and as literals before. Both are accepted.
    """
    bits = "".join(values)
    if len(bits) == count and set(bits) <= {"0", "1"}:
        return [i for i, bit in enumerate(bits) if bit == "1"]
    return [int(word) - 1 for word in values if word.isdecimal() and 0 < int(word) <= count]
