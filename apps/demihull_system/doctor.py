"""Checks an installation, and the system that runs on it. It changes no stored data."""

import math
import os
import platform
import shutil
import socket
import sqlite3
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import numpy as np
import psutil
import sqlalchemy as sa

from demihull import __version__
from demihull.client import QueueClient
from demihull.hydro.constants import GRAVITY
from demihull.notices import announce
from demihull.runtime.access import certificates, tokens
from demihull.runtime.access.exposure import Credentials, check_exposure
from demihull.runtime.channels import Connection
from demihull.runtime.database import stored_revision
from demihull.runtime.errors import DemihullError, FailedPreconditionError, PermissionDeniedError
from demihull.runtime.health import console_answers, is_serving
from demihull.runtime.postgres import cause_of, postgres_engine
from demihull.runtime.profile import Profile
from demihull.runtime.public_folder import default_profile
from demihull.runtime.settings import Settings
from demihull.runtime.whereabouts import located
from demihull.v1.queue_pb2 import Worker
from demihull.wording import command
from demihull_acquisition.rig.reading import rigs_in
from demihull_system.databases import SERVER_SCHEMAS, in_files
from demihull_system.launcher import roll
from demihull_system.launcher.broker import check_broker, server_binary

_LEAST_FREE_BYTES = 2**30
_RENEW_WITHIN_DAYS = 30
_PATIENCE_S = 5.0
_EXTRAS = {"cad": "OCP", "labjack": "labjack", "ni": "nidaqmx"}


@dataclass(frozen=True)
class Finding:
    check: str
    state: Literal["ok", "warning", "failed"]
    template: str
    """See demihull/wording.py."""


class _Doubt(Exception):
    """Of something that works now, but should be seen to."""


def examine(settings: Settings, profile_path: Path | None) -> Iterator[Finding]:
    """With no `profile_path`, the running system is the data folder's, if there is one."""
    home = Path(settings.home)
    try:
        settings = located(settings)
    except DemihullError as error:
        yield Finding("database server", "failed", error.template)
    checks: dict[str, Callable[[], str]] = {
        "installation": _installation,
        "solver kernel": _kernel,
        "data folder": partial(_data_folder, home),
        "databases": partial(_sqlite, settings),
        **({"database server": partial(_postgres, settings.database_url)} if settings.database_url else {}),
        "broker": partial(_broker, settings.broker_url),
        "tokens": partial(_tokens, Path(settings.tokens_file or home / tokens.FILE_NAME)),
        "certificate": partial(_certificate, settings),
        **({"rigs": partial(_rigs, settings.rigs)} if settings.rigs else {}),
    }
    for name, check in checks.items():
        yield _finding(name, check)
    path = profile_path or default_profile(home)
    if profile_path is None and not path.exists():
        yield Finding("system", "ok", f"None is running. Batches and the console need {command('up')}.")
        return
    try:
        profile = Profile.read(path)
    except DemihullError as error:
        yield Finding("system", "failed", error.template)
        return
    # First, since a hung process is replaced while the checks below wait for it.
    if (troubles := roll.troubles(profile_path.parent if profile_path else home)) is not None:
        yield _finding("processes", partial(_processes, troubles))
    for service in ("geometry", "solver", "analysis", "acquisition"):
        if getattr(profile, service):
            yield (finding := _finding(f"{service} service", partial(_service, profile, service)))
            if service == "solver" and finding.state == "ok":
                yield _finding("workers", partial(_workers, profile))
    if profile.console:
        yield _finding("console", partial(_console, profile.console))


def _finding(name: str, check: Callable[[], str]) -> Finding:
    try:
        return Finding(name, "ok", check())
    except _Doubt as doubt:
        return Finding(name, "warning", str(doubt))
    except DemihullError as error:
        return Finding(name, "failed", error.template)
    except (OSError, ImportError) as error:
        return Finding(name, "failed", f"{error}. Mend that, or install demihull again.")


def _installation() -> str:
    present = [extra for extra, module in _EXTRAS.items() if find_spec(module)]
    return f"demihull {__version__} on Python {platform.python_version()}. Extras: {', '.join(present) or 'none'}."


def _kernel() -> str:
    from demihull_solver.warm_up import compiling_once
    from demihull_solver.waves.resistance import PlacedSheet, SourceSheet, Waterway, wave_resistance

    # Wigley's hull at Fn 0.5, whose C_W is known from its closed-form amplitude.
    length, beam, draught, area, coefficient = 1.8, 0.18, 0.1125, 0.482082, 4.51725e-3
    x, z, speed = np.linspace(-1, 1, 81), np.linspace(-1, 0, 41), 0.5 * math.sqrt(GRAVITY * length)
    sheet = SourceSheet(x * length / 2, z * draught, beam * np.outer(1 - x**2, 1 - z**2), np.zeros_like(x))
    with compiling_once(announce):
        [force] = wave_resistance([PlacedSheet(sheet)], np.array([speed]), Waterway(), 1.0).together
    error = abs(force / (speed**2 / 2 * area * coefficient) - 1)
    if not error < 1e-3:
        raise FailedPreconditionError(f"Wigley's check value is {error:.2%} off. Trust no result: install it again.")
    return f"Wigley's check value is met within {error:.2%}."


