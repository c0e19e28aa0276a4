"""The tables of jobs and cases, and their rows. Times are Unix seconds."""

from dataclasses import dataclass, fields
from enum import StrEnum
from pathlib import Path

import sqlalchemy as sa

from demihull.runtime.database import Schema

SCHEMA = Schema("solver", Path(__file__).with_name("versions"))
PREFIX = "operations/"


class Kind(StrEnum):
    PREDICTION = "PREDICTION"
    BATCH = "BATCH"
    OPTIMISATION = "OPTIMISATION"
    WASH_FIELD = "WASH_FIELD"
    """Also a route or a chart. It lasts only as long as the call that waits for it."""


class State(StrEnum):
    """Of a case. A job counts its cases in each, in a column of the same name."""

    QUEUED = "QUEUED"
    RUNNING = "RUNNING"
    SUCCEEDED = "SUCCEEDED"
    FAILED = "FAILED"
    CANCELLED = "CANCELLED"


_TABLES = sa.MetaData()

JOBS = sa.Table(
    "solver_operations",
    _TABLES,
    sa.Column("number", sa.Integer, primary_key=True),
    *(sa.Column(name, sa.String) for name in ("name", "kind", "office", "owner")),
    # The id under which the submitting call was logged.
    sa.Column("log_id", sa.String),
    # A BatchHeader.
    sa.Column("header", sa.LargeBinary),
    *(sa.Column(name, sa.String) for name in ("request_key", "request_digest")),
    *(sa.Column(state.lower(), sa.Integer, default=0) for state in State),
    *(sa.Column(name, sa.Integer, default=0) for name in ("reused", "evaluations", "evaluation_limit")),
    # A job that is not `accepted` is still being received. Nothing sees it, and nothing runs it.
    *(sa.Column(name, sa.Double) for name in ("created", "accepted", "served", "ended")),
)

CASES = sa.Table(
    "solver_cases",
    _TABLES,
    sa.Column("id", sa.BigInteger, primary_key=True),
    *(sa.Column(name, sa.Integer) for name in ("job", "number", "hull_group")),
    sa.Column("state", sa.String),
    sa.Column("seconds", sa.Double),
    sa.Column("attempts", sa.Integer, default=0),
    sa.Column("worker", sa.String, default=""),
    sa.Column("lease", sa.String),
    sa.Column("lease_ends", sa.Double),
    sa.Column("reused", sa.Boolean, default=False),
    sa.Column("solver_version", sa.String),
    *(sa.Column(name, sa.LargeBinary) for name in ("digest", "description", "inputs", "progress", "outcome")),
)

HOLDS = sa.Table(
    "solver_holds",
    _TABLES,
    # The job's name.
    sa.Column("job", sa.String, primary_key=True),
    sa.Column("office", sa.String),
    # It was retried, or an earlier release accepted it, so some of its hulls may not be held.
    sa.Column("owed", sa.Boolean, default=False),
)


@dataclass(frozen=True)
class Receipt:
    """What tells a repeated request from a new one. `digest` is a hash of the request as it was sent."""

    owner: str
    request_id: str
    digest: bytes


@dataclass(frozen=True)
class NewCase:
    inputs: bytes
    seconds: float
    """Nominal: see work_estimate.py."""
    hull_group: int = 0
    """The same for the cases of a job that have the same hulls."""
    description: bytes = b""
    digest: bytes | None = None
    """The same for cases that may share a result."""


@dataclass(frozen=True)
class Job:
    number: int
    name: str
    kind: str
    owner: str
    header: bytes
    queued: int
    running: int
    succeeded: int
    failed: int
    cancelled: int
    reused: int
    evaluations: int
    evaluation_limit: int
    accepted: float
    served: float | None
    ended: float | None

    @property
    def done(self) -> bool:
        return not (self.queued or self.running)

    @property
    def state(self) -> State:
        if not self.done:
            return State.RUNNING if self.running or self.succeeded or self.evaluations else State.QUEUED
        return State.CANCELLED if self.cancelled else State.FAILED if self.failed else State.SUCCEEDED


@dataclass(frozen=True)
class StoredCase:
    number: int
    state: str
    attempts: int
    worker: str
    reused: bool
    description: bytes
    progress: bytes | None
    outcome: bytes | None
    """The result if it succeeded, else a google.rpc.Status."""


JOB_COLUMNS = [JOBS.c[field.name] for field in fields(Job)]
CASE_COLUMNS = [CASES.c[field.name] for field in fields(StoredCase)]
UNFINISHED = sa.and_(JOBS.c.ended.is_(None), JOBS.c.accepted.is_not(None))
DRAFT = sa.and_(JOBS.c.ended.is_(None), JOBS.c.accepted.is_(None))
