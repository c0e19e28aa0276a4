"""Turns Ctrl-C, and the operating system's request to stop, into an event."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def catching_interrupt(*also: str, once: bool = True) -> Iterator[threading.Event]:
    """Ctrl-C, SIGTERM and the signals named `also` only set the event, so that no call is cut short.

    If `once`, a second acts as usual. Only the main thread gets signals.
    """
    asked, is_main = threading.Event(), threading.current_thread() is threading.main_thread()
    first = threading.Lock()
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK", *also) if hasattr(signal, name)]
    previous = {number: signal.getsignal(number) for number in numbers if is_main}

    def restore() -> None:
        for number, handler in previous.items():
            signal.signal(number, handler)

    def ask(*_: object) -> None:
        if once:
            restore()
        # A second signal can interrupt this, and would wait for ever for the event's lock.
        if first.acquire(blocking=False):
            asked.set()

    for number, handler in previous.items():
        # Under nohup a hang-up is ignored, and must stay so.
        if handler != signal.SIG_IGN or signal.Signals(number).name not in also:
            signal.signal(number, ask)
    try:
        yield asked
    finally:
        restore()


def sleep_until(asked: threading.Event) -> None:
    """On Windows, Ctrl-C does not reach a thread that is in `asked.wait()`."""
    while not asked.is_set():
        time.sleep(0.05)
