import io
from functools import cache

import numpy as np
import pytest
import trimesh

from demihull_geometry.export import michlet_input, offsets_csv, stl_bytes
from demihull_geometry.formats import read_mesh
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing.options import Options
from demihull_geometry.importing.steps import skin_of
from demihull_geometry.offsets import read_michlet, read_offsets
from tests.closed_forms import TRANSOM
from tests.geometry.offsets.measures import classic, surface
from tests.geometry.shapes import FORMS, imported, shape

ROUND_TRIPS = {
    "stl": lambda skin: read_mesh(stl_bytes(skin), "hull.stl"),
    "csv": lambda skin: read_offsets(offsets_csv(skin), "hull.csv"),
    "michlet": lambda skin: read_michlet(michlet_input(skin), "in.mlt", {}).hulls[0].surface,
}


@cache
def skin(form):
    return imported(shape(form).closed, waterline=0.0).hulls[0].skin


def values_of(case):
    return [line for line in case.decode().splitlines() if line.strip() and not line.startswith("#")]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("way", ROUND_TRIPS)
def test_an_exported_hull_comes_back_with_no_options_and_agrees_with_its_own_triangles(way, form):
    raw, exact = ROUND_TRIPS[way](skin(form)), shape(form)
    found = hydrostatics(skin_of(raw))
    assert found.volume == pytest.approx(exact.volume, rel=1e-5 if way == "stl" else 1e-3)
    assert found.wetted_area == pytest.approx(exact.wetted_area, rel=1e-5 if way == "stl" else 5e-3)
    assert found.transom_area == pytest.approx(exact.transom_area, rel=0.02, abs=1e-9)
    assert found.lcb == pytest.approx(hydrostatics(skin(form)).lcb, abs=2e-3 * found.length)
    assert raw.warnings == ()


@pytest.mark.parametrize("way", ["csv", "michlet"])
def test_a_real_hull_with_a_sonar_dome_agrees_with_its_known_volume_and_area(way, shared_file):
    raw = read_mesh(shared_file("dtmb5415.stl").read_bytes(), "dtmb5415.stl")
    found = hydrostatics(skin_of(ROUND_TRIPS[way](skin_of(raw, Options(waterline=6.15)))))
    assert found.volume == pytest.approx(8386.5, rel=0.005)
    assert found.wetted_area == pytest.approx(2985.4, rel=0.01)


def test_another_program_finds_the_stl_facing_outward():
    mesh = trimesh.load_mesh(io.BytesIO(stl_bytes(skin("wigley"))), file_type="stl")
    assert mesh.is_winding_consistent
    assert np.all(mesh.face_normals[:, 1] * mesh.triangles_center[:, 1] >= -1e-9)


def test_the_michlet_table_agrees_with_the_closed_form_from_bow_to_stern_and_keel_to_waterline():
    x, z, beam = TRANSOM.table(21, 9)
    rows = [line for line in values_of(michlet_input(skin_of(surface(classic(x, z, beam / 2))))) if line.count(",") > 9]
    assert np.loadtxt(rows, delimiter=",") == pytest.approx(TRANSOM.table(81, 81)[2][::-1] / 2, abs=2e-5)


def test_the_michlet_case_has_its_values_where_a_real_one_does(shared_file):
    ours = [line.count(",") for line in values_of(michlet_input(skin("wigley")))]
    real = [line.count(",") for line in values_of(shared_file("michlet_kayak_in.mlt").read_bytes())]
    table = ours.index(80)
    assert ours[:table] == real[:table]
    assert ours[table + 81 :] == real[table + 1 : len(ours) - 80]
