"""The kernel against closed forms, and against what linear theory must obey."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demihull_solver.waves.resistance import PlacedSheet, SourceSheet, Waterway, wave_resistance
from tests.closed_forms import (
    CHECK_FROUDE,
    CHECK_VALUES,
    FULLER_FORWARD,
    GRAVITY,
    TRANSOM,
    WIGLEY,
    WIGLEY_AREA,
    Form,
    resistance,
)

SPEEDS = WIGLEY.speeds(CHECK_FROUDE)
WATERWAYS = {"deep": Waterway(), "shallow": Waterway(0.4), "tank": Waterway(1.85, 3.7), "canal": Waterway(0.3, 2.0)}

waterways = st.sampled_from(list(WATERWAYS.values()))
pointed_forms = st.builds(
    lambda a, b, beam, draught: Form((0.0, -2.0, a, b), beam=beam, draught=draught),
    st.floats(-1, 1),
    st.floats(-0.4, 0.4),
    st.floats(0.08, 0.3),
    st.floats(0.03, 0.2),
)


def sheet(form, stations=81, waterlines=41):
    return SourceSheet(*form.table(stations, waterlines), np.zeros(stations))


def solve(hulls, speeds=SPEEDS, waterway=WATERWAYS["deep"], **options):
    placed = [PlacedSheet(sheet(hull) if isinstance(hull, Form) else hull, x, y) for hull, x, y in hulls]
    return wave_resistance(placed, np.asarray(speeds, dtype=float), waterway, 1000.0, **options)


def exact(hulls, speeds, waterway):
    return np.array([resistance(hulls, speed, waterway.depth, waterway.width) for speed in speeds])


@pytest.mark.parametrize("case", CHECK_VALUES)
def test_kernel_and_reference_both_agree_with_the_wigley_check_values(case):
    depth, width, separation, expected = CHECK_VALUES[case]
    hulls = [(WIGLEY, 0, y) for y in ([-separation / 2, separation / 2] if separation else [0])]
    unit = 0.5 * SPEEDS**2 * WIGLEY_AREA * len(hulls)
    assert solve(hulls, SPEEDS, Waterway(depth, width)).together / unit == pytest.approx(expected, rel=1e-3)
    assert exact(hulls, SPEEDS, Waterway(depth, width)) / unit == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize("water", WATERWAYS)
@pytest.mark.parametrize(
    "hulls",
    [
        [(FULLER_FORWARD, 0, 0)],
        [(TRANSOM, 0, 0.3)],
        [(FULLER_FORWARD, 0.1, 0.05), (TRANSOM, -0.6, 0.5), (replace(WIGLEY, length=0.9, draught=0.05), 0.7, -0.6)],
    ],
    ids=["fuller forward", "transom off centre", "three different hulls"],
)
def test_agrees_with_the_closed_form_within_its_own_error_estimate(hulls, water):
    speeds = WIGLEY.speeds([0.15, 0.33, 0.45, 0.8])
    expected, result = exact(hulls, speeds, WATERWAYS[water]), solve(hulls, speeds, WATERWAYS[water])
    assert result.together == pytest.approx(expected, rel=1e-3)
    assert np.all(abs(result.together - expected) < result.error)
    assert np.all(result.error < 3e-3 * expected)


def test_the_error_estimate_follows_the_true_error_of_a_coarse_grid():
    result = solve([(sheet(FULLER_FORWARD, 21, 9), 0, 0)])
    true_error = abs(result.together - exact([(FULLER_FORWARD, 0, 0)], SPEEDS, Waterway()))
    assert np.all((true_error < result.error) & (result.error < 4 * true_error))


@given(pointed_forms, waterways, st.floats(0.1, 300))
def test_froude_similarity(form, waterway, scale):
    large = replace(form, length=form.length * scale, beam=form.beam * scale, draught=form.draught * scale)
    model = solve([(form, 0, -0.3), (form, 0.2, 0.4)], SPEEDS, waterway).together
    ship = solve(
        [(large, 0, -0.3 * scale), (large, 0.2 * scale, 0.4 * scale)],
        SPEEDS * scale**0.5,
        Waterway(waterway.depth * scale, waterway.width * scale),
    ).together
    assert ship == pytest.approx(model * scale**3, rel=1e-6)


@given(pointed_forms, waterways)
def test_a_hull_with_no_transom_has_the_same_resistance_going_astern(form, waterway):
    ahead = sheet(form)
    astern = replace(ahead, beam=ahead.beam[::-1])
    expected = solve([(ahead, 0, 0)], SPEEDS, waterway).together
    assert solve([(astern, 0, 0)], SPEEDS, waterway).together == pytest.approx(expected, rel=1e-9)


@given(pointed_forms)
def test_a_wide_deep_channel_tends_to_open_water(form):
    hulls = [(form, 0, -0.3), (form, 0, 0.3)]
    in_the_open = solve(hulls).together
    narrow, wide = (solve(hulls, SPEEDS, Waterway(size, 2 * size)).together / in_the_open - 1 for size in (1.0, 40.0))
    assert abs(wide).max() < 1e-4 < 1e-2 < abs(narrow).max()


@given(pointed_forms, pointed_forms, st.floats(30, 1e5))
def test_hulls_far_abeam_in_deep_water_add(one, other, separation):
    result = solve([(one, 0, 0), (other, 0.3, separation)])
    apart = solve([(one, 0, 0)]).together + solve([(other, 0, 0)]).together
    assert result.together == pytest.approx(apart, rel=2e-4)
    assert result.alone == pytest.approx(apart, rel=2e-4)


@given(pointed_forms, st.floats(-50, 50), st.floats(-50, 50))
def test_in_open_water_only_the_hulls_relative_places_count(form, x, y):
    here = solve([(form, 0, 0), (TRANSOM, 0.4, 0.5)]).together
    assert solve([(TRANSOM, x + 0.4, y - 0.5), (form, x, y)]).together == pytest.approx(here, rel=1e-6)


def test_a_catamaran_is_twice_a_hull_beside_a_wall():
    catamaran = solve([(WIGLEY, 0, -0.3), (WIGLEY, 0, 0.3)], SPEEDS, Waterway(0.5, 4.0)).together
    assert 2 * solve([(WIGLEY, 0, -0.7)], SPEEDS, Waterway(0.5, 2.0)).together == pytest.approx(catamaran, rel=1e-4)


@pytest.mark.parametrize("form", [WIGLEY, TRANSOM], ids=["pointed", "transom"])
@pytest.mark.parametrize("width", [math.inf, 3.7])
def test_results_are_finite_at_and_around_the_critical_speed(form, width):
    speeds = math.sqrt(GRAVITY * 0.4) * (1 + np.array([-1e-4, -1e-9, -1e-15, 0, 1e-15, 1e-9, 1e-4]))
    result = solve([(form, 0, 0)], speeds, Waterway(0.4, width))
    assert np.all(np.isfinite(result.together) & (result.together > 0) & np.isfinite(result.error))


def test_at_the_critical_speed_open_water_is_continuous_and_a_channel_takes_the_supercritical_side():
    speeds = math.sqrt(GRAVITY * 0.4) * np.array([1 - 1e-5, 1, 1 + 1e-5])
    below, at, above = solve([(WIGLEY, 0, 0)], speeds, Waterway(0.4)).together
    assert (below, above) == pytest.approx((at, at), rel=1e-3)
    below, at, above = solve([(WIGLEY, 0, 0)], speeds, Waterway(0.4, 3.7)).together
    assert at == pytest.approx(resistance([(WIGLEY, 0, 0)], speeds[1], 0.4, 3.7), rel=1e-3)
    # The jump is that of the transverse wave as it grows infinitely long: 3ρg∇² / (2Wh²).
    volume = 4 / 9 * 1.8 * 0.18 * 0.1125
    assert below - above == pytest.approx(1.5 * 1000 * GRAVITY * volume**2 / (3.7 * 0.4**2), rel=2e-3)


@pytest.mark.parametrize("depth", [30.0, 1e4, 1e300])
def test_very_large_kh_gives_the_deep_water_result(depth):
    speeds = WIGLEY.speeds([0.02, 0.1, 0.5, 1.0])
    deep = solve([(WIGLEY, 0, 0)], speeds).together
    assert solve([(WIGLEY, 0, 0)], speeds, Waterway(depth)).together == pytest.approx(deep, rel=1e-6)


def test_a_result_depends_neither_on_the_other_speeds_nor_on_the_threads():
    hulls, speeds = [(FULLER_FORWARD, 0, -0.3), (TRANSOM, 0, 0.3)], WIGLEY.speeds(np.linspace(0.1, 1.5, 700))
    together = solve(hulls, speeds, WATERWAYS["tank"]).together
    assert np.array_equal(solve(hulls, speeds, WATERWAYS["tank"], threads=3).together, together)
    singly = [solve(hulls, [speed], WATERWAYS["tank"]).together[0] for speed in speeds[::50]]
    assert singly == pytest.approx(together[::50], rel=1e-5)
