"""Surface that is there twice, in different triangles, counts once."""

import numpy as np
import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing.soundness import doubts
from demihull_geometry.mesh.surface import Skin
from tests.geometry.shapes import MIRROR, Shape, box, imported, moved, only_hull, pair, raw, shape

COARSE, FINE, FLAT = shape("round", 21, 7), shape("round", 30, 9), shape("flat", 21, 7)
FLAT_AGAIN = shape("flat", 30, 9).shell
X, Z = FLAT_AGAIN.mean(axis=1).T[::2]
COPIES = {
    "closed": (FINE, COARSE.closed, FINE.closed),
    "a hair apart": (FINE, FINE.closed, moved(FINE.closed, 0.001)),
    "starboard half": (FINE, COARSE.port * MIRROR, FINE.port * MIRROR),
    "other diagonals": (FLAT, FLAT.shell, Shape(FLAT.net[::-1]).shell),
    "bottom": (FLAT, FLAT.closed, FLAT_AGAIN[Z < -0.99]),
    "middle body": (FLAT, FLAT.closed, FLAT_AGAIN[np.abs(X) < 4]),
    "transom": (FLAT, FLAT.closed, shape("flat", 41, 13).transom),
    "ends that overlap": (FINE, Shape(COARSE.net[:13]).shell, Shape(FINE.net[12:]).shell),
}


@pytest.mark.parametrize("name", COPIES)
def test_a_second_mesh_of_the_surface_is_left_out(name):
    true, *parts = COPIES[name]
    hull, warnings, notes = only_hull(np.concatenate(parts))
    expected = true.volume, true.wetted_area, true.transom_area
    assert (hull.volume, hull.wetted_area, hull.transom_area) == pytest.approx(expected, rel=0.01)
    assert (warnings, "DOUBLES_DROPPED" in notes) == (set(), True)


def test_each_hull_of_a_pair_counts_once():
    craft = imported(pair(np.concatenate([COARSE.closed, FINE.closed]), 6))
    assert len(craft.places) == 2
    assert hydrostatics(craft.hulls[0].skin).volume == pytest.approx(FINE.volume)


def test_a_skin_that_still_counts_twice_is_refused():
    twice = raw(np.concatenate([COARSE.closed, FINE.closed]))
    with pytest.raises(InvalidInputError, match="is there twice"):
        doubts(Skin(twice.vertices, twice.faces))


def test_a_volume_that_its_bounds_cannot_hold_is_refused():
    nested = raw(np.concatenate([box([-10, -1, -1], [10, 1, 1]), box([-9, -0.7, -0.7], [9, 0.7, 0.7])]))
    with pytest.raises(InvalidInputError, match=r"block coefficient of 1\.44"):
        doubts(Skin(nested.vertices, nested.faces))


def test_a_body_that_is_wider_than_it_is_long_is_doubted():
    assert "UNLIKELY_SHAPE" in only_hull(COARSE.closed * [0.05, 1, 1], bow="x", up="z")[1]
