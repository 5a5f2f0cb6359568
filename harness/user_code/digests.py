"""Tells users' files from the environment's, and whether they are still as they were."""

import glob
import hashlib
import os
import site
import sysconfig
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from harness.jobs.sources import PACKAGES, PROJECT
from harness.jobs.specs import Sources, digest
from stochmatroid.errors import InputError

_PLACES: list[Any] = [
    *(sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()),
    *(PROJECT / name for name in (*PACKAGES, "stochmatroid_launcher.py")),
]
_ENVIRONMENT = [Path(place).resolve() for place in _PLACES]


@cache
def is_users(file: str) -> bool:
    """Return whether a file lies outside the environment: Python, its packages and ours."""
    path = Path(file).resolve()
    return "site-packages" not in path.parts and not any(map(path.is_relative_to, _ENVIRONMENT))


def digest_of(path: str | Path) -> str:
    """Return the digest of a file's content, or "missing". It is read only if it has changed."""
    try:
        status = os.stat(path)
        return _digest_at(str(path), (status.st_ino, status.st_ctime_ns, status.st_size))
    except OSError:
        return "missing"


@lru_cache(maxsize=50_000)
def _digest_at(path: str, stamp: tuple[int, ...]) -> str:
    with open(path, "rb") as file:
        # This equals the digest of its bytes, without holding them all in memory.
        return digest(hashlib.file_digest(file, "sha256").hexdigest())


@cache
def first_digest(path: Path) -> str:
    """Return a file's digest when this process first asked, which it does before an import."""
    return digest_of(path)


def sources_among(paths: Iterable[Path], folder: Path) -> Sources:
    return {os.path.relpath(path, folder): digest_of(path) for path in paths}


def changed(sources: Sources, folder: str) -> list[str]:
    """Return the names of the sources that no longer have their digests."""
    places = {name: os.path.normpath(os.path.join(folder, name)) for name in sources}
    return [name for name, then in sources.items() if digest_of(places[name]) != then]


def matching(patterns: Any, folder: Path) -> list[Path]:
    """Return the files that a `DEPENDS_ON` or a `depends_on` lists."""
    files = []
    for pattern in [patterns] if isinstance(patterns, str | Path) else patterns:
        names = glob.glob(str(pattern), root_dir=folder, recursive=True) or [str(pattern)]
        found = []
        for top in sorted(folder / name for name in names):
            found += sorted(top.rglob("*")) if top.is_dir() else [top]
        found = [path for path in found if path.is_file() and "__pycache__" not in path.parts]
        if not found:
            raise InputError(f"it depends on {str(pattern)!r}, but no such file is in {folder}")
        files += found
    return files
