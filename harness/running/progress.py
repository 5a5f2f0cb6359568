"""The progress display of a suite: a bar on a terminal, and plain lines in a log file."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

_LONGEST_SILENCE_SECONDS = 50.0


def showing_progress(total: int) -> AbstractContextManager[Callable[[], None]]:
    """Return a context manager that yields the function to call after each finished run."""
    console = Console(stderr=True)
    is_interactive = sys.stderr.isatty() and not console.is_dumb_terminal
    return _progress_bar(total, console) if is_interactive else _progress_lines(total)


@contextmanager
def _progress_bar(total: int, console: Console) -> Iterator[Callable[[], None]]:
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console) as bar:
        task = bar.add_task("Running", total=total)
        yield lambda: bar.advance(task)


@contextmanager
def _progress_lines(total: int) -> Iterator[Callable[[], None]]:
    log = _ProgressLog(total)
    has_ended = threading.Event()

    def print_during_silence() -> None:
        while not has_ended.wait(log.seconds_until_due()):
            if log.seconds_until_due() <= 0:
                log.print_line()

    timer = threading.Thread(target=print_during_silence, daemon=True)
    timer.start()
    try:
        yield log.advance
    finally:
        has_ended.set()
        timer.join()


class _ProgressLog:
    """A counter of finished runs, which prints a line after each tenth of them."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._done = 0
        self._start = time.monotonic()
        self._last_line = self._start

    def advance(self) -> None:
        tenths_before = 10 * self._done // self._total
        self._done += 1
        if 10 * self._done // self._total > tenths_before:
            self.print_line()

    def seconds_until_due(self) -> float:
        return self._last_line + _LONGEST_SILENCE_SECONDS - time.monotonic()

    def print_line(self) -> None:
        self._last_line = time.monotonic()
        elapsed = timedelta(seconds=round(self._last_line - self._start))
        sys.stderr.write(f"{self._done:,} of {self._total:,} runs done after {elapsed}\n")
        sys.stderr.flush()
