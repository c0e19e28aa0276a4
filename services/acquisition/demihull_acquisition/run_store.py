"""The current office's runs: a row in the database for each, and a journal in the folder `runs`."""

import errno
import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from filelock import FileLock, Timeout

from demihull.runtime.errors import DemihullError, FailedPreconditionError, NotFoundError, ResourceExhaustedError
from demihull.runtime.offices import acting_for, current_office
from demihull.runtime.space import delete_at_once
from demihull.v1.acquisition_pb2 import TankRun
from demihull.wording import command
from demihull_acquisition import runs
from demihull_acquisition.numbering import insert_numbered, is_ours, number_in, page_of, table_of
from demihull_acquisition.recording.journal import JournalWriter, reserve_of
from demihull_acquisition.recording.recovery import recovered

_log = logging.getLogger(__name__)

_PREFIX = "runs/"
_TABLE = table_of("acquisition_runs", "request_id", "journal", "stage")
# A deleted run keeps its row, so that its number is never given to another.
_UNDER_WAY, _WAITING, _DONE, _DELETED = "under_way", "waiting", "done", "deleted"

_Key = tuple[str, int]
_Row = sa.Row[*tuple[Any, ...]]


class RunStore:
    """Several processes may share one. `name` is a run's, with or without "runs/"."""

    def __init__(self, engine: sa.Engine, folder: Path) -> None:
        self._engine, self.folder = engine, folder
        self._lock = threading.RLock()
        self._claims: dict[_Key, FileLock] = {}
        self._live: dict[_Key, Callable[[], TankRun]] = {}
        """Runs that the database does not have as they are: under way, or ended while the disk was full."""
        self._unsaved: dict[_Key, TankRun] = {}

    def begin(self, run: TankRun, request_id: str) -> JournalWriter:
        """Names the run. It is this process's until `end`."""
        self.save_ended()
        path = self.folder / f"{uuid.uuid4().hex}.samples"
        claim = _claim_on(path)
        try:
            claim.acquire()
            journal = JournalWriter(path)
        except OSError as error:
            _give_up(claim)
            kind = ResourceExhaustedError if error.errno in (errno.ENOSPC, errno.EDQUOT) else FailedPreconditionError
            message = f"The gateway's disk takes no new run ({error.strerror}). Free some space before the tow."
            raise kind(message, reason="DISK_FULL") from None
        try:
            row = {"rig": run.rig, "request_id": request_id or None, "journal": path.name, "stage": _UNDER_WAY}
            number = insert_numbered(self._engine, _TABLE, description=run.SerializeToString(), **row)
        except BaseException:
            journal.close()
            path.unlink()
            _give_up(claim)
            raise
        run.name = f"{_PREFIX}{number}"
        self._claims[_key(run.name)] = claim
        return journal

    def follow(self, name: str, snapshot: Callable[[], TankRun]) -> None:
        self._live[_key(name)] = snapshot

    def end(self, run: TankRun) -> None:
        """If the database cannot take it, `save_ended` tries again, and failing that the journal has it."""
        with self._lock:
            self._unsaved[_key(run.name)] = run
            self._live.pop(_key(run.name), None)
        self.save_ended()

    def save_ended(self) -> None:
        with self._lock:
            for key, run in list(self._unsaved.items()):
                try:
                    with acting_for(key[0]):
                        self._save(run)
                except (DemihullError, sa.exc.DBAPIError) as error:
                    _log.error("a run's end is not yet in the database", extra={"cause": str(error)})
                    return
                del self._unsaved[key]
                _give_up(self._claims.pop(key))

    def recover(self) -> None:
        """Ends every office's runs that no living process is recording."""
        for row in self._of_any_office(_UNDER_WAY):
            claim, path = _claim_on(self.folder / row.journal), self.folder / row.journal
            with suppress(Timeout, NotFoundError), acting_for(row.office):
                claim.acquire(blocking=False)
                reserve_of(path).unlink(missing_ok=True)
                self._claims[key := (row.office, row.number)] = claim
                # It may have ended since the rows were read.
                if (stored := self._described(self._row(str(row.number)))).state in runs.UNDER_WAY:
                    self.end(recovered(stored, path))
                else:
                    _give_up(self._claims.pop(key))

    def get(self, name: str) -> TankRun:
        # In this order, since a run moves from memory to the database.
        return self._in_memory(_key(name)) or self._described(self._row(name))

    def by_request(self, request_id: str) -> TankRun | None:
        with self._engine.connect() as connection:
            number = connection.scalar(
                sa.select(_TABLE.c.number).where(is_ours(_TABLE), _TABLE.c.request_id == request_id)
            )
        return None if number is None else self.get(str(number))

    def journal(self, name: str) -> Path:
        return self.folder / str(self._row(name).journal)

    def page(self, rig: str, size: int, token: str) -> tuple[list[TankRun], str]:
        of_rig = _TABLE.c.rig == rig if rig else sa.true()
        rows, following = page_of(self._engine, _TABLE, size, token, of_rig, _TABLE.c.stage != _DELETED)
        return [self._in_memory((row.office, row.number)) or self._described(row) for row in rows], following

    def waiting(self) -> list[tuple[str, str]]:
        """Office and name of every run that is to be analysed, newest first."""
        return [(row.office, f"{_PREFIX}{row.number}") for row in self._of_any_office(_WAITING)]

    def ended(self, name: str) -> TankRun:
        if (run := self.get(name)).state in runs.UNDER_WAY:
            raise FailedPreconditionError(f"{run.name} has not ended. Wait, or stop it.", reason="RUN_UNDER_WAY")
        return run

    @contextmanager
    def amending(self, name: str) -> Iterator[TankRun]:
        """Yields a run that has ended, and stores what is done to it."""
        self.ended(name)
        with self._lock, FileLock(self.folder / "amending.lock"):
            yield (run := self.ended(name))
            self._save(run)
            if _key(name) in self._unsaved:
                self._unsaved[_key(name)] = run

    def delete(self, name: str) -> None:
        self.ended(name)
        self.save_ended()
        with self._lock:
            path = self.journal(name)
            delete_at_once(self._engine, lambda: self._update(name, stage=_DELETED, description=None, request_id=None))
        path.unlink(missing_ok=True)

    def _save(self, run: TankRun) -> None:
        stage = _WAITING if run.delivery == TankRun.DELIVERY_WAITING else _DONE
        self._update(run.name, stage=stage, description=run.SerializeToString())

    def _update(self, name: str, **values: object) -> None:
        with self._engine.begin() as connection:
            connection.execute(_TABLE.update().where(_is_named(name)).values(values))

    def _in_memory(self, key: _Key) -> TankRun | None:
        if snapshot := self._live.get(key):
            return snapshot()
        return runs.copy_of(run) if (run := self._unsaved.get(key)) else None

    def _row(self, name: str) -> _Row:
        with self._engine.connect() as connection:
            if row := connection.execute(sa.select(_TABLE).where(_is_named(name))).first():
                return row
        raise NotFoundError(
            f"No run is named {name!r}. See {command('tank runs')}.", reason="RUN_NOT_FOUND", field="name"
        )

    def _of_any_office(self, stage: str) -> list[_Row]:
        query = sa.select(_TABLE.c.office, _TABLE.c.number, _TABLE.c.journal).where(_TABLE.c.stage == stage)
        with self._engine.connect() as connection:
            return list(connection.execute(query.order_by(_TABLE.c.number.desc())))

    @staticmethod
    def _described(row: _Row) -> TankRun:
        run = TankRun.FromString(row.description)
        run.name = f"{_PREFIX}{row.number}"
        return run


def _key(name: str) -> _Key:
    return current_office(), number_in(name, _PREFIX)


def _is_named(name: str) -> sa.ColumnElement[bool]:
    return is_ours(_TABLE) & (_TABLE.c.number == number_in(name, _PREFIX)) & (_TABLE.c.stage != _DELETED)


def _claim_on(journal: Path) -> FileLock:
    """The system lets go of it when its process dies."""
    return FileLock(journal.with_suffix(".lock"), thread_local=False)


def _give_up(claim: FileLock) -> None:
    claim.release()
    with suppress(OSError):
        Path(claim.lock_file).unlink()
