"""Temporary hulls over gRPC, and the database that they do not need."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest

from demihull.client import Client
from demihull.runtime.errors import AlreadyExistsError, FailedPreconditionError, InvalidInputError, NotFoundError
from demihull.runtime.offices import acting_for
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.v1 import geometry_pb2 as pb
from demihull.v1.design_pb2 import HullVariation
from demihull_geometry.making.wigley import wigley
from demihull_geometry.rpc import intake
from demihull_geometry.service import open_service
from demihull_geometry.store import temporary
from demihull_geometry.store.hulls import HullStore
from demihull_geometry.store.packing import pack_skin
from demihull_system.hosting import InProcessHost
from tests.geometry.shapes import shape, stl

SIZE = {"length_m": 20, "beam_m": 2, "draught_m": 1}
MAKERS = {
    "file": lambda c, path, parent, **how: c.geometry.import_hull(path, **how).hulls[0],
    "again": lambda c, path, parent, **how: c.geometry.reimport_hull(parent, pb.ImportOptions(scale=2), **how).hulls[0],
    "wigley": lambda c, path, parent, **how: c.design.make_wigley(**SIZE, **how),
    "npl": lambda c, path, parent, **how: c.design.make_npl("5b", **how),
    "round": lambda c, path, parent, **how: c.design.make_round_bilge(
        **SIZE, block_coefficient=0.45, prismatic_coefficient=0.68, lcb_percent=-5, **how
    ),
    "chine": lambda c, path, parent, **how: c.design.make_hard_chine(**SIZE, deadrise_deg=15, **how),
    "transform": lambda c, path, parent, **how: c.design.transform_hull(parent, beam_factor=1.1, **how),
    "vary": lambda c, path, parent, **how: c.design.vary_hull(parent, HullVariation(lcb_percent=-1), **how),
    "bulb": lambda c, path, parent, **how: c.design.add_bulb(parent, protruding_length_m=0.6, breadth_m=0.5, **how),
}


@contextmanager
def started(home):
    with (
        serving(open_service, Settings(home=str(home))) as address,
        Client(geometry_address=address, solver_address=address) as client,
    ):
        yield client


@pytest.fixture
def home(tmp_path):
    return tmp_path / "home"


@pytest.fixture
def client(home):
    with started(home) as client:
        yield client


@pytest.fixture
def path(tmp_path):
    (tmp_path / "ferry.stl").write_bytes(stl(shape("round", 21, 7).closed))
    return tmp_path / "ferry.stl"


@pytest.fixture
def trial(client):
    return lambda length=30: client.design.make_wigley(length_m=length, temporary=True).name


def listed(client):
    return [hull.name for hull in client.geometry.list_hulls()]


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_temporary_hull_is_stored_only_when_it_is_added_again(client, home, path, trial, make):
    parent = trial()
    held = make(client, path, parent, temporary=True)
    assert client.geometry.get_hull(held.name) == held
    assert (listed(client), home.exists()) == ([], False)
    stored = make(client, path, parent)
    assert (stored.name, stored.hydrostatics) == (held.name, held.hydrostatics)
    with started(home) as restarted:
        assert listed(restarted) == [held.name]


def test_every_call_takes_a_temporary_hull_and_answers_as_for_a_stored_one(client, home, trial):
    def answers(client, name):
        return (
            client.geometry.get_grid(name).beam.tolist(),
            client.geometry.get_grid(name.removeprefix("hulls/")).beam.tolist(),
            client.geometry.get_lines(name),
            client.geometry.get_mesh(name)[0].tolist(),
            client.geometry.float_hull(name, draught=1),
            client.geometry.export_hull(name, "stl"),
            client.design.measure_bulb(name),
            client.design.get_variant_grid(name, HullVariation(lcb_percent=-1)).beam_m,
        )

    found = answers(client, trial())
    assert not home.exists()
    with started(home) as other:
        assert found == answers(other, other.design.make_wigley(length_m=30).name)


def test_a_database_that_is_there_gains_no_row(client, home, path, trial):
    ferry = client.geometry.name_hull(client.geometry.import_hull(path).hulls[0].name, "ferry")
    assert client.geometry.import_hull(path, temporary=True).hulls[0] == ferry
    lighter = client.geometry.import_hull(path, pb.ImportOptions(draught_m=0.8), temporary=True).hulls[0].name
    for name in (lighter, trial()):
        client.geometry.get_grid(name)
    with closing(sqlite3.connect(home / "geometry.sqlite")) as database:
        counts = [
            database.execute(f"SELECT count(*) FROM geometry_{t}").fetchone() for t in ("hulls", "imports", "grids")
        ]
    assert counts == [(1,), (1,), (0,)]


def test_naming_stores_a_hull_unless_the_name_is_refused(client, home, trial):
    first, second = trial(), trial(31)
    with started(home) as other:
        named = client.geometry.name_hull(first, "best")
        assert other.geometry.get_hull("best") == named
    with pytest.raises(AlreadyExistsError):
        client.geometry.name_hull(second, "best")
    assert listed(client) == [first]
    assert client.geometry.get_hull(second).name == second


def test_deleting_forgets_a_hull_in_memory_too(client, trial):
    client.geometry.name_hull(trial(), "best")
    for name, known_as in ((trial(), "best"), (trial(31), trial(31))):
        client.geometry.delete_hull(known_as)
        with pytest.raises(NotFoundError):
            client.geometry.get_hull(name)


def test_the_hull_that_went_unused_longest_is_forgotten_and_can_be_remade(client, trial, monkeypatch):
    monkeypatch.setattr(temporary, "MAX_BYTES", 2.5 * len(pack_skin(wigley(30, 3, 2))))
    used, unused = trial(), trial(31)
    client.geometry.get_hull(used)
    newest = trial(32)
    with pytest.raises(NotFoundError, match="make it again") as caught:
        client.geometry.get_grid(unused)
    assert caught.value.reason == "HULL_NOT_FOUND"
    assert [client.geometry.get_hull(name).name for name in (used, newest)] == [used, newest]
    assert client.geometry.get_hull(trial(31)).name == unused


def test_a_file_is_read_again_only_once_its_hull_is_forgotten(client, path, trial, monkeypatch):
    reads, read = [], intake.craft_of
    monkeypatch.setattr(intake, "craft_of", lambda *arguments: reads.append(1) or read(*arguments))
    first = client.geometry.import_hull(path, temporary=True)
    assert (client.geometry.import_hull(path, temporary=True), len(reads)) == (first, 1)
    monkeypatch.setattr(temporary, "MAX_BYTES", 1)
    trial()
    name = client.geometry.import_hull(path, temporary=True).hulls[0].name
    assert (client.geometry.get_hull(name).name, len(reads)) == (first.hulls[0].name, 2)


def test_an_office_neither_sees_nor_pushes_out_anothers_hulls(home, monkeypatch):
    monkeypatch.setattr(temporary, "MAX_BYTES", 1)
    with closing(HullStore(Settings(home=str(home)))) as store:
        ours = store.add(wigley(30, 3, 2), pb.Hull(display_name="Ours"), temporary=True)
        with acting_for("yard"):
            store.add(wigley(31, 3, 2), pb.Hull(display_name="Theirs"), temporary=True)
            for ask in (store.hull, store.skin, store.delete, lambda name: store.set_alias(name, "taken")):
                with pytest.raises(NotFoundError):
                    ask(ours.name)
        assert store.hull(ours.name) == ours


def test_temporary_alone_is_no_change_to_a_hull(client, trial):
    with pytest.raises(InvalidInputError, match="does not differ"):
        client.design.transform_hull(trial(), temporary=True)


def test_the_solver_predicts_a_temporary_hull_with_no_data_folder(home):
    with (
        closing(InProcessHost(str(home))) as host,
        Client(geometry_address=host.address("geometry"), solver_address=host.address("solver")) as client,
    ):
        hull = client.design.make_wigley(length_m=30, temporary=True)
        curve = client.solver.predict(hull.name, froude_numbers=[0.5], method="linear")
    assert curve.wave_resistance_n[0] > 0
    assert not home.exists()


def test_a_bad_database_is_refused_at_the_start(home):
    home.mkdir()
    (home / "geometry.sqlite").write_bytes(b"This is no database. " * 50)
    with pytest.raises(FailedPreconditionError, match="cannot be opened"), started(home):
        pass


def test_a_server_makes_its_database_before_it_serves(home):
    environment = os.environ | {"DEMIHULL_HOME": str(home)}
    command = [sys.executable, "-m", "demihull_geometry"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as server:
        try:
            assert any(b'"serving"' in line for line in server.stdout)
            assert (home / "geometry.sqlite").exists()
        finally:
            server.kill()
