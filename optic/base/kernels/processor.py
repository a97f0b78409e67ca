"""LLVM as optic needs it: a description of this processor, targets to compile for, and a loader of code."""

import contextlib
import ctypes
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, NamedTuple


class Baseline(NamedTuple):
    """An old processor of one architecture, whose machine code runs on nearly all processors in use."""

    name: str
    features: tuple[str, ...]
    """The features that a processor must have, beyond those that every one of its architecture has."""


_BASELINES = {
    "x86_64": Baseline("x86-64-v2", ("cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3")),
    "aarch64": Baseline("generic", ()),
    "arm64": Baseline("generic", ()),
}


class Processor:
    """This machine's processor. Making one loads llvmlite, so use `this_processor`."""

    def __init__(self) -> None:
        import llvmlite.binding as llvm

        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        features = ""
        with contextlib.suppress(RuntimeError):  # LLVM cannot ask every processor.
            features = llvm.get_host_cpu_features().flatten()
        triple, name = llvm.get_process_triple(), llvm.get_host_cpu_name()
        self.architecture, self.features = triple.split("-")[0], features.split(",")
        self.description = f"{triple} {name} {features} {llvm.llvm_version_info}"
        self._targets = llvm.Target.from_triple(triple)
        self.target = self._target(name, features)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), self.target)
        self._parse = llvm.ObjectFileRef.from_data

    def _target(self, name: str, features: str) -> Any:
        return self._targets.create_target_machine(name, features, opt=3, jit=True)

    @cached_property
    def baseline(self) -> Baseline | None:
        """The baseline of this architecture, or None if there is none or this processor falls short of it."""
        found = _BASELINES.get(self.architecture)
        return found if found and all(f"+{feature}" in self.features for feature in found.features) else None

    def baseline_target(self) -> Any:
        """Return LLVM's machine for the `baseline`, which must exist."""
        assert self.baseline
        return self._target(self.baseline.name, "")

    def function(self, code: bytes, symbol: str) -> Callable[[int], int]:
        """Load the object file `code`, and return its C function `symbol`."""
        self._engine.add_object_file(self._parse(code))
        self._engine.finalize_object()
        return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)(self._engine.get_function_address(symbol))


this_processor = cache(Processor)
