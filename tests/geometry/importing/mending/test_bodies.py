"""Files that hold several hulls, and hulls that are not symmetric."""

import re

import numpy as np
import pytest

from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.hydrostatics.grid import hull_grid
from tests.geometry.shapes import box, bridged, damaged, imported, moved, only_hull, pair, refusal, shape, y_up

ROUND = shape("round")
CATAMARANS = {
    "apart": pair(ROUND.closed, 6),
    "open and faulty": pair(damaged(ROUND, ["open deck", "open transom", "mixed normals", "structure"]), 6),
    "off centre": moved(pair(ROUND.closed, 6), 40, 3),
    "bridged": bridged(ROUND.closed, 6),
    "bridged, y up": y_up(bridged(ROUND.closed, 6)),
    "bridged, bow -x": bridged(ROUND.closed, 6) * [-1, -1, 1],
}


def places(craft):
    return np.array([(place.x, place.y) for place in craft.places])


@pytest.mark.parametrize("case", CATAMARANS)
def test_both_demihulls_are_one_hull_in_two_places(case):
    craft = imported(CATAMARANS[case])
    (hull,) = craft.hulls
    at_rest = hydrostatics(hull.skin)
    assert (at_rest.volume, at_rest.wetted_area) == pytest.approx((ROUND.volume, ROUND.wetted_area))
    assert at_rest.transom_area == pytest.approx(ROUND.transom_area)
    assert places(craft) == pytest.approx(np.array([(0, 3), (0, -3)]))
    assert any("6 m apart" in note.message for note in hull.notes)
    assert not hull.warnings


def test_a_catamaran_that_is_wider_than_it_is_long_keeps_its_axes():
    assert places(imported(pair(ROUND.closed, 24))) == pytest.approx(np.array([(0, 12), (0, -12)]))


def test_a_displacement_is_shared_by_all_the_hulls():
    (hull,) = imported(moved(bridged(ROUND.closed, 6), z=1), volume=2 * ROUND.volume).hulls
    assert hydrostatics(hull.skin).draught == pytest.approx(1)


@pytest.mark.parametrize("half", [False, True])
def test_a_trimaran_gives_its_two_hulls_and_their_stagger(half):
    outrigger = moved(0.4 * ROUND.closed, -4, 5)
    parts = [ROUND.port, outrigger] if half else [ROUND.closed, outrigger, moved(outrigger, y=-10)]
    craft = imported(np.concatenate(parts))
    volumes = [hydrostatics(craft.hulls[place.hull].skin).volume for place in craft.places]
    assert len(craft.hulls) == 2
    assert volumes == pytest.approx(ROUND.volume * np.array([0.4**3, 1, 0.4**3]))
    assert places(craft) == pytest.approx(np.array([(-2, 5), (2, 0), (-2, -5)]))


def test_one_demihull_off_the_centreline_is_told_its_separation():
    (hull,) = imported(moved(ROUND.closed, y=3.5)).hulls
    assert any("separation=7." in note.message for note in hull.notes)


def test_a_bridge_under_water_is_not_left_out():
    assert "reaches what joins the hulls" in refusal(bridged(ROUND.closed, 6), waterline=0.8).message


def test_twin_keels_are_one_hull():
    keels = pair(box([-3, -0.05, -2], [3, 0.05, -1]), 1.2)
    hull, warnings, _ = only_hull(np.concatenate([shape("flat").closed, keels]))
    assert hull.draught == pytest.approx(2)
    assert "TUNNEL_UNDER_WATER" in warnings


@pytest.mark.parametrize("lean", [0.3, 1.0])
def test_an_asymmetric_demihull_has_the_thickness_of_the_symmetric_one(lean):
    """At 1 its inner side is flat."""
    leaning = ROUND.closed.copy()
    leaning[:, :, 1] += lean * np.abs(leaning[:, :, 1])
    (hull,), (symmetric,) = imported(pair(leaning, 6)).hulls, imported(ROUND.closed).hulls
    assert hull_grid(hull.skin, 41, 21).beam == pytest.approx(hull_grid(symmetric.skin, 41, 21).beam, abs=1e-9)
    (warning,) = hull.warnings
    assert warning.code == "ASYMMETRIC_HULL"

    # The mean line is `lean` times the half-breadth, here sampled over the underwater profile.
    along, depth = np.meshgrid(np.linspace(0, 1, 400), np.linspace(0, 1, 200))
    keel = 1 - 0.6 * (np.maximum(0.3 - along, 0) / 0.3) ** 2
    breadth = np.interp(along, np.linspace(0, 1, 41), ROUND.net[:, 12, 1])
    half = (breadth * np.sqrt(np.maximum(1 - (depth / keel) ** 2, 0)))[depth < keel]
    expected = lean * np.abs(half - np.median(half)).mean() / half.mean()
    assert int(re.search(r"(\d+)%", warning.message)[1]) == pytest.approx(100 * expected, abs=1.5)
