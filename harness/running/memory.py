"""Measurement of the total memory use of a worker and its descendants."""

import psutil


def exceeds_memory_limit(parent: int, max_bytes: float) -> bool:
    """Return whether the descendants of `parent` together use more than `max_bytes`."""
    try:
        processes = psutil.Process(parent).children(recursive=True)
    except psutil.NoSuchProcess:
        return False
    resident = [_resident_bytes(process) for process in processes]
    if sum(resident) <= max_bytes:
        return False
    if max(resident) > max_bytes:
        return True
    # Pages that forked processes share must count once, but measuring them is far slower.
    return sum(map(_proportional_bytes, processes)) > max_bytes


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except (psutil.NoSuchProcess, psutil.AccessDenied):
        return 0  # The process has ended, or belongs to another user.


def _proportional_bytes(process: psutil.Process) -> int:
    try:
        memory = process.memory_full_info()
    except psutil.NoSuchProcess:
        return 0
    except psutil.AccessDenied:
        # macOS reports this only to root. Shared pages then count once for each process.
        return _resident_bytes(process)
    return getattr(memory, "pss", memory.uss)
