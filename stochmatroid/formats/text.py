"""Decoding of text files, and context managers that add a location to input errors."""

import codecs
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stochmatroid.errors import InputError, MissingCostsError, PositionedError
from stochmatroid.formats.compression import decompress
from stochmatroid.notes import warn_input

# UTF-32 comes first, because its little-endian byte-order mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


@contextmanager
def prefix_errors(source: str) -> Iterator[None]:
    """Prefix any InputError with the name of a file, or of a part of one."""
    try:
        yield
    except InputError as error:
        separator = ", " if isinstance(error, PositionedError) else ": "
        kind = MissingCostsError if isinstance(error, MissingCostsError) else InputError
        raise kind(f"{source}{separator}{error}") from None


@contextmanager
def at_position(position: str) -> Iterator[None]:
    """Prefix any InputError with a position in a file, such as "line 7"."""
    try:
        yield
    except InputError as error:
        raise PositionedError(f"{position}: {error}") from None


def read_bytes(path: Path) -> bytes:
    """Return a file's content, and report a failure as an InputError."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def decode(content: bytes, source: str, encoding: str | None = None) -> str:
    """Decompress and decode a file, and normalise its line endings and its Unicode form (NFC)."""
    content = decompress(content)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            "this is a workbook or an archive, not text; save a workbook as .xlsx, or extract an "
            "archive"
        )
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    chosen = marked or encoding or _guess_encoding(content, source)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not valid {chosen} text") from None
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("this is not a text file")
    if not text or text.isspace():
        raise InputError("the file is empty")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _guess_encoding(content: bytes, source: str) -> str:
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        if not content.isascii():
            content.decode("utf-8")
    except UnicodeDecodeError:
        warn_input(
            f"{source} is not UTF-8 and was read as Windows-1252; set the encoding if that is wrong"
        )
        # Windows-1252 leaves five bytes undefined.
        return "latin-1" if set(content) & {0x81, 0x8D, 0x8F, 0x90, 0x9D} else "cp1252"
    return "utf-8"
