"""The geometry service over gRPC, on a real database."""

import gzip
import sqlite3
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import numpy as np
import pytest

from demihull.client import Client
from demihull.runtime.channels import Connection
from demihull.runtime.errors import AlreadyExistsError, FailedPreconditionError, InvalidInputError, NotFoundError
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings
from demihull.v1 import geometry_pb2 as pb
from demihull.v1.geometry_pb2_grpc import GeometryServiceStub
from demihull_geometry.formats.limits import MAX_FILE_BYTES
from demihull_geometry.rpc import intake, upload
from demihull_geometry.service import open_service
from demihull_geometry.store.packing import pack_skin, unpack_skin
from tests.geometry.shapes import area, codes, moved, pair, shape, stl

ROUND = shape("round", 21, 7)
STL = stl(ROUND.closed)


@contextmanager
def started():
    with (
        serving(open_service, Settings()) as address,
        Client(geometry_address=address, solver_address=address) as client,
    ):
        yield address, client.geometry


@pytest.fixture
def running(tmp_path, monkeypatch):
    monkeypatch.setenv("DEMIHULL_HOME", str(tmp_path / "home"))
    with started() as both:
        yield both


@pytest.fixture
def geometry(running):
    return running[1]


@pytest.fixture
def call(running):
    """Makes a call as the typed client would not."""
    with closing(Connection("geometry", running[0], None)) as connection:

        def make(method, request):
            with connection.call() as options:
                return getattr(GeometryServiceStub(connection.channel), method)(request, **options)

        yield make


