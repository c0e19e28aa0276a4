"""The default method against statics, similarity and its own promises of smoothness."""

import math
from dataclasses import replace

import numpy as np
import pytest

from demihull.hydro.water import WaterProperties
from demihull_solver.caching import cache_scope
from demihull_solver.methods.attitude_table import AttitudeTable
from demihull_solver.methods.free_running.equilibrium import stable_root
from demihull_solver.methods.free_running.method import FreeRunningMethod
from demihull_solver.methods.problem import PlacedHull, Problem
from demihull_solver.waves.resistance import Waterway
from tests.closed_forms import GRAVITY, TRANSOM, WIGLEY, Form
from tests.solver.methods.free_running.forms import DENSITY, WATER, hull_of, problem_of

STERN, POINTED = hull_of(TRANSOM, 81, 21), hull_of(WIGLEY, 81, 21)
WIGLEY_INERTIA = WIGLEY.beam * WIGLEY.length**3 / 30
WIGLEY_WATERPLANE = 2 / 3 * WIGLEY.beam * WIGLEY.length


def solve(*arguments, **options):
    return FreeRunningMethod(problem_of(*arguments, **options)).solve()


def codes(curve):
    return {notice.code for notice in curve.warnings}


def test_a_craft_at_a_crawl_floats_as_it_is_placed():
    hulls = (PlacedHull(STERN), PlacedHull(POINTED, 0.3, 0.6, sinkage=-0.02, trim=0.01))
    curve = FreeRunningMethod(Problem(hulls, WIGLEY.speeds([0.02]), water=WATER)).solve()
    assert abs(curve.sinkage[0]) < 2e-4 * WIGLEY.draught
    assert abs(curve.trim[0]) < 2e-5


def test_a_shift_of_weight_trims_the_hull_as_its_waterplane_says():
    trim = solve(POINTED, WIGLEY.speeds(0.02), given_lcg=-0.01).trim[0]
    assert trim == pytest.approx(0.01 * POINTED.volume / WIGLEY_INERTIA, rel=0.01)


def test_the_tow_lines_height_and_slope_act_as_statics_says():
    speed = WIGLEY.speeds(0.1)
    usual, high, sloping = (solve(POINTED, speed, **each) for each in ({}, {"tow_height": 0.5}, {"thrust_angle": 0.3}))
    pull = usual.total[0] / (DENSITY * GRAVITY)
    assert (high.trim - usual.trim)[0] == pytest.approx(-pull * (0.5 - WIGLEY.draught / 3) / WIGLEY_INERTIA, rel=0.03)
    assert (sloping.sinkage - usual.sinkage)[0] == pytest.approx(-pull * math.tan(0.3) / WIGLEY_WATERPLANE, rel=0.03)


def test_a_transom_dries_gradually_and_then_loses_its_hydrostatic_force():
    curve = solve(STERN, TRANSOM.speeds(np.linspace(0.1, 1.2, 23)), sinkage=0.0, trim=0.0)
    hydrostatic = DENSITY * GRAVITY * TRANSOM.beam_at(-TRANSOM.length / 2, 0.0) * TRANSOM.draught**2 / 4
    assert curve.transom[-1] == pytest.approx(hydrostatic, rel=5e-3)
    assert curve.transom[0] < 0.02 * hydrostatic
    steps = np.diff(curve.transom_dryness)
    assert (steps > 0).all()
    assert steps.max() < 0.25


def test_holding_one_of_sinkage_and_trim_at_its_free_value_gives_the_other():
    free = solve(STERN, 1.8, 0.4)
    for held in ({"sinkage": free.sinkage[0]}, {"trim": free.trim[0]}):
        curve = solve(STERN, 1.8, 0.4, **held)
        assert [curve.sinkage, curve.trim, curve.total] == [
            pytest.approx(each, rel=1e-4) for each in (free.sinkage, free.trim, free.total)
        ]
        assert (curve.uncertainty.sinkage[0] == 0, curve.uncertainty.trim[0] == 0) == (
            "sinkage" in held,
            "trim" in held,
        )


