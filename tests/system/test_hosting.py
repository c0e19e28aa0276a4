"""The services inside the caller's process."""

import subprocess
import sys
import tempfile
import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from demihull.client import Client, NotFoundError
from demihull.v1.batch_pb2 import Batch, OptimiseRequest
from demihull.v1.wash_pb2 import StreamWashFieldRequest
from demihull_system.hosting import InProcessHost
from tests.running_system import eventually
from tests.system.batching import case, slow_case


def client_of(host, service):
    return Client(geometry_address=host.address("geometry"), solver_address=host.address(service))


def temporary_hull(client):
    return client.design.make_wigley(length_m=1.8, temporary=True).name


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    with closing(InProcessHost(str(tmp_path_factory.mktemp("home")))) as host:
        yield host


@pytest.fixture(scope="module")
def queued(host):
    with client_of(host, "queue") as client:
        yield client


@pytest.fixture(scope="module")
def direct(host):
    with client_of(host, "solver") as client:
        yield client


def test_a_batch_of_a_temporary_hull_has_the_direct_results(queued, direct):
    cases = [case(temporary_hull(direct), separation) for separation in (0.4, 0.5, 0.6)]
    batch = queued.batches.wait(queued.batches.submit(cases).name, 60)
    assert (batch.state, batch.succeeded_count) == (Batch.STATE_SUCCEEDED, 3)
    for each, result in zip(cases, queued.batches.results(batch.name), strict=True):
        assert result.outcome.prediction == direct.solver.start_prediction(each.inputs.request).result().message


def test_a_queued_prediction_and_field_are_the_direct_ones(queued, direct):
    request = case(temporary_hull(direct), 0.5, [0.5], queue=True).inputs.request
    pending = queued.solver.start_prediction(request)
    assert pending.name
    assert pending.result(60).message == direct.solver.start_prediction(request).result().message

    axes = {"x_m": {"first": -20, "step": 0.1, "count": 50}, "y_m": {"first": -3, "step": 0.2, "count": 30}}
    field, here = (each.wash.field(StreamWashFieldRequest(craft=request, **axes)) for each in (queued, direct))
    assert field.header.operation
    np.testing.assert_array_equal(field.elevation_m, here.elevation_m)


def test_an_optimisation_betters_its_start(queued):
    variables = [{"name": "separation_m", "lower": 0.3, "upper": 1.2}]
    request = OptimiseRequest(start=case(temporary_hull(queued), 0.3).inputs, variables=variables)
    found = queued.batches.optimisation(queued.batches.wait(queued.batches.optimise(request).name, 60).name)
    assert found.converged
    assert found.gain > 0


def test_a_cancelled_batch_frees_the_worker(queued):
    hull = temporary_hull(queued)
    slow = queued.batches.submit([slow_case(hull, 0.5 + each / 1000) for each in range(100)]).name
    eventually(lambda: queued.batches.get(slow).running_count)
    assert queued.batches.cancel(slow).state == Batch.STATE_CANCELLED
    assert queued.batches.wait(queued.batches.submit([case(hull, 0.7)]).name, 60).state == Batch.STATE_SUCCEEDED
    assert queued.queue.get().live_worker_count == 1


def test_closing_in_the_middle_of_a_batch_leaves_nothing(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    workers = {thread for thread in threading.enumerate() if thread.name == "worker"}
    with closing(InProcessHost(str(tmp_path / "home"))) as host:
        with client_of(host, "queue") as client:
            name = client.batches.submit([slow_case(temporary_hull(client))]).name
            eventually(lambda: client.batches.get(name).running_count)
            assert list(scratch.rglob("solver.sqlite"))
        host.close()
        assert not list(scratch.iterdir())
        assert not list(tmp_path.rglob("solver.sqlite*"))
        assert {thread for thread in threading.enumerate() if thread.name == "worker"} == workers
        with client_of(host, "queue") as client, pytest.raises(NotFoundError):
            client.batches.get(name)


def test_the_solver_needs_no_posix_and_lets_a_script_end_in_the_middle_of_a_batch(tmp_path):
    script = Path(__file__).with_name("without_posix.py")
    done = subprocess.run([sys.executable, script, tmp_path], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, "solved\n"), done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.rglob("solver.sqlite*"))
