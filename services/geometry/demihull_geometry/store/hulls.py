"""Keeps hulls by a hash of their content, and with each the answers that were slow to find."""

import hashlib
from collections.abc import Collection
from contextlib import suppress

import sqlalchemy as sa

from demihull.hull_names import parts_of
from demihull.runtime.errors import AlreadyExistsError, NotFoundError, ResourceExhaustedError
from demihull.runtime.metrics import count_lookups
from demihull.runtime.settings import Settings
from demihull.v1.geometry_pb2 import Hull, HullGrid, ImportHullResponse
from demihull.wording import command
from demihull_geometry.mesh.surface import Skin
from demihull_geometry.store.holds import HoldsInMemory, Packed, StoredHolds
from demihull_geometry.store.packing import pack_skin, unpack_skin
from demihull_geometry.store.tables import (
    ENTRIES,
    GRIDS,
    HULLS,
    IMPORTS,
    Database,
    Row,
    drop_if_unused,
    has,
    insert,
    ours,
)
from demihull_geometry.store.temporary import TemporaryStore

PREFIX = "hulls/"
HASH_DIGITS = 16


class HullStore:
    """The current office's hulls. `name` is a hull's name or its alias, with or without "hulls/", or its long name.

    The data folder and its database are made only when a hull is to be stored, unless `create_database`.
    """

    def __init__(self, settings: Settings, *, create_database: bool = False, in_process: bool = False) -> None:
        self._database = Database(settings)
        self._temporary = TemporaryStore()
        # Each shape's latest description, since an alias that is given next is for that upload.
        self._latest = TemporaryStore(share=1 / 64)
        self._holds = HoldsInMemory() if in_process else StoredHolds(self._database)
        if create_database or self._database.exists():
            self._database.open()

    def close(self) -> None:
        self._database.close()

    def add(self, skin: Skin, hull: Hull, *, temporary: bool = False) -> Hull:
        """Names `hull`, the skin's description, and keeps both unless they are there already."""
        blob = pack_skin(skin)
        # Predictions repeat a hull's warnings, so the same shape under another doubt is another hull.
        digest = hashlib.sha256(blob)
        digest.update(" ".join(sorted(warning.code for warning in hull.warnings)).encode())
        hull.name = PREFIX + digest.hexdigest()[:HASH_DIGITS]
        hull.create_time.GetCurrentTime()
        description = hull.SerializeToString()
        if temporary:
            self._temporary.put(hull.name, *(self._temporary.get(hull.name) or (description, blob)))
        elif not self._entries(hull.name):
            with self._database.writing() as connection:
                if not has(connection, ENTRIES, hull=hull.name):
                    _enter(connection, hull.name, None, description, blob)
            self._temporary.pop(hull.name)
        self._match(hull)
        return hull

    def hull(self, name: str) -> Hull:
        plain, label, held = parts_of(name)
        entries = self._entries(plain)
        if not entries:
            packed = self._temporary.get(_full(plain)) or (self._packed(plain, HULLS.c.description) if held else ())
            entries = [Hull.FromString(_found(packed, plain)[0])]
        if not label:
            return entries[0]
        for entry in sorted(entries, key=lambda each: each.alias != label):
            if label in (entry.alias, entry.display_name):
                break
        else:
            entry = self._latest_upload(plain, label) or entries[0]
            entry.create_time.CopyFrom(entries[0].create_time)
        if entry.alias != label:
            entry.alias, entry.display_name = "", label
        return entry

    def skin(self, name: str) -> Skin:
        """`name` is that of a hull that `hull` has found, and no alias."""
        return unpack_skin(_found(self._packed(name, HULLS.c.skin), name)[-1])

    def page(self, size: int, before: int | None) -> tuple[list[Hull], int | None]:
        """Stored hulls, newest first, and what to pass as `before` for the next page if there is one."""
        query = sa.select(ENTRIES).where(ours(ENTRIES)).order_by(ENTRIES.c.number.desc())
        if before is not None:
            query = query.where(ENTRIES.c.number < before)
        rows = self._database.rows(query.limit(size + 1))
        return [_described(row) for row in rows[:size]], rows[size - 1].number if len(rows) > size else None

    def set_alias(self, name: str, alias: str) -> Hull:
        """In place of `name` if that is an alias, and else beside any others. It stores a temporary hull."""
        hull, (plain, label, _) = self.hull(name), parts_of(name)
        renamed = hull.alias if _full(plain) != hull.name else ""
        if alias and (taken := self._entries(alias)) and taken[0].name != hull.name:
            raise _alias_taken(alias)
        if not renamed and (latest := self._latest_upload(hull.name, label)):
            if not any(entry.alias for entry in self._entries(hull.name)):
                latest.create_time.CopyFrom(hull.create_time)
            hull = latest
        hull.ClearField("alias")
        name, description, temporary = hull.name, hull.SerializeToString(), self._temporary.get(hull.name)
        with self._database.writing() as connection:
            entries = connection.execute(sa.select(ENTRIES).where(ours(ENTRIES, hull=name))).all()
            own = {entry.alias for entry in entries}
            if alias and alias not in own and has(connection, ENTRIES, alias=alias):
                raise _alias_taken(alias)
            replaced = {renamed or None} if alias or renamed else own
            gone = [entry.number for entry in entries if entry.alias in replaced - {alias}]
            if alias in own or (not alias and len(gone) < len(entries)):
                pass
            elif gone:  # It keeps its place in the list.
                kept = ENTRIES.update().where(ours(ENTRIES, number=gone.pop(0)))
                connection.execute(kept.values(alias=alias or None, description=description))
            else:
                skin = None if has(connection, HULLS, name=name) else _found(temporary, name)[1]
                _enter(connection, name, alias or None, description, skin)
            connection.execute(ENTRIES.delete().where(ours(ENTRIES), ENTRIES.c.number.in_(gone)))
        self._temporary.pop(name)
        return self.hull(alias or name)

    def delete(self, name: str) -> None:
        """By an alias, it leaves the hull to any others that it has."""
        hull = self.hull(name := parts_of(name)[0])

        def forget(connection: sa.Connection) -> None:
            connection.execute(ENTRIES.delete().where(_is_named(name)))
            if not has(connection, ENTRIES, hull=hull.name):
                connection.execute(IMPORTS.delete().where(ours(IMPORTS, hull=hull.name)))
                drop_if_unused(connection, hull.name)

        self._database.delete(forget)
        self._temporary.pop(hull.name)
        self._latest.pop(hull.name)

    def hold(self, holder: str, names: Collection[str]) -> list[str]:
        """Returns those that are not there. None is an alias."""
        return self._holds.add(holder, names, lambda name: self._packed(name, HULLS.c.description, HULLS.c.skin))

    def release(self, holder: str) -> None:
        self._holds.release(holder)

    def recall_import(self, key: str, *, temporary: bool) -> ImportHullResponse | None:
        """What an import with this key gave, if all its hulls are still stored, or may be temporary and are held."""
        if (answer := self._answer(IMPORTS, key)) is None:
            return None
        response = ImportHullResponse.FromString(answer)
        return response if all(self._match(hull, temporary=temporary) for hull in response.hulls) else None

    def keep_import(self, key: str, response: ImportHullResponse) -> None:
        self._keep(IMPORTS, response.hulls[0].name, key, response.SerializeToString())

    def recall_grid(self, key: str) -> HullGrid | None:
        answer = self._answer(GRIDS, key)
        count_lookups("grids", hits=answer is not None, misses=answer is None)
        return None if answer is None else HullGrid.FromString(answer)

    def keep_grid(self, key: str, hull_name: str, grid: HullGrid) -> None:
        self._keep(GRIDS, hull_name, key, grid.SerializeToString())

    def _match(self, upload: Hull, *, temporary: bool = True) -> bool:
        """Whether it is kept. It gets the time when it was stored, and an alias only if that is plainly its own."""
        upload.ClearField("alias")
        self._latest.put(upload.name, upload.SerializeToString())
        held = self._temporary.get(upload.name) if temporary else ()
        if not (kept := self._entries(upload.name) or [Hull.FromString(each) for each in held[:1]]):
            return False
        own = [each for each in kept if each.display_name == upload.display_name]
        upload.alias = own[0].alias if len(own) == 1 else ""
        upload.create_time.CopyFrom((own or kept)[0].create_time)
        return True

    def _latest_upload(self, name: str, label: str) -> Hull | None:
        """Unless a `label` shows that another is meant."""
        latest = [Hull.FromString(each) for each in self._latest.get(name)]
        return latest[0] if latest and label in ("", latest[0].display_name) else None

    def _entries(self, name: str) -> list[Hull]:
        """Oldest first."""
        rows = self._database.rows(sa.select(ENTRIES).where(_is_named(name)))
        return [_described(row) for row in sorted(rows, key=lambda row: row.number)]

    def _packed(self, name: str, *columns: sa.ColumnClause[bytes]) -> Packed:
        """From memory, or else these columns of a hull that is stored, listed or not."""
        if packed := self._temporary.get(name) or self._holds.in_memory(name):
            return packed
        return next(map(tuple, self._database.rows(sa.select(*columns).where(ours(HULLS, name=name)))), ())

    def _keep(self, table: sa.TableClause, hull_name: str, key: str, answer: bytes) -> None:
        if held := self._temporary.get(hull_name):
            self._temporary.put(f"{table.name} {key}", answer)
            # An answer is of no use without its hull, so it must not push that out.
            self._temporary.put(hull_name, *held)
        elif self._database.exists():
            # Another call may have stored the same, or deleted the hull. On a full disk, the answer is found again.
            with suppress(sa.exc.IntegrityError, ResourceExhaustedError), self._database.writing() as connection:
                insert(connection, table, hull=hull_name, key=key, answer=answer)

    def _answer(self, table: sa.TableClause, key: str) -> bytes | None:
        rows = self._database.rows(sa.select(table.c.answer).where(ours(table, key=key)))
        return next(iter(rows[0] if rows else self._temporary.get(f"{table.name} {key}")), None)


