"""Real processes are killed in the middle of a batch."""

import os
import resource
import signal
import sqlite3
import sys
import time
from contextlib import closing

import pytest

from demihull.runtime.errors import ResourceExhaustedError
from demihull.v1.batch_pb2 import Batch
from tests.disposable_system import DisposableSystem
from tests.running_system import eventually, is_gone
from tests.system.batching import Workload, case, slow_case


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with DisposableSystem(tmp_path_factory.mktemp("faults"), "--workers", "2", DEMIHULL_LEASE_SECONDS="2") as running:
        yield running


@pytest.fixture(scope="module")
def work(system, hull):
    return Workload(system, hull)


def pid_of(result):
    return int(result.worker.rpartition(":")[2])


def test_a_killed_worker_loses_nothing(system, work):
    with work.caught_midway() as batch:
        os.kill(pid_of(next(system.client.batches.results(batch.name, state=Batch.STATE_RUNNING))), signal.SIGKILL)
    assert max(result.attempts for result in work.assert_whole()) == 2


@pytest.mark.parametrize("victim", ["solver", "geometry"])
def test_a_killed_service_loses_nothing(system, work, victim):
    pool = system.process("workers")
    with work.caught_midway():
        (process := system.process(victim)).kill()
        eventually(lambda: is_gone(process))
    work.assert_whole()
    assert system.process("workers") == pool


def test_a_wiped_redis_that_stays_down_while_every_worker_ends_its_chunk_loses_nothing(system, work):
    """Our Redis saves nothing, so it comes back empty."""
    pool, broker = system.process("workers"), system.process("broker")
    system.launcher.suspend()
    try:
        with work.caught_midway(busy=2) as batch:
            broker.kill()
            eventually(lambda: is_gone(broker))
        eventually(lambda: not system.client.batches.get(batch.name).running_count)
        # For the workers to find that they cannot acknowledge their messages.
        time.sleep(0.5)
        assert not system.client.batches.get(batch.name).done
    finally:
        system.launcher.resume()
    work.assert_whole()
    assert system.process("workers") == pool


def test_everything_killed_at_once_loses_nothing(system, work):
    with work.caught_midway():
        for process in (doomed := system.launcher.children(recursive=True))[::-1]:
            process.kill()
        eventually(lambda: all(map(is_gone, doomed)))
    work.assert_whole()


def test_a_case_that_keeps_killing_its_worker_is_set_aside_after_three_tries(system, hull):
    batches = system.client.batches
    name = batches.submit([case(hull, 0.51), slow_case(hull), case(hull, 0.52)]).name
    for attempt in (1, 2, 3):

        def taken(attempt=attempt):
            result = list(batches.results(name))[1]
            return result.state == Batch.STATE_RUNNING and result.attempts == attempt and result

        os.kill(pid_of(eventually(taken)), signal.SIGKILL)
    assert batches.wait(name, 180).state == Batch.STATE_FAILED
    results = list(batches.results(name))
    assert [result.state for result in results] == [Batch.STATE_SUCCEEDED, Batch.STATE_FAILED, Batch.STATE_SUCCEEDED]
    assert "3 workers in turn died" in results[1].error.message


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit another process's files")
def test_a_full_disk_gives_a_clear_error_and_corrupts_nothing(system, work, hull):
    batches, solver = system.client.batches, system.process("solver")
    unlimited = solver.rlimit(resource.RLIMIT_FSIZE)
    with work.caught_midway() as batch:
        # The kernel then fails every write past a file's first pages, so a transaction may be cut off half way.
        solver.rlimit(resource.RLIMIT_FSIZE, (40_000, unlimited[1]))
    try:
        with pytest.raises(ResourceExhaustedError, match=r"disk .* is full.*Free some space"):
            batches.submit(work.cases[::-1], title="refused")
        assert [warning.code for warning in batches.get(batch.name).warnings] == ["DISK_FULL"]
        assert next(batches.results(batch.name, state=Batch.STATE_SUCCEEDED)).outcome.prediction.points
        # One each, unless a busy machine kept the workers frozen for longer than their leases.
        needed = [each.attempts + (each.state == Batch.STATE_QUEUED) for each in batches.results(batch.name)]
    finally:
        solver.rlimit(resource.RLIMIT_FSIZE, unlimited)
    assert [result.attempts for result in work.assert_whole()] == needed
    assert "refused" not in [each.title for each in batches.list()]
    with closing(sqlite3.connect(system.data_dir / "solver.sqlite")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
