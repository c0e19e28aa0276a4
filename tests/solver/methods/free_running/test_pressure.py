"""The near-field pressure, with its calibration switched off, against closed forms."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.integrate import dblquad, quad

from demihull_solver.methods.free_running.hull_rows import HullRows
from demihull_solver.methods.free_running.near_field import NearField, Resolution, _ky_rule
from demihull_solver.methods.free_running.pressure import CraftField, Pressure
from demihull_solver.methods.problem import Attitude, PlacedHull, Problem
from demihull_solver.waves.resistance import Waterway
from tests import closed_forms
from tests.closed_forms import CHECK_FROUDE, CHECK_VALUES, FULLER_FORWARD, GRAVITY, TRANSOM, WIGLEY, WIGLEY_AREA, Form
from tests.solver.methods.free_running.forms import DENSITY, PLAIN, WATER, hull_of, problem_of

SLENDER = Form(length=200.0, beam=1.0, draught=0.4)
SECTION = 2 / 3 * SLENDER.beam * SLENDER.draught


def loads(problem, fineness=1.0):
    """Drag, lift and moment about x = 0, at each speed."""
    craft = HullRows.of(problem)
    field, afloat, rows = CraftField(craft, fineness), craft.afloat(Attitude()), []
    for speed in problem.speeds:
        forces = Pressure(field, speed, DENSITY, PLAIN).forces(afloat)
        rows.append(np.sum([(each.drag.sum(), each.lift.sum(), each.lift @ each.x) for each in forces], axis=0))
    return np.array(rows).T


@pytest.mark.parametrize(("depth", "width", "separation", "expected"), CHECK_VALUES.values(), ids=CHECK_VALUES)
def test_pressure_drag_equals_the_wigley_check_values(depth, width, separation, expected):
    speeds = WIGLEY.speeds(CHECK_FROUDE[1:])
    drag = loads(problem_of(hull_of(WIGLEY), speeds, separation or 0.0, waterway=Waterway(depth, width)))[0]
    unit_force = DENSITY / 2 * speeds**2 * WIGLEY_AREA * (2 if separation else 1)
    assert 1000 * drag / unit_force == pytest.approx(expected[1:], rel=0.01)


@pytest.mark.parametrize(("depth", "width"), [(math.inf, math.inf), (0.5, math.inf), (0.5, 3.0)])
def test_pressure_drag_of_staggered_unequal_hulls_equals_their_wave_resistance(depth, width):
    craft = [(FULLER_FORWARD, 0.6, 0.1), (WIGLEY, -1.5, -0.6), (Form(length=1.2, beam=0.1, draught=0.08), -0.4, 0.9)]
    hulls = tuple(PlacedHull(hull_of(form), x, y) for form, x, y in craft)
    speeds = WIGLEY.speeds([0.42, 0.7])
    expected = [closed_forms.resistance(craft, speed, depth, width) for speed in speeds]
    assert loads(Problem(hulls, speeds, Waterway(depth, width), WATER))[0] == pytest.approx(expected, rel=0.01)


def test_finite_depth_and_a_wide_channel_tend_to_deep_open_water():
    hull, speeds = hull_of(TRANSOM), TRANSOM.speeds([0.3, 0.5, 0.8])
    deep = loads(problem_of(hull, speeds, 0.4))
    for waterway in (Waterway(20.0), Waterway(20.0, 50.0)):
        assert loads(problem_of(hull, speeds, 0.4, waterway=waterway)) == pytest.approx(deep, rel=5e-3, abs=2e-3)


@pytest.mark.parametrize("waterway", [Waterway(), Waterway(0.24), Waterway(0.9, 3.0)], ids=["deep", "shoal", "channel"])
def test_the_power_series_give_the_layers_means_of_the_green_function(waterway):
    """Equation 8 of docs/theory/free-running.md, in exponentials, for layers that do not overlap."""
    resolution, speed, thickness = Resolution(4.0, 2.0, 0.02, 12), 1.3, 0.02
    (kx, kx_weights), (ky, ky_weights) = resolution.kx_path, _ky_rule(resolution, waterway.width, 0.0, 0.0)
    k, nu, depth = np.sqrt(kx**2 + ky[:, None] ** 2), kx**2 * speed**2 / GRAVITY, min(waterway.depth, 1e7)
    rows = NearField(resolution, waterway).influence(speed)
    for upper, lower in ((0, 1), (0, 11), (4, 7), (10, 11)):
        apart, both = (lower - upper) * thickness, (lower + upper + 1) * thickness
        direct, mirrored, off_bottom, off_both = (
            np.exp(-k * (distance - thickness)) * (np.expm1(-k * thickness) / (k * thickness)) ** 2
            for distance in (apart, both, 2 * depth - both, 2 * depth - apart)
        )
        top = (k - nu) * (direct + off_bottom) + (k + nu) * (mirrored + off_both)
        green = top / (2 * k * (k - nu - (k + nu) * np.exp(-2 * k * depth)))
        expected = -kx_weights * kx**2 / np.pi**2 * (ky_weights @ green)
        assert rows[lower - upper] + rows[12 + lower + upper] == pytest.approx(expected, rel=1e-8)


def test_finer_wavenumbers_change_little():
    problem = problem_of(hull_of(FULLER_FORWARD), WIGLEY.speeds([0.35, 0.5]), 0.5, waterway=Waterway(1.85, 3.7))
    assert loads(problem) == pytest.approx(loads(problem, fineness=2.0), rel=0.01)


def test_squat_in_shallow_water_agrees_with_tuck():
    """p = −ρU² / (2πh √(1 − F²)) ⨍ S′(s) / (x − s) ds. Over parabolas, ∫ B ⨍ … dx is 4 B₀ S₀."""
    froude, depth = np.array([0.3, 0.7]), 1.0
    speeds = froude * math.sqrt(GRAVITY * depth)
    _, lift, moment = loads(problem_of(hull_of(SLENDER), speeds, waterway=Waterway(depth)))
    expected = -2 * DENSITY * speeds**2 * SLENDER.beam * SECTION / (math.pi * depth * np.sqrt(1 - froude**2))
    assert lift == pytest.approx(expected, rel=0.02)
    assert np.abs(moment / lift / SLENDER.length).max() < 1e-3


def test_above_the_critical_speed_drag_and_trim_agree_with_tuck():
    """p = −ρU² S′ / (2h √(F² − 1))."""
    speed, depth = 1.5 * math.sqrt(GRAVITY), 1.0
    # S′ jumps at the ends, so the usual wavenumbers leave out 6 / (π × 75) of the drag, which only the couple uses.
    drag, _, moment = loads(problem_of(hull_of(SLENDER), speed, waterway=Waterway(depth)), fineness=2.0)[:, 0]
    factor = DENSITY * speed**2 / (2 * depth * math.sqrt(1.5**2 - 1))
    assert drag == pytest.approx(factor * 16 / 3 * SECTION**2 / SLENDER.length, rel=0.02)
    assert moment == pytest.approx(factor * 4 / 15 * SECTION * SLENDER.beam * SLENDER.length, rel=0.02)


def test_squat_in_a_narrow_channel_agrees_with_hydraulics():
    """p = −ρU² S / (Wh (1 − F²))."""
    speed, depth, width = 0.6 * math.sqrt(GRAVITY), 1.0, 4.0
    lift = loads(problem_of(hull_of(SLENDER), speed, waterway=Waterway(depth, width)))[1, 0]
    expected = -DENSITY * speed**2 / (width * depth * (1 - 0.6**2)) * 8 / 15 * SECTION * SLENDER.beam * SLENDER.length
    assert lift == pytest.approx(expected, rel=0.02)


@dataclass(frozen=True)
class Ellipsoid:
    length: float = 2.0
    beam: float = 0.01
    draught: float = 0.2

    def beam_at(self, x, z):
        inside = 1 - (2 * x / self.length) ** 2 - (np.minimum(z, 0) / self.draught) ** 2
        return self.beam * np.sqrt(np.maximum(inside, 0))


def test_suction_at_low_speed_agrees_with_a_thin_ellipsoid():
    """The surface is then a wall. The flow on an ellipsoid is that of a faster stream, less its normal part."""
    form, speed = Ellipsoid(), 0.3
    a, b, c = form.length / 2, form.beam / 2, form.draught
    alpha = a * b * c * quad(lambda s: ((a**2 + s) ** 3 * (b**2 + s) * (c**2 + s)) ** -0.5, 0, np.inf)[0]

    def pressure_on_waterplane(around, along):
        x, y, z = np.cos(along), np.sin(along) * np.cos(around), np.sin(along) * np.sin(around)
        facing = (x / a) ** 2 / ((x / a) ** 2 + (y / b) ** 2 + (z / c) ** 2)
        return DENSITY / 2 * speed**2 * (1 - (1 - facing) / (1 - alpha / 2) ** 2) * a * b * z * np.sin(along)

    expected = dblquad(pressure_on_waterplane, 0, np.pi, 0, np.pi, epsrel=1e-4)[0]
    assert loads(problem_of(hull_of(form), speed))[1, 0] == pytest.approx(expected, rel=0.03)
