"""A PostgreSQL server of the tests' own, on a private socket."""

import os
import pwd
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from demihull.runtime.errors import UnavailableError
from demihull.runtime.postgres import check_postgres, postgres_engine
from tests.running_system import eventually

PASSWORD = "s3cret-word"


def server_programs():
    on_path = shutil.which("initdb")
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not (on_path or debian):
        give_up = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        give_up("PostgreSQL is not installed")
    return Path(on_path or debian[-1]).resolve().parent


class Postgres:
    def __enter__(self):
        self._programs = server_programs()
        # Not pytest's folder: a socket's path must be short, and another user may have to reach it.
        self._folder = Path(tempfile.mkdtemp(prefix="demihull-pg-", dir="/tmp"))
        self._as_user = {"cwd": self._folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            os.chown(self._folder, nobody.pw_uid, nobody.pw_gid)
            self._as_user |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        (self._folder / "password").write_text(PASSWORD)
        options = ["-D", "data", "-U", "tests", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale"]
        subprocess.run([self._programs / "initdb", *options, "--no-sync"], check=True, **self._as_user)
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self._folder)

    def url(self, database="postgres"):
        return f"postgresql://tests:{PASSWORD}@/{database}?host={self._folder}"

    def new_database(self):
        name, engine = f"test_{secrets.token_hex(4)}", postgres_engine(self.url())
        with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.exec_driver_sql(f"CREATE DATABASE {name}")
        engine.dispose()
        return self.url(name)

    def start(self):
        def answers():
            assert self._server.poll() is None, "PostgreSQL did not start"
            with suppress(UnavailableError):
                check_postgres(self.url())
                return True

        options = ["-D", "data", "-k", self._folder, "-c", "listen_addresses=", "-c", "fsync=off"]
        self._server = psutil.Popen([self._programs / "postgres", *options], **self._as_user)
        eventually(answers)

    def crash(self):
        """With no checkpoint, so the next start recovers from the log."""
        self._server.send_signal(signal.SIGQUIT)
        self._server.wait(60)
