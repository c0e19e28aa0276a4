"""A system on PostgreSQL and a Redis with a password, whose only workers join from outside."""

import os
import socket
import subprocess
import sys

import psutil
import pytest

from demihull.client import UnavailableError
from demihull.runtime.access import tokens
from demihull.runtime.access.roles import Role
from demihull.runtime.errors import ResourceExhaustedError
from demihull.v1.batch_pb2 import OptimiseRequest
from demihull_system.launcher.broker import server_binary
from tests.disposable_system import DisposableSystem
from tests.running_system import eventually
from tests.system.batching import Workload, case, chart


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--bind", "127.0.0.1", "--port", str(port), "--requirepass", "hunter2", "--save", ""]
    with subprocess.Popen(
        [server_binary(), *options], cwd=tmp_path_factory.mktemp("redis"), stdout=subprocess.DEVNULL
    ) as server:
        yield f"redis://:hunter2@127.0.0.1:{port}/0"
        server.kill()


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    path = tmp_path_factory.mktemp("server") / tokens.FILE_NAME
    holders = {"worker": ("default", Role.WORKER), "designer": ("yard", Role.DESIGNER)}
    return {"folder": path.parent} | {
        name: tokens.create_token(path, *holder, "")[0] for name, holder in holders.items()
    }


@pytest.fixture(scope="module")
def system(keys, broker, postgres):
    flags = ["--workers", "0", "--broker", broker, "--database", postgres.new_database()]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DEMIHULL_TOKEN", keys["designer"])
        with DisposableSystem(
            keys["folder"], *flags, DEMIHULL_LEASE_SECONDS="2", DEMIHULL_QUEUE_LIMIT="2000"
        ) as running:
            yield running


def joining(system, broker):
    return ["worker", "--solver", system.profile.solver, "--geometry", system.profile.geometry, "--broker", broker]


@pytest.fixture(scope="module")
def pool(system, broker, keys, tmp_path_factory):
    """It has the addresses and its credentials, in a folder of its own."""
    home = tmp_path_factory.mktemp("other-host")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DEMIHULL_")}
    environment |= {"DEMIHULL_HOME": str(home / "data"), "DEMIHULL_TOKEN": keys["worker"]}
    command = [sys.executable, "-m", "demihull_cli", *joining(system, broker), "--workers", "2"]
    with psutil.Popen(command, env=environment, cwd=home, stderr=subprocess.DEVNULL) as process:
        try:
            eventually(lambda: len(process.children(recursive=True)) == 3)
            yield process.children()[0]
        finally:
            process.terminate()
        assert process.wait(30) == 0
    assert not list(home.iterdir())


def test_a_queue_with_no_workers_says_so_and_past_its_limit_refuses(system, hull):
    batches = system.client.batches
    name = batches.submit([case(hull, 0.5 + number / 1e4) for number in range(600)], owner="ann").name
    with pytest.raises(ResourceExhaustedError, match="limit of 2,000") as refusal:
        batches.submit([case(hull, 0.5)] * 1401, owner="ann")
    assert refusal.value.code == "RESOURCE_EXHAUSTED"
    assert [warning.code for warning in eventually(lambda: batches.get(name).warnings)] == ["NO_WORKERS"]
    batches.delete(name)


def test_with_no_workers_the_service_solves_a_chart_itself(system, hull):
    assert len(chart(system.client, hull).rows) == 2


def test_workers_with_no_shared_folder_lose_nothing_when_postgresql_crashes(system, hull, pool, postgres):
    work = Workload(system, hull)
    with work.caught_midway(pool) as batch:
        opened = [file.path for process in (pool, *pool.children()) for file in process.open_files()]
        postgres.crash()
    try:
        with pytest.raises(UnavailableError, match="PostgreSQL server cannot be reached"):
            system.client.batches.get(batch.name)
    finally:
        postgres.start()
    assert {int(result.worker.rpartition(":")[2]) for result in work.assert_whole()} <= {
        each.pid for each in pool.children()
    }
    assert not [path for path in opened if path.startswith(str(system.data_dir))]
    assert not {"solver", "geometry"} & {path.stem for path in system.data_dir.glob("*.sqlite")}


def test_such_a_worker_stores_the_best_hull_for_the_office_that_asked(system, hull, pool):
    request = OptimiseRequest(start=case(hull, 0.6).inputs, evaluation_limit=10)
    request.start.variation.length_m = 1.9
    request.variables.add(name="separation_m", lower=0.5, upper=0.9)
    name = system.client.batches.wait(system.client.batches.optimise(request).name, 60).name
    best = system.client.batches.optimisation(name).best
    stored = system.client.geometry.get_hull(best.outcome.prediction.placements[0].hull)
    assert stored.hydrostatics.length_m == pytest.approx(1.9)


def test_a_worker_with_bad_credentials_gets_one_line(system, broker, demihull):
    [line] = demihull(*joining(system, broker.replace("hunter2", "hunter3")), status=1).stderr.splitlines()
    assert "password" in line
    assert "hunter" not in line
    # The environment holds a designer's token.
    [line] = demihull(*joining(system, broker), status=1).stderr.splitlines()
    assert "designer" in line
