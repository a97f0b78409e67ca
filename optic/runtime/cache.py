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


def cached(key: str, compute: Callable[[], Any]) -> Any:
    """The value under this key, which must be made of what JSON holds."""
    path = os.path.join(folder(), f"{_digest(key)[:32]}.json")
    with (
        contextlib.suppress(OSError, ValueError, TypeError, KeyError, RecursionError),
        open(path, "rb") as file,
    ):
        entry = json.load(file)
        if entry["checksum"] == _digest(key, entry["value"]):
            return entry["value"]
    value = compute()
    with contextlib.suppress(OSError, InputError):
        os.makedirs(folder(), exist_ok=True)
        files.write(path, json.dumps({"key": key, "checksum": _digest(key, value), "value": value}))
    return value
