"""A rig does not turn a hull, and a bow that is guessed is told."""

import numpy as np
import pytest

from tests.geometry.shapes import box, only_hull, shape, y_up

HULL = shape("wigley", 21, 7)
MAST = box([1, -0.1, 0.8], [1.2, 0.1, 14])
RIGS = {
    "square sail": [MAST, box([1.3, -4, 3], [2.1, 4, 14])],
    "mainsail": [MAST, box([-8, -0.02, 3], [1, 0.02, 14])],
    "tall mast": [box([1, -0.1, 0.8], [1.2, 0.1, 45])],
}


@pytest.mark.parametrize("turn", [np.asarray, y_up])
@pytest.mark.parametrize("rig", RIGS)
def test_a_rig_does_not_stand_the_hull_on_end(rig, turn):
    hull, warnings, _ = only_hull(turn(np.concatenate([HULL.closed, *RIGS[rig]])), draught=1)
    assert (hull.length, hull.volume) == pytest.approx((20, HULL.volume))
    assert warnings <= {"BOW_UNCERTAIN"}


@pytest.mark.parametrize("turn", [np.asarray, y_up])
@pytest.mark.parametrize(("height", "sheeted"), [(25, 0), (25, 0.5), (36, 1.2)])
def test_a_sail_sheeted_to_one_side_neither_turns_nor_mirrors_the_hull(height, sheeted, turn):
    sail = [[[1, 0, 3], [1, 0, height], [-9, 10 * sheeted, 3]]]
    boat = np.concatenate([HULL.closed, box([1, -0.1, 0.8], [1.2, 0.1, height]), sail])
    hull, _, notes = only_hull(turn(boat), draught=1)
    assert (hull.length, hull.volume) == pytest.approx((20, HULL.volume))
    assert "HALF_MIRRORED" not in notes


def test_a_bow_that_no_transom_shows_is_called_a_guess_where_it_matters():
    foil = HULL.closed.copy()
    foil[:, :, 1] *= 1 - foil[:, :, 0] / 20
    assert "BOW_ASSUMED" in only_hull(foil)[2]
    assert "BOW_ASSUMED" not in only_hull(foil, bow="-x")[2] | only_hull(HULL.closed)[2]
