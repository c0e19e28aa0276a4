"""Copies the services' databases, while they are at work, to and from SQLite files."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from demihull.runtime.database import Schema, open_database, stored_revision
from demihull.runtime.errors import FailedPreconditionError
from demihull.runtime.postgres import postgres_engine
from demihull.runtime.settings import Settings
from demihull_acquisition.numbering import SCHEMA as ACQUISITION
from demihull_analysis.store import SCHEMA as ANALYSIS
from demihull_geometry.store import SCHEMA as GEOMETRY
from demihull_solver.jobs.records import SCHEMA as SOLVER

# Each comes before those whose rows it names, so that a copy holds every hull that its jobs need.
SCHEMAS = (ACQUISITION, ANALYSIS, SOLVER, GEOMETRY)
# The gateway keeps to SQLite whatever the others use.
SERVER_SCHEMAS = tuple(schema for schema in SCHEMAS if schema is not ACQUISITION)
_ROWS_AT_A_TIME = 100


def in_files(settings: Settings) -> tuple[Schema, ...]:
    """Those that this system keeps in its data folder."""
    return (ACQUISITION,) if settings.database_url else SCHEMAS


def snapshot(settings: Settings, folder: Path) -> None:
    """Writes each database that exists as `SERVICE.sqlite` in `folder`. The originals are only read."""
    copies = Settings(home=str(folder))
    for schema in in_files(settings):
        if (path := settings.database_file(schema.service)).exists():
            with closing(sqlite3.connect(path)) as source:
                source.execute("VACUUM INTO ?", [str(copies.database_file(schema.service))])
    if not settings.database_url:
        return
    with _disposed(postgres_engine(settings.database_url)) as engine, engine.connect() as source:
        source.execution_options(isolation_level="REPEATABLE READ")
        for schema in SERVER_SCHEMAS:
            if (revision := stored_revision(source, schema)) is None:
                continue
            if revision != schema.revisions[-1]:
                problem = "The database has the format of an earlier release. Back it up with that release."
                raise FailedPreconditionError(problem, reason="DATABASE_TOO_OLD")
            with _disposed(open_database(copies, schema)) as copy, copy.begin() as target:
                _copy_rows(source, target, schema)


def bring_up_to_date(folder: Path) -> None:
    """Migrates the copies in `folder`, and refuses those of a later release."""
    for schema in SCHEMAS:
        open_database(Settings(home=str(folder)), schema).dispose()


def load_into_postgres(folder: Path, url: str) -> None:
    """Moves all the rows, or none, out of `folder`. The server's database must hold none of ours yet."""
    for schema in SERVER_SCHEMAS:
        open_database(Settings(database_url=url), schema).dispose()
    with _disposed(postgres_engine(url)) as engine, engine.begin() as target:
        for schema in SERVER_SCHEMAS:
            with ExitStack() as stack:
                copy = stack.enter_context(_disposed(open_database(Settings(home=str(folder)), schema)))
                _copy_rows(stack.enter_context(copy.connect()), target, schema)
            for table in _tables(target, schema):
                if (counter := table.autoincrement_column) is not None:
                    sequence = sa.func.pg_get_serial_sequence(table.name, counter.name)
                    target.execute(sa.select(sa.func.setval(sequence, sa.func.max(counter))))
    for schema in SERVER_SCHEMAS:
        for file in folder.glob(f"{schema.service}.sqlite*"):
            file.unlink()


@contextmanager
def _disposed(engine: sa.Engine) -> Iterator[sa.Engine]:
    try:
        yield engine
    finally:
        engine.dispose()


def _tables(connection: sa.Connection, schema: Schema) -> list[sa.Table]:
    """Those that others refer to come first."""
    found = sa.MetaData()
    found.reflect(connection, only=lambda name, _: name.startswith(f"{schema.service}_"))
    return [table for table in found.sorted_tables if table.name != schema.version_table]


def _copy_rows(source: sa.Connection, target: sa.Connection, schema: Schema) -> None:
    originals = {table.name: table for table in _tables(source, schema)}
    for table in _tables(target, schema):
        if target.scalar(sa.select(sa.exists().select_from(table))):
            problem = f"The database already has rows in {table.name}, which a restore would mix with."
            raise FailedPreconditionError(f"{problem} Give an empty one.", reason="NOT_EMPTY")
        for rows in _pages(source, originals[table.name]):
            target.execute(table.insert(), rows)


def _pages(source: sa.Connection, table: sa.Table) -> Iterator[list[dict[str, object]]]:
    """By key, because the PostgreSQL driver holds a whole result in memory."""
    key = list(table.primary_key)
    first = query = table.select().order_by(*key).limit(_ROWS_AT_A_TIME)
    while rows := [dict(row) for row in source.execute(query).mappings()]:
        yield rows
        query = first.where(sa.tuple_(*key) > sa.tuple_(*(sa.literal(rows[-1][c.name], c.type) for c in key)))
