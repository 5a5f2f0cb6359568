"""Decompression of gzip, bzip2 and xz files."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any

from stochmatroid.errors import InputError
from stochmatroid.limits import LIMITS

_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_CHUNK_BYTES = 2**22


def uncompressed_name(source: str) -> str:
    """Return a file name without its compression suffix."""
    return re.sub(r"(?i)\.(gz|bz2|xz)$", "", source)


def decompress(content: bytes) -> bytes:
    """Decompress a file's content, or return it unchanged if it is not compressed."""
    opener = next(
        (function for signature, function in _OPENERS.items() if re.match(signature, content)), None
    )
    if opener is None:
        return content
    try:
        # The size is checked first, so that a small file cannot exhaust the memory.
        with opener(io.BytesIO(content)) as file:
            size = 0
            while chunk := file.read(_CHUNK_BYTES):
                check_decompressed_size(size := size + len(chunk))
            file.seek(0)
            content = file.read()
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"the file cannot be decompressed, because it is corrupt or truncated ({error})"
        ) from None
    if content[257:262] == b"ustar":
        raise InputError("this is a tar archive; extract the instance file from it")
    return content


def check_decompressed_size(size: int) -> None:
    if size > LIMITS["unpacked bytes"]:
        raise InputError(
            f"the decompressed size exceeds the limit of {LIMITS['unpacked bytes']:,} bytes; a "
            "file of this size must be given as uncompressed text"
        )
