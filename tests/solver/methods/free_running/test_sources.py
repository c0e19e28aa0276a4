"""Each transom model's waves against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from demihull.hydro.dispersion import steady_waves_at_angles
from demihull_solver.methods.free_running.method import FreeRunningMethod
from demihull_solver.methods.problem import TransomModel
from demihull_solver.waves.resistance import HullAmplitudes, Waterway, wave_resistance
from tests.closed_forms import TRANSOM, WIGLEY, Form
from tests.solver.methods.free_running.forms import DENSITY, PLAIN, hull_of, problem_of

SPEED = 1.5
TRANSOM_BEAM = float(TRANSOM.beam_at(-TRANSOM.length / 2, 0.0))


def amplitudes(form, model, depth, constants=PLAIN):
    problem = problem_of(hull_of(form), SPEED, waterway=Waterway(depth), sinkage=0.0, trim=0.0, transom_model=model)
    waves = steady_waves_at_angles(np.radians([0.0, 30.0, 50.0, 65.0]), SPEED, depth)
    found = HullAmplitudes(FreeRunningMethod(problem, constants).sources(SPEED), depth, SPEED)(waves)[0]
    return found, waves.wavenumber, waves.longitudinal_wavenumber


def transom_section(k, depth):
    """∫ b cosh k(z+h) / cosh kh dz, from a form whose beam falls by 1 along a length too short for any wave."""
    return -Form((-0.5,), beam=TRANSOM_BEAM, draught=TRANSOM.draught).amplitude(k, 0 * k, depth)


def test_the_open_stern_is_the_linear_methods():
    found, k, kx = amplitudes(TRANSOM, TransomModel.OPEN, math.inf)
    assert found == pytest.approx(TRANSOM.amplitude(k, kx, math.inf), rel=2e-3)


@pytest.mark.parametrize("depth", [math.inf, 0.3])
def test_one_source_at_the_transoms_foot_closes_its_area(depth):
    found, k, kx = amplitudes(TRANSOM, TransomModel.SOURCE, depth)
    reach = (np.exp(-k * TRANSOM.draught) + np.exp(-k * (2 * depth - TRANSOM.draught))) / (1 + np.exp(-2 * k * depth))
    source = 2 / 3 * TRANSOM_BEAM * TRANSOM.draught * reach * np.exp(-0.5j * kx * TRANSOM.length)
    assert found == pytest.approx(TRANSOM.amplitude(k, kx, depth) + source, rel=3e-3)


@pytest.mark.parametrize("depth", [math.inf, 0.3])
@pytest.mark.parametrize("model", [TransomModel.APPENDAGE, TransomModel.HOLLOW])
def test_a_tail_closes_the_stern_over_its_length(model, depth):
    area, draught = 2 / 3 * TRANSOM_BEAM * TRANSOM.draught, 3 / 4 * TRANSOM.draught
    hollow = math.hypot(PLAIN.hollow_at_rest * area**0.5, PLAIN.hollow_growth * SPEED * (draught / 9.80665) ** 0.5)
    fall = (SPEED / (9.80665 * draught) ** 0.5 / PLAIN.drying_froude) ** PLAIN.drying_steepness
    lost = 1 - (1 - fall / (1 + fall**4) ** 0.25) ** 2
    length, share = (3 * TRANSOM_BEAM, 1.0) if model is TransomModel.APPENDAGE else (hollow, lost)
    found, k, kx = amplitudes(TRANSOM, model, depth)
    along = np.linspace(0, 1, 2001)[:, None]
    closing = np.trapezoid(
        6 * along * (1 - along) * np.exp(-1j * kx * (TRANSOM.length / 2 + along * length)), along, axis=0
    )
    expected = TRANSOM.amplitude(k, kx, depth) + share * transom_section(k, depth) * closing
    assert found == pytest.approx(expected, abs=0.02 * np.abs(expected).max())


def test_the_models_agree_on_a_hull_with_no_transom():
    expected = amplitudes(WIGLEY, TransomModel.OPEN, math.inf)[0]
    for model in TransomModel:
        assert amplitudes(WIGLEY, model, math.inf)[0] == pytest.approx(expected)


@pytest.mark.parametrize("depth", [math.inf, 0.3])
def test_the_blur_weakens_each_station_by_its_own_beam(depth):
    found, k, kx = amplitudes(WIGLEY, TransomModel.HOLLOW, depth, replace(PLAIN, wave_blur=0.5))
    x = np.linspace(-0.9, 0.9, 4001)[:, None]
    beam = WIGLEY.beam_at(x, 0.0)
    down = -Form((-0.5,), beam=1.0).amplitude(k, 0 * k, depth)
    along = np.trapezoid(beam / (1 + 0.5 * beam * k * np.tanh(k * depth)) * np.exp(1j * kx * x), x, axis=0)
    assert found == pytest.approx(-1j * kx * along * down, rel=5e-3)


def test_the_sources_carry_the_wave_pattern_resistance_and_its_spectrum():
    problem = problem_of(hull_of(TRANSOM), [1.4, 2.0], 0.4, waterway=Waterway(1.85, 3.7), spectrum_count=2)
    method = FreeRunningMethod(problem)
    curve = method.solve()
    for index, speed in enumerate(problem.speeds):
        waves = wave_resistance(method.sources(speed), np.array([speed]), problem.waterway, DENSITY)
        assert waves.together[0] == pytest.approx(curve.wave_pattern[index])
        assert curve.spectra[index].resistance.sum() == pytest.approx(curve.wave_pattern[index], rel=2e-3)
