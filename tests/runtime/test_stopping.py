import signal
import threading

import pytest

from demihull.runtime.stopping import catching_interrupt


@pytest.mark.timeout(20, method="signal")
def test_a_signal_that_interrupts_the_handling_of_another_does_not_hang(monkeypatch):
    notify_all = threading.Condition.notify_all

    def interrupted(condition):
        monkeypatch.undo()
        signal.raise_signal(signal.SIGTERM)
        notify_all(condition)

    with catching_interrupt(once=False) as asked:
        monkeypatch.setattr(threading.Condition, "notify_all", interrupted)
        signal.raise_signal(signal.SIGTERM)
    assert asked.is_set()
