"""Whose turn it is, and how much a turn holds."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

TURN_SECONDS = 0.5
"""A worker starts no further case of a chunk after this long, so it is soon free for someone else."""
CHUNK_SIZES = (250, 16, 1)
"""At each try. Chunks shrink, so that a case which kills its worker is alone when it is set aside."""


@dataclass(frozen=True)
class Contender:
    """An unfinished job."""

    number: int
    office: str
    owner: str
    queued: int
    served: float
    """When it last had a turn, or 0."""
    workers: int


@dataclass(frozen=True)
class WaitingCase:
    id: int
    hull_group: int
    attempts: int
    seconds: float
    digest: bytes | None


def next_job(jobs: Sequence[Contender]) -> Contender | None:
    """The office with the fewest workers, or else the one that has waited longest. Then likewise its owner and job."""
    workers: Counter[object] = Counter()
    served: defaultdict[object, float] = defaultdict(float)

    def ranks(job: Contender) -> tuple[object, ...]:
        return job.office, (job.office, job.owner), job.number

    for job in jobs:
        for rank in ranks(job):
            workers[rank] += job.workers
            served[rank] = max(served[rank], job.served)
    return min(
        (job for job in jobs if job.queued),
        key=lambda job: ([(workers[rank], served[rank]) for rank in ranks(job)], job.number),
        default=None,
    )


def next_chunk(waiting: Sequence[WaitingCase]) -> list[int]:
    """The ids of the first case and of those that go with it. A case's double stays, and later takes its result."""
    first = waiting[0]
    chosen = {first.digest: first.id}
    seconds = first.seconds
    for case in waiting[1:]:
        if len(chosen) == CHUNK_SIZES[first.attempts] or seconds + case.seconds > TURN_SECONDS:
            break
        if (case.hull_group, case.attempts) == (first.hull_group, first.attempts) and case.digest not in chosen:
            chosen[case.digest] = case.id
            seconds += case.seconds
    return list(chosen.values())
