"""A data folder's record of the PostgreSQL database that holds its data. With no record, the data is in the folder."""

import os
from dataclasses import replace
from pathlib import Path

import tomli_w

from demihull._toml import load_toml
from demihull.files import replacing
from demihull.runtime.errors import FailedPreconditionError
from demihull.runtime.settings import Settings, default_data_dir, make_data_dir
from demihull.wording import named

FILE_NAME = "database.toml"
_FORMAT_VERSION = 1


def located(settings: Settings) -> Settings:
    """With the recorded database, unless they name one."""
    return settings if settings.database_url else replace(settings, database_url=_recorded(_path(settings)))


def record_database(settings: Settings) -> None:
    """Only its owner can read the file, since the URL may hold a password."""
    path = _path(settings)
    content = tomli_w.dumps({"format_version": _FORMAT_VERSION, "url": settings.database_url}).encode()
    make_data_dir(path.parent)
    try:
        if not (path.exists() and path.read_bytes() == content):
            with replacing(path, private=True) as file:
                file.write(content)
    except OSError as error:
        raise FailedPreconditionError(
            f"{path} cannot be written ({error.strerror}), so a backup would miss the database. "
            "Give a data folder that can be written.",
            reason="DATA_FOLDER_UNUSABLE",
        ) from None


def _path(settings: Settings) -> Path:
    return Path(settings.home or default_data_dir()) / FILE_NAME


def _recorded(path: Path) -> str:
    if not os.path.lexists(path):
        return ""
    try:
        record = load_toml(path)
    except OSError as error:
        problem = f"cannot be read ({error.strerror}). Run this as its owner, or use the system's {named('profile')}"
    except ValueError:  # Its message could quote the password.
        problem = f"is damaged. Mend it, or start the system with its {named('database')}"
    else:
        if record.get("format_version") == _FORMAT_VERSION and isinstance(url := record.get("url"), str) and url:
            return url
        problem = f"is not of format {_FORMAT_VERSION}, with a url. Mend it, or upgrade demihull"
    raise FailedPreconditionError(f"{path}, which says where the data is, {problem}.", reason="DATABASE_UNUSABLE")
