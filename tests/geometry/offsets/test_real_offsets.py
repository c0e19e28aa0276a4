import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.interpolate import PchipInterpolator

from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing.steps import skin_of
from demihull_geometry.offsets import read_michlet
from tests.geometry.offsets.measures import classic, long_form, measured


@pytest.fixture
def tank_tests(shared_file):
    return shared_file("../tank-tests")


def test_the_southampton_sections_agree_with_their_published_coefficients(tank_tests):
    length, half_beam = 1.6, 1.6 / 18
    ratios = np.loadtxt(tank_tests / "southampton_sections.csv", delimiter=",", skiprows=1)
    found = measured(long_form(ratios * [length, half_beam, half_beam]), waterline=half_beam)
    assert found.volume == pytest.approx((length / 7.41) ** 3, rel=0.005)
    assert found.lcb / length == pytest.approx(-0.064, abs=0.001)


def test_athenas_table_agrees_with_her_published_wetted_area(tank_tests):
    table = np.genfromtxt(tank_tests / "athena_offsets.csv", delimiter=",")
    x, z, y = 5.69 * (1 - table[2:, 0] / 20), 0.183 * table[0, 1:], 0.418 * table[1, 1:] * table[2:, 1:]
    found = measured(classic(x, [0, *z], np.c_[np.zeros(len(x)), y]), waterline=0.183)
    assert (found.length, found.beam, found.wetted_area) == pytest.approx((5.69, 0.836, 4.222), rel=0.01)


def test_a_real_freeship_hull_agrees_with_simpsons_rule(shared_file):
    text, waterline = shared_file("freeship_round_hull.txt").read_text(), 2.9
    points = np.loadtxt(text.splitlines()[1:], comments="EOF")
    stations, areas = np.unique(points[:, 0]), []
    for x in stations:
        _, y, z = points[points[:, 0] == x].T
        chord = np.r_[0, np.cumsum(np.hypot(np.diff(y), np.diff(z)))]
        y, z = PchipInterpolator(chord, np.c_[y, z])(np.linspace(0, chord[-1], 2000)).T
        areas.append(abs(2 * np.trapezoid(y, np.minimum(z, waterline))))
    assert measured(text, waterline).volume == pytest.approx(simpson(areas, x=stations), rel=0.005)


def test_a_real_michlet_series_formula_is_wigleys_hull(shared_file):
    (found,) = read_michlet(shared_file("michlet_kayak_in.mlt").read_bytes(), "in.mlt", {}).hulls
    hull = hydrostatics(skin_of(found.surface))
    assert (hull.length, hull.volume, hull.block_coefficient) == pytest.approx((6.099, 0.25198, 4 / 9), rel=1e-3)
