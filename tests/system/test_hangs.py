"""Real processes are stopped with SIGSTOP."""

import os
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from demihull.client import DemihullError
from demihull.runtime.settings import Settings
from demihull.v1.batch_pb2 import Batch
from demihull_system.doctor import examine
from tests.disposable_system import DisposableSystem
from tests.running_system import eventually, is_gone
from tests.system.batching import case

SOON = {"DEMIHULL_HUNG_SECONDS": "3", "DEMIHULL_LEASE_SECONDS": "2"}


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with DisposableSystem(tmp_path_factory.mktemp("hangs"), "--workers", "1", **SOON) as running:
        yield running


def faults(system):
    findings = examine(Settings(home=str(system.data_dir)), None)
    return {each.check: each.template for each in findings if each.state == "failed"}


def live_workers(system):
    with suppress(DemihullError):
        names = [each.name for each in system.client.queue.workers().workers]
        return [psutil.Process(pid) for name in names if psutil.pid_exists(pid := int(name.rpartition(":")[2]))]
    return []


def assert_solves(system, hull, separation):
    batches = system.client.batches
    assert batches.wait(batches.submit([case(hull, separation)]).name, 120).state == Batch.STATE_SUCCEEDED


def test_a_stopped_worker_is_reported_and_replaced(system, hull):
    pool, [worker] = system.process("workers"), eventually(lambda: live_workers(system))
    # Or it could be replaced before the doctor looks.
    watchers = system.launcher, pool
    for process in (*watchers, worker):
        process.suspend()
    try:
        assert f"process {worker.pid} of the worker pool is stopped" in faults(system).get("processes", "")
    finally:
        for process in watchers[::-1]:
            process.resume()
    assert_solves(system, hull, 0.5)
    eventually(lambda: is_gone(worker))
    assert not faults(system)


def test_every_other_process_is_replaced_too_even_the_pool_of_another_machine(system, hull):
    broker = system.process("solver").environ()["DEMIHULL_BROKER_URL"]
    command = [sys.executable, "-m", "demihull_cli", "worker", "--profile", system.profile_path, "--workers", "1"]
    environment = os.environ | SOON | {"DEMIHULL_BROKER_URL": broker}
    with psutil.Popen(command, env=environment, stderr=subprocess.DEVNULL) as lender:
        try:
            eventually(lambda: any("demihull_solver.worker" in child.cmdline() for child in lender.children()))
            hung = [*lender.children(), *system.launcher.children()]
            assert len(hung) == 8
            for process in hung:
                process.suspend()
            eventually(lambda: all(map(is_gone, hung)))
            eventually(lambda: len(live_workers(system)) == 2, 180)
        finally:
            lender.terminate()
    eventually(lambda: not faults(system), 180)
    assert_solves(system, hull, 0.6)
    assert system.output.count("has hung, and will be restarted") >= 7
