"""Lets Ctrl-C reach a running HiGHS."""

import signal
import threading
from contextlib import ExitStack
from typing import Any

# Those whose handlers commonly raise. Windows has no alarm.
_SIGNALS = [own for own in signal.Signals if own.name in ("SIGINT", "SIGTERM", "SIGALRM")]


def run_interruptibly(highs: Any) -> None:
    """Python handles signals only while it runs, which here is in HiGHS's callbacks.

    HiGHS swallows what those raise. So the signal's handler waits until HiGHS has stopped.
    """
    arrived: list[int] = []

    def stop_if_asked(event: Any) -> None:
        # highspy 1.10 has no `event.interrupt`.
        event.data_in.user_interrupt = bool(arrived)

    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if callable(signal.getsignal(number)):
                    before = signal.signal(number, lambda number, _: arrived.append(number))
                    undo.callback(signal.signal, number, before)
        for moment in (highs.cbSimplexInterrupt, highs.cbMipInterrupt):
            moment.subscribe(stop_if_asked)
            undo.callback(moment.unsubscribe, stop_if_asked)
        highs.run()
    for arrival in arrived:
        signal.raise_signal(arrival)
