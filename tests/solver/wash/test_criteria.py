import math

import numpy as np
import pytest

from demihull.hydro.wash_measures import WaveTrain
from demihull_solver.wash import routes
from demihull_solver.wash.criteria import DANISH, WSF, Check, Criterion, checks, shoaling_factor
from demihull_solver.wash.routes import Assessment, Verdict
from tests.closed_forms import GRAVITY
from tests.solver.wash.wakes import CATAMARAN, LOPSIDED, wake_of


def train(heights, periods):
    heights, periods = np.array(heights), np.array(periods)
    return WaveTrain(periods.cumsum(), periods, heights / 2, -heights / 2, heights > 0)


def test_shoaling_agrees_with_greens_law_and_with_its_known_least_value():
    assert shoaling_factor(300.0, 12.0, 3.0) == pytest.approx(4**0.25, rel=1e-3)
    deep_wavelength = GRAVITY * 8.0**2 / (2 * math.pi)
    factors = {share: shoaling_factor(8.0, math.inf, share * deep_wavelength) for share in np.arange(0.1, 0.2, 0.001)}
    assert min(factors.values()) == pytest.approx(0.913, abs=5e-4)
    assert min(factors, key=factors.get) == pytest.approx(0.157, abs=0.003)


def test_the_danish_rule_is_broken_by_a_low_long_wave_and_not_by_a_higher_short_one():
    waves = train([0.55, 0.3], [2.0, 18.0])
    (check,) = checks(DANISH, waves, 500.0, 3.0, 1025.0)
    assert (check.value, check.limit, check.period, check.margin) == pytest.approx((0.3, 0.25, 18.0, -0.2))
    (from_deeper,) = checks(DANISH, waves, 500.0, 12.0, 1025.0)
    assert from_deeper.value == pytest.approx(0.3 * shoaling_factor(18.0, 12.0, 3.0))
    assert from_deeper.value > 0.39


def test_the_washington_limits_are_on_the_height_and_energy_of_the_highest_wave():
    height, energy = checks(WSF, train([0.1, 0.21], [20.0, 6.0]), 300.0, math.inf, 1025.0)
    assert height.margin == pytest.approx(0.25)
    assert (energy.value, energy.limit) == pytest.approx((1961 * 0.21**2 * 6.0**2, 2450), rel=1e-3)
    assert [WSF.held_at(1000.0), WSF.held_at(120.0), DANISH.held_at(1000.0)] == [300.0, 120.0, 1000.0]


def test_bands_have_their_edges_where_the_margin_changes_sign_and_leave_out_the_critical_range():
    def at_speed(speed):
        check = Check("own", "height_m", 1 + math.cos(speed), 1.0, 1.0, 1.0)
        return Assessment(speed, speed / math.sqrt(GRAVITY * 9.0), (check,), None, False)

    swept = routes.sweep(at_speed, routes.trial_speeds([2.0, 15.0], 40.0, 9.0))
    critical = math.sqrt(GRAVITY * 9.0)
    expected = [
        (2, 1.5 * math.pi),
        (2.5 * math.pi, 0.9 * critical),
        (1.1 * critical, 3.5 * math.pi),
        (4.5 * math.pi, 15),
    ]
    bands = routes.complying_bands(swept)
    assert bands == [pytest.approx(band, rel=1e-3) for band in expected]
    assert all(at_speed(edge).verdict is Verdict.PASS for band in bands for edge in band)
    assert at_speed(critical).verdict is Verdict.UNSURE
    assert routes.common_bands([(1, 4), (6, 9)], [(3, 7), (10, 11)]) == [(3, 4), (6, 7)]


def test_a_lopsided_craft_is_judged_by_its_worse_side():
    limit = [Criterion("own", height=0.1)]
    mirrored = [(form, x, -y) for form, x, y in LOPSIDED]
    one, other = (routes.assess(wake_of(hulls, 0.5), 10.0, limit, 1000.0) for hulls in (LOPSIDED, mirrored))
    assert one.margin == pytest.approx(other.margin, rel=1e-4)
    assert one.at_shore.y == -other.at_shore.y


def test_a_shore_so_close_that_the_bow_wave_is_masked_cannot_pass():
    wake, limit = wake_of(CATAMARAN, 0.4), [Criterion("own", height=10.0)]
    assert [routes.assess(wake, shore, limit, 1000.0).verdict for shore in (0.6, 3.0)] == [Verdict.UNSURE, Verdict.PASS]
