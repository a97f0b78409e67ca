"""The folder of a long proof. Each record has a checksum, and one that fails it is treated as missing.

| file | what it holds |
|---|---|
| `proof.json` | the format's version, the quality, and a digest of the constraint |
| `best.json` | the best encoding and its lower bound, as `optic synth --json` writes them |
| `rows-KEY.json` | for one search, the hard clauses and the covering problems that they reduce to |
| `log.jsonl` | a line for each attempt at a subproblem, each set of cuts, and each better cover or bound |

The log only grows, so a kill or a full disk can spoil no more than its last line. The other files are
replaced atomically. Every record is a fact by itself, so losing one costs only the work behind it.
"""

import contextlib
import hashlib
import json
import os
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from optic.base import files
from optic.base.errors import InputError, LimitError
from optic.formats import json_results

FORMAT_VERSION = 1
IDENTITY, BEST, _LOG = "proof.json", "best.json", "log.jsonl"
_DIGEST_DIGITS = 32
_GOES_ON = "the same command goes on once it can write"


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
        try:
            os.makedirs(self.path, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {self.path}: {error.strerror}") from None
        self._refuse_foreign_files()
        files.check_writable(os.path.join(self.path, IDENTITY))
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

    def _refuse_foreign_files(self) -> None:
        """Raise `InputError` if the folder is from a later release, or has a user's file of our name."""
        for name in (IDENTITY, BEST):
            try:
                fields = json.loads(self._bytes(name))
            except (ValueError, RecursionError):
                continue
            version = fields.get("format_version") if isinstance(fields, dict) else None
            if name == IDENTITY and isinstance(version, int) and version > FORMAT_VERSION:
                raise InputError(
                    f"{self.path} has the format version {version}, and this optic reads up to "
                    f"{FORMAT_VERSION}; upgrade optic, or choose another folder"
                )
            is_ours = isinstance(fields, dict) and "checksum" in fields
            if not is_ours and not os.path.exists(os.path.join(self.path, _LOG)):
                raise InputError(f"{self.path} has a {name} that is not from a proof; choose another folder")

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
            raise LimitError(f"{error}; {_GOES_ON}") from None

    def entries(self) -> Iterator[dict[str, Any]]:
        """Yield the fields of each line of the log that is not damaged."""
        return filter(None, map(_verified, self._bytes(_LOG).splitlines()))

    def append(self, **fields: object) -> None:
        """Add a line to the log. It starts with the line break, which ends any line that was cut short."""
        line = json.dumps({**fields, "checksum": digest(fields)}, separators=(",", ":"))
        try:
            with open(path := os.path.join(self.path, _LOG), "ab") as file:
                file.write(f"\n{line}".encode())
        except OSError as error:
            raise LimitError(f"cannot write {path}: {error.strerror}; {_GOES_ON}") from None
