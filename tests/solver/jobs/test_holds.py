"""Accepted work keeps its hulls. The services are real, and the worker takes its turns when the test says."""

import sqlite3
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from unittest.mock import Mock

import pytest
from google.protobuf import json_format

from demihull.client import Client, NotFoundError
from demihull.runtime.channels import Connection
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.v1.batch_pb2 import Batch, OptimiseRequest
from demihull.v1.wash_pb2 import StreamWashFieldRequest
from demihull.v1.wash_pb2_grpc import WashServiceStub
from demihull_geometry import service as geometry
from demihull_geometry.store import temporary
from demihull_solver import service as solver
from demihull_solver.worker.runner import Runner
from demihull_solver.worker.thread import WorkerThread
from tests.deployed.rpcs import search_of
from tests.running_system import eventually
from tests.system.batching import case

COARSE = {"station_count": 21, "waterline_count": 7}


class Services:
    def __init__(self, settings):
        self.settings, self.stack = settings, ExitStack()

    def start(self, open_geometry=geometry.open_service):
        self.stack.close()
        enter = self.stack.enter_context
        settings = replace(self.settings, geometry_address=enter(serving(open_geometry, self.settings)))
        self.solver = enter(serving(partial(solver.open_service, broker=WorkerThread()), settings))
        self._runner = enter(closing(Runner(replace(settings, solver_address=self.solver))))
        self.client = enter(Client(geometry_address=settings.geometry_address, solver_address=self.solver))
        return self.client

    def work(self):
        while self._runner.take_turn():
            pass

    def count(self, table):
        with closing(sqlite3.connect(self.settings.database_file(table.partition("_")[0]))) as database:
            return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]

    def field(self, hull):
        """The stream, once its header has come."""
        craft, axis = case(hull, 0.5, [0.5], queue=True, **COARSE).inputs.request, {"first": -20, "step": 1, "count": 4}
        channel = self.stack.enter_context(closing(Connection("solver", self.solver))).channel
        stream = WashServiceStub(channel).StreamWashField(StreamWashFieldRequest(craft=craft, x_m=axis, y_m=axis))
        assert next(stream).header.operation
        return stream


@pytest.fixture
def services(tmp_path):
    with (services := Services(Settings(home=str(tmp_path)))).stack:
        yield services


@pytest.mark.parametrize("kind", ["stored", "temporary", "on PostgreSQL"])
def test_work_outlives_its_hull_a_restart_and_a_retry(services, kind, request):
    if kind == "on PostgreSQL":
        services.settings = replace(services.settings, database_url=request.getfixturevalue("postgres").new_database())
    client = services.start()
    hull = client.design.make_wigley(length_m=1.8, temporary=kind == "temporary").name
    cases = [case(hull, separation, **COARSE) for separation in (0.4, 0.5)]
    direct = client.solver.start_prediction(cases[0].inputs.request).result()
    search = json_format.ParseDict(search_of(hull), OptimiseRequest())
    search.start.request.station_count, search.start.request.waterline_count = COARSE.values()
    batch, search = client.batches.submit(cases).name, client.batches.optimise(search).name
    prediction = client.solver.start_prediction(case(hull, 0.6, queue=True, **COARSE).inputs.request).name
    client.batches.cancel(batch)
    client.geometry.delete_hull(hull)

    client = services.start()
    assert list(client.geometry.list_hulls()) == []
    with pytest.raises(NotFoundError):
        client.solver.predict(hull, froude_numbers=[0.5])
    services.work()
    client.batches.retry(batch)
    services.work()
    assert [client.batches.get(name).state for name in (batch, search)] == [Batch.STATE_SUCCEEDED] * 2
    assert next(client.batches.results(batch)).outcome.prediction == direct.message
    assert client.solver.pending_prediction(prediction).result().froude.tolist() == pytest.approx([0.3, 0.5])

    assert client.geometry.get_lines(f"held/{hull}").sections  # For the optimisation's report.
    client.batches.delete(search)

    def is_gone():
        try:
            return not client.geometry.get_hull(f"held/{hull}")
        except NotFoundError:
            return True

    eventually(is_gone)


@pytest.mark.parametrize("in_process", [False, True])
def test_a_temporary_hull_that_is_pushed_out_still_serves_its_field(services, in_process, monkeypatch):
    client = services.start(partial(geometry.open_service, in_process=in_process))
    stream = services.field(hull := client.design.make_wigley(length_m=1.8, temporary=True).name)
    monkeypatch.setattr(temporary, "MAX_BYTES", 1)
    client.design.make_wigley(length_m=2, temporary=True)
    with pytest.raises(NotFoundError):
        client.geometry.get_hull(hull)
    services.work()
    assert len(list(stream)) == 1
    assert services.settings.database_file("geometry").exists() != in_process


def test_the_waiting_jobs_of_the_first_release_get_their_holds(services):
    client = services.start()
    batch = client.batches.submit([case(hull := client.design.make_wigley(length_m=1.8).name, 0.5, **COARSE)]).name
    services.stack.close()
    for service, script in {
        "geometry": "DELETE FROM geometry_holds",
        "solver": "DROP TABLE solver_holds; UPDATE solver_schema_version SET version_num = '0001'",
    }.items():
        with closing(sqlite3.connect(services.settings.database_file(service))) as database:
            database.executescript(script)
    client = services.start()
    eventually(lambda: services.count("geometry_holds"))
    client.geometry.delete_hull(hull)
    services.work()
    assert client.batches.get(batch).succeeded_count == 1


def test_a_field_goes_with_the_solver_that_was_sending_it(services, monkeypatch):
    with monkeypatch.context() as patch:
        # A solver that is killed tidies nothing.
        patch.setattr("demihull_solver.jobs.store.JobStore.drop", Mock())
        stream = services.field(services.start().design.make_wigley(length_m=1.8).name)
        services.work()
        list(stream)
        services.stack.close()
    assert services.count("solver_cases") == 1
    services.start()
    assert services.count("solver_operations") == services.count("solver_cases") == 0
    eventually(lambda: not services.count("geometry_holds"))
