"""Loads the kernels from Numba's cache on disk, compiling them on first use.

A kernel is a plain function whose module lists its types in `SIGNATURES`.
"""

import sys
import threading
from collections.abc import Callable
from typing import Any

from optic.budget import COMPILING, Budget

Kernel = Callable[..., Any]
_loading = threading.Lock()
_loaded: dict[Kernel, Kernel] = {}


def compiled(function: Kernel, budget: Budget) -> Kernel:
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

    signature = sys.modules[function.__module__].SIGNATURES[function]
    options = {"nogil": True, "error_model": "numpy"}
    loaded: Kernel
    with event.install_listener("numba:compile", Announcer()):
        try:
            loaded = numba.njit(signature, cache=True, **options)(function)
        except Exception:  # A damaged or unwritable cache fails in many ways, and only costs time.
            loaded = numba.njit(signature, **options)(function)
    return loaded
