"""Keeps raw files and results, each under a hash of its content, for the office of the call."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from demihull.runtime.database import Schema
from demihull.runtime.errors import AlreadyExistsError, NotFoundError
from demihull.runtime.offices import current_office
from demihull.runtime.space import delete_at_once
from demihull.v1.analysis_pb2 import Campaign, Record, Result
from demihull.wording import command

SCHEMA = Schema("analysis", Path(__file__).with_name("versions"))

_HASH_DIGITS = 16
# One file may hold several speeds, and a result replaces only that of its own.
_SAME_SPEED = 0.02


def _table(name: str, columns: str, **types: Any) -> sa.TableClause:
    return sa.table(name, *(sa.column(column, types.get(column)) for column in ["office", *columns.split()]))


_BLOB = sa.LargeBinary
_RECORDS = _table(
    "analysis_records",
    "name sha256 simulated description content",
    simulated=sa.Boolean,
    description=_BLOB,
    content=_BLOB,
)
_UPLOADS = _table("analysis_uploads", "request_id record")
# `summary` is a Result without its traces, and `traces` one with nothing else. `created` is in microseconds.
_RESULTS = _table(
    "analysis_results",
    "number name campaign kind subject speed simulated created summary traces",
    simulated=sa.Boolean,
    summary=_BLOB,
    traces=_BLOB,
)


class Store:
    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine

    def add_record(self, file_name: str, data: bytes, request_id: str, *, simulated: bool) -> Record:
        digest = hashlib.sha256(data).hexdigest()
        record = Record(name=_name("records/", f"{digest} {file_name}".encode()), file_name=file_name, sha256=digest)
        record.size_bytes = len(data)
        record.create_time.GetCurrentTime()
        if request_id:
            self._insert_if_new(_UPLOADS, request_id=request_id, record=record.name)
            if self._rows(_select(_UPLOADS, "record").where(_UPLOADS.c.request_id == request_id))[0][0] != record.name:
                raise AlreadyExistsError(
                    f"{file_name}: another file came with the request id {request_id!r}. Give each its own.",
                    reason="REQUEST_ID_REUSED",
                    field="header.request_id",
                )
        # The mark stays with the bytes, under whatever name they come again.
        marks = self._rows(_select(_RECORDS, "simulated").where(_RECORDS.c.sha256 == digest))
        simulated = simulated or any(row.simulated for row in marks)
        description = record.SerializeToString()
        self._insert_if_new(
            _RECORDS, name=record.name, sha256=digest, simulated=simulated, description=description, content=data
        )
        if simulated:
            with self._engine.begin() as connection:
                connection.execute(
                    _RECORDS.update().where(_own(_RECORDS), _RECORDS.c.sha256 == digest).values(simulated=True)
                )
        return self.record(record.name)

    def record(self, name: str) -> Record:
        row = self._named(_RECORDS, "records/", name, "description", "simulated")
        record = Record.FromString(row.description)
        record.simulated = row.simulated
        return record

    def content(self, name: str) -> bytes:
        return bytes(self._named(_RECORDS, "records/", name, "content").content)

    def add_result(self, result: Result, subject: str, speed: float) -> Result:
        """Names and stores it. It replaces, as the current one, any of its kind with that `subject` and speed [m/s]."""
        result.name = _name("results/", result.SerializeToString(deterministic=True))
        result.create_time.GetCurrentTime()
        with suppress(NotFoundError):
            result.create_time.CopyFrom(self.result(result.name).create_time)
        summary = Result.FromString(result.SerializeToString())
        summary.ClearField("traces")
        values = {
            "office": current_office(),
            "name": result.name,
            "campaign": result.campaign,
            "kind": result.WhichOneof("outcome"),
            "subject": subject,
            "speed": speed,
            "simulated": result.simulated,
            "created": result.create_time.ToMicroseconds(),
            "summary": summary.SerializeToString(),
            "traces": Result(traces=result.traces).SerializeToString(),
        }
        with suppress(sa.exc.IntegrityError), self._engine.begin() as connection:
            # Stored afresh, so that going back to earlier settings makes their result the current one again.
            connection.execute(_RESULTS.delete().where(_own(_RESULTS), _RESULTS.c.name == result.name))
            connection.execute(_RESULTS.insert().values(values))
        return result

    def result(self, name: str) -> Result:
        row = self._named(_RESULTS, "results/", name, "summary", "traces")
        return Result.FromString(bytes(row.summary) + bytes(row.traces))

    def delete_result(self, name: str) -> None:
        name = self._named(_RESULTS, "results/", name, "name").name

        def delete() -> None:
            with self._engine.begin() as connection:
                connection.execute(_RESULTS.delete().where(_own(_RESULTS), _RESULTS.c.name == name))

        delete_at_once(self._engine, delete)

    def results(
        self, campaign: str, *, kind: str = "", current: bool = True, after: str = "", limit: int | None = None
    ) -> list[Result]:
        """Without their traces, oldest first, from the one that follows the result named `after`."""
        of_campaign = _RESULTS.c.campaign == campaign
        if not self._rows(_select(_RESULTS, "name").where(of_campaign).limit(1)):
            raise NotFoundError(
                f"No campaign is named {campaign!r}. See {command('analyse list')}.",
                reason="CAMPAIGN_NOT_FOUND",
                field="campaign",
            )
        query = _select(_RESULTS, "summary").where(of_campaign)
        if kind:
            query = query.where(_RESULTS.c.kind == kind)
        if after:
            query = query.where(_RESULTS.c.number > self._named(_RESULTS, "results/", after, "number").number)
        if current:
            later = _RESULTS.alias("later").c
            same = (later[column] == _RESULTS.c[column] for column in ("office", "campaign", "kind", "subject"))
            near = sa.func.abs(later.speed - _RESULTS.c.speed) <= _SAME_SPEED * later.speed
            query = query.where(~sa.exists().where(*same, near, later.number > _RESULTS.c.number))
        return [Result.FromString(row.summary) for row in self._rows(query.order_by(_RESULTS.c.number).limit(limit))]

    def campaigns(self, after: str, limit: int) -> list[Campaign]:
        column = _RESULTS.c
        totals = (sa.func.count(), sa.func.max(sa.cast(column.simulated, sa.Integer)), sa.func.max(column.created))
        query = _select(_RESULTS, "campaign").add_columns(*totals).where(column.campaign > after)
        campaigns = []
        for row in self._rows(query.group_by(column.campaign).order_by(column.campaign).limit(limit)):
            name, count, simulated, created = list(row)
            campaigns.append(Campaign(name=name, result_count=count, simulated=bool(simulated)))
            campaigns[-1].update_time.FromMicroseconds(created)
        return campaigns

    def _named(self, table: sa.TableClause, prefix: str, name: str, *columns: str) -> sa.Row[Any]:
        if rows := self._rows(_select(table, *columns).where(table.c.name == prefix + name.removeprefix(prefix))):
            return rows[0]
        what = prefix.removesuffix("s/")
        raise NotFoundError(
            f"No {what} is named {name!r}. See {command('analyse list')}.",
            reason=f"{what.upper()}_NOT_FOUND",
            field="name",
        )

    def _rows(self, query: sa.Select[Any]) -> list[sa.Row[Any]]:
        with self._engine.connect() as connection:
            return list(connection.execute(query))

    def _insert_if_new(self, table: sa.TableClause, **values: object) -> None:
        with suppress(sa.exc.IntegrityError), self._engine.begin() as connection:
            connection.execute(table.insert().values(office=current_office(), **values))


def _own(table: sa.TableClause) -> sa.ColumnElement[bool]:
    return table.c.office == current_office()


def _select(table: sa.TableClause, *columns: str) -> sa.Select[Any]:
    return sa.select(*(table.c[column] for column in columns)).where(_own(table))


def _name(prefix: str, content: bytes) -> str:
    return prefix + hashlib.sha256(content).hexdigest()[:_HASH_DIGITS]
