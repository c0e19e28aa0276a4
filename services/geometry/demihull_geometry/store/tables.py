"""The tables of hulls, and the database that is made only once something is to be stored."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from demihull.runtime.database import Schema, lock_for_writing, open_database
from demihull.runtime.offices import current_office
from demihull.runtime.settings import Settings, default_data_dir
from demihull.runtime.space import delete_at_once
from demihull.runtime.whereabouts import located

SCHEMA = Schema("geometry", Path(__file__).with_name("versions"))

Row = sa.Row[*tuple[Any, ...]]


def _table(name: str, columns: str, blobs: str = "") -> sa.TableClause:
    plain = (sa.column(each, sa.BigInteger if each == "number" else None) for each in ["office", *columns.split()])
    return sa.table(f"geometry_{name}", *plain, *(sa.column(each, sa.LargeBinary) for each in blobs.split()))


# A description is a Hull message without its alias. A hull is kept while it has an entry or a hold.
HULLS = _table("hulls", "number name", "description skin")
ENTRIES = _table("entries", "number hull alias", "description")
"""What is listed: one for each of a hull's aliases, or one with none."""
HOLDS = _table("holds", "holder hull")
# A row of these goes when its hull does.
IMPORTS, GRIDS = (_table(name, "hull key", "answer") for name in ("imports", "grids"))


class Database:
    def __init__(self, settings: Settings) -> None:
        # The working folder or DEMIHULL_HOME may have changed by the time it is opened.
        home = Path(settings.home or default_data_dir()).absolute()
        self._settings = settings if settings.database_url else located(replace(settings, home=str(home)))
        self._file = None if self._settings.database_url else home / f"{SCHEMA.service}.sqlite"
        self._engine: sa.Engine | None = None
        self._opening = threading.Lock()
        # The database's own lock would do, but SQLite waits for it by sleeping.
        self._writing = threading.Lock()

    def exists(self) -> bool:
        """Asked each time, since another process may make it. Path.exists raises in a folder that cannot be read."""
        return bool(self._engine) or self._file is None or os.path.exists(self._file)  # noqa: PTH110

    def open(self) -> sa.Engine:
        with self._opening:
            self._engine = self._engine or open_database(self._settings, SCHEMA)
            return self._engine

    def close(self) -> None:
        if self._engine:
            self._engine.dispose()

    def rows(self, query: sa.Select[*tuple[Any, ...]]) -> Sequence[Row]:
        if not self.exists():
            return []
        with self.open().connect() as connection:
            return connection.execute(query).all()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """No other writer runs beside it."""
        with self._writing, self.open().begin() as connection:
            lock_for_writing(connection, SCHEMA)
            yield connection

    def delete(self, rows: Callable[[sa.Connection], None]) -> None:
        def in_one_transaction() -> None:
            with self.writing() as connection:
                rows(connection)

        if self.exists():
            delete_at_once(self.open(), in_one_transaction)


def ours(table: sa.TableClause, **equal: object) -> sa.ColumnElement[bool]:
    """The current office's rows that have these values."""
    return sa.and_(table.c.office == current_office(), *(table.c[name] == value for name, value in equal.items()))


def insert(connection: sa.Connection, table: sa.TableClause, **values: object) -> None:
    if "number" in table.c:
        # Counts within the office, or a page token would tell how many hulls the others store.
        last = sa.select(sa.func.coalesce(sa.func.max(table.c.number), 0)).where(ours(table))
        values["number"] = connection.execute(last).scalar_one() + 1
    connection.execute(table.insert().values(office=current_office(), **values))


def has(connection: sa.Connection, table: sa.TableClause, **equal: object) -> bool:
    return bool(connection.scalar(sa.select(sa.exists().where(ours(table, **equal)))))


def drop_if_unused(connection: sa.Connection, name: str) -> None:
    if not has(connection, ENTRIES, hull=name) and not has(connection, HOLDS, hull=name):
        connection.execute(HULLS.delete().where(ours(HULLS, name=name)))