@pytest.fixture
def file(tmp_path):
    def write(content=STL, name="ferry.stl"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


@pytest.fixture
def hull(geometry, file):
    return geometry.import_hull(file()).hulls[0]


@pytest.fixture
def reads(monkeypatch):
    """Counts the files that are really read."""
    seen, read = [], intake.craft_of
    monkeypatch.setattr(intake, "craft_of", lambda *arguments: seen.append(1) or read(*arguments))
    return seen


def header(**fields):
    return pb.ImportHullRequest(header=pb.ImportHeader(**{"file_name": "ferry.stl", **fields}))


def chunk(content):
    return pb.ImportHullRequest(chunk=content)


def test_an_upload_in_several_chunks_is_stored_and_described(geometry, file):
    fine = shape("round", 161, 41)
    path = file(stl(fine.closed))
    (hull,) = geometry.import_hull(path).hulls
    assert path.stat().st_size > 2**20
    assert (hull.display_name, hull.hydrostatics.volume_m3) == ("ferry.stl", pytest.approx(fine.volume))
    assert geometry.get_hull(hull.name) == hull

    vertices, faces = geometry.get_mesh(hull.name, max_triangle_count=3000)
    assert len(faces) <= 3000
    assert area(vertices[faces]) == pytest.approx(area(fine.closed), rel=0.08)
    sections = geometry.get_lines(hull.name, section_count=11).sections
    assert (len(sections), max(sections[5].y_m)) == (11, pytest.approx(1.12, abs=0.02))


def test_a_file_is_read_once_for_each_set_of_options(geometry, file, reads):
    path = file()
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(geometry.import_hull, [path] * 2)
    reads.clear()
    assert geometry.import_hull(path) == first == second
    assert not reads
    lighter = geometry.import_hull(path, pb.ImportOptions(draught_m=0.8)).hulls[0]
    edited = geometry.import_hull(file(stl(ROUND.closed * [1, 1.1, 1]))).hulls[0]
    assert len(reads) == 2
    assert len({first.hulls[0].name, lighter.name, edited.name}) == len(list(geometry.list_hulls())) == 3


def test_a_hulls_name_follows_its_content_and_not_its_file(geometry, file, hull):
    again = geometry.import_hull(file(gzip.compress(STL), "copy.stl.gz")).hulls[0]
    assert (again.name, again.display_name) == (hull.name, "copy.stl.gz")
    assert len(list(geometry.list_hulls())) == 1


def test_hulls_names_and_imports_outlast_a_restart(geometry, file, hull, reads):
    named, grid = geometry.name_hull(hull.name, "ferry"), geometry.get_grid(hull.name)
    with started() as (_, restarted):
        assert restarted.import_hull(file()).hulls[0] == restarted.get_hull("ferry") == named
        assert (restarted.get_grid("ferry").beam == grid.beam).all()
    assert not reads


def test_both_demihulls_come_back_as_placements(geometry, file):
    answer = geometry.import_hull(
        file(stl(pair(ROUND.closed, 6))), pb.ImportOptions(displacement_kg=30_000, density_kg_m3=1000)
    )
    (hull,) = answer.hulls
    assert hull.hydrostatics.volume_m3 == pytest.approx(15)
    assert [(place.hull, place.y_m) for place in answer.placements] == [
        (hull.name, pytest.approx(3)),
        (hull.name, pytest.approx(-3)),
    ]


def test_floating_and_reimporting_agree_and_leave_the_hull_as_it_was(geometry, hull):
    afloat = geometry.float_hull(hull.name, displacement=15_000, density=1000)
    (lighter,) = geometry.reimport_hull(hull.name, pb.ImportOptions(waterline=afloat.sinkage_m)).hulls
    assert (afloat.displacement_kg, lighter.hydrostatics.volume_m3) == pytest.approx((15_000, 15))
    assert geometry.float_hull(hull.name, lcg=hull.hydrostatics.lcb_m - 0.5).trim_deg > 0
    assert geometry.get_hull(hull.name) == hull
    with pytest.raises(InvalidInputError, match=r"^ferry\.stl: .*Leave out units"):
        geometry.reimport_hull(hull.name, pb.ImportOptions(units="mm"))


def test_a_doubt_stays_with_its_hull_until_it_is_settled(geometry, file):
    path = file(stl(moved(ROUND.closed, z=0.75)))
    (doubted,), (sure,) = (
        geometry.import_hull(path).hulls,
        geometry.import_hull(path, pb.ImportOptions(waterline=0)).hulls,
    )
    assert codes(geometry.get_hull(doubted.name).warnings) == {"WATERLINE_ASSUMED"}
    assert not geometry.get_hull(sure.name).warnings
    assert not geometry.float_hull(doubted.name, draught=1).warnings


def test_an_alias_names_one_hull_and_stays_text(geometry, hull):
    (other,) = geometry.reimport_hull(hull.name, pb.ImportOptions(scale=2)).hulls
    alias = "Færge'; DROP TABLE geometry_hulls; --%"
    geometry.name_hull(hull.name, alias)
    assert geometry.get_hull(alias).name == geometry.get_hull(f"hulls/{alias}").name == hull.name
    with pytest.raises(AlreadyExistsError):
        geometry.name_hull(other.name, alias)
    for bad in ("a/b", " a", "a\nb", hull.name.removeprefix("hulls/"), "a" * 101):
        with pytest.raises(InvalidInputError) as caught:
            geometry.name_hull(other.name, bad)
        assert caught.value.field == "alias"
    geometry.name_hull(alias, "")
    assert geometry.name_hull(other.name, alias).alias == alias


def test_a_second_upload_of_a_shape_neither_takes_nor_shows_the_first_ones_name(geometry, file, tmp_path):
    geometry.name_hull(geometry.import_hull(first := file()).hulls[0].name, "North")
    (second := tmp_path / f"south{first.suffix}").write_bytes(first.read_bytes())
    loaded = geometry.import_hull(second)
    assert (loaded.hulls[0].alias, loaded.placements[0].label) == ("", second.name)
    geometry.name_hull(loaded.hulls[0].name, "South")
    names = [("South", second.name), ("North", first.name)]
    assert [(each.alias, each.display_name) for each in geometry.list_hulls(page_size=1)] == names
    assert [geometry.get_hull(alias).display_name for alias, _ in names] == [second.name, first.name]
    geometry.delete_hull(loaded.hulls[0].name)
    assert list(geometry.list_hulls()) == []


def test_pages_skip_and_repeat_nothing_while_hulls_come_and_go(geometry, call, hull):
    def add(scale):
        return geometry.reimport_hull(hull.name, pb.ImportOptions(scale=scale)).hulls[0].name

    names = [hull.name, *map(add, range(2, 6))][::-1]
    listing = geometry.list_hulls(page_size=2)
    first_page = [next(listing).name, next(listing).name]
    geometry.delete_hull(first_page[1])
    add(7)
    assert first_page + [each.name for each in listing] == names
    assert not call("ListHulls", pb.ListHullsRequest(page_size=5)).next_page_token
    for field, value in (("page_token", "x"), ("page_size", -1)):
        with pytest.raises(InvalidInputError) as caught:
            call("ListHulls", pb.ListHullsRequest(**{field: value}))
        assert caught.value.field == field


def test_deleting_forgets_all_of_a_hull_and_its_file_brings_it_back(geometry, file, hull, tmp_path):
    geometry.get_grid(hull.name)
    geometry.delete_hull(geometry.name_hull(hull.name, "ferry").alias)
    for ask in (geometry.get_hull, geometry.get_grid, geometry.get_lines, geometry.float_hull, geometry.delete_hull):
        with pytest.raises(NotFoundError, match="hull list"):
            ask(hull.name)
    with closing(database(tmp_path)) as connection:
        for table in ("geometry_hulls", "geometry_imports", "geometry_grids"):
            assert connection.execute(f"SELECT count(*) FROM {table}").fetchone() == (0,)
    assert geometry.get_hull(geometry.import_hull(file()).hulls[0].name).name == hull.name


def database(tmp_path):
    (path,) = (path for path in (tmp_path / "home").iterdir() if path.suffix in (".db", ".sqlite", ".sqlite3"))
    return sqlite3.connect(path, isolation_level=None)


@pytest.mark.parametrize(
    ("messages", "reason"),
    [
        ([], "UPLOAD_OUT_OF_ORDER"),
        ([chunk(STL)], "UPLOAD_OUT_OF_ORDER"),
        ([header(), header()], "UPLOAD_OUT_OF_ORDER"),
        ([header()], "EMPTY_FILE"),
        ([header(size_bytes=len(STL)), chunk(STL[:-50])], "UPLOAD_INCOMPLETE"),
        ([header(), chunk(stl(1000 * ROUND.closed))], "UNITS_UNKNOWN"),
        ([header(), chunk(stl(moved(ROUND.closed, z=1)))], "WATERLINE_UNKNOWN"),
    ],
)
def test_a_bad_upload_is_refused_and_stores_nothing(geometry, call, messages, reason):
    with pytest.raises(InvalidInputError) as caught:
        call("ImportHull", iter(messages))
    assert caught.value.reason == reason
    assert reason == "UPLOAD_OUT_OF_ORDER" or caught.value.message.startswith("ferry.stl: ")
    assert not list(geometry.list_hulls())


def test_bad_files_and_options_name_their_place(geometry, file, tmp_path):
    for path in (file(STL[:-70]), file(stl(ROUND.closed * [1, np.nan, 1]), "nan.stl"), tmp_path / "absent.stl"):
        with pytest.raises(InvalidInputError, match=path.name):
            geometry.import_hull(path)
    for option, value in (("draught_m", np.nan), ("scale", 0), ("waterline", np.inf)):
        with pytest.raises(InvalidInputError) as caught:
            geometry.import_hull(file(), pb.ImportOptions(**{option: value}))
        assert caught.value.field == f"header.options.{option}"


def test_a_file_past_the_limit_is_refused_on_its_header_alone(call):
    assert MAX_FILE_BYTES > 200e6
    with pytest.raises(InvalidInputError, match=r"ferry\.stl: .*limit of 256 MiB"):
        call("ImportHull", iter([header(size_bytes=MAX_FILE_BYTES + 1)]))


def test_a_stream_that_announces_no_size_is_stopped_at_the_limit(call, monkeypatch):
    monkeypatch.setattr(upload, "MAX_FILE_BYTES", 2**20)
    messages = iter([header(), *[chunk(bytes(2**20))] * 500])
    with pytest.raises(InvalidInputError, match="limit of 1 MiB"):
        call("ImportHull", messages)
    assert len(list(messages)) > 400


def test_version_1_of_the_stored_format_stays_readable():
    blob = b"skin" + struct.pack("<3I9d3I", 1, 3, 1, *range(9), 2, 0, 1)
    skin = unpack_skin(blob)
    assert skin.triangles.tolist() == [[[6, 7, 8], [0, 1, 2], [3, 4, 5]]]
    assert pack_skin(skin) == blob


def test_a_hull_from_a_later_release_is_refused(geometry, hull, tmp_path):
    with closing(database(tmp_path)) as connection:
        (blob,) = connection.execute("SELECT skin FROM geometry_hulls").fetchone()
        connection.execute("UPDATE geometry_hulls SET skin = ?", [blob[:4] + struct.pack("<I", 2) + blob[8:]])
    with pytest.raises(FailedPreconditionError, match="Upgrade"):
        geometry.get_grid(hull.name)
