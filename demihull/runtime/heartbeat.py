"""How a process tells the one that started it that it is well: it writes its id to a pipe, once a second."""

import os
import struct
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

PIPE_VARIABLE = "DEMIHULL_HEARTBEAT_FD"
BEAT_EVERY_S = 1.0
_BEAT = struct.Struct("q")


class Heartbeats:
    """The listening end. Those who beat inherit `pipe`."""

    def __init__(self) -> None:
        self._reading, self.pipe = os.pipe()
        if sys.platform != "win32":
            os.set_blocking(self._reading, False)
            os.set_blocking(self.pipe, False)

    def heard(self) -> set[int]:
        """The processes that have beaten since the last call."""
        try:
            return {pid for (pid,) in _BEAT.iter_unpack(os.read(self._reading, 2**16))}
        except BlockingIOError:
            return set()


def start_beating(is_well: Callable[[], bool], pipe: int | None = None) -> None:
    """Into `pipe`, or else into the one that the environment names, if it names any."""
    if pipe is None:
        # Taken out, since it means nothing to this process's own children.
        if not (named := os.environ.pop(PIPE_VARIABLE, "")):
            return
        pipe = int(named)

    def beat() -> None:
        while True:
            if is_well():
                with suppress(OSError):
                    os.write(pipe, _BEAT.pack(os.getpid()))
            time.sleep(BEAT_EVERY_S)

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
