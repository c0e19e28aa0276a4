"""The calling office's jobs: added whole or not at all, read, cancelled, retried and deleted."""

import hashlib
import re
import secrets
import sys
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Any

import sqlalchemy as sa

from demihull.runtime import logs
from demihull.runtime.errors import AlreadyExistsError, DemihullError, NotFoundError, ResourceExhaustedError
from demihull.runtime.offices import current_office
from demihull.wording import command, named
from demihull_solver.jobs.holds import Holds
from demihull_solver.jobs.ledger import Ledger, Transaction
from demihull_solver.jobs.records import (
    CASE_COLUMNS,
    CASES,
    DRAFT,
    HOLDS,
    JOB_COLUMNS,
    JOBS,
    PREFIX,
    UNFINISHED,
    Job,
    Kind,
    NewCase,
    Receipt,
    State,
    StoredCase,
)

MOST_JOBS = 1000
"""That one owner may have unfinished."""
OWNERS_AT_THE_LIMIT = 4
"""An office may queue as much as this many owners."""
# Under the 4 MiB that a gRPC client takes by default.
_PAGE_BYTES = 3 * 2**20


class JobStore:
    def __init__(self, ledger: Ledger, case_limit: int, holds: Holds | None = None) -> None:
        self._ledger, self._holds = ledger, holds
        self.case_limit = case_limit
        """The most cases that one owner may have waiting."""
        self._to_drop: list[sa.ColumnElement[bool]] = []

    def add(self, kind: Kind, case: NewCase, receipt: Receipt, header: bytes, evaluation_limit: int) -> Job:
        """A job of one case."""
        with self.drafting(receipt.owner, header, kind, evaluation_limit) as draft:
            self.extend(draft, 1, [case])
            return self.accept(draft, receipt)

    @contextmanager
    def drafting(self, owner: str, header: bytes, kind: Kind = Kind.BATCH, evaluation_limit: int = 0) -> Iterator[int]:
        """The number of a batch to `extend` and `accept`. Unless it is accepted, it is gone afterwards."""
        with self._ledger.writing() as transaction:
            number = _insert_job(transaction, kind, owner, header, evaluation_limit)
        try:
            yield number
        finally:
            self.drop((JOBS.c.number == number) & DRAFT)

    def extend(self, draft: int, first_number: int, cases: Sequence[NewCase]) -> None:
        if self._holds:
            self._holds.take(draft, (case.inputs for case in cases))
        with self._ledger.writing() as transaction:
            _insert_cases(transaction, draft, first_number, cases)
            transaction.reuse({case.digest for case in cases if case.digest})

    def accept(self, draft: int, receipt: Receipt) -> Job:
        with self._ledger.writing() as transaction:
            return self.retried(receipt) or self._accept(transaction, draft, receipt)

    def drop(self, which: sa.ColumnElement[bool]) -> None:
        """Deletes jobs that nobody else would. If the database fails, `drop_again` does."""
        try:
            self._ledger.delete_jobs(which)
        except DemihullError:
            self._to_drop.append(which)

    def drop_again(self) -> None:
        for _ in range(len(self._to_drop)):
            self.drop(self._to_drop.pop(0))

    def drop_leftovers(self) -> None:
        """At the start: drafts, and wave fields, whose streams ended with the last process."""
        for [number] in self._ledger.read(sa.select(JOBS.c.number).where(DRAFT | (JOBS.c.kind == Kind.WASH_FIELD))):
            self.drop(JOBS.c.number == number)

    def knows(self, owner: str, request_id: str) -> bool:
        statement = sa.select(JOBS.c.number).where(JOBS.c.request_key == _request_key(owner, request_id))
        return bool(request_id and self._ledger.read(statement))

    def retried(self, receipt: Receipt) -> Job | None:
        """The job that this same request made before."""
        if (key := _request_key(receipt.owner, receipt.request_id)) is None:
            return None
        for digest, *job in self._ledger.read(
            sa.select(JOBS.c.request_digest, *JOB_COLUMNS).where(JOBS.c.request_key == key)
        ):
            if digest != receipt.digest.hex():
                raise AlreadyExistsError(
                    f"The {named('request_id')} {receipt.request_id!r} was used for a different request. "
                    "Give each request its own.",
                    reason="REQUEST_ID_REUSED",
                    field="request_id",
                )
            return Job(*job)
        return None

    def refuse_if_full(self, owner: str, cases: int, jobs: int = 1) -> None:
        """If the owner may not queue so many more."""
        if cases > self.case_limit:
            raise ResourceExhaustedError(
                f"The batch has {cases:,} cases, and an owner may have {self.case_limit:,} in the queue. Split it.",
                reason="QUEUE_FULL",
            )
        sums = sa.select(JOBS.c.owner, sa.func.sum(JOBS.c.queued + JOBS.c.running), sa.func.count())
        loads = self._ledger.read(sums.where(UNFINISHED, _ours()).group_by(JOBS.c.owner))
        own = [load for load in loads if load.owner == owner]
        for whose, counted, share in ((owner or "yours", own, 1), ("your office", loads, OWNERS_AT_THE_LIMIT)):
            for what, column, more, limit in (("cases", 1, cases, self.case_limit), ("jobs", 2, jobs, MOST_JOBS)):
                if (held := sum(load[column] for load in counted)) + more > share * limit:
                    raise ResourceExhaustedError(
                        f"The queue is full: it holds {held:,} {what} of {whose}, and {more:,} more would pass the "
                        f"limit of {share * limit:,}. Try again later, or add workers.",
                        reason="QUEUE_FULL",
                    )

    def get(self, name: str, kinds: Collection[Kind] = tuple(Kind)) -> Job:
        if re.fullmatch("[0-9a-f]{1,32}", short := name.removeprefix(PREFIX)):
            for job in self._jobs(sa.select(*JOB_COLUMNS).where(JOBS.c.name == PREFIX + short, _ours(), ~DRAFT)):
                if job.kind in kinds:
                    return job
        what = "operation" if Kind.PREDICTION in kinds else " or ".join(kind.lower() for kind in kinds)
        raise NotFoundError(
            f"There is no {what} {name[:100]!r}. Give the name that it was queued as, or see {command('batch list')}.",
            reason="OPERATION_NOT_FOUND",
            field="name",
        )

    def oldest_first(self, after: float, size: int) -> list[Job]:
        """Those accepted after this time. A job's number would tell how busy other offices are."""
        return self._jobs(
            sa.select(*JOB_COLUMNS).where(_ours(), JOBS.c.accepted > after).order_by(JOBS.c.accepted), size
        )

    def batches_newest_first(self, before: float, size: int, owner: str) -> list[Job]:
        """From the newest if `before` is 0, and of every owner if `owner` is empty."""
        followed = JOBS.c.kind.in_([Kind.BATCH, Kind.OPTIMISATION])
        chosen = [_ours(), followed, JOBS.c.accepted < (before or sys.float_info.max)]
        chosen += [JOBS.c.owner == owner] if owner else []
        return self._jobs(sa.select(*JOB_COLUMNS).where(*chosen).order_by(JOBS.c.accepted.desc()), size)

    def unfinished(self) -> list[Job]:
        """Of every office."""
        return self._jobs(sa.select(*JOB_COLUMNS).where(UNFINISHED))

    def only_case(self, job: Job, *, with_result: bool = True) -> StoredCase:
        """Of a prediction or an optimisation. A result can be megabytes, but a failure's outcome is always read."""
        failure = sa.case((CASES.c.state != State.SUCCEEDED, CASES.c.outcome))
        columns = CASE_COLUMNS if with_result else [*CASE_COLUMNS[:-1], failure]
        for row in self._ledger.read(sa.select(*columns).where(CASES.c.job == job.number)):
            return StoredCase(*row)
        raise NotFoundError(f"{job.name} has just been deleted.", reason="OPERATION_NOT_FOUND", field="name")

    def cases(self, job: Job, after: int, size: int, state: State | None) -> tuple[list[StoredCase], bool]:
        """A page of cases in the order submitted, and whether more follow."""
        chosen = [CASES.c.job == job.number, CASES.c.number > after, *([CASES.c.state == state] if state else [])]
        length = sa.func.coalesce(sa.func.length(CASES.c.outcome), 0) + sa.func.length(CASES.c.description)
        following = self._ledger.read(
            sa.select(CASES.c.id, length).where(*chosen).order_by(CASES.c.number).limit(size + 1)
        )
        fitting = sum(total <= _PAGE_BYTES for total in accumulate(row[1] for row in following[:size]))
        ids = [row.id for row in following[: max(fitting, 1)]]
        rows = self._ledger.read(sa.select(*CASE_COLUMNS).where(CASES.c.id.in_(ids)).order_by(CASES.c.number))
        return [StoredCase(*row) for row in rows], len(following) > len(ids)

    def cancel(self, job: Job, outcome: bytes) -> None:
        with self._ledger.writing() as transaction:
            for state in (State.QUEUED, State.RUNNING):
                transaction.move_all(job.number, state, State.CANCELLED, outcome=outcome, lease=None)

    def retry(self, job: Job) -> None:
        with self._ledger.writing() as transaction:
            job = self.get(job.name)
            if job.failed or job.cancelled:
                self.refuse_if_full(job.owner, job.failed + job.cancelled, int(job.done))
                # A hull that was missing may be back.
                transaction.execute(HOLDS.update().where(HOLDS.c.job == job.name).values(owed=True))
            for state in (State.FAILED, State.CANCELLED):
                transaction.move_all(job.number, state, State.QUEUED, outcome=None, attempts=0)

    def delete(self, job: Job) -> None:
        try:
            self._ledger.delete_jobs(JOBS.c.number == job.number)
        finally:
            self.drop((JOBS.c.number == job.number) & DRAFT)

    def _accept(self, transaction: Transaction, number: int, receipt: Receipt) -> Job:
        this = JOBS.c.number == number
        queued = transaction.execute(sa.select(JOBS.c.queued).where(this)).scalar_one()
        self.refuse_if_full(receipt.owner, queued)
        accepted = (
            JOBS.update()
            .where(this)
            .values(
                request_key=_request_key(receipt.owner, receipt.request_id),
                request_digest=receipt.digest.hex(),
                accepted=(now := time.time()),
                ended=None if queued else now,
            )
        )
        return Job(*transaction.execute(accepted.returning(*JOB_COLUMNS)).one())

    def _jobs(self, statement: sa.Select[Any], size: int | None = None) -> list[Job]:
        return [Job(*row) for row in self._ledger.read(statement.limit(size))]


