"""The services, the workers and Redis as real processes under `demihull up`."""

import json
import os
import signal
import socket
import subprocess
import sys

import grpc
import numpy as np
import psutil
import pytest
from google.longrunning import operations_pb2, operations_pb2_grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from demihull.client import NotFoundError, Placement, UnavailableError, catamaran
from demihull.runtime.errors import AlreadyExistsError, CancelledError
from demihull.v1 import solver_pb2_grpc
from demihull.v1.solver_pb2 import METHOD_LINEAR, PredictMetadata, PredictRequest
from tests.closed_forms import CHECK_FROUDE, CHECK_VALUES
from tests.running_system import RunningSystem, eventually, is_gone


def light(hull, **fields):
    return PredictRequest(placements=catamaran(hull, 0.54), froude_numbers=CHECK_FROUDE, method=METHOD_LINEAR, **fields)


def heavy(hull, speeds=4000, count=16):
    places = [Placement(hull=hull, x_m=0.3 * number, y_m=0.4 * number) for number in range(count)]
    return PredictRequest(placements=places, froude_numbers=np.linspace(0.1, 0.3, speeds), method=METHOD_LINEAR)


def assert_is_the_check_curve(prediction):
    assert 1000 * prediction.wave_coefficient == pytest.approx(CHECK_VALUES["catamaran"][3], rel=5e-3)


def running(pending):
    return eventually(lambda: (status := pending.status()).state == PredictMetadata.STATE_RUNNING and status)


def channel_to(address):
    return grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])


def test_a_light_request_is_answered_at_once_and_a_worker_gives_the_same_numbers(system, hull):
    direct, queued = (system.client.solver.start_prediction(light(hull, queue=queue)) for queue in (False, True))
    assert direct.name == ""
    assert_is_the_check_curve(direct.result())
    assert queued.result().message == direct.result().message
    assert int(queued.status().worker.rpartition(":")[2]) in [each.pid for each in system.process("workers").children()]


def test_a_heavy_request_goes_to_the_workers_and_can_be_taken_up_by_name(system, hull):
    name = system.client.solver.start_prediction(heavy(hull, 400)).name
    assert name.startswith("operations/")
    assert len(system.client.solver.pending_prediction(name).result().froude) == 400


def test_a_repeated_request_id_gives_the_same_operation_but_not_for_another_request(system, hull):
    start = system.client.solver.start_prediction
    assert len({start(light(hull, queue=True, request_id="twice")).name for _ in range(2)}) == 1
    with pytest.raises(AlreadyExistsError, match="different request"):
        start(light(hull, queue=True, request_id="twice", form_factor=1.2))


def test_operations_are_listed_in_pages_and_deleted(system, hull):
    names = [system.client.solver.start_prediction(light(hull, queue=True)).name for _ in range(3)]
    with channel_to(system.profile.solver) as channel:
        stub, request = operations_pb2_grpc.OperationsStub(channel), operations_pb2.ListOperationsRequest(page_size=2)
        listed = list((page := stub.ListOperations(request)).operations)
        while page.next_page_token:
            request.page_token = page.next_page_token
            listed += (page := stub.ListOperations(request)).operations
        assert [operation.name for operation in listed][-3:] == names
        stub.DeleteOperation(operations_pb2.DeleteOperationRequest(name=names[0]))
    with pytest.raises(NotFoundError):
        system.client.solver.pending_prediction(names[0]).result()


def test_short_work_does_not_wait_for_long_and_sharing_a_worker_changes_no_digit(system, hull):
    solver = system.client.solver
    alone = solver.start_prediction(heavy(hull)).result()
    longest = [solver.start_prediction(heavy(hull, 50_000 - number, count=32)) for number in range(2)]
    try:
        for pending in longest:
            running(pending)
        assert_is_the_check_curve(solver.start_prediction(light(hull, queue=True)).result())
        shared = solver.start_prediction(heavy(hull)).result()
        assert shared.total_resistance_n.tolist() == alone.total_resistance_n.tolist()
        statuses = [pending.status() for pending in longest]
        assert [(each.state, each.attempts) for each in statuses] == [(PredictMetadata.STATE_RUNNING, 1)] * 2
    finally:
        for pending in longest:
            pending.cancel()


def test_cancelling_stops_the_worker(system, hull):
    dropped = system.metric("demihull_worker_chunks_total", outcome="dropped")
    pending = system.client.solver.start_prediction(heavy(hull, 50_000))
    running(pending)
    pending.cancel()
    with pytest.raises(CancelledError):
        pending.result()
    eventually(lambda: system.metric("demihull_worker_chunks_total", outcome="dropped") > dropped)


@pytest.mark.parametrize(("name", "service"), [("geometry", "GeometryService"), ("solver", "SolverService")])
def test_each_service_offers_health_and_reflection(system, name, service):
    service = f"demihull.v1.{service}"
    with channel_to(getattr(system.profile, name)) as channel:
        health = health_pb2_grpc.HealthStub(channel)
        for checked in ("", service):
            assert health.Check(health_pb2.HealthCheckRequest(service=checked)).status == 1
        ask = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo
        request = reflection_pb2.ServerReflectionRequest
        listing, found = ask(iter([request(list_services=""), request(file_containing_symbol=service)]))
    assert service in [each.name for each in listing.list_services_response.service]
    assert found.file_descriptor_response.file_descriptor_proto


