import math

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from demihull_geometry.mesh.cutting import X, Y, Z, cut
from demihull_geometry.offsets import splines
from tests.closed_forms import FULLER_FORWARD, TRANSOM, WIGLEY, WIGLEY_AREA
from tests.geometry.offsets.measures import WIGLEY_VOLUME, classic, long_form, measured, points_of, surface


def section_at(data, x):
    """The z and y of the faired surface's points on one station."""
    faired = surface(data)
    points = cut(faired.vertices[faired.faces], X, np.array([x]))[1].reshape(-1, 3)
    return points[:, Z], points[:, Y]


def test_a_smooth_curve_agrees_with_scipys_spline():
    t, at = np.linspace(0, 1, 9) ** 1.2, np.linspace(0, 1, 50)
    assert splines.interpolate(t, np.exp(t), at) == pytest.approx(CubicSpline(t, np.exp(t))(at), abs=1e-12)


def test_a_step_is_not_overshot():
    values = splines.interpolate(np.arange(7.0), np.array([0, 0.01, 0.02, 0.5, 0.98, 0.99, 1]), np.linspace(0, 6, 99))
    assert np.all(np.diff(values) >= 0)


@pytest.mark.parametrize(
    ("form", "mean", "centre", "transom"),
    [(FULLER_FORWARD, 2 / 3, 0.1, 0.0), (TRANSOM, 3 / 4, -1 / 9, 0.5 * 0.13 * 0.06 * 2 / 3)],
    ids=["fuller forward", "transom"],
)
def test_a_hull_unlike_fore_and_aft_agrees_with_its_closed_form(form, mean, centre, transom):
    """`mean` is that of the form's f(ξ), and `centre` the ξ of its centroid."""
    x, z, beam = form.table(11, 5)
    found = measured(classic(x, z, beam / 2))
    assert found.volume == pytest.approx(mean * form.length * form.beam * form.draught * 2 / 3, rel=2e-4)
    assert found.lcb == pytest.approx(centre * form.length / 2, rel=1e-3)
    assert found.transom_area == pytest.approx(transom, rel=1e-3)


def test_half_a_spheroid_agrees_with_its_closed_form():
    a, b = 5.0, 1.0
    along, round_ = np.linspace(0, math.pi, 21), np.linspace(0, math.pi / 2, 7)
    points = [
        (-a * math.cos(u), -b * math.sin(u) * math.cos(v), b * math.sin(u) * math.sin(v)) for u in along for v in round_
    ]
    found, e = measured(long_form(np.round(points, 9))), math.sqrt(1 - (b / a) ** 2)
    assert found.volume == pytest.approx(2 / 3 * math.pi * a * b**2, rel=1e-3)
    assert found.wetted_area == pytest.approx(math.pi * b**2 * (1 + a / (b * e) * math.asin(e)), rel=1e-3)


def test_a_box_stays_a_box():
    found = measured(classic([0, 5, 10], [-1, -0.5, 0], np.ones((3, 3))))
    assert (found.volume, found.transom_area) == pytest.approx((20, 2))


def test_sections_may_have_any_number_of_points():
    points = []
    for i, x in enumerate(np.linspace(-0.9, 0.9, 13)):
        z = -WIGLEY.draught * np.linspace(1, 0, 5 + i * 3 % 7) ** (1 + i % 2 / 3)
        points += [(x, height, y) for height, y in zip(z, WIGLEY.beam_at(x, z).round(12) / 2, strict=True)]
    found = measured(long_form(points))
    assert (found.volume, found.wetted_area) == pytest.approx((WIGLEY_VOLUME, WIGLEY_AREA), rel=1e-3)


def chined(z):
    """A half-breadth with a chine at z = −0.6."""
    return np.interp(z, [-1, -0.6, 0], [0, 0.9, 1])


@pytest.mark.parametrize(
    "heights",
    [[-1, -0.6, 0], [-1, -0.8, -0.6, -0.3, 0], np.linspace(-1, 0, 11), np.linspace(-1, 0, 9)],
    ids=["keel, chine and sheer", "five points", "on a waterline", "between waterlines"],
)
def test_an_unmarked_chine_stays_sharp_between_stations(heights):
    x = np.linspace(0, 10, 6)
    data = long_form(points_of(x, heights, np.outer(1 - (x / 10) ** 2, chined(heights))))
    z, y = section_at(data, 5.01)
    assert y == pytest.approx((1 - 0.501**2) * chined(z), abs=2e-4)
    assert measured(data).volume == pytest.approx(2 * 0.75 * 20 / 3, rel=1e-4)


def test_a_marked_knuckle_parts_two_curves():
    def breadth(z):
        return np.where(z < -0.5, 0.8 - 0.6 * (-0.5 - z) - 2 * (-0.5 - z) ** 2, 0.8 + 0.2 * (z + 0.5) * (0.9 - z))

    heights = np.linspace(-1, 0, 7)
    errors = []
    for mark in ("", "1"):
        rows = [(x, z, breadth(z).round(12), mark * (i == 3)) for x in (0, 4, 8) for i, z in enumerate(heights)]
        z, y = section_at(long_form(rows, "x,z,y,knuckle"), 3.01)
        errors.append(np.abs(y - breadth(z)).max())
    assert errors[1] < 1e-4 < errors[0]


def test_a_parallel_middle_body_does_not_bulge():
    x, z = np.arange(11.0), np.linspace(-1, 0, 5)
    found = measured(classic(x, z, np.outer(np.interp(x, [0, 3, 7, 10], [0, 1, 1, 0]), 1 - z**2)))
    assert (found.beam, found.volume) == pytest.approx((2, 2 * 7 * 2 / 3), rel=1e-4)


def raked(x, z):
    """Parabolic waterlines from a transom at x = 0 to a stem at x = 10 + 2z. Volume: 4/3 ∫ (10 + 2z)(1 − z²) dz."""
    return np.maximum(1 - (x / (10 + 2 * z)) ** 2, 0) * (1 - z**2)


RAKED_VOLUME = 4 / 3 * (20 / 3 - 1 / 2)


def test_a_stem_given_as_single_points_agrees_with_its_closed_form():
    heights = np.linspace(-1, 0, 9)
    body = [(x, z, raked(x, z)) for x in np.linspace(0, 7.5, 7) for z in heights]
    data = long_form([*body, *((10 + 2 * z, z, 0) for z in heights[::2])])
    assert (measured(data).length, measured(data).volume) == pytest.approx((10, RAKED_VOLUME), rel=1e-3)
    z, y = section_at(data, 9.01)
    assert z.min() == pytest.approx(-0.495, abs=0.01)
    assert y == pytest.approx(raked(9.01, z), abs=2e-3)


def test_a_raked_stem_is_found_between_the_zeros_of_a_table():
    x, z = np.linspace(0, 10, 11), np.linspace(-1, 0, 9)
    assert measured(classic(x, z, raked(x[:, None], z))).volume == pytest.approx(RAKED_VOLUME, rel=2e-3)


def test_a_plumb_stem_given_as_one_point_agrees_with_wigleys_hull():
    x, z, beam = WIGLEY.table(21, 9)
    found = measured(long_form([(x[0], 0, 0), *points_of(x[1:-1], z, beam[1:-1] / 2), (x[-1], 0, 0)]))
    assert (found.volume, found.wetted_area) == pytest.approx((WIGLEY_VOLUME, WIGLEY_AREA), rel=1e-3)
