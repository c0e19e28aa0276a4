"""Estimates how long each job still needs, from how fast it has gone of late."""

import time
from collections import deque
from collections.abc import Sequence

from demihull_solver.jobs.records import Job

_WINDOW_S = 60.0
_LEAST_SAMPLES = 4


class TimeLeft:
    def __init__(self) -> None:
        self._samples: dict[int, deque[tuple[float, int]]] = {}
        self._oldest: dict[int, tuple[float, int]] = {}

    def note(self, unfinished: Sequence[Job]) -> None:
        now = time.monotonic()
        self._samples = {job.number: self._samples.get(job.number, deque()) for job in unfinished}
        for job in unfinished:
            samples, left = self._samples[job.number], _left(job)
            if samples and left > samples[-1][1]:
                samples.clear()
            if not samples or left < samples[-1][1]:
                samples.append((now, left))
            while len(samples) > _LEAST_SAMPLES and samples[0][0] < now - _WINDOW_S:
                samples.popleft()
        self._oldest = {number: samples[0] for number, samples in self._samples.items()}

    def remaining_seconds(self, job: Job) -> float | None:
        then, left_then = self._oldest.get(job.number, (0.0, 0))
        if job.done or left_then <= _left(job):
            return None
        return _left(job) * (time.monotonic() - then) / (left_then - _left(job))


def _left(job: Job) -> int:
    return job.evaluation_limit - job.evaluations if job.evaluation_limit else job.queued + job.running
