"""Copies the services' databases, while they are at work, to and from SQLite files."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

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
SERVER_SCHEMAS = tuple(schema for schema in SCHEMAS if not schema.always_sqlite)
_ROWS_AT_A_TIME = 100
_ACCEPTED = "accepted IS NOT NULL"
# Of several tables, the first that the database has.
_COUNTED = {
    "hulls": ("geometry_entries geometry_hulls", "count(*)", "TRUE"),
    "batches": ("solver_operations", "count(*)", f"{_ACCEPTED} AND kind = 'BATCH'"),
    "cases": (
        "solver_operations",
        "sum(queued + running + succeeded + failed + cancelled)",
        f"{_ACCEPTED} AND kind = 'BATCH'",
    ),
    "optimisations": ("solver_operations", "count(*)", f"{_ACCEPTED} AND kind = 'OPTIMISATION'"),
    "queued predictions": ("solver_operations", "count(*)", f"{_ACCEPTED} AND kind = 'PREDICTION'"),
    "tank runs": ("acquisition_runs", "count(*)", "stage != 'deleted'"),
    "calibrations": ("acquisition_calibrations", "count(*)", "TRUE"),
    "uploaded records": ("analysis_records", "count(*)", "TRUE"),
    "analysis results": ("analysis_results", "count(*)", "TRUE"),
}


def in_files(settings: Settings) -> tuple[Schema, ...]:
    """Those that this system keeps in its data folder."""
    return (ACQUISITION,) if settings.database_url else SCHEMAS


def snapshot(settings: Settings, folder: Path) -> None:
    """Writes each database that exists as `SERVICE.sqlite` in `folder`. The originals are only read."""
    copies = Settings(home=str(folder))
    copy_files([settings.database_file(schema.service) for schema in in_files(settings)], folder)
    if not settings.database_url:
        return
    with _disposed(postgres_engine(settings.database_url)) as engine, engine.connect() as source:
        source.execution_options(isolation_level="REPEATABLE READ")
        for schema in SERVER_SCHEMAS:
            if (revision := stored_revision(source, schema)) is None:
                continue
            # In the format that it has, which is an earlier release's until the system is started again.
            with _disposed(open_database(copies, replace(schema, newest=revision))) as copy, copy.begin() as target:
                _copy_rows(source, target, schema)


def copy_files(files: Sequence[Path], folder: Path) -> None:
    """Copies those of these SQLite databases that exist, all as they are at one moment."""
    with ExitStack() as stack:
        sources = {file: stack.enter_context(closing(sqlite3.connect(file))) for file in files if file.exists()}
        for source in sources.values():
            source.executescript("BEGIN; SELECT count(*) FROM sqlite_master")
        for file, source in sources.items():
            with closing(sqlite3.connect(folder / file.name)) as copy:
                source.backup(copy)
                if copy.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                    raise sqlite3.DatabaseError(f"{file} is damaged")
                copy.execute("PRAGMA journal_mode=DELETE")


def counts_in(folder: Path) -> dict[str, int]:
    """What the SQLite databases in `folder` hold, of this release or an earlier one."""
    counts, offices = {}, set[str]()
    for what, (tables, amount, condition) in _COUNTED.items():
        found = (_read(folder, table, f"office, {amount}", f"{condition} GROUP BY office") for table in tables.split())
        by_office = dict(next((rows for rows in found if rows is not None), []))
        counts[what] = sum(by_office.values())
        offices |= by_office.keys()
    return counts | {"offices": len(offices)}


def samples_files(folder: Path) -> dict[str, str]:
    """The name of each tank run's file, and whose run it is."""
    rows = _read(folder, "acquisition_runs", "journal, number, office", "stage != 'deleted'") or []
    return {journal: f"run {number} of the office {office}" for journal, number, office in rows}


def _read(folder: Path, table: str, columns: str, rest: str) -> list[Any] | None:
    """None if there is no such table."""
    if not (file := folder / f"{table.partition('_')[0]}.sqlite").exists():
        return None
    with closing(sqlite3.connect(file)) as database:
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [table]).fetchall():
            return None
        return database.execute(f"SELECT {columns} FROM {table} WHERE {rest}").fetchall()


def bring_up_to_date(folder: Path) -> None:
    """Migrates the copies in `folder`, and refuses those of a later release."""
    for schema in SCHEMAS:
        open_database(Settings(home=str(folder)), schema).dispose()


def unused_files(settings: Settings) -> list[Path]:
    """The SQLite databases that a folder had before it was given a database server."""
    files = (Path(settings.home) / f"{schema.service}.sqlite" for schema in SERVER_SCHEMAS)
    return [file for file in files if settings.database_url and file.exists()]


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
