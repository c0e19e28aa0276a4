"""One supervised process, and its log."""

import ctypes
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

from demihull.notices import warn
from demihull.runtime.errors import FailedPreconditionError
from demihull.runtime.hangs import Silence
from demihull.runtime.heartbeat import BEAT_EVERY_S, PIPE_VARIABLE, Heartbeats
from demihull.runtime.serving import SHUTDOWN_GRACE_S
from demihull.wording import command

# -P keeps the working folder off the import path, where a user's own files could shadow ours.
PYTHON = (sys.executable, "-P", "-m")
_LARGEST_LOG_BYTES = 50 * 2**20
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.25, 10.0
# A process that lived this long was healthy, so its next restart is prompt again.
_STEADY_S = 10.0
_SILENT_S = 3.0
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    name: str
    arguments: Sequence[str]
    log: Path | None
    """None for our own output."""
    is_ready: Callable[[], bool]
    environment: Mapping[str, str] = field(default_factory=dict)
    answers: Callable[[], bool] | None = None
    """Asks a program that sends no heartbeat whether it is well."""
    has_answered: bool = False
    """At any of its starts."""
    _heartbeats: Heartbeats = field(default_factory=Heartbeats)
    _silence: Silence | None = None
    _look_time: float = 0.0
    _process: subprocess.Popen[bytes] | None = None
    _started: float = 0.0
    _pause: float = _FIRST_PAUSE_S
    _restart_time: float = 0.0

    def start(self) -> None:
        with self.log.open("ab") if self.log else nullcontext() as log:
            self._process = subprocess.Popen(
                self.arguments,
                env={**os.environ, **self.environment, PIPE_VARIABLE: str(self._heartbeats.pipe)},
                pass_fds=[self._heartbeats.pipe],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                # Ctrl-C then reaches only the launcher, which stops its children in order.
                start_new_session=True,
                preexec_fn=_die_with_parent,
            )
        self._started, self._silence = time.monotonic(), None

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    @property
    def is_silent(self) -> bool:
        """For long enough to tell of, though it may yet answer."""
        return bool(self._silence and self._silence.seconds >= _SILENT_S)

    def exit_status(self) -> int | None:
        return self._process.poll() if self._process else None

    def ending(self) -> str | None:
        """How the process ended, if it has."""
        if (status := self.exit_status()) is None:
            return None
        return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"

    def tend(self, patience: float) -> None:
        """Restarts the process if it has died or hung, more slowly each time, and keeps its log from filling the disk.

        `patience` [s] is for one that is silent and idle.
        """
        now = time.monotonic()
        if ending := self.ending() or (self._silent_seconds() >= patience and "has hung"):
            self.kill()
            steady = now - self._started > _STEADY_S
            self._pause = _FIRST_PAUSE_S if steady else min(2 * self._pause, _LONGEST_PAUSE_S)
            self._restart_time = now + self._pause
            _warn(f"the {self.name} {ending}, and will be restarted." + (f" Its log is {self.log}" if self.log else ""))
        try:
            if self._process is None and now >= self._restart_time:
                self._restart_time = now + _LONGEST_PAUSE_S
                self.start()
        except OSError as error:
            _warn(f"the {self.name} cannot be restarted yet ({error.strerror}).")
        with suppress(OSError):
            if self.log and self.log.stat().st_size > _LARGEST_LOG_BYTES:
                shutil.copyfile(self.log, self.log.with_suffix(".log.1"))
                os.truncate(self.log, 0)

    def ask_to_stop(self) -> None:
        if self._process is not None:
            self._process.terminate()
            if sys.platform != "win32":
                # One that is stopped would never get it.
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self._process.pid, signal.SIGCONT)

    def wait_or_kill(self) -> None:
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(SHUTDOWN_GRACE_S + 2)
            self.kill()

    def last_words(self) -> str:
        if not self.log:
            return ""
        with self.log.open("rb") as log:
            log.seek(max(0, self.log.stat().st_size - 4096))
            line = log.read().decode(errors="replace").strip().rpartition("\n")[2]
        with suppress(ValueError, KeyError, TypeError):
            return str(json.loads(line)["message"])
        return line

    def kill(self) -> None:
        """A pool's processes must not outlive it."""
        if self._process is not None and sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._process = None

    def _silent_seconds(self) -> float:
        if self._process is None or time.monotonic() < self._look_time:
            return 0.0
        self._look_time = time.monotonic() + BEAT_EVERY_S
        self._silence = self._silence or Silence(self._process.pid)
        answered = self.answers() if self.answers else self._process.pid in self._heartbeats.heard()
        self.has_answered |= answered
        return self._silence.look(answered=answered)


def stop_together(children: Sequence[Child]) -> None:
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.wait_or_kill()


def check_posix(words: str) -> None:
    if os.name != "posix":
        raise FailedPreconditionError(f"{command(words)} needs Linux or macOS. On Windows, run it under WSL.")


def _warn(line: str) -> None:
    # A full disk under our own output must not end the system.
    with suppress(OSError):
        warn("PROCESS_DIED", line)


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
