"""Whose turn it is, how much a turn holds, and what may share a worker with a long case."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

TURN_SECONDS = 0.5
"""A worker starts no further case of a chunk after this long, so it is soon free for someone else."""
CHUNK_SIZES = (250, 16, 1)
"""At each try. Chunks shrink, so that a case which kills its worker is alone when it is set aside."""
_SHORT_SECONDS = 2.0
# In one worker, where each keeps its memory. There is always a place more for a short one.
_MOST_LONG_OF_AN_OFFICE = 3
_IDLE_WORKERS_CLAIM_S = 1.0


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
    age: float
    """Seconds since it was accepted."""

    @property
    def ranks(self) -> tuple[object, ...]:
        return self.office, (self.office, self.owner), self.number


@dataclass(frozen=True)
class WaitingCase:
    id: int
    hull_group: int
    attempts: int
    seconds: float
    digest: bytes | None


@dataclass(frozen=True)
class Held:
    """A chunk that the claiming worker is in the middle of."""

    job: Contender
    seconds: float
    attempts: int


def in_turn(jobs: Sequence[Contender]) -> list[Contender]:
    """First the office with the fewest workers, or else the longest wait. Then likewise its owners and their jobs."""
    workers, served = _workers(jobs), defaultdict[object, float](float)
    for job in jobs:
        for rank in job.ranks:
            served[rank] = max(served[rank], job.served)
    return sorted(
        (job for job in jobs if job.queued),
        key=lambda job: ([(workers[rank], served[rank]) for rank in job.ranks], job.number),
    )


def outranking(held: Sequence[Held], jobs: Sequence[Contender]) -> list[Contender]:
    """In turn, the other jobs that have fewer workers than one that is held: by office, or else by owner or job."""
    workers, numbers = _workers(jobs), {each.job.number for each in held}

    def has_fewer(job: Contender, other: Contender) -> bool:
        ours, theirs = next(pair for pair in zip(job.ranks, other.ranks, strict=True) if pair[0] != pair[1])
        return workers[ours] < workers[theirs]

    return [
        job for job in in_turn(jobs) if job.number not in numbers and any(has_fewer(job, each.job) for each in held)
    ]


def may_join(job: Contender, case: WaitingCase, held: Sequence[Held]) -> bool:
    """Whether a worker should share its time between this case and those that it holds."""
    # A case that may have killed a worker must not use up another's tries.
    if case.attempts or any(each.attempts >= len(CHUNK_SIZES) for each in held):
        return False
    of_office = [each for each in held if each.job.office == job.office]
    room = _MOST_LONG_OF_AN_OFFICE + (is_short := case.seconds <= _SHORT_SECONDS)
    if len(of_office) >= room or len(held) >= 2 * room:
        return False
    # Long work is left to any idle worker. An owner's jobs of like length are done soonest one after another.
    own = [each.seconds for each in of_office if each.job.owner == job.owner]
    return is_short or (job.age > _IDLE_WORKERS_CLAIM_S and all(4 * case.seconds < seconds for seconds in own))


def _workers(jobs: Sequence[Contender]) -> Counter[object]:
    workers: Counter[object] = Counter()
    for job in jobs:
        workers.update(dict.fromkeys(job.ranks, job.workers))
    return workers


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