def _data_folder(home: Path) -> str:
    existing = next(folder for folder in (home, *home.parents) if folder.exists())
    try:
        with tempfile.TemporaryFile(dir=existing) as trial:
            os.write(trial.fileno(), b"trial")
    except OSError as error:
        raise FailedPreconditionError(f"{home} cannot be written ({error.strerror}). Choose another.") from None
    free = shutil.disk_usage(existing).free
    if free < _LEAST_FREE_BYTES:
        raise _Doubt(f"{home} has only {free / 2**20:,.0f} MiB free. Free some space.")
    return f"{home}, with {free / 2**30:,.0f} GiB free."


def _sqlite(settings: Settings) -> str:
    sound = []
    for schema in in_files(settings):
        if (path := Path(settings.home) / f"{schema.service}.sqlite").exists():
            try:
                with closing(sqlite3.connect(path)) as connection:
                    [verdict] = connection.execute("PRAGMA quick_check(1)").fetchone()
            except sqlite3.Error as error:
                verdict = str(error)
            if verdict != "ok":
                raise FailedPreconditionError(f"{path} is damaged ({' '.join(verdict.split())}). Restore a backup.")
            with sa.create_engine(sa.URL.create("sqlite", database=str(path)), poolclass=sa.NullPool).connect() as ours:
                stored_revision(ours, schema)
            sound.append(schema.service)
    return f"SQLite, and sound: {', '.join(sorted(sound))}." if sound else "The data folder holds none."


def _postgres(url: str) -> str:
    engine = postgres_engine(url)
    try:
        with engine.connect() as connection:
            found = [schema.service for schema in SERVER_SCHEMAS if stored_revision(connection, schema)]
    except sa.exc.DBAPIError as error:
        raise FailedPreconditionError(f"PostgreSQL says: {cause_of(error.orig)}. Check the URL.") from None
    finally:
        engine.dispose()
    return f"PostgreSQL answers, and holds the tables of: {', '.join(sorted(found)) or 'no service yet'}."


def _broker(url: str) -> str:
    if not url:
        return f"{command('up')} runs {server_binary()}."
    check_broker(url)
    return "The configured Redis answers."


def _tokens(path: Path) -> str:
    if not path.exists():
        return "None are set up, so a system listens on loopback alone."
    return f"{sum(not record.revoked for record in tokens.read_tokens(path))} in force."


def _certificate(settings: Settings) -> str:
    public = Path(settings.tls_cert or Path(settings.home) / certificates.CERTIFICATE_FILE)
    private = Path(settings.tls_key or Path(settings.home) / certificates.KEY_FILE)
    if not settings.tls_cert and not public.exists():
        return "None is set up."
    check_exposure("127.0.0.1:0", Settings(tls_cert=str(public), tls_key=str(private)))
    certificate = certificates.read_certificate(public)
    days = (certificate.expires - datetime.now(UTC)).days
    if days < 0:
        raise FailedPreconditionError(f"{public} expired on {certificate.expires:%Y-%m-%d}. Renew it.")
    if days < _RENEW_WITHIN_DAYS:
        raise _Doubt(f"{public} expires on {certificate.expires:%Y-%m-%d}. Renew it.")
    if os.name == "posix" and private.stat().st_mode & 0o004:
        raise _Doubt(f"Anyone may read {private}. Run chmod 600 on it.")
    return f"For {', '.join(certificate.hosts)}, until {certificate.expires:%Y-%m-%d}."


def _rigs(setting: str) -> str:
    return f"Their files are in order: {', '.join(rig.name for rig in rigs_in(setting))}. No device was opened."


def _service(profile: Profile, service: str) -> str:
    address = getattr(profile, service)
    with closing(_connect(profile, service)) as connection:
        if not is_serving(connection):
            raise FailedPreconditionError(f"{address} is stopping. Look at its log.")
    return f"Serving at {address}."


def _connect(profile: Profile, service: str) -> Connection:
    return Connection(service, getattr(profile, service), _PATIENCE_S, Credentials.found(ca_file=profile.ca_file))


def _processes(troubles: list[str]) -> str:
    if troubles:
        raise FailedPreconditionError(
            f"Not well: {'; '.join(troubles)}. {command('up')} replaces a hung process. If this lasts, restart it."
        )
    return "None is stopped or silent."


def _workers(profile: Profile) -> str:
    with closing(_connect(profile, "solver")) as connection:
        try:
            queue = QueueClient(connection).get()
        except PermissionDeniedError:
            return "Not checked: this token may not see the queue."
        workers: Sequence[Worker] = ()
        with suppress(PermissionDeniedError):
            workers = QueueClient(connection).workers().workers
    if not queue.broker_reachable:
        raise FailedPreconditionError("The solver cannot reach Redis, so no worker is called. Look at the broker.")
    live = f"{queue.live_worker_count} live"
    if silent := [each.name for each in workers if each.state == Worker.STATE_SILENT and not _has_ended(each.name)]:
        told = f"{live}, and silent: {', '.join(silent)}. Each has hung, ended or lost touch. Look at the workers' log."
        raise _Doubt(told) if queue.live_worker_count else FailedPreconditionError(told)
    if not queue.live_worker_count:
        raise _Doubt(f"None is live, so queued work waits. Start some with {command('worker')}.")
    return f"{live}."


def _has_ended(worker: str) -> bool:
    """Which can be told only of a process on this machine."""
    host, _, pid = worker.rpartition(":")
    return host == socket.gethostname() and pid.isdecimal() and not psutil.pid_exists(int(pid))


def _console(url: str) -> str:
    if not console_answers(url, _PATIENCE_S):
        raise FailedPreconditionError(f"{url} does not answer. Look at its log.")
    return f"Serving at {url}."
