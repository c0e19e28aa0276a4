"""Where a service keeps its data and finds the others. Processes get these as DEMIHULL_* variables."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import platformdirs

from demihull.runtime.errors import FailedPreconditionError, InvalidInputError


def default_data_dir() -> Path:
    """DEMIHULL_HOME, else the user's data folder."""
    return Path(os.environ.get("DEMIHULL_HOME") or platformdirs.user_data_dir("demihull")).expanduser()


def make_data_dir(path: Path) -> Path:
    """Creates the data folder, private to its owner, if it is not there."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise FailedPreconditionError(
            f"{path}: the data folder cannot be made ({error.strerror}). Set DEMIHULL_HOME to a folder you can write.",
            reason="DATA_FOLDER_UNUSABLE",
        ) from error
    return path


@dataclass(frozen=True)
class Settings:
    """An empty string means "none"."""

    home: str = ""
    listen_address: str = "127.0.0.1:0"
    tls_cert: str = ""
    tls_key: str = ""
    tokens_file: str = ""
    unsafe: str = ""
    console_hosts: str = ""
    """More names by which browsers may call the console, with commas between."""
    calls_a_second: str = "500"
    rigs: str = ""
    """Paths of rig files, separated as in PATH."""
    metrics_address: str = ""
    geometry_address: str = ""
    solver_address: str = ""
    analysis_address: str = ""
    acquisition_address: str = ""
    broker_url: str = ""
    database_url: str = ""
    lease_seconds: str = "10"
    queue_limit: str = "250000"
    keep_days: str = ""
    public_dir: str = ""
    """Where to leave the profile for the computer's other users."""
    hung_seconds: str = "20"

    @property
    def is_unsafe(self) -> bool:
        return self.unsafe.lower() in ("1", "true", "yes")

    def positive(self, name: str) -> float:
        """The setting of this name, as a number above 0."""
        with suppress(ValueError):
            if 0 < (value := float(getattr(self, name))) < math.inf:
                return value
        raise InvalidInputError(f"DEMIHULL_{name.upper()} is {getattr(self, name)!r}. Give a number above 0.")

    @classmethod
    def from_environment(cls) -> Self:
        found = {field.name: os.environ.get(f"DEMIHULL_{field.name.upper()}") for field in fields(cls)}
        return cls(**{name: value for name, value in found.items() if value})

    def to_environment(self) -> dict[str, str]:
        return {f"DEMIHULL_{field.name.upper()}": getattr(self, field.name) for field in fields(self)}

    def database_file(self, service: str) -> Path:
        return make_data_dir(Path(self.home) if self.home else default_data_dir()) / f"{service}.sqlite"