def test_a_table_of_the_free_attitudes_gives_the_free_resistance():
    speeds = TRANSOM.speeds([0.7, 0.3, 0.5])
    free = solve(STERN, speeds)
    table = AttitudeTable.of(speeds, np.column_stack([free.sinkage, free.trim]))
    assert solve(STERN, speeds, attitudes=table).total == pytest.approx(free.total)


def test_a_ship_and_its_model_obey_froudes_law_at_one_reynolds_number():
    scale, froude = 40.0, [0.25, 0.5, 0.9]
    large = replace(TRANSOM, length=1.2 * scale, beam=0.13 * scale, draught=0.06 * scale)
    model = solve(STERN, TRANSOM.speeds(froude), 0.4, waterway=Waterway(0.5, 3.0))
    syrup = WaterProperties(DENSITY, WATER.kinematic_viscosity * scale**1.5)
    ship = solve(hull_of(large, 81, 21), large.speeds(froude), 16.0, waterway=Waterway(20.0, 120.0), water=syrup)
    for name, power in (("total", 3), ("wave_pattern", 3), ("transom", 3), ("spray", 3), ("sinkage", 1), ("trim", 0)):
        assert getattr(ship, name) == pytest.approx(getattr(model, name) * scale**power, rel=1e-4)


def test_hulls_far_apart_run_as_if_alone():
    speeds = TRANSOM.speeds([0.35, 0.7])
    alone, pair = solve(STERN, speeds), solve(STERN, speeds, 100.0)
    assert pair.total == pytest.approx(2 * alone.total, rel=1e-3)
    assert pair.trim == pytest.approx(alone.trim, rel=1e-3)
    assert pair.viscous_interference == pytest.approx(1)


def test_two_copies_of_a_hull_run_as_a_pair_of_one():
    speeds, copy = TRANSOM.speeds([0.45]), hull_of(TRANSOM, 81, 21)
    pair = problem_of(STERN, speeds, 0.4, waterway=Waterway(1.0, 3.0))
    copies = replace(pair, hulls=(replace(pair.hulls[0], x=50.0), PlacedHull(copy, 50.0, -0.2)))
    one, other = FreeRunningMethod(pair).solve(), FreeRunningMethod(copies).solve()
    assert [other.total, other.trim] == [pytest.approx(one.total, rel=1e-4), pytest.approx(one.trim, rel=1e-4)]


def test_the_grid_hardly_matters():
    speeds = TRANSOM.speeds([0.3, 0.5, 0.9])
    coarse, fine = solve(hull_of(TRANSOM, 41, 21), speeds), solve(hull_of(TRANSOM, 321, 81), speeds)
    assert coarse.total == pytest.approx(fine.total, rel=0.01)
    assert coarse.trim == pytest.approx(fine.trim, rel=0.02)


def roughness(values):
    """The largest fourth difference, over the values. A jump or a kink leaves one that a smooth curve does not."""
    return np.abs(np.diff(values, 4)).max() / np.abs(values).max()


@pytest.mark.parametrize("first", [0.24, 0.44, 0.8])
def test_results_are_smooth_in_speed(first):
    curve = solve(STERN, TRANSOM.speeds(first + 5e-4 * np.arange(24)), 0.4)
    assert roughness(curve.total) < 5e-5
    assert max(roughness(curve.sinkage), roughness(curve.trim)) < 2e-4


@pytest.mark.parametrize("change", ["beam", "draught", "transom"])
def test_results_are_smooth_in_shape(change):
    """The last goes from a transom that all but vanishes to a small one."""
    forms = [
        Form((-1e-4 - 5e-4 * step, -2.0))
        if change == "transom"
        else replace(TRANSOM, **{change: getattr(TRANSOM, change) * (1 + 0.004 * step)})
        for step in range(12)
    ]
    curves = [solve(hull_of(form, 81, 21), form.speeds(0.5)) for form in forms]
    assert roughness([curve.total[0] for curve in curves]) < 1e-4
    assert roughness([curve.trim[0] for curve in curves]) < 2e-4


