"""A backup is a zip file: a manifest, each service's database as SQLite, and the data folder's other files."""

import errno
import json
import re
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import sqlalchemy as sa

from demihull import __version__
from demihull.files import check_output, replacing
from demihull.notices import warn
from demihull.runtime import whereabouts
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError, ResourceExhaustedError
from demihull.runtime.postgres import cause_of
from demihull.runtime.settings import Settings, make_data_dir
from demihull.wording import named
from demihull_system import databases

FORMAT_VERSION = 1
# At the level that backups are made with, zlib packs even zeros only 230 times.
_MOST_PACKING, _FREELY_UNPACKED_BYTES = 300, 2**27
_LARGEST_MANIFEST_BYTES = 2**20
_MANIFEST = "backup.json"
_UNUSED = "unused"
# At the top of the data folder: what a system makes anew, what `snapshot` copies, a password, and other backups.
_LEFT_OUT = (
    *("logs", "profile.toml", "gateway.toml", "*.lock", ".*", "lost+found"),
    *("*.sqlite", "*.sqlite-*", whereabouts.FILE_NAME, "*.zip"),
)


@dataclass(frozen=True)
class Contents:
    created: str
    counts: dict[str, int]
    """Such as "hulls", "batches" and "files"."""

    def __str__(self) -> str:
        things = _counted(self.counts, *(what for what in self.counts if what not in ("offices", "files")))
        return f"{things}, of {_counted(self.counts, 'offices')}, in {_counted(self.counts, 'files')}"


def back_up(settings: Settings, path: Path) -> Contents:
    """Writes the whole backup or none."""
    if path.suffix.lower() != ".zip":
        raise InvalidInputError(f"{path}: a backup is a zip file. End its name with .zip.")
    if not (home := Path(settings.home)).is_dir():
        raise InvalidInputError(f"{home}: there is no such data folder. Give the system's {named('data_dir')}.")
    check_output(path)
    settings = whereabouts.located(settings)
    with _explained("backup"), tempfile.TemporaryDirectory(prefix=".demihull-", dir=path.absolute().parent) as scratch:
        copies = make_data_dir(Path(scratch) / "databases")
        databases.snapshot(settings, copies)
        _refuse_if_databases_lack(settings, copies)
        counts, unused = databases.counts_in(copies), make_data_dir(copies / _UNUSED)
        databases.copy_files(databases.unused_files(settings), unused)
        members = {file.relative_to(home).as_posix(): file for file in _other_files(home, path)}
        members = {file.relative_to(copies).as_posix(): file for file in sorted(copies.rglob("*.sqlite"))} | {
            name: file for name, file in members.items() if not (copies / name).exists()
        }
        # It holds every office's work, and the TLS key.
        with (
            replacing(path, private=True) as draft,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive,
        ):
            for name, file in members.items():
                with suppress(FileNotFoundError):  # Deleted since it was listed.
                    archive.write(file, name)
            _refuse_if_samples_lack(home, copies, set(archive.namelist()))
            created = datetime.now(UTC).isoformat(timespec="seconds")
            counts["files"] = len(archive.namelist())
            manifest = {"format_version": FORMAT_VERSION, "version": __version__, "created": created, "counts": counts}
            archive.writestr(_MANIFEST, json.dumps(manifest))
        warn_of_unused_files(settings, f"The backup has them under {_UNUSED}/, and does not count them.")
        return Contents(created, counts)


def restore(path: Path, settings: Settings) -> Contents:
    """Fills an empty data folder, and an empty database if there is a URL."""
    home = make_data_dir(Path(settings.home))
    if any(home.iterdir()):
        problem = "is not empty, and a restore never overwrites. Move it aside, or give another"
        raise FailedPreconditionError(f"{home} {problem} {named('data_dir')}.", reason="NOT_EMPTY")
    with _explained("restore"), tempfile.TemporaryDirectory(prefix=".demihull-", dir=home) as scratch:
        unpacked = Path(scratch)
        contents = _unpack(path, unpacked)
        if [file.name for file in unpacked.glob("*.sqlite")] == ["acquisition.sqlite"]:
            warn(
                "GATEWAY_ALONE",
                f"{path} has no database of hulls or batches. It is a gateway's, or was made without the "
                f"{named('database')} of a system on PostgreSQL.",
            )
        databases.bring_up_to_date(unpacked)
        if settings.database_url:
            databases.load_into_postgres(unpacked, settings.database_url)
            whereabouts.record_database(replace(settings, home=scratch))
        for entry in list(unpacked.iterdir()):
            entry.rename(home / entry.name)
        return contents


