"""Keeps one pool of workers running. Usage: python -m demihull_system.launcher.lone_pool PROCESSES."""

import sys
import time
from contextlib import suppress

from demihull.runtime.hangs import patience_of
from demihull.runtime.logs import log_as_json
from demihull.runtime.settings import Settings
from demihull.runtime.stopping import catching_interrupt
from demihull_system.launcher.child import PYTHON, Child

_TICK_S = 0.1


def keep_pool(processes: str) -> int:
    """Until Ctrl-C, and then until the work in hand is done, or a second Ctrl-C. Returns the exit status."""
    log_as_json("worker")
    patience = patience_of(Settings.from_environment())
    pool = Child("worker pool", [*PYTHON, "demihull_solver.worker", processes], None, lambda: True)
    try:
        with suppress(KeyboardInterrupt), catching_interrupt("SIGHUP") as stop:
            pool.start()
            while not stop.is_set():
                # What it cannot start with, such as a port in use, will not mend itself.
                if not pool.has_answered and (status := pool.exit_status()) and status > 0:
                    return status
                pool.tend(patience)
                time.sleep(_TICK_S)
            pool.ask_to_stop()
            while pool.pid and not pool.ending():
                time.sleep(_TICK_S)
    finally:
        pool.kill()
    return 0


if __name__ == "__main__":
    sys.exit(keep_pool(sys.argv[1]))
