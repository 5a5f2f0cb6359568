"""A terminal status line that shows the progress of a computation and is erased at the end."""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from harness.escaping import one_line
from stochmatroid.progress import Progress, observing

_SECONDS_BETWEEN_UPDATES = 0.5


@contextmanager
def status_line(text: str) -> Iterator[Callable[[str], None]]:
    """Yield a function that sets the status text, which is shown if stderr is a terminal."""
    texts, done, start = [text], threading.Event(), time.monotonic()

    def redraw() -> None:
        while not done.wait(_SECONDS_BETWEEN_UPDATES):
            line = one_line(f"{time.monotonic() - start:.0f} s  {texts[0]}")
            sys.stderr.write(f"\x1b[K{line[: shutil.get_terminal_size().columns - 1]}\r")
            sys.stderr.flush()
        sys.stderr.write("\x1b[K")
        sys.stderr.flush()

    thread = threading.Thread(target=redraw, daemon=True)
    if sys.stderr.isatty():
        thread.start()
    try:
        yield lambda text: texts.__setitem__(0, text)
    finally:
        done.set()
        if thread.is_alive():
            thread.join()


@contextmanager
def live_bounds(label: str) -> Iterator[list[Progress]]:
    """Show an algorithm's cost and bound, and yield a list that holds its latest progress.

    The list is empty until the algorithm first reports progress.
    """
    latest: list[Progress] = []

    def on_progress(progress: Progress) -> None:
        cost, bound, incumbent = progress
        latest[:] = [
            progress._replace(incumbent=latest[0].incumbent)
            if latest and incumbent is None
            else progress
        ]
        gap = f", gap {cost / bound - 1:.3%}" if bound > 0 else ""
        show(f"{label}: cost {cost:.8g}, lower bound {bound:.8g}{gap}")

    with status_line(label) as show, observing(on_progress):
        yield latest
