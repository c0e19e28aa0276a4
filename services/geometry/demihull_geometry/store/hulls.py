"""Keeps hulls by a hash of their content, and with each the answers that were slow to find."""

import hashlib
import os
import threading
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from demihull.runtime.database import Schema, open_database
from demihull.runtime.errors import AlreadyExistsError, NotFoundError
from demihull.runtime.metrics import count_lookups
from demihull.runtime.offices import current_office
from demihull.runtime.settings import Settings, default_data_dir
from demihull.v1.geometry_pb2 import Hull, HullGrid, ImportHullResponse
from demihull.wording import command
from demihull_geometry.mesh.surface import Skin
from demihull_geometry.store.packing import pack_skin, unpack_skin
from demihull_geometry.store.temporary import TemporaryStore

SCHEMA = Schema("geometry", Path(__file__).with_name("versions"))
PREFIX = "hulls/"
HASH_DIGITS = 16

_TABLES = sa.MetaData()
_HULLS = sa.Table(
    "geometry_hulls",
    _TABLES,
    sa.Column("office", sa.String),
    # Counts within the office, or a page token would tell how many hulls the others store.
    sa.Column("number", sa.BigInteger),
    sa.Column("name", sa.String),
    sa.Column("alias", sa.String),
    # A Hull message without its alias.
    sa.Column("description", sa.LargeBinary),
    sa.Column("skin", sa.LargeBinary),
)
# A row of these goes when its hull is deleted.
_IMPORTS, _GRIDS = (
    sa.Table(
        name, _TABLES, sa.Column("office"), sa.Column("hull"), sa.Column("key"), sa.Column("answer", sa.LargeBinary)
    )
    for name in ("geometry_imports", "geometry_grids")
)


