"""Runs kernels as machine code, which is compiled on first use and kept on disk.

`machine.py` says what a kernel is. Loading one takes only llvmlite, which starts some ten times as fast
as Numba. Damaged or outdated code would crash or miscount, so each file begins with a checksum of its
code, the kernel's Python and the processor. If that does not match, the kernel is compiled again.
"""

import contextlib
import ctypes
import hashlib
import os
import sys
import threading
from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, ParamSpec, get_args

from optic.base.budget import Budget
from optic.base.errors import InputError
from optic.base.messages import Notice
from optic.base.progress import COMPILING, UNPREPARED
from optic.base.version import VERSION

Arguments = ParamSpec("Arguments")
_CHECKSUM_BYTES = 32
_CONSTANT = (int, float, tuple)
_SECONDS_TO_SPARE = 25
"""The time needed to start compiling. With less, the kernels that find hard clauses may use all of it."""
_loading = threading.RLock()
_loaded: dict[object, Callable[..., int]] = {}


def compiled(kernel: Callable[Arguments, int], budget: Budget) -> Callable[Arguments, int]:
    """Return `kernel` as machine code, which lets other threads run.

    If the kernel has to be compiled first, a notice is sent through `budget`.
    """
    if _is_interpreted():
        return kernel
    with _loading:
        if kernel not in _loaded:
            _loaded[kernel] = _load(kernel, budget)
    return _loaded[kernel]


def is_ready(kernel: Callable[..., int]) -> bool:
    """Whether `kernel` can run without the seconds that compiling takes."""
    with _loading:
        return kernel in _loaded or is_stored(kernel)


def is_stored(kernel: Callable[..., int]) -> bool:
    """Whether another process could run `kernel` without compiling it."""
    return _is_interpreted() or _ObjectFile(kernel).read() is not None


def is_affordable(kernel: Callable[..., int], budget: Budget) -> bool:
    """Whether `kernel` is ready, or there is time to compile it.

    If not, a notice is sent, and the caller falls back on plain Python.
    """
    if budget.remaining > _SECONDS_TO_SPARE or is_ready(kernel):
        return True
    budget.send(Notice(UNPREPARED))
    return False


def _is_interpreted() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


class _Processor:
    """LLVM, set up for this machine."""

    def __init__(self) -> None:
        import llvmlite.binding as llvm

        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        features = ""
        with contextlib.suppress(RuntimeError):  # LLVM cannot ask every processor.
            features = llvm.get_host_cpu_features().flatten()
        triple, name = llvm.get_process_triple(), llvm.get_host_cpu_name()
        self.description = f"{triple} {name} {features} {llvm.llvm_version_info}"
        self.target = llvm.Target.from_triple(triple).create_target_machine(name, features, opt=3, jit=True)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), self.target)
        self._parse = llvm.ObjectFileRef.from_data

    def function(self, code: bytes, symbol: str) -> Callable[[int], int]:
        """Load the object file `code`, and return its C function `symbol`."""
        self._engine.add_object_file(self._parse(code))
        self._engine.finalize_object()
        return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)(self._engine.get_function_address(symbol))


_processor = cache(_Processor)


