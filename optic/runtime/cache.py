"""Results of small searches, kept on disk.

An entry is written in one step and carries a checksum of its key and value. One that is missing,
damaged or unwritable is simply computed again, so processes can share the folder without locks.
"""

import contextlib
import hashlib
import json
import os
from collections.abc import Callable
from typing import Any

from optic.formats import files
from optic.model.errors import InputError
from optic.model.version import VERSION


def folder() -> str:
    """Where the entries are."""
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.environ.get("OPTIC_CACHE") or os.path.join(shared, "optic")


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps([VERSION, *parts]).encode()).hexdigest()


def _path(key: str) -> str:
    return os.path.join(folder(), f"{_digest(key)[:32]}.json")


def read(key: str) -> Any:
    """The value under this key. Raises `KeyError` if there is none that is intact."""
    with (
        contextlib.suppress(OSError, ValueError, TypeError, KeyError, RecursionError),
        open(_path(key), "rb") as file,
    ):
        entry = json.load(file)
        if entry["checksum"] == _digest(key, entry["value"]):
            return entry["value"]
    raise KeyError(key)


def write(key: str, value: Any) -> None:
    """The value must be made of what JSON holds."""
    with contextlib.suppress(OSError, InputError):
        os.makedirs(folder(), exist_ok=True)
        files.write(_path(key), json.dumps({"key": key, "checksum": _digest(key, value), "value": value}))


def cached(key: str, compute: Callable[[], Any]) -> Any:
    """The value under this key, which is computed and written if it is not there."""
    with contextlib.suppress(KeyError):
        return read(key)
    write(key, value := compute())
    return value
