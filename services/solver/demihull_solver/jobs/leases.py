"""Cases as the workers see them: claimed under a lease, handed in once, and taken back when the lease runs out."""

import secrets
import time
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import sqlalchemy as sa

from demihull_solver.jobs.ledger import Ledger, Transaction
from demihull_solver.jobs.records import CASES, JOBS, UNFINISHED, State
from demihull_solver.jobs.scheduling import (
    CHUNK_SIZES,
    Contender,
    Held,
    WaitingCase,
    in_turn,
    may_join,
    next_chunk,
    outranking,
)
from demihull_solver.jobs.version import solver_version

MOST_ATTEMPTS = len(CHUNK_SIZES)
# A busy worker asks twice a second, and each job that is tried costs a query.
_MOST_JOBS_TRIED = 50

_RUNNING = sa.and_(
    CASES.c.job.in_(sa.select(JOBS.c.number).where(UNFINISHED, JOBS.c.running > 0)), CASES.c.state == State.RUNNING
)


@dataclass(frozen=True)
class Claim:
    name: str
    kind: str
    office: str
    log_id: str
    lease: str
    cases: Sequence[Any]
    """Rows with `number`, `inputs` and `progress`."""


@dataclass(frozen=True)
class Report:
    """`state` is QUEUED where `outcome` is only the progress so far."""

    number: int
    state: State
    outcome: bytes
    evaluations: int = 0


class Leases:
    def __init__(self, ledger: Ledger, seconds: float) -> None:
        self._ledger = ledger
        self.seconds = seconds

    def claim(self, worker: str, held_leases: Sequence[str] = ()) -> Claim | None:
        with self._ledger.writing() as transaction:
            if (chosen := _choose(transaction, held_leases)) is None:
                return None
            job, ids = chosen
            lease, now = secrets.token_hex(8), time.time()
            taken = {"worker": worker, "lease": lease, "lease_ends": now + self.seconds}
            transaction.move(job.number, State.QUEUED, State.RUNNING, ids, attempts=CASES.c.attempts + 1, **taken)
            served = JOBS.update().where(JOBS.c.number == job.number).values(served=now)
            name, kind, log_id = transaction.execute(served.returning(JOBS.c.name, JOBS.c.kind, JOBS.c.log_id)).one()
            cases = sa.select(CASES.c.number, CASES.c.inputs, CASES.c.progress).where(CASES.c.id.in_(ids))
            return Claim(
                name, kind, job.office, log_id, lease, transaction.execute(cases.order_by(CASES.c.number)).all()
            )

    def renew(self, name: str, lease: str) -> bool:
        with self._ledger.writing() as transaction:
            renewal = CASES.update().where(_held(name, lease)).values(lease_ends=time.time() + self.seconds)
            return transaction.execute(renewal).rowcount > 0

    def finish(self, name: str, lease: str, reports: Sequence[Report]) -> bool:
        """Stores nothing unless the lease is held, so a case that two workers solved still has one outcome."""
        with self._ledger.writing() as transaction:
            columns = CASES.c.number, CASES.c.id, CASES.c.job, CASES.c.digest
            held = {row.number: row for row in transaction.execute(sa.select(*columns).where(_held(name, lease)))}
            if not held:
                return False
            job = next(iter(held.values())).job
            reported = {report.number: report for report in reports if report.number in held}

            def store(state: State, column: str, **values: object) -> None:
                chosen = (report for report in reported.values() if report.state == state)
                rows = [{"case_id": held[report.number].id, column: report.outcome} for report in chosen]
                transaction.move_each(job, State.RUNNING, state, rows, lease=None, **values)

            store(State.SUCCEEDED, "outcome", solver_version=solver_version(), progress=None)
            store(State.FAILED, "outcome")
            store(State.QUEUED, "progress", attempts=0)
            untouched = [row.id for number, row in held.items() if number not in reported]
            transaction.move(job, State.RUNNING, State.QUEUED, untouched, lease=None, attempts=CASES.c.attempts - 1)
            if evaluations := sum(report.evaluations for report in reported.values()):
                transaction.change_job(job, evaluations=evaluations)
            transaction.reuse({held[number].digest for number in reported} - {None})
            return True

    def recover(self, given_up: bytes) -> tuple[int, int]:
        """Takes back the cases whose leases have run out. Returns how many were queued again, and how many failed."""
        # No worker could renew a lease while this service was down, or could not write.
        if time.monotonic() < self._ledger.sound_since + self.seconds:
            return 0, 0
        expired = CASES.c.lease_ends < time.time()
        spent = CASES.c.attempts >= MOST_ATTEMPTS
        again = failed = 0
        for (job,) in self._ledger.read(sa.select(CASES.c.job).where(_RUNNING, expired).distinct()):
            with self._ledger.writing() as transaction:
                failed += transaction.move_all(
                    job, State.RUNNING, State.FAILED, expired, spent, outcome=given_up, lease=None
                )
                again += transaction.move_all(job, State.RUNNING, State.QUEUED, expired, lease=None)
        return again, failed


def _held(name: str, lease: str) -> sa.ColumnElement[bool]:
    job = sa.select(JOBS.c.number).where(JOBS.c.name == name).scalar_subquery()
    return sa.and_(CASES.c.job == job, CASES.c.state == State.RUNNING, CASES.c.lease == lease)


def _choose(transaction: Transaction, held_leases: Sequence[str]) -> tuple[Contender, list[int]] | None:
    """A job and the ids of its next chunk."""
    jobs, held = _contenders(transaction), []
    if held_leases:
        chunks = sa.select(CASES.c.job, sa.func.sum(CASES.c.seconds), sa.func.max(CASES.c.attempts))
        chunks = chunks.where(_RUNNING, CASES.c.lease.in_(held_leases)).group_by(CASES.c.job)
        numbered = {job.number: job for job in jobs}
        held = [Held(numbered[number], seconds, attempts) for number, seconds, attempts in transaction.execute(chunks)]
    for job in outranking(held, jobs)[:_MOST_JOBS_TRIED] if held else in_turn(jobs):
        waiting = (
            sa.select(*(CASES.c[field.name] for field in fields(WaitingCase)))
            .where(CASES.c.job == job.number, CASES.c.state == State.QUEUED)
            .order_by(CASES.c.hull_group, CASES.c.number)
        )
        if not held or may_join(job, WaitingCase(*transaction.execute(waiting.limit(1)).one()), held):
            return job, next_chunk([WaitingCase(*row) for row in transaction.execute(waiting.limit(CHUNK_SIZES[0]))])
    return None


def _contenders(transaction: Transaction) -> list[Contender]:
    leases = sa.select(CASES.c.job, sa.func.count(CASES.c.lease.distinct())).where(_RUNNING).group_by(CASES.c.job)
    workers = dict(transaction.execute(leases).all())
    columns = JOBS.c.number, JOBS.c.office, JOBS.c.owner, JOBS.c.queued, sa.func.coalesce(JOBS.c.served, 0.0)
    jobs: Sequence[Any] = transaction.execute(sa.select(*columns, JOBS.c.accepted).where(UNFINISHED)).all()
    return [
        Contender(number, office, owner, queued, served, workers.get(number, 0), time.time() - accepted)
        for number, office, owner, queued, served, accepted in jobs
    ]