def _insert_job(transaction: Transaction, kind: Kind, owner: str, header: bytes, evaluation_limit: int) -> int:
    name = PREFIX + secrets.token_hex(8)
    transaction.execute(HOLDS.insert().values(job=name, office=current_office()))
    statement = JOBS.insert().values(
        name=name,
        kind=kind,
        office=current_office(),
        owner=owner,
        log_id=logs.request_id.get(),
        header=header,
        evaluation_limit=evaluation_limit,
        created=time.time(),
    )
    return int(transaction.execute(statement.returning(JOBS.c.number)).scalar_one())


def _insert_cases(transaction: Transaction, job: int, first_number: int, cases: Sequence[NewCase]) -> None:
    rows = [
        {**vars(case), "job": job, "number": number, "state": State.QUEUED.value}
        for number, case in enumerate(cases, first_number)
    ]
    # With RETURNING, SQLAlchemy sends many rows in one statement.
    transaction.execute(CASES.insert().returning(CASES.c.number), rows)
    transaction.change_job(job, queued=JOBS.c.queued + len(rows))


def _request_key(owner: str, request_id: str) -> str | None:
    return hashlib.sha256(f"{current_office()}\n{owner}\n{request_id}".encode()).hexdigest() if request_id else None


def _ours() -> sa.ColumnElement[bool]:
    return JOBS.c.office == current_office()
