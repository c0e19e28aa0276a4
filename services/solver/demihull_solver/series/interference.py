"""Insel's τ from thin-ship theory."""

from collections.abc import Callable

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull_solver.methods.immersion import float_hulls
from demihull_solver.methods.problem import Hull, PlacedHull, Problem
from demihull_solver.series.design import Design
from demihull_solver.waves.resistance import PlacedSheet, SourceSheet, Waterway, wave_resistance


def theoretical_interference(design: Design, lines: Hull | None) -> Callable[[Floats], Floats]:
    """Gives τ at Froude numbers, for the design's lines at rest or else for a Wigley hull of its length and draught."""
    length, separation = design.need("τ from theory", "length_m", "separation_m")
    if lines:
        (floating,) = float_hulls(Problem((PlacedHull(lines),), np.ones(1)), 0.0, 0.0)
        sheet = floating.sources.sheet
    else:
        # The beam cancels out of the ratio.
        (draught,) = design.need("τ from theory", "draught_m")
        x, z = np.linspace(-1, 1, 41), np.linspace(-1, 0, 21)
        sheet = SourceSheet(x * length / 2, z * draught, np.outer(1 - x**2, 1 - z**2) * draught, np.zeros_like(x))
    pair = [PlacedSheet(sheet, y=side * separation / 2) for side in (1, -1)]

    def interference(froude: Floats) -> Floats:
        waves = wave_resistance(pair, froude * (GRAVITY * length) ** 0.5, Waterway(), 1.0)
        return waves.together / waves.alone

    return interference
