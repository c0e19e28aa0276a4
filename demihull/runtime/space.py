"""Lets rows be deleted from SQLite on a full disk, and gives their space back.

Deleting writes to the log before it frees anything. So a reserve file lies beside each database, for deletions alone.
"""

import os
import shutil
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa

from demihull.runtime.errors import ResourceExhaustedError

# Twice what the log holds before SQLite moves it into the database, which a full disk can prevent.
_LARGEST_RESERVE = 8 * 2**20
_RESERVE_STEP = 2**18
_PIECES = (2048, 256, 32, 4)
"""How many rows or pages to take at a time. The next is tried when the disk has no room for one."""
_INCREMENTAL = 2

_deleting = defaultdict[Path, threading.Lock](threading.Lock)


def delete_in_pieces(engine: sa.Engine, delete: Callable[[int], bool]) -> None:
    """`delete` commits the deletion of at most so many rows, and says whether any may be left."""
    if engine.dialect.name != "sqlite":
        while delete(_PIECES[0]):
            pass
        return
    file, pieces, more = Path(str(engine.url.database)), list(_PIECES), True
    try:
        with _deleting[file]:
            while more:
                try:
                    more = delete(pieces[0])
                except ResourceExhaustedError:
                    if not release_reserve(file):
                        pieces.pop(0)
                    if not pieces:
                        raise
                _shrink(file)
    finally:
        keep_reserve(file)


def delete_at_once(engine: sa.Engine, delete: Callable[[], object]) -> None:
    """For a few rows. `delete` commits their deletion, and is called again if the disk had no room."""

    def whole(_: int) -> bool:
        delete()
        return False

    delete_in_pieces(engine, whole)


def keep_reserve(file: Path) -> None:
    """As far as the disk allows. It grows with the database, so that a small one stays small."""
    if _deleting[file].locked():
        return
    with suppress(OSError), _reserve_of(file).open("ab", buffering=0) as reserve:
        stored = file.stat().st_size + _size(Path(f"{file}-wal"))
        wanted = min(_LARGEST_RESERVE, (stored // _RESERVE_STEP + 1) * _RESERVE_STEP)
        if (missing := wanted - reserve.tell()) > 0:
            reserve.write(os.urandom(missing))  # Zeros take no room on a disk that compresses.
        elif missing < -_RESERVE_STEP:
            reserve.truncate(wanted)


def has_reserve(file: Path) -> bool:
    return _size(_reserve_of(file)) > 0


def release_reserve(file: Path) -> bool:
    """Returns whether there was any."""
    with suppress(OSError):
        if has_reserve(file):
            os.truncate(_reserve_of(file), 0)
            return True
    return False


def _shrink(file: Path) -> None:
    """Gives the free pages back to the disk. What cannot be done now is done after the next deletion."""
    with suppress(sqlite3.Error, OSError), closing(sqlite3.connect(file, timeout=1, isolation_level=None)) as database:

        def pragma(name: str) -> int:
            return int(database.execute(f"PRAGMA {name}").fetchone()[0])

        def empty_log(mode: str) -> None:
            """The database may have to grow first. To try that in vain would use up the reserve."""
            lacking = pragma("page_count") * pragma("page_size") - _size(file) - shutil.disk_usage(file.parent).free
            if lacking <= _size(_reserve_of(file)):
                if lacking > 0:
                    release_reserve(file)
                with _unless_full(file):
                    pragma(f"wal_checkpoint({mode})")

        if not pragma("freelist_count") and has_reserve(file):
            return
        database.execute("PRAGMA secure_delete=FAST")
        if pragma("auto_vacuum") == _INCREMENTAL:
            for pages in _PIECES:
                with _unless_full(file):
                    while pragma("freelist_count"):
                        database.executescript(f"PRAGMA incremental_vacuum({pages})")
                        empty_log("PASSIVE")
        elif pragma("freelist_count"):
            # An earlier release made it. It is rewritten once, by way of a copy and the log.
            used = (pragma("page_count") - pragma("freelist_count")) * pragma("page_size")
            if shutil.disk_usage(file.parent).free > 2 * used:
                database.executescript(f"PRAGMA auto_vacuum={_INCREMENTAL}; VACUUM")
        # It must not hold up writers for the sake of a long reader, such as a backup.
        database.execute("PRAGMA busy_timeout=100")
        empty_log("TRUNCATE")


def has_no_room(error: BaseException | None) -> bool:
    """A quota, a limit on a file's size and a write-ahead index that cannot grow all come as I/O errors."""
    codes = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE)
    return getattr(error, "sqlite_errorcode", None) in codes


@contextmanager
def _unless_full(file: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        if not has_no_room(error):
            raise
        release_reserve(file)


def _reserve_of(file: Path) -> Path:
    return Path(f"{file}-reserve")


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