class _ObjectFile:
    """One kernel's machine code on disk: beside its source, or else in optic's cache."""

    def __init__(self, kernel: Any) -> None:
        self.symbol = f"{kernel.__module__}.{kernel.__name__}".replace(".", "_")
        processor = _processor().description.encode()
        # Each Python and each version has bytecode of its own, so they must not take each other's file.
        platform = hashlib.sha256(processor + f"{sys.implementation.cache_tag} {VERSION}".encode())
        self._name = f"{self.symbol}.{platform.hexdigest()[:8]}.kernel"
        self._beside = os.path.join(os.path.dirname(kernel.__globals__["__file__"]), "__pycache__")
        self._key = processor + _fingerprint(kernel)

    def _folders(self) -> Iterable[str]:
        yield os.environ.get("NUMBA_CACHE_DIR") or self._beside
        from optic.base import cache

        yield cache.folder()

    def _with_checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self._key + code).digest() + code

    def read(self) -> bytes | None:
        """Return the stored machine code, or None if it is missing, damaged or outdated."""
        for folder in self._folders():
            with contextlib.suppress(OSError), open(os.path.join(folder, self._name), "rb") as file:
                content = file.read()
                if content == self._with_checksum(content[_CHECKSUM_BYTES:]):
                    return content[_CHECKSUM_BYTES:]
        return None

    def write(self, code: bytes) -> None:
        """Store `code` in the first writable folder. If there is none, the next process compiles again."""
        from optic.base import files

        for folder in self._folders():
            with contextlib.suppress(OSError, InputError):
                os.makedirs(folder, exist_ok=True)
                files.write(os.path.join(folder, self._name), self._with_checksum(code))
                return


def _fingerprint(kernel: Any) -> bytes:
    """Return everything that the machine code of `kernel` depends on.

    The kernel's code is read from memory, since an upgrade may have changed the files after they were loaded.
    """
    facts: list[object] = []
    used = [kernel]
    for item in used:
        facts.append(item.__annotations__)
        values = list(item.__annotations__.values())
        if code := getattr(item, "__code__", None):
            facts += [code.co_code, code.co_names, [c for c in code.co_consts if isinstance(c, _CONSTANT)]]
            values += map(item.__globals__.get, code.co_names)
        for value in values:
            if isinstance(value, _CONSTANT):
                facts.append(value)
            elif getattr(value, "__module__", "").startswith("optic.") and value not in used:
                used.append(value)
    return repr(facts).encode() + _source(os.path.join(os.path.dirname(__file__), "compiling.py"))


@cache
def _source(path: str) -> bytes:
    loader: Any = __spec__.loader  # It also reads from a zipped package.
    source: bytes = loader.get_data(path)
    return source


@contextlib.contextmanager
def _optimizing() -> Iterator[None]:
    """Unset `NUMBA_OPT` while Numba compiles. At level 0, calls of Numba's runtime would stay in the code."""
    level = os.environ.pop("NUMBA_OPT", None)
    try:
        yield
    finally:
        if level is not None:
            os.environ["NUMBA_OPT"] = level


def _load(kernel: Any, budget: Budget) -> Callable[..., int]:
    file = _ObjectFile(kernel)
    code = file.read()
    if code is None:
        budget.send(Notice(COMPILING))
        with _optimizing():
            from optic.base.kernels import compiling

            code = compiling.object_code(kernel, file.symbol, _processor().target)
        file.write(code)
    function = _processor().function(code, file.symbol)
    layout = _layout(kernel)

    def call(*arguments: object) -> int:
        table = array("q")
        _pack(arguments, layout, table)
        return function(table.buffer_info()[0])

    return call


def _layout(annotated: Any) -> list[Any]:
    """Describe each argument or field: 0 for an integer, an array's item size, or a named tuple's layout."""
    layout: list[Any] = []
    for name, kind in annotated.__annotations__.items():
        if not isinstance(kind, type):
            layout.append(array(get_args(kind)[1]).itemsize)
        elif name != "return":
            layout.append(0 if kind is int else _layout(kind))
    return layout


def _pack(values: Iterable[Any], layout: list[Any], table: "array[int]") -> None:
    """Append to `table` each integer in `values` and the address of each array, flattening named tuples."""
    for value, kind in zip(values, layout, strict=True):
        if isinstance(kind, list):
            _pack(value, kind, table)
        elif not kind:
            table.append(value)
        elif (view := memoryview(value)).itemsize != kind:
            raise TypeError(f"a kernel needs items of {kind} bytes, not {view.itemsize}")
        else:
            table.append(ctypes.addressof(ctypes.c_char.from_buffer(view)) if view.nbytes else 0)
