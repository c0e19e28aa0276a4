import math

import numpy as np
import pytest

from demihull.hydro.dispersion import steady_waves
from demihull_solver.waves.resistance import HullAmplitudes, PlacedSheet, SourceSheet, Waterway
from demihull_solver.waves.spectrum import wave_spectra
from tests.closed_forms import FULLER_FORWARD, GRAVITY, WIGLEY, resistance

STAGGERED = [(FULLER_FORWARD, 0.2, 0.3), (WIGLEY, -0.2, -0.3)]


def spectrum_and_resistance(hulls, froude, depth=math.inf, width=math.inf):
    speeds = WIGLEY.speeds([froude])
    whole = resistance(hulls, speeds[0], depth, width)
    placed = [PlacedSheet(SourceSheet(*form.table(), np.zeros(81)), x, y) for form, x, y in hulls]
    return wave_spectra(placed, speeds, np.array([whole]), Waterway(depth, width), 1000.0)[0], whole


@pytest.mark.parametrize(("froude", "depth"), [(0.3, math.inf), (0.7, math.inf), (0.4, 0.4), (0.7, 0.4)])
def test_the_spectrum_by_angle_integrates_to_the_closed_forms_resistance(froude, depth):
    spectrum, whole = spectrum_and_resistance(STAGGERED, froude, depth)
    # Above the critical speed no wave lies between the port and starboard sectors.
    count = 2 if WIGLEY.speeds(froude) ** 2 > GRAVITY * depth else 1
    sides = zip(np.split(spectrum.resistance_density, count), np.split(spectrum.waves.angle, count), strict=True)
    assert sum(np.trapezoid(density, angles) for density, angles in sides) == pytest.approx(whole, rel=5e-3)


@pytest.mark.parametrize(("froude", "depth"), [(0.3, 1.85), (0.4, 0.4), (0.7, 0.4)])
def test_the_modes_add_up_to_the_closed_forms_resistance(froude, depth):
    spectrum, whole = spectrum_and_resistance(STAGGERED, froude, depth, 3.7)
    assert spectrum.resistance.sum() == pytest.approx(whole, rel=2e-3)


def test_a_symmetric_craft_on_the_centreline_makes_no_odd_mode():
    spectrum, whole = spectrum_and_resistance([(WIGLEY, 0, -0.3), (WIGLEY, 0, 0.3)], 0.4, 1.85, 3.7)
    assert spectrum.resistance[1::2].sum() < 1e-20 * whole


def test_two_hulls_on_one_crest_make_four_times_one_hulls_wave_on_that_side_only():
    # A wave that travels 30° to port has crests that run aft to port.
    crest = [(WIGLEY, -0.6 * math.tan(math.radians(30)), 0.6), (WIGLEY, 0, 0)]
    pair, single = (spectrum_and_resistance(hulls, 0.4)[0] for hulls in (crest, crest[1:]))
    gain = np.interp(np.radians([30, -30]), pair.waves.angle, pair.resistance_density / single.resistance_density)
    assert gain[0] == pytest.approx(4, rel=1e-3)
    assert gain[1] < 3


def test_a_waves_amplitude_does_not_depend_on_the_waves_beside_it():
    x, z, beam = WIGLEY.table(21, 11)
    amplitudes = HullAmplitudes([PlacedSheet(SourceSheet(x, z, beam, 0.01 * x), 0.3)], 0.5, 2.0)
    rising = np.geomspace(0.1, 1e6, 203)
    ky = np.r_[rising, rising[::-1], np.random.default_rng(0).permutation(rising)]
    alone = [amplitudes(steady_waves([each], 2.0, 0.5)).item() for each in ky]
    assert amplitudes(steady_waves(ky, 2.0, 0.5))[0] == pytest.approx(np.array(alone), rel=1e-9, abs=0)
