"""Keeps hulls for the jobs that need them, though they be deleted or, if temporary, forgotten."""

import threading
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial

import sqlalchemy as sa

from demihull.runtime.offices import current_office
from demihull_geometry.store.tables import HOLDS, HULLS, Database, drop_if_unused, has, insert, ours

Packed = tuple[bytes, ...]
"""A hull's description and skin, or nothing."""
_RELEASED_AT_A_TIME = 8


class StoredHolds:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, holder: str, names: Collection[str], find: Callable[[str], Packed]) -> list[str]:
        """Returns the names that are neither stored nor found."""
        missing = []
        with self._database.writing() as connection:
            for name in names:
                if not has(connection, HULLS, name=name):
                    if not (packed := find(name)):
                        missing.append(name)
                        continue
                    insert(connection, HULLS, name=name, description=packed[0], skin=packed[1])
                if not has(connection, HOLDS, holder=holder, hull=name):
                    insert(connection, HOLDS, holder=holder, hull=name)
        return missing

    def release(self, holder: str) -> None:
        def drop(names: list[str], connection: sa.Connection) -> None:
            for name in names:
                connection.execute(HOLDS.delete().where(ours(HOLDS, holder=holder, hull=name)))
                drop_if_unused(connection, name)

        some = sa.select(HOLDS.c.hull).where(ours(HOLDS, holder=holder)).limit(_RELEASED_AT_A_TIME)
        while rows := self._database.rows(some):
            self._database.delete(partial(drop, [row.hull for row in rows]))

    def in_memory(self, name: str) -> Packed:
        return ()


class HoldsInMemory:
    """For a process whose jobs end with it, which must leave no hold in the data folder."""

    def __init__(self) -> None:
        self._held = defaultdict[str, dict[str, dict[str, Packed]]](dict)
        """By office, holder and name."""
        self._lock = threading.RLock()

    def add(self, holder: str, names: Collection[str], find: Callable[[str], Packed]) -> list[str]:
        found = {name: packed for name in names if (packed := self.in_memory(name) or find(name))}
        with self._lock:
            self._held[current_office()].setdefault(holder, {}).update(found)
        return [name for name in names if name not in found]

    def release(self, holder: str) -> None:
        with self._lock:
            self._held[current_office()].pop(holder, None)

    def in_memory(self, name: str) -> Packed:
        with self._lock:
            return next((hulls[name] for hulls in self._held[current_office()].values() if name in hulls), ())
