"""Fills the small disk that it is given, and deletes each kind of thing. test_full_disk.py runs it."""

import os
import shutil
import sqlite3
import sys
from contextlib import closing, suppress
from pathlib import Path

from demihull.runtime.database import open_database
from demihull.runtime.errors import ResourceExhaustedError
from demihull.runtime.settings import Settings
from demihull.v1.acquisition_pb2 import TankRun
from demihull.v1.analysis_pb2 import Result
from demihull.v1.geometry_pb2 import Hull
from demihull_acquisition import numbering
from demihull_acquisition.run_store import RunStore
from demihull_analysis import store as analysis
from demihull_geometry.making.wigley import wigley
from demihull_geometry.store import HullStore
from demihull_solver.jobs import records
from demihull_solver.jobs.ledger import Ledger
from demihull_solver.jobs.store import JobStore

disk = Path(sys.argv[1])
settings = Settings(home=str(disk))


def fill():
    with suppress(OSError), (disk / "filler").open("ab", buffering=0) as filler:
        while filler.write(bytes(2**20)):
            pass
    assert shutil.disk_usage(disk).free == 0


def check(what, add, delete, least_freed):
    """The disk is first filled by more of the same, so that the log has no room left either."""
    (disk / "filler").unlink(missing_ok=True)
    things = [add(number) for number in range(2)]
    fill()
    with suppress(ResourceExhaustedError):
        for number in range(2, 10_000):
            add(number)
    for thing in things:
        fill()
        delete(thing)
    assert (free := shutil.disk_usage(disk).free) >= least_freed, (what, free)
    print(what)


def add_batch(number):
    with jobs.drafting("", b"") as draft:
        for first in range(1, 1501, 500):
            jobs.extend(draft, first, [records.NewCase(os.urandom(2000), 1, digest=os.urandom(20)) for _ in range(500)])
        return jobs.accept(draft, records.Receipt("", "", b""))


def add_result(number):
    result = Result(campaign="trial", run={}, traces=[{"title": str(number) * 200_000}])
    return results.add_result(result, str(number), 1).name


def add_run(number):
    runs.begin(run := TankRun(rig="tank"), "").close()
    run.state = TankRun.STATE_FINISHED
    runs.end(run)
    with suppress(OSError):
        runs.journal(run.name).write_bytes(bytes(400_000))
    return run.name


def delete_hull(name):
    """As a command with no profile does, which must first open the database."""
    with closing(HullStore(settings)) as store:
        store.delete(name)


def add_hull(number):
    with closing(HullStore(settings)) as store:
        return store.add(wigley(30 + number, 3, 2), Hull()).name


jobs = JobStore(Ledger(open_database(settings, records.SCHEMA)), 10**6)
check("batches", add_batch, jobs.delete, 2_000_000)
check("hulls", add_hull, delete_hull, 50_000)
results = analysis.Store(open_database(settings, analysis.SCHEMA))
check("results", add_result, results.delete_result, 100_000)
(disk / "filler").unlink()
(disk / "runs").mkdir()
runs = RunStore(open_database(settings, numbering.SCHEMA), disk / "runs")
check("runs", add_run, runs.delete, 300_000)
(disk / "filler").unlink()
for file in disk.glob("*.sqlite"):
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
