"""Tells a process that has hung from one that is only busy."""

import sys
from contextlib import suppress

import psutil

from demihull.runtime.errors import InvalidInputError
from demihull.runtime.heartbeat import BEAT_EVERY_S
from demihull.runtime.settings import Settings

BUSY_FACTOR = 30
"""A process that is starting, computing, or waiting for a processor or a disk may be silent this much longer."""
_LEAST_BEATS = 3
_BUSY_SHARE = 0.05
_STOPPED = (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP)
_AT_WORK = (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)


def patience_of(settings: Settings) -> float:
    """How long [s] an idle process may be silent."""
    if (seconds := settings.positive("hung_seconds")) < (least := _LEAST_BEATS * BEAT_EVERY_S):
        raise InvalidInputError(f"DEMIHULL_HUNG_SECONDS is {settings.hung_seconds!r}. Give {least:g} or more.")
    return seconds


def is_stopped(process: psutil.Process) -> bool:
    """By a signal or a debugger."""
    try:
        return process.status() in _STOPPED
    except psutil.Error:
        return False


class Silence:
    """Of one process. It is counted in looks, so a watcher that was itself held up blames nobody for that time."""

    def __init__(self, pid: int) -> None:
        self.process = psutil.Process(pid)
        self.seconds = 0.0
        """Less what BUSY_FACTOR forgives."""
        self.has_answered = False
        self._cpu_seconds = 0.0

    def look(self, *, answered: bool) -> float:
        """Call it once in each BEAT_EVERY_S. Returns `seconds`."""
        with suppress(psutil.Error):
            before, self._cpu_seconds = self._cpu_seconds, sum(self.process.cpu_times()[:2])
            if answered:
                self.seconds, self.has_answered = 0.0, True
            elif self._is_excused(self._cpu_seconds - before):
                self.seconds += BEAT_EVERY_S / BUSY_FACTOR
            else:
                self.seconds += BEAT_EVERY_S
        return self.seconds

    def _is_excused(self, cpu_seconds: float) -> bool:
        if is_stopped(self.process):
            return False
        if not self.has_answered or cpu_seconds > _BUSY_SHARE * BEAT_EVERY_S:
            return True
        # On Linux each thread has a state of its own, and the process's is only that of the first.
        for number in [each.id for each in self.process.threads()] if sys.platform == "linux" else ():
            with suppress(psutil.Error):
                if psutil.Process(number).status() in _AT_WORK:
                    return True
        return False