def test_calls_are_counted_by_outcome_and_every_metric_has_our_prefix(system, hull):
    def counts():
        codes = ("OK", "NOT_FOUND")
        return np.array([system.metric("demihull_grpc_calls_total", method="Predict", code=code) for code in codes])

    before = counts()
    system.client.solver.start_prediction(light(hull))
    with pytest.raises(NotFoundError):
        system.client.solver.start_prediction(light("hulls/none"))
    assert list(counts() - before) == [1, 1]
    assert system.metric("demihull_grpc_call_duration_seconds_sum", method="ImportHull") > 0
    assert {sample.name.partition("_")[0] for sample in system.samples()} == {"demihull"}


def test_logs_are_json_and_a_requests_id_follows_it_between_services(system, hull):
    with channel_to(system.profile.solver) as channel:
        solver_pb2_grpc.SolverServiceStub(channel).Predict(light(hull), metadata=[("x-request-id", "office-17")])
    for name, method in (("solver", "Predict"), ("geometry", "GetHull")):
        entries = map(json.loads, (system.data_dir / "logs" / f"{name}.log").read_text().splitlines())
        assert any(entry.get("request_id") == "office-17" and entry["rpc"].endswith(method) for entry in entries)


def test_nothing_listens_beyond_loopback_and_the_broker_has_no_port(system):
    def listening(process):
        return [each.laddr.ip for each in process.net_connections() if each.status == psutil.CONN_LISTEN]

    assert listening(system.process("broker")) == []
    addresses = {address for child in system.launcher.children() for address in listening(child)}
    assert {address.removeprefix("::ffff:") for address in addresses} == {"127.0.0.1"}


def test_the_command_uses_the_system_through_its_profile(system, wigley_file, demihull):
    done = demihull("predict", wigley_file, "--froude=0.5", "--profile", system.profile_path, "--queue", "--json")
    assert "Solved by worker" in done.stderr
    assert json.loads(done.stdout)["points"][0]["froude"] == 0.5


def test_a_second_system_on_the_same_data_folder_is_refused_and_harms_nothing(system, demihull):
    assert "already runs" in demihull("up", "--data-dir", system.data_dir, "--port", 0, status=1).stderr
    assert system.profile_path.exists()


def test_a_job_outlives_its_killed_worker(system, hull):
    pending = system.client.solver.start_prediction(heavy(hull))
    os.kill(int(running(pending).worker.rpartition(":")[2]), signal.SIGKILL)
    assert len(pending.result(120).froude) == 4000
    assert pending.status().attempts == 2


def test_killed_processes_come_back_on_their_ports_and_a_queued_job_is_still_done(system, hull):
    pool = system.process("workers")
    doomed = [pool, *pool.children(), *map(system.process, ("broker", "solver", "geometry"))]
    for process in doomed[:-3]:
        process.suspend()
    pending = system.client.solver.start_prediction(light(hull, queue=True))
    for process in (pool, *doomed[-3:]):
        process.kill()
    assert_is_the_check_curve(pending.result(120))
    assert all(map(is_gone, doomed))
    assert system.output.count("will be restarted") == 4


def test_a_stop_leaves_no_process_and_a_restart_keeps_hulls_and_waiting_jobs(tmp_path, wigley_file):
    with RunningSystem(tmp_path, "--workers", "0") as first:
        hull = first.client.geometry.import_hull(wigley_file).hulls[0].name
        name = first.client.solver.start_prediction(light(hull, queue=True)).name
        children = first.launcher.children(recursive=True)
        first.launcher.send_signal(signal.SIGINT)
        assert first.launcher.wait(60) == 0
        assert all(map(is_gone, children))
        assert not first.profile_path.exists()
        assert '"stopped"' in (tmp_path / "logs" / "solver.log").read_text()
        with pytest.raises(UnavailableError, match=r"cannot be reached.*demihull up"):
            first.client.geometry.get_hull(hull)

    with RunningSystem(tmp_path, "--workers", "1") as second:
        assert_is_the_check_curve(second.client.solver.pending_prediction(name).result(120))
        children = second.launcher.children(recursive=True)
        second.launcher.kill()
        eventually(lambda: all(map(is_gone, children)))


def test_a_port_in_use_gets_one_line(tmp_path, demihull):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        [line] = demihull("up", "--data-dir", tmp_path, "--port", port, status=1).stderr.splitlines()
    assert f"Port {port} is in use" in line
    assert "--port" in line


def test_a_broker_that_is_down_gets_one_line_without_its_password(tmp_path, demihull):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"redis://:hunter2@127.0.0.1:{closed.getsockname()[1]}/0"
        [line] = demihull("up", "--data-dir", tmp_path, "--port", 0, "--broker", url, status=1).stderr.splitlines()
    assert "broker cannot be reached" in line
    assert "hunter2" not in line


def test_the_demo_prints_a_workers_curve_and_writes_the_report(tmp_path, pytestconfig):
    command = [sys.executable, pytestconfig.rootpath / "examples" / "demo.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Solved by worker" in done.stderr
    assert "Stopping" in done.stderr
    assert "2 hulls" in done.stdout
    assert (tmp_path / "demo-report.html").stat().st_size > 100_000
