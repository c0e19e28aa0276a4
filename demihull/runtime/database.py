"""Opens a service's database and brings its tables up to date."""

import sqlite3
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.engine import ExceptionContext

from demihull.runtime.errors import FailedPreconditionError, ResourceExhaustedError
from demihull.runtime.postgres import cause_of, postgres_engine
from demihull.runtime.settings import Settings
from demihull.runtime.space import has_no_room, has_reserve, keep_reserve, release_reserve
from demihull.runtime.whereabouts import located, record_database

_BUSY_TIMEOUT_S = 30


@dataclass(frozen=True)
class Schema:
    """One service's tables."""

    service: str
    versions: Path
    """Folder of Alembic revisions named `NNNN_what.py`, each with the revision id NNNN and `upgrade(op)`."""
    always_sqlite: bool = False
    newest: str = "9999"
    """Later revisions are left out."""

    @property
    def version_table(self) -> str:
        """Each service has its own, so that services can share a database."""
        return f"{self.service}_schema_version"

    @property
    def revisions(self) -> list[str]:
        found = (path.name[:4] for path in self.versions.glob("[0-9][0-9][0-9][0-9]_*.py"))
        return sorted(revision for revision in found if revision <= self.newest)


def open_database(settings: Settings, schema: Schema) -> sa.Engine:
    """An engine on the service's database, which then holds the newest revision of `schema`."""
    if not schema.always_sqlite and (url := located(settings).database_url):
        engine = _up_to_date(postgres_engine(url), schema)
        if settings.home and settings.database_url:
            # A container's folder may be read-only, and then it holds nothing to back up.
            with suppress(FailedPreconditionError):
                record_database(settings)
        return engine
    file = settings.database_file(schema.service)
    try:
        engine = _up_to_date(_sqlite_engine(file), schema)
        if not has_reserve(file):
            keep_reserve(file)
    except ResourceExhaustedError:
        # Even to read it takes some room, and it must be open before anything can be deleted.
        if not release_reserve(file):
            raise
        engine = _up_to_date(_sqlite_engine(file), schema)
    # Before the commit, so that what is stored never takes the reserve's room.
    sa.event.listen(engine, "commit", lambda _: keep_reserve(file))
    return engine


def _up_to_date(engine: sa.Engine, schema: Schema) -> sa.Engine:
    try:
        with engine.begin() as connection:
            if stored_revision(connection, schema) != schema.revisions[-1]:
                _upgrade(connection, schema)
    except sa.exc.DBAPIError as error:
        engine.dispose()
        cause = cause_of(error.orig)
        raise FailedPreconditionError(
            f"The database {engine.url.database} cannot be opened: {cause}. Check it, or choose another.",
            reason="DATABASE_UNUSABLE",
        ) from error
    return engine


def lock_for_writing(connection: sa.Connection, schema: Schema) -> None:
    """Called first in a transaction, it makes any other that calls it for this schema wait until this one ends."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({zlib.crc32(schema.version_table.encode())})")


def _sqlite_engine(file: Path) -> sa.Engine:
    url = sa.URL.create("sqlite", database=str(file))
    engine = sa.create_engine(url, connect_args={"timeout": _BUSY_TIMEOUT_S}, max_overflow=-1)
    sa.event.listen(engine, "connect", _configure_sqlite)
    sa.event.listen(engine, "handle_error", _explain_full_disk)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    # Changing the journal mode ignores the busy timeout, and two first runs can race for it.
    deadline = time.monotonic() + _BUSY_TIMEOUT_S
    while True:
        try:
            if connection.execute("PRAGMA page_count").fetchall() == [(0,)]:
                connection.execute("PRAGMA auto_vacuum=INCREMENTAL")
            connection.execute("PRAGMA journal_mode=WAL")
            break
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
    connection.execute("PRAGMA foreign_keys=ON")
    # Some builds overwrite all that is deleted, which takes as much room again in the log.
    connection.execute("PRAGMA secure_delete=FAST")


def _explain_full_disk(context: ExceptionContext) -> None:
    if has_no_room(context.original_exception):
        raise ResourceExhaustedError(
            "The disk that holds the data folder is full, so nothing was stored. Free some space and try again.",
            reason="DISK_FULL",
        )


def stored_revision(connection: sa.Connection, schema: Schema) -> str | None:
    """None if the service has no tables yet. That of a later release is refused."""
    if not sa.inspect(connection).has_table(schema.version_table):
        return None
    revision: str | None = connection.scalar(
        sa.select(sa.column("version_num")).select_from(sa.table(schema.version_table))
    )
    if revision is not None and revision not in schema.revisions:
        raise FailedPreconditionError(
            f"The database {connection.engine.url.database} was written by a later release (format {revision}). "
            "Upgrade demihull, or choose another data folder.",
            reason="DATABASE_TOO_NEW",
        )
    return revision


def _upgrade(connection: sa.Connection, schema: Schema) -> None:
    # Alembic takes a quarter of a second to import, and most starts do not need it.
    from alembic.migration import MigrationContext
    from alembic.operations import Operations
    from alembic.script import ScriptDirectory

    # One transaction holds the write lock, so a second process waits and then finds nothing to do.
    lock_for_writing(connection, schema)
    scripts = ScriptDirectory(schema.versions.parent, version_locations=[schema.versions])
    context = MigrationContext.configure(connection, opts={"version_table": schema.version_table})
    pending = list(scripts.iterate_revisions(schema.revisions[-1], stored_revision(connection, schema) or "base"))
    # Not Operations.context: that installs a global `op`, which two services in one process would share.
    for script in reversed(pending):
        script.module.upgrade(Operations(context))
    context.stamp(scripts, schema.revisions[-1])
