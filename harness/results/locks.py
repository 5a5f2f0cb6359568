"""File locks, and a clear error on a file system that has none."""

import errno
import fcntl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stochmatroid.errors import InputError

_UNSUPPORTED = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)


def no_locks_error(folder: Path) -> InputError:
    return InputError(
        f"{folder} is on a file system without file locks, which the store needs; use a folder on "
        "a local disk, and copy it afterwards"
    )


@contextmanager
def exclusive_lock(path: Path) -> Iterator[None]:
    """Hold an exclusive lock on a file inside the block, or until the process ends."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = path.open("a")
    except OSError as error:
        raise InputError(f"{path.parent} cannot be the output folder: {error.strerror}") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"another run is using {path.parent}; wait for it to end, or choose another --out"
            ) from None
        except OSError:
            raise no_locks_error(path.parent) from None
        require_record_locks(path)
        yield


def require_record_locks(path: Path) -> None:
    """Raise an error if the file system lacks the record locks that SQLite uses.

    SQLite would mistake that for a busy database, and wait.
    """
    with suppress(FileNotFoundError), path.open("rb") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB, 1)
        except OSError as error:
            if error.errno in _UNSUPPORTED:
                raise no_locks_error(path.parent) from None
