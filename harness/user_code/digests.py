"""Identification of the user's files, and digests that detect changes to them."""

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

_INSTALL_PATHS: list[Any] = [
    *(sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()),
    *(PROJECT / name for name in (*PACKAGES, "stochmatroid_launcher.py")),
]
_ENVIRONMENT = [Path(path).resolve() for path in _INSTALL_PATHS]


@cache
def is_user_file(file: str) -> bool:
    """Return whether a file is outside Python, its installed packages and this project."""
    path = Path(file).resolve()
    return "site-packages" not in path.parts and not any(map(path.is_relative_to, _ENVIRONMENT))


def digest_of(path: str | Path) -> str:
    """Return the digest of a file, or "missing". It is cached until the file changes."""
    try:
        status = os.stat(path)
        return _cached_digest(str(path), (status.st_ino, status.st_ctime_ns, status.st_size))
    except OSError:
        return "missing"


@lru_cache(maxsize=50_000)
def _cached_digest(path: str, stamp: tuple[int, ...]) -> str:
    with open(path, "rb") as file:
        # This equals `digest` of the contents, but does not load the file into memory.
        return digest(hashlib.file_digest(file, "sha256").hexdigest())


@cache
def first_digest(path: Path) -> str:
    """Return a file's digest at the first call in this process, which precedes its import."""
    return digest_of(path)


def source_digests(paths: Iterable[Path], folder: Path) -> Sources:
    """Return the digests of these files, keyed by path relative to `folder`."""
    return {os.path.relpath(path, folder): digest_of(path) for path in paths}


def changed_files(sources: Sources, folder: str) -> list[str]:
    """Return the names of the sources whose digests have changed."""
    paths = {name: os.path.normpath(os.path.join(folder, name)) for name in sources}
    return [name for name, recorded in sources.items() if digest_of(paths[name]) != recorded]


def dependency_files(patterns: Any, folder: Path) -> list[Path]:
    """Return the files that match the patterns of `DEPENDS_ON` or `depends_on`."""
    files = []
    for pattern in [patterns] if isinstance(patterns, str | Path) else patterns:
        names = glob.glob(str(pattern), root_dir=folder, recursive=True) or [str(pattern)]
        found = []
        for top in sorted(folder / name for name in names):
            found += sorted(top.rglob("*")) if top.is_dir() else [top]
        found = [path for path in found if path.is_file() and "__pycache__" not in path.parts]
        if not found:
            raise InputError(f"the dependency {str(pattern)!r} matches no file in {folder}")
        files += found
    return files
