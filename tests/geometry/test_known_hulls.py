"""From file to figure through the services, against values found without them."""

import math

import numpy as np
import pytest
from scipy.interpolate import BSpline
from scipy.optimize import brentq
from scipy.special import roots_sh_legendre

from demihull.client import Water, catamaran
from demihull.v1.geometry_pb2 import ImportOptions
from tests.closed_forms import CHECK_FROUDE, CHECK_VALUES, FULLER_FORWARD, TRANSOM, WIGLEY, WIGLEY_AREA, resistance
from tests.geometry.formats.samples import require_cad

# Options, volume and wetted area, integrated independently of this project.
REAL_FILES = {
    "wigley.stl.gz": ({}, 0.0027689, 0.14874),
    "dtmb5415.stl": ({"waterline": 6.15}, 8386.5, 2985.4),
    "wigley.iges": ({}, 0.04340, 0.9295),
    "npl_hull_full_size.iges": ({}, 99.0, 149.6),
    "tanker.gdf": ({}, 92_312, None),
    "tanker_246m.3dm": ({}, 92_312, None),
}


@pytest.fixture
def real_hull(client, shared_file):
    def read(name, **options):
        path = shared_file(name)
        if name.endswith(".iges"):
            require_cad()
        (hull,) = client.geometry.import_hull(path, ImportOptions(**options)).hulls
        return hull

    return read


class SplineSurface:
    """The one B-spline surface of wigley.iges, at WIGLEY's length, integrated without a mesh. For deep water."""

    def __init__(self, path):
        record = "".join(line[:64] for line in path.read_text().splitlines() if line[65:73] == "0000003P")
        numbers = np.array(record.replace(";", "").split(","), dtype=float)[10:]
        down = BSpline(numbers[8:24], numbers[68:200].reshape(11, 4, 3) * WIGLEY.length / 2.5, 4)
        waterline = brentq(lambda v: down(v)[0, 2], 0, 1)
        (u, du), (s, ds) = (roots_sh_legendre(count) for count in (90, 20))
        v, dv = waterline + (1 - waterline) * s**2, (1 - waterline) * 2 * s * ds
        along, across = (BSpline(numbers[:8], down(v, order).swapaxes(0, 1), 3) for order in (0, 1))
        self.x, _, self.z = along(u).reshape(-1, 3).T
        self.sources = (2 * along(u, 1)[..., 1] * -across(u)[..., 2] * np.outer(du, dv)).ravel()

    def amplitude(self, k, kx, depth):
        """The shortest waves, which these points cannot resolve, are taken from Wigley's hull."""
        amplitude, long = WIGLEY.amplitude(k, kx, depth), k < 300
        amplitude[long] = np.exp(np.outer(k[long], self.z) + 1j * np.outer(kx[long], self.x)) @ self.sources
        return amplitude


def check_errors(client, hull):
    """[case, Froude number], as shares of the check values, for a Wigley hull of any size."""
    scale, errors = hull.hydrostatics.length_m / WIGLEY.length, []
    for depth, width, separation, expected in CHECK_VALUES.values():
        bounds = {name: scale * size for name, size in (("depth_m", depth), ("width_m", width)) if size < math.inf}
        curve = client.solver.predict(
            catamaran(hull.name, scale * separation) if separation else hull.name,
            froude_numbers=CHECK_FROUDE,
            water=Water(density_kg_m3=1000, **bounds),
            method="linear",
        )
        area = WIGLEY_AREA * scale**2 * (2 if separation else 1)
        errors.append(1000 * curve.wave_resistance_n / (500 * curve.speed_m_s**2 * area) / expected - 1)
    return np.array(errors)


@pytest.mark.parametrize(("stations", "waterlines", "within"), [(81, 41, 0.001), (21, 9, 0.005)])
def test_a_table_gives_the_wigley_check_values(client, tmp_path, stations, waterlines, within):
    (hull,) = client.geometry.import_hull(WIGLEY.write(tmp_path / "wigley.csv", stations, waterlines)).hulls
    assert hull.hydrostatics.wetted_area_m2 == pytest.approx(WIGLEY_AREA, rel=2e-4)
    assert np.abs(check_errors(client, hull)).max() < within


@pytest.mark.parametrize("form", [FULLER_FORWARD, TRANSOM], ids=["fuller forward", "transom"])
def test_a_table_that_is_not_symmetric_fore_and_aft_gives_its_closed_form(client, tmp_path, form):
    (hull,) = client.geometry.import_hull(form.write(tmp_path / "hull.csv")).hulls
    speeds = form.speeds([0.3, 0.5, 0.8])
    curve = client.solver.predict(hull.name, speeds_m_s=speeds, water=Water(density_kg_m3=1000), method="linear")
    assert curve.wave_resistance_n == pytest.approx([resistance([(form, 0, 0)], speed) for speed in speeds], rel=1e-3)


def test_the_wigley_stl_gives_the_check_values(client, real_hull):
    assert np.abs(check_errors(client, real_hull("wigley.stl.gz"))).max() < 0.015


def test_the_wigley_iges_gives_the_resistance_of_its_own_surface(client, real_hull, shared_file):
    """That surface is 1 % blunter than Wigley's, which alone adds up to 1.8 % to the check values below Fn 0.4."""
    errors = check_errors(client, real_hull("wigley.iges"))
    assert np.abs(errors[:, CHECK_FROUDE >= 0.4]).max() < 0.015
    surface = SplineSurface(shared_file("wigley.iges"))
    for case, places in ((0, [0]), (3, [0.27, -0.27])):
        for column, speed in enumerate(WIGLEY.speeds(CHECK_FROUDE[:2])):
            own, true = (resistance([(form, 0, y) for y in places], speed) for form in (surface, WIGLEY))
            assert errors[case, column] == pytest.approx(own / true - 1, abs=0.0015)


@pytest.mark.parametrize("name", REAL_FILES)
def test_real_files_give_their_known_volume_and_area(real_hull, name):
    options, volume, area = REAL_FILES[name]
    hull = real_hull(name, **options)
    assert hull.hydrostatics.volume_m3 == pytest.approx(volume, rel=0.005)
    assert area is None or hull.hydrostatics.wetted_area_m2 == pytest.approx(area, rel=0.01)
    assert not hull.warnings


def test_the_npl_hull_is_turned_bow_forward(real_hull):
    hull = real_hull("npl_hull_full_size.iges").hydrostatics
    assert (hull.length_m, hull.lcb_m / hull.length_m) == pytest.approx((30.5, -0.064), abs=0.002)


def test_the_draught_of_dtmb_5415_is_asked_for_and_counts_from_its_keel(real_hull):
    with pytest.raises(ValueError, match=r"^dtmb5415\.stl: .*Add draught"):
        real_hull("dtmb5415.stl")
    hull = real_hull("dtmb5415.stl", draught_m=6.15).hydrostatics
    assert (hull.volume_m3, hull.draught_m) == pytest.approx((8386.5, 6.15 + 3.02), rel=1e-3)
