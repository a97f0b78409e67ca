"""Results of small searches, kept on disk.

An entry is written in one step, and carries a checksum of its key, its value and optic's own source. So any
change to optic that could change an encoding also changes every key. An entry that is missing, damaged,
wrong or unwritable is simply computed again, so processes can share the folder without locks.
"""

import contextlib
import hashlib
import json
import os
from collections.abc import Callable
from functools import cache
from typing import Any

from optic.formats import files
from optic.model.errors import InputError
from optic.model.version import VERSION


def folder() -> str:
    """Where the entries are."""
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.environ.get("OPTIC_CACHE") or os.path.join(shared, "optic")


@cache
def _source_digest() -> str:
    """Of the package's files, or of the archive that holds them."""
    package, archive = os.path.dirname(os.path.dirname(__file__)), getattr(__spec__.loader, "archive", None)
    sources = (
        os.path.join(at, name) for at, _, names in os.walk(package) for name in names if name.endswith(".py")
    )
    digest = hashlib.sha256(VERSION.encode())
    for path in [archive] if archive else sorted(sources):
        with contextlib.suppress(OSError), open(path, "rb") as file:
            digest.update(file.read())
    return digest.hexdigest()


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps([_source_digest(), *parts]).encode()).hexdigest()


def _path(key: str) -> str:
    return os.path.join(folder(), f"{_digest(key)[:32]}.json")


def read(key: str, is_right: Callable[[Any], bool]) -> Any:
    """The value under this key. Raises `KeyError` unless there is one that is intact and passes the check."""
    with contextlib.suppress(OSError, ValueError, TypeError, LookupError, RecursionError):
        with open(_path(key), "rb") as file:
            entry = json.load(file)
        if entry["checksum"] == _digest(key, entry["value"]) and is_right(entry["value"]):
            return entry["value"]
    raise KeyError(key)


def write(key: str, value: Any) -> None:
    """The value must be made of what JSON holds."""
    with contextlib.suppress(OSError, InputError):
        os.makedirs(folder(), exist_ok=True)
        files.write(_path(key), json.dumps({"key": key, "checksum": _digest(key, value), "value": value}))


def cached(key: str, compute: Callable[[], Any], is_right: Callable[[Any], bool]) -> Any:
    """The value under this key, which is computed and written if `read` finds none."""
    with contextlib.suppress(KeyError):
        return read(key, is_right)
    write(key, value := compute())
    return value
