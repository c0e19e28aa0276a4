import math

import numpy as np
import pytest

from demihull_geometry.hydrostatics.at_rest import hydrostatics
from tests.geometry.shapes import BEAM, DRAUGHT, FORMS, LENGTH, Shape, box, imported, only_hull, shape

L, B, T = LENGTH, BEAM, DRAUGHT


def test_a_box_agrees_exactly_with_its_closed_forms():
    hull, warnings, _ = only_hull(box([3, -B / 2, -T], [3 + L, B / 2, 0.7]))
    assert (hull.length, hull.beam, hull.draught, hull.volume) == pytest.approx((L, B, T, L * B * T))
    assert hull.wetted_area == pytest.approx(L * B + 2 * L * T + B * T)
    assert (hull.lcb, hull.lcf, hull.kb) == pytest.approx((0, 0, T / 2))
    assert (hull.waterplane_area, hull.bmt, hull.bml) == pytest.approx((L * B, B**2 / 12 / T, L**2 / 12 / T))
    assert (hull.transom_area, hull.transom_beam, hull.transom_draught) == pytest.approx((B * T, B, T))
    assert (hull.block_coefficient, hull.prismatic_coefficient, hull.waterplane_coefficient) == pytest.approx((1, 1, 1))
    assert warnings == {"BLUNT_BOW"}


def test_a_wedge_agrees_exactly_with_its_closed_forms():
    """A triangle in plan, with a flat bottom, upright sides and an open transom."""
    section = np.array([[0, 0, -T], [0, B / 2, -T], [0, B / 2, 0.5]])
    hull, warnings, _ = only_hull(Shape(np.stack([section, section * [1, 0, 1] + [L, 0, 0]])).shell)
    assert (hull.volume, hull.wetted_area) == pytest.approx((L * B * T / 2, L * B / 2 + 2 * T * math.hypot(L, B / 2)))
    assert (hull.lcb, hull.lcf) == pytest.approx((-L / 6, -L / 6))
    assert (hull.bmt, hull.bml) == pytest.approx((B**2 / 24 / T, L**2 / 18 / T))
    assert hull.half_entrance_angle == pytest.approx(math.degrees(math.atan(B / 2 / L)))
    assert hull.transom_area == pytest.approx(B * T)
    assert hull.section_area == pytest.approx(B * T * (0.5 - hull.section_x / L), abs=1e-9)
    assert not warnings


def test_wigleys_hull_agrees_with_its_closed_forms():
    hull, _, _ = only_hull(shape("wigley", 121, 41).shell)
    volume = 4 / 9 * L * B * T
    expected = {
        "volume": volume,
        "kb": 5 / 8 * T,
        "waterplane_area": 2 / 3 * L * B,
        "bmt": 4 / 105 * L * B**3 / volume,
        "bml": B * L**3 / 30 / volume,
        "max_section_area": 2 / 3 * B * T,
        "block_coefficient": 4 / 9,
        "prismatic_coefficient": 2 / 3,
        "midship_coefficient": 2 / 3,
        "waterplane_coefficient": 2 / 3,
        "slenderness": L / volume ** (1 / 3),
    }
    assert {name: getattr(hull, name) for name in expected} == pytest.approx(expected, rel=5e-4)
    assert hull.half_entrance_angle == pytest.approx(math.degrees(math.atan(2 * B / L)), rel=2e-3)
    assert hull.section_area == pytest.approx(2 / 3 * B * T * (1 - (2 * hull.section_x / L) ** 2), abs=5e-4)
    assert hull.transom_area == 0


@pytest.mark.parametrize("form", FORMS)
def test_volume_and_areas_agree_with_sums_over_tetrahedra_and_faces(form):
    made = shape(form)
    hull, _, _ = only_hull(made.closed)
    expected = made.volume, made.wetted_area, made.transom_area
    assert (hull.volume, hull.wetted_area, hull.transom_area) == pytest.approx(expected, rel=1e-9, abs=1e-12)
    assert np.trapezoid(hull.section_area, hull.section_x) == pytest.approx(made.volume, rel=2e-3)


def test_a_dome_counts_in_the_draught_but_not_in_the_keel_draught():
    (hull,) = imported(shape("dome", 51).closed, draught=0.8).hulls
    at_rest = hydrostatics(hull.skin)
    assert (at_rest.keel_draught, at_rest.draught) == pytest.approx((0.8, 1.2))
    assert any("0.4 m below" in note.message for note in hull.notes)


def test_a_transom_that_is_clear_of_the_water_has_no_area():
    hull, _, _ = only_hull(shape("round").closed, draught=0.5)
    assert (hull.transom_area, hull.transom_beam, hull.transom_draught) == (0, 0, 0)
    assert hull.section_area[0] == pytest.approx(0, abs=1e-6)
