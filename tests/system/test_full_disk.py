import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from demihull.runtime.database import open_database
from demihull.runtime.settings import Settings
from demihull_solver.jobs.ledger import Ledger
from demihull_solver.jobs.records import SCHEMA, Kind, NewCase, Receipt
from demihull_solver.jobs.store import JobStore


def test_everything_can_be_deleted_from_a_full_disk_and_gives_its_space_back(tmp_path):
    def on_a_small_disk(*command):
        """Only this command sees the disk."""
        script = 'mount -t tmpfs -o size=48m tmpfs "$0" && exec "$@"'
        return subprocess.run(
            ["unshare", "-Urm", "sh", "-c", script, tmp_path, *command], capture_output=True, text=True
        )

    if sys.platform != "linux" or on_a_small_disk("true").returncode:
        pytest.skip("this user may not mount a disk in a namespace of its own")
    done = on_a_small_disk(sys.executable, Path(__file__).with_name("full_disk.py"), tmp_path)
    assert done.stdout.split() == ["batches", "hulls", "results", "runs"], done.stderr
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("made_by", ["this release", "the first release"])
def test_deleting_shrinks_the_data_folder(tmp_path, made_by):
    if made_by == "the first release":
        with closing(sqlite3.connect(tmp_path / "solver.sqlite")) as database:
            database.execute("PRAGMA journal_mode=WAL")
    engine = open_database(Settings(home=str(tmp_path)), SCHEMA)
    store = JobStore(Ledger(engine), 10)
    large, small = (
        store.add(Kind.PREDICTION, NewCase(os.urandom(size), 1), Receipt("", "", b""), b"", 0)
        for size in (6_000_000, 9)
    )
    store.delete(large)
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) < 1_000_000
    assert store.get(small.name) == small
    engine.dispose()