def warn_of_unused_files(settings: Settings, consequence: str) -> None:
    if databases.unused_files(settings):
        counts = databases.counts_in(Path(settings.home))
        if held := _counted(counts, *(what for what in ("hulls", "batches", "analysis results") if counts[what])):
            where = f"{settings.home} has SQLite files with {held}, which a system on PostgreSQL does not use"
            warn("SQLITE_UNUSED", f"{where}. {consequence}")


def _counted(counts: dict[str, int], *kinds: str) -> str:
    nouns = {what: re.sub("(?<=ch)es$|s$", "", what) if counts[what] == 1 else what for what in kinds}
    return ", ".join(f"{counts[what]:,} {noun}" for what, noun in nouns.items())


def _refuse_if_databases_lack(settings: Settings, copies: Path) -> None:
    home = Path(settings.home)
    lacking = [each.service for each in databases.SERVER_SCHEMAS if not (copies / f"{each.service}.sqlite").exists()]
    # A service that has run here has left its log, and made its tables.
    needed = [service for service in lacking if (home / "logs" / f"{service}.log").exists()]
    if settings.database_url and (needed or len(lacking) == len(databases.SERVER_SCHEMAS)):
        raise FailedPreconditionError(
            f"No backup was made: the PostgreSQL database has no tables of {' or '.join(needed or lacking)}. "
            f"Give the system's own {named('database')}.",
            reason="BACKUP_INCOMPLETE",
        )
    if needed:
        raise FailedPreconditionError(
            f"No backup was made: a system has run on {home}, but its data of {' and '.join(needed)} is not there. "
            f"If it uses PostgreSQL, give its {named('database')}.",
            reason="BACKUP_INCOMPLETE",
        )
    if not any(copies.glob("*.sqlite")):
        cure = f"Give the system's {named('data_dir')} or {named('database')}."
        raise InvalidInputError(f"{home}: there is no database to back up. {cure}")


def _refuse_if_samples_lack(home: Path, copies: Path, members: set[str]) -> None:
    for file, run in databases.samples_files(copies).items():
        if f"runs/{file}" not in members:
            is_lost = file in databases.samples_files(home)
            cause = f"{home / 'runs' / file}, the samples of {run}, is missing. Put it back, or delete that run"
            raise FailedPreconditionError(
                f"No backup was made: {cause if is_lost else f'{run} was deleted meanwhile. Try again'}.",
                reason="BACKUP_INCOMPLETE",
            )


def _other_files(home: Path, backup: Path) -> Iterator[Path]:
    def within(entry: Path) -> Iterator[Path]:
        """Unlike rglob, it fails on a folder that cannot be read."""
        if entry.name.startswith(".demihull-"):
            return
        if entry.is_dir():
            for inner in sorted(entry.iterdir()):
                yield from within(inner)
        elif entry.is_file() and (entry.resolve().parent, entry.suffix) != (backup.resolve().parent, backup.suffix):
            yield entry

    for entry in sorted(home.iterdir()):
        if not any(map(entry.match, _LEFT_OUT)):
            yield from within(entry)


def _check_sizes(archive: zipfile.ZipFile, path: Path) -> None:
    """With these two methods, zipfile unpacks no more of a member than its stated size."""
    members = archive.infolist()
    if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members):
        raise zipfile.BadZipFile
    if (size := sum(each.file_size for each in members)) > _FREELY_UNPACKED_BYTES + _MOST_PACKING * path.stat().st_size:
        raise InvalidInputError(
            f"{path}: it unpacks to {size / 2**20:,.0f} MiB, which no backup of its size does. Nothing was restored.",
            reason="BACKUP_INVALID",
        )


def _unpack(path: Path, folder: Path) -> Contents:
    try:
        with zipfile.ZipFile(path) as archive:
            _check_sizes(archive, path)
            with archive.open(_MANIFEST) as file:
                manifest = json.loads(file.read(_LARGEST_MANIFEST_BYTES))
            if (version := manifest["format_version"]) != FORMAT_VERSION:
                problem = f"the backup has format {version}, not {FORMAT_VERSION}"
                raise InvalidInputError(f"{path}: {problem}. Upgrade demihull.")
            members = [each for each in archive.infolist() if each.filename != _MANIFEST and not each.is_dir()]
            for member in members:
                Path(archive.extract(member, folder)).chmod(member.external_attr >> 16 & 0o644 | 0o600)
        (folder / whereabouts.FILE_NAME).unlink(missing_ok=True)
        counts = databases.counts_in(folder) | {"files": len(members)}
        # The first release wrote no counts.
        if all(counts.get(what, count) == count for what, count in dict(manifest.get("counts", {})).items()):
            return Contents(str(manifest["created"]), counts)
    except InvalidInputError:  # It is a ValueError too.
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError):
        pass
    raise InvalidInputError(
        f"{path}: this is not a backup of demihull, or it is damaged or cut off. Nothing was restored.",
        reason="BACKUP_INVALID",
    )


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
