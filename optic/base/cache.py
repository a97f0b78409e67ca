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

from optic.base import files
from optic.base.errors import InputError
from optic.base.version import PACKAGE_FOLDER, VERSION

MISSING = object()
MALFORMED = (ValueError, TypeError, LookupError, RecursionError)
"""What looking at a value of the wrong shape can raise."""
_checked: set[str] = set()
"""The checksums of the entries that this process has computed or checked."""


def folder() -> str:
    """Return the path of the cache's folder."""
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.environ.get("OPTIC_CACHE") or os.path.join(shared, "optic")


@cache
def _source_digest() -> str:
    """Return a hash of the package's source files, or of the archive that holds them."""
    archive = getattr(__spec__.loader, "archive", None)
    sources = (
        os.path.join(at, name)
        for at, _, names in os.walk(PACKAGE_FOLDER)
        for name in names
        if name.endswith(".py")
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
    """Return the value stored under `key`, or `MISSING` if it is absent, damaged or fails `is_right`.

    Each entry is checked with `is_right` only once in a process.
    """
    try:
        with open(_path(key), "rb") as file:
            entry = json.load(file)
        checksum, value = entry["checksum"], entry["value"]
        is_intact = checksum == _digest(key, value)
    except (OSError, *MALFORMED):
        return MISSING
    if not is_intact or not (checksum in _checked or is_right(value)):
        return MISSING
    _checked.add(checksum)
    return value


def write(key: str, value: Any) -> None:
    """Store `value`, which must be JSON data, under `key`. A failure to write is ignored."""
    with contextlib.suppress(OSError, InputError):
        os.makedirs(folder(), exist_ok=True)
        files.write(_path(key), json.dumps({"key": key, "checksum": _digest(key, value), "value": value}))


def cached(key: str, compute: Callable[[], Any], is_right: Callable[[Any], bool]) -> Any:
    """Return the value stored under `key`. If `read` finds none, compute the value and store it."""
    if (value := read(key, is_right)) is MISSING:
        write(key, value := compute())
        _checked.add(_digest(key, value))
    return value