class HullStore:
    """The current office's hulls. `name` is a hull's name or its alias, with or without "hulls/".

    The data folder and its database are made only when a hull is to be stored, unless `create_database`.
    """

    def __init__(self, settings: Settings, *, create_database: bool = False) -> None:
        # The working folder or DEMIHULL_HOME may have changed by the time it is opened.
        home = Path(settings.home or default_data_dir()).absolute()
        self._settings = replace(settings, home=str(home))
        self._file = None if settings.database_url else home / f"{SCHEMA.service}.sqlite"
        self._engine: sa.Engine | None = None
        self._opening = threading.Lock()
        self._temporary = TemporaryStore()
        if create_database or self._has_database():
            self._database()

    def close(self) -> None:
        if self._engine:
            self._engine.dispose()

    def add(self, skin: Skin, hull: Hull, *, temporary: bool = False) -> Hull:
        """Names `hull`, the skin's description, and keeps both unless they are there already."""
        blob = pack_skin(skin)
        # Predictions repeat a hull's warnings, so the same shape under another doubt is another hull.
        digest = hashlib.sha256(blob)
        digest.update(" ".join(sorted(warning.code for warning in hull.warnings)).encode())
        hull.name = PREFIX + digest.hexdigest()[:HASH_DIGITS]
        hull.create_time.GetCurrentTime()
        description = hull.SerializeToString()
        if not temporary:
            return _as_kept(hull, self._store(hull.name, description, blob))
        held = self._temporary.get(hull.name) or (description, blob)
        self._temporary.put(hull.name, *held)
        return _as_kept(hull, self._stored(hull.name) or Hull.FromString(held[0]))

    def hull(self, name: str) -> Hull:
        return self._stored(name) or Hull.FromString(self._held(name)[0])

    def skin(self, name: str) -> Skin:
        rows = self._rows(sa.select(_HULLS.c.skin).where(_is_named(name)))
        return unpack_skin(rows[0].skin if rows else self._held(name)[1])

    def page(self, size: int, before: int | None) -> tuple[list[Hull], int | None]:
        """Stored hulls, newest first, and what to pass as `before` for the next page if there is one."""
        query = sa.select(_HULLS.c.number, _HULLS.c.description, _HULLS.c.alias).where(_is_ours(_HULLS))
        query = query.order_by(_HULLS.c.number.desc())
        if before is not None:
            query = query.where(_HULLS.c.number < before)
        rows = self._rows(query.limit(size + 1))
        return [_described(row) for row in rows[:size]], rows[size - 1].number if len(rows) > size else None

    def set_alias(self, name: str, alias: str) -> Hull:
        """It stores a temporary hull."""
        if (hull := self._stored(name)) is None:
            if alias and self._stored(alias):
                raise _alias_taken(alias)
            hull = self._store(_full(name), *self._held(name))
        try:
            with self._database().begin() as connection:
                connection.execute(_HULLS.update().where(_is_named(hull.name)).values(alias=alias or None))
        except sa.exc.IntegrityError:
            raise _alias_taken(alias) from None
        return self.hull(hull.name)

    def delete(self, name: str) -> None:
        name = self.hull(name).name
        self._temporary.pop(name)
        if self._has_database():
            with self._database().begin() as connection:
                connection.execute(_HULLS.delete().where(_is_named(name)))

    def recall_import(self, key: str, *, temporary: bool) -> ImportHullResponse | None:
        """What an import with this key gave, if all its hulls are still stored, or may be temporary and are held."""
        if (answer := self._answer(_IMPORTS, key)) is None:
            return None
        response = ImportHullResponse.FromString(answer)
        for hull in response.hulls:
            held = self._temporary.get(hull.name) if temporary else ()
            if (kept := self._stored(hull.name) or (Hull.FromString(held[0]) if held else None)) is None:
                return None
            _as_kept(hull, kept)
        return response

    def keep_import(self, key: str, response: ImportHullResponse) -> None:
        self._keep(_IMPORTS, response.hulls[0].name, key, response.SerializeToString())

    def recall_grid(self, key: str) -> HullGrid | None:
        answer = self._answer(_GRIDS, key)
        count_lookups("grids", hits=answer is not None, misses=answer is None)
        return None if answer is None else HullGrid.FromString(answer)

    def keep_grid(self, key: str, hull_name: str, grid: HullGrid) -> None:
        self._keep(_GRIDS, hull_name, key, grid.SerializeToString())

    def _store(self, name: str, description: bytes, skin: bytes) -> Hull:
        following = sa.select(sa.func.coalesce(sa.func.max(_HULLS.c.number), 0) + 1).where(_is_ours(_HULLS))
        row = {"name": name, "number": following.scalar_subquery(), "description": description, "skin": skin}
        # It is still not there if another hull took its number at the same moment.
        while (stored := self._stored(name)) is None:
            self._insert_if_possible(_HULLS, **row)
        self._temporary.pop(name)
        return stored

    def _stored(self, name: str) -> Hull | None:
        rows = self._rows(sa.select(_HULLS.c.description, _HULLS.c.alias).where(_is_named(name)))
        return _described(rows[0]) if rows else None

    def _held(self, name: str) -> tuple[bytes, ...]:
        """A temporary hull's description and skin."""
        if held := self._temporary.get(_full(name)):
            return held
        forgotten = " If it was temporary, it has been forgotten: make it again." if name.startswith(PREFIX) else ""
        raise NotFoundError(
            f"No stored hull is named {name!r}. Import its file, or see {command('hull list')}.{forgotten}",
            reason="HULL_NOT_FOUND",
            field="name",
        )

    def _keep(self, table: sa.Table, hull_name: str, key: str, answer: bytes) -> None:
        if held := self._temporary.get(hull_name):
            self._temporary.put(f"{table.name} {key}", answer)
            # An answer is of no use without its hull, so it must not push that out.
            self._temporary.put(hull_name, *held)
        elif self._has_database():
            self._insert_if_possible(table, hull=hull_name, key=key, answer=answer)

    def _answer(self, table: sa.Table, key: str) -> bytes | None:
        rows = self._rows(sa.select(table.c.answer).where(_is_ours(table), table.c.key == key))
        return next(iter(rows[0] if rows else self._temporary.get(f"{table.name} {key}")), None)

    def _rows(self, query: sa.Select[*tuple[Any, ...]]) -> Sequence[sa.Row[*tuple[Any, ...]]]:
        if not self._has_database():
            return []
        with self._database().connect() as connection:
            return connection.execute(query).all()

    def _insert_if_possible(self, table: sa.Table, **values: object) -> None:
        try:
            with self._database().begin() as connection:
                connection.execute(table.insert().values(office=current_office(), **values))
        except sa.exc.IntegrityError:
            pass  # Another call stored the same first, or has deleted the hull that the row was for.

    def _has_database(self) -> bool:
        """Asked each time, since another process may make it. Path.exists raises in a folder that cannot be read."""
        return bool(self._engine) or self._file is None or os.path.exists(self._file)  # noqa: PTH110

    def _database(self) -> sa.Engine:
        with self._opening:
            self._engine = self._engine or open_database(self._settings, SCHEMA)
            return self._engine


def _is_ours(table: sa.Table) -> sa.ColumnElement[bool]:
    return table.c.office == current_office()


def _is_named(name: str) -> sa.ColumnElement[bool]:
    return _is_ours(_HULLS) & ((_HULLS.c.name == _full(name)) | (_HULLS.c.alias == name.removeprefix(PREFIX)))


def _described(row: sa.Row[*tuple[Any, ...]]) -> Hull:
    hull = Hull.FromString(row.description)
    hull.alias = row.alias or ""
    return hull


def _full(name: str) -> str:
    return PREFIX + name.removeprefix(PREFIX)


def _as_kept(hull: Hull, kept: Hull) -> Hull:
    hull.alias = kept.alias
    hull.create_time.CopyFrom(kept.create_time)
    return hull


def _alias_taken(alias: str) -> AlreadyExistsError:
    return AlreadyExistsError(
        f"{alias}: another hull has this name. Choose another, or first rename or delete that hull.",
        reason="ALIAS_TAKEN",
        field="alias",
    )
