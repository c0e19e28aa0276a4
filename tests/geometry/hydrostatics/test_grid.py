import numpy as np
import pytest

from demihull_geometry.hydrostatics.grid import hull_grid
from tests.geometry.shapes import BEAM, DRAUGHT, FORMS, LENGTH, imported, shape


def grid_of(triangles, *counts):
    return hull_grid(imported(triangles).hulls[0].skin, *counts)


def test_the_beam_agrees_with_wigleys_formula():
    grid = grid_of(shape("wigley", 81, 41).shell, 41, 21)
    exact = BEAM * (1 - (2 * grid.x[:, None] / LENGTH) ** 2) * (1 - (grid.z.clip(max=0) / DRAUGHT) ** 2)
    assert grid.beam == pytest.approx(exact, abs=1e-3 * BEAM)
    assert grid.transom_x is None


@pytest.mark.parametrize("form", FORMS)
def test_the_grid_keeps_the_volume_and_the_wetted_area(form):
    made = shape(form, rake=0)
    grid = grid_of(made.closed)
    wet = grid.z <= 0
    assert np.trapezoid(np.trapezoid(grid.beam[:, wet], grid.z[wet]), grid.x) == pytest.approx(made.volume, rel=2e-4)
    assert grid.wetted_area[:, grid.z == 0].sum() == pytest.approx(made.wetted_area)
    assert (len(grid.x) % 4, np.ptp(np.diff(grid.x))) == pytest.approx((1, 0), abs=1e-9)
    assert grid.z[-1] == pytest.approx(0.9, rel=0.01)


def test_the_stern_stays_open_whether_or_not_the_mesh_closes_it():
    made = shape("round")
    closed, opened = grid_of(made.closed, 41, 21), grid_of(made.shell, 41, 21)
    wet = closed.z <= 0
    assert closed.beam == pytest.approx(opened.beam, abs=1e-9)
    assert np.trapezoid(closed.beam[0, wet], closed.z[wet]) == pytest.approx(made.transom_area)
    assert closed.transom_x == pytest.approx(-LENGTH / 2, abs=0.1)
