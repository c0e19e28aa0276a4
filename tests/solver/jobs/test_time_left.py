from types import SimpleNamespace

from demihull_solver.jobs import time_left


def test_the_estimate_follows_the_pace_of_the_last_minute(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(time_left, "time", clock)
    job, estimate = (
        SimpleNamespace(number=1, queued=10_000, running=0, evaluation_limit=0, done=False),
        time_left.TimeLeft(),
    )
    estimate.note([job])
    assert estimate.remaining_seconds(job) is None
    for rate in (20, 5):
        for _ in range(100):
            clock.now, job.queued = clock.now + 1, job.queued - rate
            estimate.note([job])
        assert estimate.remaining_seconds(job) == job.queued / rate
