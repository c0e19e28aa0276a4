"""A mesh with faults gives the hull that the clean one does, or a refusal."""

import numpy as np
import pytest

from tests.geometry.shapes import (
    FAULTS,
    FORMS,
    box,
    damaged,
    moved,
    only_hull,
    pair,
    panels,
    refusal,
    shape,
)

INEXACT = {"gaps", "holes", "t-junctions"}
NOTES = {
    "half": "HALF_MIRRORED",
    "gaps": "GAPS_CLOSED",
    "holes": "HOLES_FILLED",
    "structure": "FACES_DROPPED",
    "inward normals": "FACES_TURNED",
    "off centre": "OFF_CENTRELINE",
    "stray": "STRAYS_DROPPED",
    "y up": "UP_INFERRED",
}


def assert_is(hull, made, rel):
    assert (hull.volume, hull.wetted_area) == pytest.approx((made.volume, made.wetted_area), rel=rel)
    assert hull.transom_area == pytest.approx(made.transom_area, abs=rel * hull.max_section_area)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("form", FORMS)
def test_each_fault_alone_is_mended_and_told(form, fault):
    hull, warnings, notes = only_hull(damaged(made := shape(form), [fault]))
    assert_is(hull, made, 3e-3 if fault in INEXACT else 1e-9)
    assert not warnings
    assert fault not in NOTES or NOTES[fault] in notes


@pytest.mark.parametrize("seed", range(60))
def test_faults_together_are_mended(seed):
    rng = np.random.default_rng(seed)
    faults = {fault for fault in FAULTS if rng.random() < 0.3}
    hull, warnings, _ = only_hull(damaged(made := shape(FORMS[seed % len(FORMS)]), faults, seed))
    assert_is(hull, made, 5e-3 if faults & INEXACT else 1e-9)
    # Through a hole in the outer skin the sea does reach the inner one.
    assert warnings <= ({"HOLES_FILLED", "HULL_LEAKS"} if "holes" in faults else set())


@pytest.mark.parametrize("scale", [0.01, 10])
def test_tolerances_scale_with_the_hull(scale):
    faulty = damaged(shape("round"), ["half", "gaps", "holes", "t-junctions", "open deck", "mixed normals"])
    hull, scaled = only_hull(faulty)[0], only_hull(scale * faulty)[0]
    # Rounding picks between equally good patches for a hole.
    expected = pytest.approx((hull.volume, hull.wetted_area), rel=1e-4)
    assert (scaled.volume / scale**3, scaled.wetted_area / scale**2) == expected


def test_faces_that_share_no_vertex_are_joined():
    made = shape("round")
    hull, _, _ = only_hull(made.closed + np.random.default_rng(0).normal(0, 1e-4, made.closed.shape))
    assert_is(hull, made, 5e-3)


def sheet(corner, one_way, other_way):
    return panels(np.array(corner) + np.array([[[0, 0, 0], other_way], [one_way, np.add(one_way, other_way)]], float))


SEA = sheet([-15, -5, 0], [30, 0, 0], [0, 10, 0])
CENTREPLANE = np.array([[[-15, 0, -2], [15, 0, -2], [15, 0, 3]], [[-15, 0, -2], [15, 0, 3], [-15, 0, 3.0]]])
SCENERY = {
    "sea": SEA,
    "wide sea": 100 * SEA,
    "ground": moved(SEA, z=-1),
    "centreplane": CENTREPLANE,
    "sea, ground and centreplane": np.concatenate([SEA, moved(SEA, z=-3), CENTREPLANE]),
    "mast": box([0, -0.1, 0.5], [0.2, 0.1, 28]),
}


@pytest.mark.parametrize("scenery", SCENERY)
def test_what_is_drawn_about_the_hull_changes_nothing(scenery):
    made = shape("round")
    hull, warnings, _ = only_hull(np.concatenate([made.closed, SCENERY[scenery]]))
    assert_is(hull, made, 1e-9)
    assert not warnings


def test_a_fin_that_passes_into_the_hull_counts_once():
    made = shape("flat")
    hull, _, _ = only_hull(np.concatenate([made.closed, box([-1, -0.05, -3], [1, 0.05, -0.9])]))
    assert hull.volume == pytest.approx(made.volume + 2 * 0.1 * 2, rel=2e-3)


def test_half_a_hull_with_a_wall_on_the_centreplane_is_mirrored_with_a_warning():
    made = shape("round")
    hull, warnings, _ = only_hull(made.closed.clip([-np.inf, 0, -np.inf]))
    assert_is(hull, made, 1e-9)
    assert warnings == {"HALF_HULL_ASSUMED"}


def test_half_a_hull_is_mirrored_about_the_plane_that_most_of_its_edge_lies_in():
    made = shape("round")
    hull, warnings, _ = only_hull(moved(made.port, y=0.015))
    assert_is(hull, made, 1e-9)
    assert warnings == {"CENTREPLANE_ASSUMED"}
    overshooting = made.net.copy()
    overshooting[5:9, 0, 1] = -0.015
    hull, warnings, _ = only_hull(panels(overshooting))
    assert_is(hull, made, 1e-9)
    assert not warnings


ROUND = shape("round")
BEYOND_MENDING = {
    "no bottom": (ROUND.closed[ROUND.closed[:, :, 2].mean(axis=1) > -0.9], "HULL_LEAKS"),
    "sides far apart": (pair(ROUND.port, 6), "NOT_A_HULL"),
    "a plane": (SEA, "NOT_A_HULL"),
    "in a tank": (np.concatenate([ROUND.closed, box([-60, -20, -15], [30, 20, 8])]), "NOT_A_HULL"),
    "in tandem": (np.concatenate([ROUND.closed, moved(ROUND.closed, 25)]), "HULL_IN_PIECES"),
    "17 hulls": (np.concatenate([moved(shape("round", 9, 5).closed, y=5 * n) for n in range(17)]), "TOO_MANY_HULLS"),
}


@pytest.mark.parametrize("case", BEYOND_MENDING)
def test_what_cannot_be_mended_is_refused(case):
    triangles, reason = BEYOND_MENDING[case]
    assert refusal(triangles, bow="+x", up="z").reason == reason


@pytest.mark.parametrize("seed", range(10))
def test_random_triangles_give_a_refusal(seed):
    refusal(np.random.default_rng(seed).normal(size=(3 * 2**seed, 3, 3)) * [5, 1, 1])