def _enter(connection: sa.Connection, name: str, alias: str | None, description: bytes, skin: bytes | None) -> None:
    if not has(connection, HULLS, name=name):
        insert(connection, HULLS, name=name, description=description, skin=skin)
    insert(connection, ENTRIES, hull=name, alias=alias, description=description)


def _is_named(name: str) -> sa.ColumnElement[bool]:
    return ours(ENTRIES, hull=_full(name)) | ours(ENTRIES, alias=name.removeprefix(PREFIX))


def _described(row: Row) -> Hull:
    hull = Hull.FromString(row.description)
    hull.alias = row.alias or ""
    return hull


def _full(name: str) -> str:
    return PREFIX + name.removeprefix(PREFIX)


def _found(packed: Packed, name: str) -> Packed:
    if packed:
        return packed
    forgotten = " If it was temporary, it has been forgotten: make it again." if name.startswith(PREFIX) else ""
    raise NotFoundError(
        f"No stored hull is named {name!r}. Import its file, or see {command('hull list')}.{forgotten}",
        reason="HULL_NOT_FOUND",
        field="name",
    )


def _alias_taken(alias: str) -> AlreadyExistsError:
    return AlreadyExistsError(
        f"{alias}: another hull has this name. Choose another, or first rename or delete that hull.",
        reason="ALIAS_TAKEN",
        field="alias",
    )