def test_the_wave_pattern_of_a_half_wet_transom_is_smooth_in_shallow_water():
    """Over these speeds the hollow gains stations."""
    curve = solve(STERN, TRANSOM.speeds(np.linspace(0.36, 0.7, 64)), waterway=Waterway(0.08), sinkage=0.0, trim=0.0)
    assert roughness(curve.wave_pattern) < 2e-4


def test_a_vanishing_transom_tends_to_a_pointed_stern():
    speeds = WIGLEY.speeds([0.3, 0.5, 0.9])
    assert solve(hull_of(Form((-1e-5, -2.0)), 81, 21), speeds).total == pytest.approx(
        solve(POINTED, speeds).total, rel=1e-3
    )


def test_in_open_water_nothing_jumps_at_the_critical_speed():
    depth = 0.4
    curve = solve(
        STERN, math.sqrt(GRAVITY * depth) * np.array([0.999, 0.99999, 1, 1.00001, 1.001]), waterway=Waterway(depth)
    )
    assert not curve.unbalanced.any()
    assert curve.total == pytest.approx(curve.total[2], rel=0.02)


@pytest.mark.parametrize("waterway", [Waterway(), Waterway(0.6, 3.0)], ids=["deep", "through a channel's jump"])
def test_a_long_sweep_agrees_with_speeds_solved_alone(waterway):
    speeds = np.random.default_rng(4).permutation(TRANSOM.speeds(np.linspace(0.3, 0.8, 50_000)))
    sweep, alone = solve(STERN, speeds, waterway=waterway), solve(STERN, speeds[:30], waterway=waterway)
    for name in ("total", "wave", "wave_pattern", "transom", "wetted_area"):
        assert getattr(sweep, name)[:30] == pytest.approx(getattr(alone, name), rel=2e-4)
    assert sweep.trim[:30] == pytest.approx(alone.trim, abs=2e-5)
    assert (sweep.unbalanced[:30] == alone.unbalanced).all()


def test_a_speed_with_no_equilibrium_is_flagged_and_spares_the_others():
    waterway = Waterway(1.15 * WIGLEY.draught)
    speeds = math.sqrt(GRAVITY * waterway.depth) * np.array([0.3, 0.95])
    curve = solve(POINTED, speeds, waterway=waterway)
    assert curve.unbalanced.tolist() == [False, True]
    assert "NO_EQUILIBRIUM" in codes(curve)
    assert curve.total[0] == solve(POINTED, speeds[0], waterway=waterway).total[0]
    assert curve.total[1] == solve(POINTED, speeds[1], waterway=waterway, sinkage=0.0, trim=0.0).total[0]


def test_cases_that_share_their_tables_get_the_answers_that_they_would_alone():
    changes = ((0.5, Waterway()), (0.7, Waterway()), (0.5, Waterway(0.6)), (0.5, Waterway(0.6, 3.0)), (0.5, Waterway()))
    problems = [problem_of(STERN, 2.4, separation, waterway=waterway) for separation, waterway in changes]
    with cache_scope():
        shared = [FreeRunningMethod(problem).solve().total.item() for problem in problems]
    assert shared == [FreeRunningMethod(problem).solve().total.item() for problem in problems]
    assert len(set(shared)) == 4


def test_the_search_passes_an_unstable_balance_for_a_stable_one():
    root = stable_root(lambda u: 0.01 + u - u**3, 1, lambda u: True)
    assert root == pytest.approx([np.roots([-1, 0, 1, 0.01]).max()])
    assert stable_root(lambda u: 0.01 + u, 1, lambda u: True) is None
