"""Hulls from arrays, over gRPC."""

import numpy as np
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull.v1.geometry_pb2 import ImportOptions
from demihull_geometry.offsets import reading
from demihull_geometry.rpc import intake
from tests.geometry.shapes import codes, shape

X, Z = np.linspace(-np.pi, np.pi, 21), np.linspace(-0.4, 0.2, 13)
Y = 0.3 * np.outer(1 - (X / np.pi) ** 2, 1 - (np.minimum(Z, 0) / 0.4) ** 2)
ROUND = shape("round", 21, 7)
VERTICES = ROUND.closed.reshape(-1, 3)
TRIANGLES = np.arange(len(VERTICES)).reshape(-1, 3)


def spy(monkeypatch, module, name):
    seen, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda first, *rest: seen.append(first) or function(first, *rest))
    return seen


@pytest.mark.parametrize("scale", [1, 1e-1 / 3, 70])
def test_offsets_arrive_to_the_last_bit_and_nothing_is_guessed(client, monkeypatch, scale):
    seen = spy(monkeypatch, reading, "surface_through")
    x, z, y = scale * X, scale * Z, scale * Y
    (hull,) = client.geometry.import_offsets(x, z, y, temporary=True).hulls
    (points,) = seen
    assert (points.x[:: len(z)].tolist(), points.z[: len(z)].tolist()) == (x.tolist(), z.tolist())
    assert points.y.tolist() == y.ravel().tolist()
    assert hull.hydrostatics.volume_m3 == pytest.approx(4 / 9 * 2 * np.pi * 0.6 * 0.4 * scale**3, rel=1e-3)
    assert not codes([*hull.warnings, *hull.notes])


def test_offsets_give_the_hull_that_their_file_gives(client, tmp_path):
    rows = [[x, z, Y[i, j]] for i, x in enumerate(X) for j, z in enumerate(Z)]
    np.savetxt(path := tmp_path / "wigley.csv", rows, delimiter=",", header="x,z,y", comments="")
    from_file = client.geometry.import_hull(path, temporary=True).hulls[0]
    assert client.geometry.import_offsets(X, Z, Y, temporary=True).hulls[0].name == from_file.name


def test_a_mesh_arrives_to_the_last_bit_and_nothing_is_guessed(client, monkeypatch):
    seen = spy(monkeypatch, intake, "craft_of")
    (hull,) = client.geometry.import_mesh(VERTICES, TRIANGLES, temporary=True).hulls
    assert (seen[0].vertices.tolist(), seen[0].faces.tolist()) == (VERTICES.tolist(), TRIANGLES.tolist())
    assert hull.hydrostatics.volume_m3 == pytest.approx(ROUND.volume, rel=1e-12)
    assert not codes([*hull.warnings, *hull.notes])


def test_a_mesh_is_not_turned_about_unless_the_options_say_so(client):
    def lcb(vertices, **options):
        answer = client.geometry.import_mesh(vertices, TRIANGLES, ImportOptions(**options), temporary=True)
        return answer.hulls[0].hydrostatics.lcb_m

    astern = VERTICES * [-1, -1, 1]
    assert -lcb(astern) == pytest.approx(lcb(1000 * astern, bow="-x", units="mm"))
    assert lcb(astern) > 0


def test_a_draught_takes_the_place_of_the_waterline_at_zero(client):
    (hull,) = client.geometry.import_offsets(X, Z, Y, ImportOptions(draught_m=0.3), temporary=True).hulls
    assert hull.hydrostatics.draught_m == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ((X, Z, Y.T), r"y has the shape \[13, 21\].* \[21, 13\]"),
        ((X, Z, Y * np.nan), r"y has nan at \[0, 0\]"),
        ((Y, Z, Y), r"x has the shape .* \[n\]"),
        (([[1], [1, 2]], Z, Y), "x is no array"),
        ((abs(X).round(6), Z, Y), "x repeats a station"),
        ((X, "deep", Y), "z is no array"),
        ((X, Z, 0 * Y), "offsets: every half-breadth is zero"),
        ((VERTICES[:, :2], TRIANGLES), r"vertices has the shape .* \[n, 3\]"),
        ((VERTICES, TRIANGLES + 1), "mesh: a face names a vertex"),
        ((VERTICES, TRIANGLES / 2), "mesh: a face names a vertex"),
        ((VERTICES, TRIANGLES[:0]), "mesh: it holds no triangles"),
    ],
)
def test_bad_arrays_are_refused_by_name(client, arrays, message):
    with pytest.raises(InvalidInputError, match=message):
        (client.geometry.import_offsets if len(arrays) == 3 else client.geometry.import_mesh)(*arrays)
