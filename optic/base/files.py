"""The one place where files are read and written."""

import codecs
import contextlib
import importlib
import io
import os
import re
import sys
from collections.abc import Iterable
from typing import IO, TypeAlias

from optic.base import limits
from optic.base.errors import InputError, Place, quoted, suggestion

PathLike: TypeAlias = str | os.PathLike[str]
Text: TypeAlias = str | list[str]
"""A text, or the pieces that make it up."""
STANDARD_STREAM = "-"

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_COMPRESSIONS = {
    ".gz": ("gzip", re.compile(b"\x1f\x8b")),
    ".bz2": ("bz2", re.compile(b"BZh[1-9](1AY&SY|\x17rE8P)")),
    ".xz": ("lzma", re.compile(b"\xfd7zXZ\0")),
}
"""For each extension, the module that handles it, which is imported on demand, and its magic bytes."""
_CHUNK = 1 << 20
"""The bytes read at a time. Asking for the whole limit at once would reserve that much for every file."""
BINARY_AIGER = r"aig(?:[ \t]+[0-9]+){5,9}[ \t\r]*(?:\n|\Z)"
"""The header of binary AIGER. Such a file is never cleaned as text, since that would change its gates."""
_FENCE = re.compile(r"^[ \t]*```+[\w \t+#.-]*$", re.MULTILINE)
_NO_PROSE = re.compile(
    r"^[ \t]*(?:"
    r"[{|]|\((?:set|decl|def|assert|check)|\.[a-z]"  # A line of JSON, a Markdown table, SMT-LIB or a PLA,
    r"|aag |p cnf|var |aux |def \w+\(|table \w+ *=|\w+[ \t]*=|.*(?<!\w)/\*"  # of AIGER, DIMACS or a spec,
    r"|(?:(?:-?[0-9]\w*+|[-*xtf]|true|false)(?:[ \t,;|]++|$))++$"  # or of nothing but values.
    r")",
    re.MULTILINE | re.IGNORECASE,
)
_LINE_BREAK = re.compile("\r\r\n|\r\n?")


def source_name(path: PathLike) -> str:
    """Return the name by which messages refer to a file."""
    return "<stdin>" if path == STANDARD_STREAM else os.fspath(path)


def split_name(path: PathLike) -> tuple[str, str]:
    """Return a path's stem and its extension in lower case, ignoring a final `.gz`, `.bz2` or `.xz`."""
    stem, extension = os.path.splitext(os.fspath(path))
    if extension.lower() in _COMPRESSIONS:
        stem, extension = os.path.splitext(stem)
    return stem, extension.lower()


def read_text(path: PathLike) -> str:
    """Return a file's text, whatever its character encoding or compression.

    `-` is standard input. Binary AIGER is returned with one character for each byte.
    """
    place = Place(source_name(path))
    try:
        if path == STANDARD_STREAM:
            data = _read_up_to_limit(sys.stdin.buffer)
        else:
            with open(path, "rb") as file:
                data = _read_up_to_limit(file)
    except OSError as error:
        hint = _similar_file(os.fspath(path)) if isinstance(error, FileNotFoundError) else ""
        raise place.error(f"cannot read it: {error.strerror}{hint}") from None
    if len(data) > limits.FILE_BYTES:
        raise place.error(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    if re.match(BINARY_AIGER.encode(), data := _decompressed(data, place)):
        return data.decode("latin-1")
    text = _decoded(data, place)
    if re.match(BINARY_AIGER, text.lstrip("\ufeff")):
        raise place.error("this is binary AIGER, and saving it as text has damaged it")
    if "\0" in text:
        raise place.error(
            "this is not a text file; save it as text or CSV, or unpack it if it is not gzip, bzip2 or xz"
        )
    return cleaned(text)


def _read_up_to_limit(stream: IO[bytes]) -> bytes:
    """Read `stream` to its end, or until just past the limit on a file's size."""
    data = bytearray()
    while len(data) <= limits.FILE_BYTES and (chunk := stream.read(_CHUNK)):
        data += chunk
    return bytes(data)


def _decompressed(data: bytes, place: Place) -> bytes:
    name = next((name for name, start in _COMPRESSIONS.values() if start.match(data)), None)
    if name is None:
        return data
    module = importlib.import_module(name)
    damage = (OSError, EOFError, importlib.import_module("zlib").error, getattr(module, "LZMAError", OSError))
    try:
        with module.open(io.BytesIO(data)) as stream:
            data = _read_up_to_limit(stream)
    except damage as error:
        raise place.error(f"the compressed file is damaged or cut short ({error})") from None
    if len(data) > limits.FILE_BYTES:
        raise place.error(f"the file unpacks to more than the limit of {limits.FILE_BYTES >> 20} MiB")
    return data


def cleaned(text: str) -> str:
    """Return `text` with plain line ends, and no byte-order marks, DOS end mark or Markdown fence."""
    if re.match(BINARY_AIGER, text):
        return text
    return _unfenced(_LINE_BREAK.sub("\n", text.replace("\ufeff", "")).rstrip("\x1a"))


def _unfenced(text: str) -> str:
    """If `text` is prose around one Markdown code block, return that block with its line numbers kept."""
    parts = _FENCE.split(text) if "```" in text else []
    if len(parts) != 3 or _NO_PROSE.search(parts[0] + parts[2]):
        return text
    return "\n" * parts[0].count("\n") + parts[1]


def _decoded(data: bytes, place: Place) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if encoding is None and 2 * abs(even - odd) > len(data[:400:2]):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise place.error(f"the file looks like {encoding.upper()} but is damaged or cut short") from None
    # All syntax is ASCII, so a wrong guess at the code page can misspell a name but not change a meaning.
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _similar_file(path: str) -> str:
    try:
        return suggestion(os.path.basename(path), os.listdir(os.path.dirname(path) or ".")[:2000])
    except OSError:
        return ""


def check_writable(path: PathLike) -> None:
    """Raise `InputError` if `path` cannot be written, so that the user hears of it before the work starts."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path) or not os.fspath(path):
        raise InputError(f"cannot write {quoted(os.fspath(path))}: it is a folder; give a file name")
    if not os.path.isdir(folder):
        raise InputError(f"cannot write {os.fspath(path)}: its folder does not exist")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise InputError(f"cannot write {os.fspath(path)}: permission denied")


def pieces_of(text: Text) -> list[str]:
    """Return the pieces of `text`. A string is one piece."""
    return [text] if isinstance(text, str) else text


def write(path: PathLike, content: Text | bytes) -> None:
    """Replace a file atomically, so that nobody sees half of it. A name such as `x.gz` compresses it."""
    data: Iterable[bytes]
    if isinstance(content, bytes):
        data = [content]
    else:
        data = (piece.encode("utf-8", "backslashreplace") for piece in pieces_of(content))
    if compression := _COMPRESSIONS.get(os.path.splitext(path)[1].lower()):
        name, _ = compression
        options = {"mtime": 0} if name == "gzip" else {}  # The same result gives the same bytes.
        data = [importlib.import_module(name).compress(b"".join(data), **options)]
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".optic-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A device or a pipe must stay one.
            with open(path, "wb") as stream:
                stream.writelines(data)
            return
        with open(temporary, "xb") as file:
            file.writelines(data)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            os.chmod(temporary, os.stat(target).st_mode)
        os.replace(temporary, target)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
