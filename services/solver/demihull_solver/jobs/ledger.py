"""The one way to change jobs and cases: a transaction at a time, which keeps each job's counts true."""

import threading
import time
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import sqlalchemy as sa

from demihull.runtime.database import lock_for_writing
from demihull.runtime.errors import DemihullError, ResourceExhaustedError, UnavailableError
from demihull.runtime.metrics import count_lookups
from demihull.runtime.space import delete_at_once, delete_in_pieces
from demihull_solver.jobs.records import CASES, DRAFT, JOBS, SCHEMA, State
from demihull_solver.jobs.version import solver_version

STORAGE_FAULTS = ("DISK_FULL", "DATABASE_UNREACHABLE")


class Transaction:
    """No other runs beside it, so what it has read stays true until it ends."""

    def __init__(self, connection: sa.Connection) -> None:
        self.execute = connection.execute

    def move_all(self, job: int, source: State, target: State, *only: sa.ColumnElement[bool], **values: object) -> int:
        """Moves the job's cases from one state to another, and returns how many there were."""
        chosen = CASES.update().where(CASES.c.job == job, CASES.c.state == source, *only)
        count = self.execute(chosen.values(state=target, **values)).rowcount
        self._count(job, source, target, count)
        return count

    def move(self, job: int, source: State, target: State, ids: Collection[int], **values: object) -> None:
        """Likewise for cases that are known to be the job's, and in that state."""
        if ids:
            self.execute(CASES.update().where(CASES.c.id.in_(ids)).values(state=target, **values))
            self._count(job, source, target, len(ids))

    def move_each(
        self, job: int, source: State, target: State, rows: Sequence[Mapping[str, Any]], **values: object
    ) -> None:
        """Likewise, where each row has a `case_id` and values of its own."""
        if rows:
            self.execute(
                CASES.update().where(CASES.c.id == sa.bindparam("case_id")).values(state=target, **values), rows
            )
            self._count(job, source, target, len(rows))

    def reuse(self, digests: Collection[bytes]) -> None:
        """Gives each waiting case with one of these digests the result that this solver has for it, if any."""
        alike = CASES.c.digest.in_(digests)
        # Only a result has a version. Asking for none lets the index pass over the results.
        unsolved = sa.select(CASES.c.id, CASES.c.job, CASES.c.digest).where(alike, CASES.c.solver_version.is_(None))
        if not (waiting := self.execute(unsolved.where(CASES.c.state == State.QUEUED)).all()):
            return
        solved = sa.select(CASES.c.digest, sa.func.min(CASES.c.id)).group_by(CASES.c.digest)
        solved = solved.where(alike, CASES.c.solver_version == solver_version())
        originals = dict(self.execute(solved).all())
        of_job = defaultdict(list)
        for case, job, digest in waiting:
            if digest in originals:
                of_job[job].append({"case_id": case, "original": originals[digest]})
        other = CASES.alias()
        outcome = sa.select(other.c.outcome).where(other.c.id == sa.bindparam("original")).scalar_subquery()
        for job, rows in of_job.items():
            self.move_each(
                job, State.QUEUED, State.SUCCEEDED, rows, outcome=outcome, reused=True, solver_version=solver_version()
            )
            self.change_job(job, reused=JOBS.c.reused + len(rows))
            count_lookups("cases", hits=len(rows))

    def change_job(self, job: int, **values: object) -> None:
        self.execute(JOBS.update().where(JOBS.c.number == job).values(**values))

    def _count(self, job: int, source: State, target: State, count: int) -> None:
        if count:
            if (source, target) == (State.RUNNING, State.SUCCEEDED):
                count_lookups("cases", misses=count)
            after: dict[str, Any] = {state.lower(): JOBS.c[state.lower()] for state in State}
            after[source.lower()] -= count
            after[target.lower()] += count
            is_over = sa.and_(after["queued"] + after["running"] == 0, JOBS.c.accepted.is_not(None))
            self.change_job(job, **after, ended=sa.case((is_over, sa.literal(time.time(), sa.Double))))


class Ledger:
    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine
        # The database's own lock would do, but SQLite waits for it by sleeping.
        self._lock = threading.Lock()
        self.last_fault: DemihullError | None = None
        self.sound_since = time.monotonic()
        """When the service started, or last failed to write."""

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        try:
            with self._lock, self._engine.begin() as connection:
                lock_for_writing(connection, SCHEMA)
                yield Transaction(connection)
        except (ResourceExhaustedError, UnavailableError) as error:
            if error.reason in STORAGE_FAULTS:
                self.last_fault, self.sound_since = error, time.monotonic()
            raise

    def delete(self, table: sa.Table, key: sa.ColumnElement[Any], *only: sa.ColumnElement[bool]) -> None:
        """In several transactions, newest first, so that it needs little room and holds nothing up."""

        def piece(count: int) -> bool:
            chosen = sa.select(key).where(*only).order_by(key.desc()).limit(count).correlate(None)
            with self.writing() as transaction:
                return transaction.execute(table.delete().where(*only, key.in_(chosen))).rowcount == count

        delete_in_pieces(self._engine, piece)

    def delete_jobs(self, *only: sa.ColumnElement[bool]) -> list[str]:
        """Returns their names. Each first becomes a draft again, so that nothing sees it half gone."""
        names = []
        for number, name in self.read(sa.select(JOBS.c.number, JOBS.c.name).where(*only)):
            this = JOBS.c.number == number
            delete_at_once(self._engine, partial(self._withdraw, this, *only))
            if self.read(sa.select(JOBS.c.number).where(this, DRAFT)):
                self.delete(CASES, CASES.c.number, CASES.c.job == number)
                self.delete(JOBS, JOBS.c.number, this)
                names.append(name)
        return names

    def _withdraw(self, *only: sa.ColumnElement[bool]) -> None:
        with self.writing() as transaction:
            transaction.execute(JOBS.update().where(*only).values(accepted=None, ended=None, request_key=None))

    def read(self, statement: sa.Executable) -> Sequence[Any]:
        with self._engine.connect() as connection:
            return connection.execute(statement).all()
