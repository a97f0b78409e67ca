"""The machine code of kernels on disk: what this machine has compiled, and what a wheel has brought.

Damaged or outdated code would crash or miscount. So each file begins with a checksum of its code, of the
kernel's Python and of the processor that it is for. A file whose checksum does not match is ignored.
"""

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

from optic.base.errors import InputError
from optic.base.kernels.processor import this_processor
from optic.base.version import VERSION

SHIPPED_FOLDER = os.path.join(os.path.dirname(__file__), "shipped")
"""Where a wheel from `scripts/build-wheel` has its kernels. A checkout has no such folder."""
_CHECKSUM_BYTES = 32
_CONSTANT = (int, float, tuple)


def symbol_of(kernel: Any) -> str:
    """Return the name of the C function in the object file of `kernel`."""
    return f"{kernel.__module__}.{kernel.__name__}".replace(".", "_")


def stored_code(kernel: Any) -> bytes | None:
    """Return machine code of `kernel` that fits this machine, preferring what was compiled for it."""
    return LocalFile(kernel).read() or ShippedFile(kernel).read()


def bytecode_size(kernel: Any) -> int:
    """Return the size of `kernel` with the functions that it calls. A larger one takes longer to compile."""
    items, _ = _dependencies(kernel)
    return sum(len(item.__code__.co_code) for item in items if hasattr(item, "__code__"))


class LocalFile:
    """One kernel's machine code for this very processor: beside its source, or else in optic's cache."""

    def __init__(self, kernel: Any) -> None:
        processor = this_processor().description.encode()
        # Each Python and each version has bytecode of its own, so they must not take each other's file.
        python = f"{sys.implementation.cache_tag} {sys.flags.optimize > 1}"
        platform = hashlib.sha256(processor + f"{python} {VERSION}".encode())
        self.name = f"{symbol_of(kernel)}.{platform.hexdigest()[:8]}.kernel"
        self._beside = os.path.join(os.path.dirname(kernel.__globals__["__file__"]), "__pycache__")
        # The bytecode is read from memory, since an upgrade may have changed the files meanwhile.
        items, facts = _dependencies(kernel)
        for code in filter(None, (getattr(item, "__code__", None) for item in items)):
            facts += [code.co_code, code.co_names, [c for c in code.co_consts if isinstance(c, _CONSTANT)]]
        self.key = processor + repr(facts).encode() + _compiler_source()
        """Everything that the machine code depends on."""

    def _folders(self) -> Iterator[str]:
        yield os.environ.get("NUMBA_CACHE_DIR") or self._beside
        from optic.base import cache

        yield cache.folder()

    def read(self) -> bytes | None:
        """Return the stored machine code, or None if it is missing, damaged or outdated."""
        for folder in self._folders():
            with contextlib.suppress(OSError), open(os.path.join(folder, self.name), "rb") as file:
                if code := _checked(file.read(), self.key):
                    return code
        return None

    def write(self, code: bytes) -> None:
        """Store `code` in the first writable folder. If there is none, the next process compiles again."""
        from optic.base import files

        for folder in self._folders():
            with contextlib.suppress(OSError, InputError):
                os.makedirs(folder, exist_ok=True)
                files.write(os.path.join(folder, self.name), _with_checksum(code, self.key))
                return


class ShippedFile:
    """One kernel's machine code for the baseline processor. It serves every version of Python and of LLVM."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._path = os.path.join(SHIPPED_FOLDER, f"{symbol_of(kernel)}.kernel")

    def _key(self) -> bytes:
        processor, (items, facts) = this_processor(), _dependencies(self._kernel)
        paths = sorted({sys.modules[item.__module__].__file__ or "" for item in items})
        modules = sorted(hashlib.sha256(_file_content(path)).hexdigest() for path in paths)
        return repr(
            [VERSION, sys.platform, processor.architecture, processor.baseline, facts, modules]
        ).encode()

    def read(self) -> bytes | None:
        """Return the machine code, or None if it is missing, damaged, outdated or for another processor."""
        with contextlib.suppress(OSError):
            if this_processor().baseline:
                return _checked(_file_content(self._path), self._key())
        return None

    def write(self, code: bytes) -> None:
        """Store `code`, which must have been compiled for the baseline processor."""
        from optic.base import files

        os.makedirs(SHIPPED_FOLDER, exist_ok=True)
        files.write(self._path, _with_checksum(code, self._key()))


def _with_checksum(code: bytes, key: bytes) -> bytes:
    return hashlib.sha256(key + code).digest() + code


def _checked(content: bytes, key: bytes) -> bytes | None:
    code = content[_CHECKSUM_BYTES:]
    return code if content == _with_checksum(code, key) else None


def _dependencies(kernel: Any) -> tuple[list[Any], list[object]]:
    """Return the functions and named tuples that `kernel` uses, and their argument names and constants."""
    items, facts = [kernel], list[object]()
    for item in items:
        facts.append([(name, _type_code(kind)) for name, kind in item.__annotations__.items()])
        values = list(item.__annotations__.values())
        if code := getattr(item, "__code__", None):
            values += map(item.__globals__.get, sorted(code.co_names))
        for value in values:
            if isinstance(value, _CONSTANT):
                facts.append(value)
            elif getattr(value, "__module__", "").startswith("optic.") and value not in items:
                items.append(value)
    return items, facts


def _type_code(kind: Any) -> object:
    """Return an array's type code, or the name of any other type."""
    return getattr(kind, "__metadata__", None) or getattr(kind, "__name__", None)


@cache
def _compiler_source() -> bytes:
    return _file_content(os.path.join(os.path.dirname(__file__), "compiling.py"))


def _file_content(path: str) -> bytes:
    loader: Any = __spec__.loader  # It also reads from a zipped package.
    content: bytes = loader.get_data(path)
    return content
