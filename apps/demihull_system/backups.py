"""A backup is a zip file: a manifest, each service's database as SQLite, and the data folder's other files."""

import errno
import json
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import sqlalchemy as sa

from demihull import __version__
from demihull.files import check_output, replacing
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError, ResourceExhaustedError
from demihull.runtime.postgres import cause_of
from demihull.runtime.settings import Settings, make_data_dir
from demihull.wording import named
from demihull_system import databases

FORMAT_VERSION = 1
_MANIFEST = "backup.json"
# At the top of the data folder: what a system makes anew, what `snapshot` copies, and other backups.
_LEFT_OUT = ("logs", "profile.toml", "gateway.toml", "*.lock", ".*", "*.sqlite", "*.sqlite-*", "*.zip")


def back_up(settings: Settings, path: Path) -> int:
    """Writes the whole backup or none, and returns how many files it holds."""
    if path.suffix.lower() != ".zip":
        raise InvalidInputError(f"{path}: a backup is a zip file. End its name with .zip.")
    if not (home := Path(settings.home)).is_dir():
        raise InvalidInputError(f"{home}: there is no such data folder. Give the system's {named('data_dir')}.")
    check_output(path)
    with _explained("backup"), tempfile.TemporaryDirectory(prefix=".demihull-", dir=path.absolute().parent) as scratch:
        copies = make_data_dir(Path(scratch) / "databases")
        databases.snapshot(settings, copies)
        if not (snapshots := sorted(copies.glob("*.sqlite"))):
            cure = f"Give the system's {named('data_dir')} or {named('database')}."
            raise InvalidInputError(f"{home}: there is no database to back up. {cure}")
        # It holds every office's work, and the TLS key.
        with (
            replacing(path, private=True) as draft,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive,
        ):
            for file in snapshots:
                archive.write(file, file.name)
            for file in _other_files(home, path):
                with suppress(FileNotFoundError):
                    archive.write(file, file.relative_to(home))
            created = datetime.now(UTC).isoformat(timespec="seconds")
            manifest = {"format_version": FORMAT_VERSION, "version": __version__, "created": created}
            count = len(archive.namelist())
            archive.writestr(_MANIFEST, json.dumps(manifest))
        return count


def restore(path: Path, settings: Settings) -> str:
    """Fills an empty data folder, and an empty database if there is a URL. Returns when the backup was made."""
    home = make_data_dir(Path(settings.home))
    if any(home.iterdir()):
        problem = "is not empty, and a restore never overwrites. Move it aside, or give another"
        raise FailedPreconditionError(f"{home} {problem} {named('data_dir')}.", reason="NOT_EMPTY")
    with _explained("restore"), tempfile.TemporaryDirectory(prefix=".demihull-", dir=home) as scratch:
        unpacked = Path(scratch)
        created = _unpack(path, unpacked)
        databases.bring_up_to_date(unpacked)
        if settings.database_url:
            databases.load_into_postgres(unpacked, settings.database_url)
        for entry in list(unpacked.iterdir()):
            entry.rename(home / entry.name)
        return created


def _other_files(home: Path, backup: Path) -> Iterator[Path]:
    for entry in sorted(home.iterdir()):
        if not any(map(entry.match, _LEFT_OUT)):
            for file in sorted(entry.rglob("*")) if entry.is_dir() else [entry]:
                is_ours = file.resolve().parent == backup.resolve().parent and file.suffix == backup.suffix
                if file.is_file() and not is_ours and not any(part.startswith(".demihull-") for part in file.parts):
                    yield file


def _unpack(path: Path, folder: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            if (version := manifest["format_version"]) == FORMAT_VERSION:
                for member in archive.infolist():
                    if member.filename != _MANIFEST and not member.is_dir():
                        Path(archive.extract(member, folder)).chmod(member.external_attr >> 16 & 0o644 | 0o600)
                return str(manifest["created"])
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError):
        raise InvalidInputError(
            f"{path}: this is not a backup of demihull, or it is damaged or cut off. Nothing was restored.",
            reason="BACKUP_INVALID",
        ) from None
    raise InvalidInputError(f"{path}: the backup has format {version}, not {FORMAT_VERSION}. Upgrade demihull.")


@contextmanager
def _explained(what: str) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, sa.exc.DBAPIError) as error:
        cause = error.orig if isinstance(error, sa.exc.DBAPIError) else error
        no_room = getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        if no_room or getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL:
            raise ResourceExhaustedError(f"The disk is full, so no {what} was made. Free some space.") from None
        raise FailedPreconditionError(f"No {what} was made: {cause_of(cause)}. Check that, and try again.") from None
