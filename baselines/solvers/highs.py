"""Running HiGHS so that it can be interrupted, and does not affect the user's own models."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any

import highspy

from stochmatroid.clock import Deadline


def quiet_highs() -> Any:
    """Return a single-threaded HiGHS solver that prints nothing."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def run_interruptibly(highs: Any, deadline: Deadline) -> None:
    """Run HiGHS in a separate thread until it finishes, is interrupted or reaches the deadline.

    Python handles signals only while its main thread is free. HiGHS also fixes its thread count at
    the first run in a thread, and would then reject a user's model that requests more threads.
    """
    abandoned = Event()

    def stop_if_due(event: Any) -> None:
        # highspy 1.10 has no `event.interrupt`.
        event.data_in.user_interrupt = abandoned.is_set() or bool(deadline.remaining() == 0)

    # HiGHS applies its time limit to all runs of a model together, but this may change. The limit
    # set here is long enough in either case, and the callbacks enforce the deadline.
    highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining())
    callbacks = (highs.cbSimplexInterrupt, highs.cbMipInterrupt)
    for callback in callbacks:
        callback.subscribe(stop_if_due)
    with ThreadPoolExecutor(1) as thread:
        try:
            thread.submit(highs.run).result()
        finally:
            abandoned.set()
    for callback in callbacks:
        callback.unsubscribe(stop_if_due)
    deadline.limit_reached |= highs.getModelStatus().name in ("kTimeLimit", "kInterrupt")
