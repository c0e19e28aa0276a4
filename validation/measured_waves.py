"""Measured wave patterns, beside those that each method gives with constants that never saw them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.water import water_properties
from demihull_solver.methods.free_running.method import FreeRunningMethod
from demihull_solver.methods.linear.method import LinearMethod
from demihull_solver.methods.problem import Hull, PlacedHull, Problem
from demihull_solver.methods.protocol import Method
from demihull_solver.wash.synthesis import Axis
from demihull_solver.wash.wake import Wake
from demihull_solver.waves.resistance import Waterway
from demihull_solver.waves.spectrum import ModeSpectrum
from validation.folds import constants_without
from validation.hulls import DTMB_FILE, DTMB_LENGTH
from validation.tables import column, read_rows
from validation.trials import WIGLEY

DEFAULT, LINEAR = "Default method", "`--method linear`"
INSEL_FROUDE, DTMB_FROUDE = 0.33097, 0.28
_INSEL_TANK, _INSEL_DENSITY = Waterway(depth=1.85, width=3.7), 1000.0
DTMB_CUTS = {y: DTMB_FILE.with_name(f"waveCutsOlivieri{round(1000 * y):04}.csv") for y in (0.082, 0.172, 0.259, 0.347)}
"""By y over the length. Like the hull, they are not ours to commit."""
# In lengths.
_STEP, _MOST_SHIFT = 0.002, 0.2


@dataclass(frozen=True, eq=False)
class Harmonics:
    """Harmonic n is the channel's mode 2n."""

    angles: Floats
    """[°]"""
    amplitudes: Floats
    """[m]"""
    resistance: Floats
    """[N]"""


def insel_harmonics(hull: Hull) -> tuple[Harmonics, dict[str, Harmonics]]:
    """Those measured behind the Wigley model C2, and those of each method."""
    rows = read_rows("insel1990_table3_wave_harmonics.csv")
    amplitudes = np.hypot(column(rows, "xi_n_m"), column(rows, "eta_n_m"))
    measured = Harmonics(column(rows, "theta_deg"), amplitudes, column(rows, "Rwp_n_N"))
    water = replace(water_properties(15.0, 0.0), density=_INSEL_DENSITY)
    speeds = np.array([INSEL_FROUDE * math.sqrt(GRAVITY * hull.length)])
    problem = Problem((PlacedHull(hull),), speeds, _INSEL_TANK, water, spectrum_count=1)

    def harmonics(method: Method) -> Harmonics:
        spectrum, even = method.solve().spectra[0], slice(0, 2 * len(rows), 2)
        assert isinstance(spectrum, ModeSpectrum)
        angles = np.degrees(spectrum.modes.waves.angle)
        return Harmonics(angles[even], spectrum.amplitudes[even], spectrum.resistance[even])

    default = FreeRunningMethod(problem, constants_without(WIGLEY))
    return measured, {DEFAULT: harmonics(default), LINEAR: harmonics(LinearMethod(problem))}


@dataclass(frozen=True)
class CutMatch:
    """How a computed cut stands to a measured one, over the stretch that no method masks. Lengths are over L."""

    method: str
    y: float
    stretch: tuple[float, float]
    """Abaft the fore perpendicular."""
    rms_ratio: float
    range_ratio: float
    """Of the distance from the highest crest to the deepest trough."""
    correlation: float
    shift: float
    """How far aft the computed waves would have to move to correlate best."""
    best_correlation: float


def dtmb_cuts(hull: Hull) -> Iterator[CutMatch]:
    speed = DTMB_FROUDE * math.sqrt(GRAVITY * DTMB_LENGTH)
    problem = Problem((PlacedHull(hull),), np.array([speed]), water=water_properties(15.0, 0.0))
    methods: dict[str, Method] = {
        DEFAULT: FreeRunningMethod(problem),
        LINEAR: LinearMethod(problem),
    }
    wakes = {name: Wake(each.sources(speed), speed, problem.waterway, hull.length) for name, each in methods.items()}
    bow = hull.length / 2
    for name, wake in wakes.items():
        for y, path in DTMB_CUTS.items():
            abaft, measured = np.loadtxt(path, delimiter=",", comments="%", unpack=True)
            front = min(each.front(y * DTMB_LENGTH) for each in wakes.values())
            first = (bow - front) / DTMB_LENGTH
            count = int((abaft.max() - first) / _STEP)
            along = first + _STEP * np.arange(1, count + 1)
            extra = round(_MOST_SHIFT / _STEP)
            x = Axis(bow - (along[-1] + _MOST_SHIFT) * DTMB_LENGTH, _STEP * DTMB_LENGTH, count + extra)
            computed = wake.elevation(x, np.array([y * DTMB_LENGTH]))[0, ::-1] / DTMB_LENGTH
            order = np.argsort(abaft)
            yield _match(name, y, along, np.interp(along, abaft[order], measured[order]), computed)


def _match(method: str, y: float, along: Floats, measured: Floats, longer: Floats) -> CutMatch:
    """`longer` is the computed cut, carried on past the end of the measured one."""
    count, most = len(measured), len(longer) - len(measured)

    def correlation(steps: int) -> float:
        ahead = max(steps, 0)
        return float(np.corrcoef(measured[ahead:], longer[ahead - steps : count - steps])[0, 1])

    best, computed = max(range(-most, most + 1), key=correlation), longer[:count]
    return CutMatch(
        method=method,
        y=y,
        stretch=(float(along[0]), float(along[-1])),
        rms_ratio=float(np.linalg.norm(computed) / np.linalg.norm(measured)),
        range_ratio=float(np.ptp(computed) / np.ptp(measured)),
        correlation=correlation(0),
        shift=best * _STEP,
        best_correlation=correlation(best),
    )
