"""The folder of a long proof. Each record has a checksum, and one that fails it is treated as missing.

docs/reference/stored-results.md describes the files and their fields.

The log only grows, so a kill or a full disk can spoil no more than its last line. The other files are
replaced atomically. Every record is a fact by itself, so losing one costs only the work behind it.
"""

import contextlib
import hashlib
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from optic.base import files
from optic.base.errors import InputError, LimitError
from optic.base.options import option
from optic.base.version import VERSION
from optic.formats import json_results

FORMAT_VERSION = 1
IDENTITY, BEST, _LOG = "proof.json", "best.json", "log.jsonl"
RUN, BEST_COVER, CUTS, ATTEMPT = "run", "best", "cuts", "attempt"
"""The kinds of lines in the log."""
_DIGEST_DIGITS = 32
_ROWS_NAME = re.compile(rf"rows-[0-9a-f]{{{_DIGEST_DIGITS}}}\.json")
_VERSION = re.compile(rb'"format_version": ?([0-9]{1,9})')


def digest(value: object) -> str:
    """Return the checksum of a value that JSON can hold. Lists and tuples count alike."""
    return hashlib.sha256(json.dumps(value, separators=(",", ":")).encode()).hexdigest()[:_DIGEST_DIGITS]


def _verified(data: bytes) -> dict[str, Any] | None:
    """Return the fields of a record, or None if it is damaged."""
    with contextlib.suppress(ValueError, RecursionError):
        fields = json.loads(data)
        if isinstance(fields, dict) and fields.pop("checksum", None) == digest(fields):
            return fields
    return None


class Folder:
    """The files of one long proof. A failure to write raises `LimitError`, which keeps the best result."""

    def __init__(self, path: str) -> None:
        self.path = path

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Make the folder if it is not there, and keep other runs out of it during the `with` block."""
        if not self.path:
            raise InputError(f"{option('resume')} needs the name of a folder")
        try:
            os.makedirs(self.path, exist_ok=True)
            names = os.listdir(self.path)
        except OSError as error:
            raise InputError(f"cannot make or read the folder {self.path}: {error.strerror}") from None
        self._refuse_foreign_files(names)
        with contextlib.ExitStack() as stack:
            if sys.platform != "win32":
                import fcntl

                stack.callback(os.close, descriptor := os.open(self.path, os.O_RDONLY))
                try:
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise InputError(f"another run is using {self.path}; wait until it ends") from None
                except OSError:  # Some file systems have no locks. Two runs then only repeat some work.
                    pass
            yield

    def _refuse_foreign_files(self, names: list[str]) -> None:
        """Raise `InputError` if the folder is from a later release, or has a user's file of our name."""
        texts = {name: text for name in (IDENTITY, BEST, _LOG) if (text := self._bytes(name)).strip()}
        version = _VERSION.search(texts.get(IDENTITY, b""))
        if version and int(version[1]) > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has the format version {int(version[1])}, and this optic reads up to "
                f"{FORMAT_VERSION}; upgrade optic, or choose another folder"
            )
        # Any one file can show that the folder is ours, since the others may be damaged.
        has_rows = any(map(_ROWS_NAME.fullmatch, names))
        if texts and not (has_rows or self.read(BEST) or self.identity()):
            name = next(iter(texts))
            raise InputError(
                f"{self.path} has a {name} that is damaged, or not from a proof; choose another folder"
            )

    def _bytes(self, name: str) -> bytes:
        try:
            with open(os.path.join(self.path, name), "rb") as file:
                return file.read()
        except FileNotFoundError:
            return b""
        except OSError as error:
            raise InputError(f"cannot read {os.path.join(self.path, name)}: {error.strerror}") from None

    def read(self, name: str) -> dict[str, Any] | None:
        """Return the fields of the file `name`, or None if it is missing or damaged."""
        return _verified(self._bytes(name))

    def write(self, name: str, fields: Mapping[str, object], version: int = FORMAT_VERSION) -> None:
        """Replace the file `name`."""
        checksum = digest({"format_version": version, **fields})
        text = json_results.written({**fields, "checksum": checksum}, version, is_compact=True)
        try:
            files.write(os.path.join(self.path, name), text)
        except InputError as error:
            raise LimitError(str(error)) from None

    def identity(self) -> dict[str, Any] | None:
        """Return the record of the folder's `quality` and `constraint`, or None if it has none yet."""
        return self.read(IDENTITY) or next(self.entries(RUN), None)

    def begin_run(self, quality: str, constraint: str) -> None:
        """Record what the folder is for. The log repeats that, with the version that wrote the next lines."""
        if self.read(IDENTITY) is None:
            self.write(IDENTITY, {"quality": quality, "constraint": constraint})
        self.append(RUN, quality=quality, constraint=constraint, optic=VERSION)

    def entries(self, *kinds: str) -> Iterator[dict[str, Any]]:
        """Yield the fields of each line of the log that is not damaged, and is of one of these `kinds`."""
        verified = filter(None, map(_verified, self._bytes(_LOG).splitlines()))
        return (fields for fields in verified if fields.get("kind") in kinds)

    def append(self, kind: str, /, **fields: object) -> None:
        """Add a line to the log. It starts with the line break, which ends any line that was cut short."""
        fields = {"kind": kind, **fields}
        line = json.dumps({**fields, "checksum": digest(fields)}, separators=(",", ":"))
        try:
            with open(path := os.path.join(self.path, _LOG), "ab") as file:
                file.write(f"\n{line}".encode())
        except OSError as error:
            raise LimitError(f"cannot write {path}: {error.strerror}") from None
