"""Foresees how much work a solve is, to choose between answering at once, queueing and refusing.

Work is in nominal seconds: those of one core of the benchmark's machine, to within a factor of about two.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull_solver.kernel.lanes import WIDTH
from demihull_solver.kernel.sweep import FADE_PHASE, PHASE_A_PANEL
from demihull_solver.waves.resistance import PlacedSheet, Waterway
from demihull_solver.waves.spectrum import MOST_MODES

LIGHT_SECONDS = 0.1
MOST_SECONDS = 1800.0

# For one panel of eight waves.
_A_STATION, _A_HULL, _A_PAIR = 1.1e-9, 1e-8, 1e-8
# For the friction and the message.
_A_SPEED = 3e-6
# For the default method, at each speed that it solves.
_A_GRID_POINT, _A_BALANCED_SHAPE, _A_BALANCED_PAIR, _A_NEAR_WAVENUMBER = 4e-8, 1e-3, 1e-4, 1.5e-8
# Making the near field's tables costs as much as this many speeds.
_NEAR_FIELD_SPEEDS = 10


def wave_seconds(hulls: Sequence[PlacedSheet], speeds: Floats, waterway: Waterway, spectra: int) -> float:
    k0 = GRAVITY / speeds**2
    span = max(hull.x + hull.sheet.x[-1] for hull in hulls) - min(hull.x + hull.sheet.x[0] for hull in hulls)
    shortest = min(hull.sheet.x[-1] - hull.sheet.x[0] for hull in hulls)
    top = np.maximum(128 * k0, 4000 / shortest)

    def ky_reached(gap: float) -> Floats:
        slope = 1.5 * span / gap
        return np.asarray(np.minimum(top, 2 * np.maximum(FADE_PHASE / gap, k0 * slope * math.hypot(1, slope))))

    gaps = [gap for one, other in combinations(hulls, 2) if (gap := abs(one.y - other.y)) > 1e-6 * span]
    phase = np.sqrt(k0 * top) * span
    for gap in {min(gaps), max(gaps)} if gaps else ():
        phase += ky_reached(gap) * gap
    panels = 10 + phase / PHASE_A_PANEL
    if waterway.width < math.inf:
        wall_gap = max(waterway.width - 2 * max(abs(hull.y) for hull in hulls), 1e-6 * span)
        panels += 2 * ky_reached(wall_gap) * waterway.width / (math.pi * WIDTH)

    stations = sum(len(sheet.x) for sheet in {hull.sheet for hull in hulls})
    a_panel = stations * _A_STATION + len(hulls) * _A_HULL + math.comb(len(hulls), 2) * _A_PAIR
    a_spectrum = MOST_MODES * (stations * _A_STATION + len(hulls) * 10 * _A_HULL)
    return float(panels.sum() * a_panel + len(speeds) * _A_SPEED + spectra * a_spectrum)


def running_seconds(hulls: Sequence[PlacedSheet], near_wavenumbers: int, solved: float, speeds: int) -> float:
    """The default method's work apart from its wave sums, when it solves that many of the speeds."""
    sheets = {hull.sheet for hull in hulls}
    a_solve = sum(sheet.beam.size for sheet in sheets) * _A_GRID_POINT
    if near_wavenumbers:
        a_solve += len(sheets) * _A_BALANCED_SHAPE + len(sheets) ** 2 * _A_BALANCED_PAIR
    near_field = (solved + _NEAR_FIELD_SPEEDS) * near_wavenumbers * _A_NEAR_WAVENUMBER
    return solved * a_solve + near_field + 2 * speeds * _A_SPEED
