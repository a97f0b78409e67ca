"""Why a job failed: bad input, a limit or a bug. A failure without evidence of the first two is a bug."""

import signal
import sys
import traceback

from optic.base.budget import OutOfTime
from optic.base.errors import InputError, InternalError, LimitError, OpticError
from optic.base.workers import memory

KILLED = "the worker process was killed from outside, as the system does when it runs short of memory"
_DISTRIBUTIONS = {
    **dict.fromkeys(("pysat", "pysolvers"), "python-sat"),
    **{name: name for name in ("dd", "highspy", "llvmlite", "networkx", "numba", "numpy", "rich")},
}
"""What to install for each module that optic needs. Any other that cannot be found is a bug."""


def explained(error: BaseException) -> BaseException:
    """Classify an `error` that was just caught, and return the picklable error that the caller should get."""
    if isinstance(error, InputError | LimitError | OutOfTime):
        return type(error)(*error.args)
    if isinstance(error, InternalError) and error.trace:
        return error
    if memory.caused(error):
        return _out_of_memory()
    if (
        isinstance(error, ModuleNotFoundError)
        and (module := str(error.name).partition(".")[0]) in _DISTRIBUTIONS
    ):
        return LimitError(f"the module {error.name} is missing: pip install {_DISTRIBUTIONS[module]}")
    cause = error.args[0] if isinstance(error, OpticError) else f"{type(error).__name__}: {error}"
    return _bug(cause, "".join(traceback.format_exception(error)))


def of_death(status: int, peak_bytes: int, stderr_tail: str) -> OpticError:
    """Return the error for a worker that died, judging by its exit status, peak memory and standard error."""
    if memory.is_blamed_in(stderr_tail) or memory.is_near_limit(peak_bytes):
        return _out_of_memory()
    if sys.platform != "win32" and -status in (signal.SIGKILL, signal.SIGTERM):
        return LimitError(KILLED)
    how = f"crashed ({signal.strsignal(-status)})" if status < 0 else f"ended with status {status}"
    return _bug(f"the worker process {how}", stderr_tail)


def _out_of_memory() -> LimitError:
    return LimitError(f"the work needs more memory than the limit of {memory.limit() >> 20:,} MiB")


def _bug(cause: str, trace: str) -> InternalError:
    bug = InternalError(cause)
    bug.add_note(trace.rstrip() or "There is no traceback.")
    return bug
