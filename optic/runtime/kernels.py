"""Loads compiled kernels from Numba's cache on disk, compiling them on first use.

A kernel is a plain function whose module lists its types in `SIGNATURES`. Numba trusts its cache, and
damaged machine code would crash or miscount. So a kernel's files are sealed with a checksum when they
are written. If the seal does not match, they are compiled and written again, once.
"""

import contextlib
import hashlib
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from optic.formats import files
from optic.model.errors import InputError
from optic.model.progress import COMPILING
from optic.runtime.budget import Budget

Kernel = Callable[..., Any]
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_loading = threading.Lock()
_loaded: dict[Kernel, Kernel] = {}


def compiled(function: Kernel, budget: Budget) -> Kernel:
    """The function as machine code. The budget's listener hears if that takes compiling."""
    with _loading:
        if function not in _loaded:
            _loaded[function] = _load(function, budget)
    return _loaded[function]


def _load(function: Kernel, budget: Budget) -> Kernel:
    import numba
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            budget.send("notice", COMPILING)

        def on_end(self, _: object) -> None:
            """The next phase announces itself."""

    if numba.config.DISABLE_JIT:
        return function
    signature = sys.modules[function.__module__].SIGNATURES[function]
    kernel: Kernel
    with event.install_listener("numba:compile", Announcer()):
        try:
            kernel = _through_cache(numba.njit(cache=True, **_OPTIONS)(function), signature)
        except (OSError, RuntimeError):  # No folder can be written, or the disk is full.
            kernel = numba.njit(signature, **_OPTIONS)(function)
    return kernel


def _through_cache(dispatcher: Any, signature: str) -> Kernel:
    seal = _Seal(Path(dispatcher.stats.cache_path), dispatcher.py_func)
    if not seal.is_intact():
        dispatcher.recompile()  # With nothing compiled yet, this only empties the cache's index.
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    if dispatcher.stats.cache_misses:
        seal.renew()
    kernel: Kernel = dispatcher
    return kernel


class _Seal:
    """The checksum of one kernel's files, for this version of Python."""

    def __init__(self, folder: Path, function: Kernel) -> None:
        stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        python = f"py{sys.version_info.major}{sys.version_info.minor}"
        self._folder, self._pattern = folder, f"{stem}-*.{python}*.nb[ic]"
        self._path = folder / f"{stem}.{python}.sha256"

    def _checksum(self) -> bytes:
        contents = (path.read_bytes() for path in sorted(self._folder.glob(self._pattern)))
        return hashlib.sha256(b"".join(contents)).hexdigest().encode()

    def is_intact(self) -> bool:
        """Whether the files are as they were when they were sealed."""
        try:
            return self._path.read_bytes() == self._checksum()
        except OSError:
            return False

    def renew(self) -> None:
        """Seal the files as they are. If that fails, the next process compiles again."""
        with contextlib.suppress(OSError, InputError):
            files.write(self._path, self._checksum())
