import subprocess
import sys

import psutil
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull.runtime.hangs import BUSY_FACTOR, Silence, is_stopped, patience_of
from demihull.runtime.settings import Settings
from tests.running_system import eventually

ASLEEP, SPINNING = "input()", "while True: pass"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells whether a thread waits for a processor")
@pytest.mark.parametrize(
    ("program", "stopped", "has_answered", "counted"),
    [
        pytest.param(ASLEEP, False, True, 1, id="blocked"),
        pytest.param(SPINNING, True, True, 1, id="stopped"),
        pytest.param(SPINNING, True, False, 1, id="stopped while starting"),
        pytest.param(SPINNING, False, True, 1 / BUSY_FACTOR, id="busy"),
        pytest.param(ASLEEP, False, False, 1 / BUSY_FACTOR, id="starting"),
    ],
)
def test_silence_counts_in_full_only_against_a_process_that_does_nothing(program, stopped, has_answered, counted):
    command = [sys.executable, "-Suc", f"print()\n{program}"]
    with psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            if stopped:
                process.suspend()
                eventually(lambda: is_stopped(process))
            elif program == ASLEEP:
                eventually(lambda: process.status() == psutil.STATUS_SLEEPING)
            silence = Silence(process.pid)
            before = silence.look(answered=has_answered)
            assert [silence.look(answered=False) for _ in range(5)][-1] - before == pytest.approx(5 * counted)
            assert silence.look(answered=True) == 0
        finally:
            process.kill()


@pytest.mark.parametrize("seconds", ["1", "0", "soon"])
def test_a_patience_that_would_kill_sound_processes_is_refused(seconds):
    with pytest.raises(InvalidInputError, match="DEMIHULL_HUNG_SECONDS"):
        patience_of(Settings(hung_seconds=seconds))
