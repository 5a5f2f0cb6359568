"""The disk cache of compiled kernels. File names identify their code, so no entry is ever stale."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from stochmatroid.atomic import write_atomically

_PACKAGE_CACHE = Path(__file__).with_name("__pycache__") / "kernels"


def folders() -> list[Path]:
    """Return the cache folders.

    All are searched, even if they are read-only. New code is written to the first writable one.
    """
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "stochmatroid")]
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [_PACKAGE_CACHE, Path(caches, "stochmatroid")]


def writable_folder() -> Path | None:
    """Return the first writable cache folder, creating it if necessary, or None."""
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


class KernelCache:
    """The cache files of one kernel, one per `variant` (argument types and processor)."""

    def __init__(self, kernel: str, fingerprint: str) -> None:
        # Several Python versions may share a checkout, so each removes only its own old files.
        self._kernel = f"{kernel}.{sys.implementation.cache_tag}"
        self._prefix = f"{self._kernel}.{fingerprint}"

    def has_code(self) -> bool:
        return any(any(folder.glob(f"{self._prefix}.*.nbc")) for folder in folders())

    def read(self, variant: str) -> bytes | None:
        for folder in folders():
            with suppress(OSError):
                return (folder / f"{self._prefix}.{variant}.nbc").read_bytes()
        return None

    def write(self, variant: str, content: bytes) -> None:
        """Store compiled code. If that fails, the next process compiles again."""
        if (folder := writable_folder()) is None:
            return
        with suppress(OSError):
            write_atomically(folder / f"{self._prefix}.{variant}.nbc", content)
            # Other folders may be shared with other installations, so they are not cleaned.
            if folder == _PACKAGE_CACHE:
                for path in folder.glob(f"{self._kernel}.*.nbc"):
                    if not path.name.startswith(self._prefix):
                        path.unlink(missing_ok=True)
