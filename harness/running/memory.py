"""How much memory a worker and the processes that it started need together."""

import psutil


def children_need_more(parent: int, most_bytes: float) -> bool:
    """Return whether all descendants of the process `parent` need more memory than this."""
    try:
        processes = psutil.Process(parent).children(recursive=True)
    except psutil.NoSuchProcess:
        return False
    resident = [_resident_bytes(process) for process in processes]
    if sum(resident) <= most_bytes:
        return False
    if max(resident) > most_bytes:
        return True
    # Forked processes share pages, which count once. Finding those takes far longer.
    return sum(map(_proportional_bytes, processes)) > most_bytes


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except (psutil.NoSuchProcess, psutil.AccessDenied):
        return 0  # It has ended, or runs as another user.


def _proportional_bytes(process: psutil.Process) -> int:
    try:
        memory = process.memory_full_info()
    except psutil.NoSuchProcess:
        return 0
    except psutil.AccessDenied:
        # macOS tells this only to root. Shared pages then count for each process that has them.
        return _resident_bytes(process)
    return getattr(memory, "pss", memory.uss)
