"""The queue service over gRPC, with this test as the worker. tests/console sees real workers through it."""

import time
from contextlib import closing

import pytest

from demihull._rpc.batches import BatchClient
from demihull._rpc.geometry import GeometryClient
from demihull._rpc.queue import QueueClient
from demihull.runtime.channels import Connection
from demihull.runtime.metrics import REGISTRY
from demihull.runtime.offices import acting_for
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.v1 import queue_pb2, queue_pb2_grpc, work_pb2, work_pb2_grpc
from demihull.v1.batch_pb2 import Case
from demihull.v1.queue_pb2 import Worker
from demihull_geometry.service import open_service as open_geometry
from demihull_solver.jobs import known_workers, monitor
from demihull_solver.jobs.version import solver_version
from demihull_solver.service import open_service as open_solver
from tests.closed_forms import WIGLEY
from tests.running_system import eventually


class Solver:
    def __init__(self, geometry, solver, hull_file):
        self.queue, self.batches = QueueClient(solver), BatchClient(solver)
        self._geometry, self._channel, self._hull_file = GeometryClient(geometry), solver.channel, hull_file

    def submit(self, count, owner, speeds=1, **fields):
        [place] = self._geometry.import_hull(self._hull_file).placements
        requests = [{"placements": [place], "speeds_m_s": [1 + number / 10]} for number in range(count)]
        for request in requests:
            request["speeds_m_s"] += [2 + step / 10 for step in range(1, speeds)]
        return self.batches.submit([Case(inputs={"request": request | fields}) for request in requests], owner=owner)

    def report(self, name, version=None):
        request = queue_pb2.ReportWorkerRequest(worker=name, solver_version=version or solver_version())
        queue_pb2_grpc.QueueServiceStub(self._channel).ReportWorker(request)

    def claim(self, name):
        """The chunk, and a function that hands it in."""
        stub = work_pb2_grpc.WorkServiceStub(self._channel)
        chunk = stub.ClaimChunk(work_pb2.ClaimChunkRequest(worker=name, solver_version=solver_version()))
        reports = [{"number": case.number, "result": b""} for case in chunk.cases]
        finish = work_pb2.FinishChunkRequest(name=chunk.name, lease=chunk.lease, reports=reports)
        return chunk, lambda: stub.FinishChunk(finish)


@pytest.fixture
def solver(tmp_path, monkeypatch):
    monkeypatch.setattr(monitor, "_TICK_S", 0.02)
    with serving(open_geometry, Settings(home=str(tmp_path))) as geometry_address:
        broker = f"redis+socket://{tmp_path}/no-broker"
        settings = Settings(home=str(tmp_path), geometry_address=geometry_address, broker_url=broker)
        with (
            serving(open_solver, settings) as address,
            closing(Connection("geometry", geometry_address)) as geometry,
            closing(Connection("solver", address)) as connection,
        ):
            yield Solver(geometry, connection, WIGLEY.write(tmp_path / "wigley.csv", 9, 5))


def gauge(name):
    return REGISTRY.get_sample_value(f"demihull_solver_{name}")


@pytest.mark.parametrize(("method", "fewest", "most"), [("METHOD_LINEAR", 20, 20), ("METHOD_FREE_RUNNING", 1, 5)])
def test_a_chunk_holds_as_many_cases_as_their_method_solves_in_a_turn(solver, method, fewest, most):
    solver.submit(20, "ana", speeds=70, method=method)
    assert fewest <= len(solver.claim("a:1")[0].cases) <= most


def test_an_office_sees_its_own_cases_and_no_trace_of_anothers(solver):
    with acting_for("yard"):
        solver.submit(3, "ana")
        solver.submit(5, "bo")
        eventually(lambda: [sample for sample in solver.queue.get().history if sample.queued_count == 8])
        eventually(lambda: not solver.queue.get().broker_reachable)
        own = solver.queue.get()
        assert [(load.owner, load.queued_count) for load in own.owners] == [("ana", 3), ("bo", 5)]
        assert own.age_s > own.owners[1].age_s > 0
        assert [warning.code for warning in own.warnings] == ["BROKER_UNREACHABLE"]
        while solver.queue.get().queued_count:
            solver.claim("a:1")[1]()
        eventually(lambda: sum(sample.succeeded_count for sample in solver.queue.get().history) == 8)
        solver.submit(6, "ana")

    with acting_for("rival"):
        other = solver.queue.get()
    assert [field.name for field, _ in other.ListFields()] == ["history"]
    assert {field.name for sample in other.history for field, _ in sample.ListFields()} == {"end_time", "duration_s"}


def test_the_age_is_the_oldest_waiting_cases_and_starts_again_at_a_retry(solver, monkeypatch):
    monkeypatch.setattr(monitor, "_OVERLAP_S", 0.1)
    batch = solver.submit(2, "ana")
    eventually(lambda: gauge("queue_age_seconds") > 0.3)
    solver.batches.cancel(batch.name)
    eventually(lambda: gauge("queue_age_seconds") == 0)
    seen = len(solver.queue.get().history)
    eventually(lambda: len(solver.queue.get().history) > seen + 3)
    retried = time.time()
    solver.batches.retry(batch.name)
    assert 0 < eventually(lambda: gauge("queue_age_seconds")) <= time.time() - retried


def test_workers_are_live_while_they_report_with_the_services_solver(solver, monkeypatch):
    def states():
        return [worker.state for worker in solver.queue.workers(page_size=2).workers]

    monkeypatch.setattr(known_workers, "LIVE_FOR_S", 3600)
    solver.submit(1, "ana")
    for name, version in (("a:1", None), ("b:1", None), ("c:1", "0.0.1")):
        solver.report(name, version)
    _, hand_in = solver.claim("b:1")
    assert states() == [Worker.STATE_IDLE, Worker.STATE_BUSY, Worker.STATE_MISMATCHED]
    eventually(lambda: gauge("live_workers") == 2)
    eventually(lambda: 1 in [sample.busy_count for sample in solver.queue.workers().history])
    hand_in()
    assert states()[1] == Worker.STATE_IDLE

    monkeypatch.setattr(known_workers, "LIVE_FOR_S", 0)
    assert states() == [Worker.STATE_SILENT] * 3
    eventually(lambda: gauge("live_workers") == 0)
