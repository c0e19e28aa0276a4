"""Corrections to a model's speed for a tank's walls and floor. See docs/theory/tank-analysis.md, "Blockage"."""

import math

import numpy as np

from demihull.arrays import Floats

HIGHEST_DEPTH_FROUDE = 0.7
"""Schuster's and Tamura's formulas grow without bound towards the critical speed."""


def abdul_ghani(area_ratio: float) -> float:
    """Corrected speed over the carriage's, for a midship area that is this share of the tank's section."""
    return 1 / (1 - (1 + math.exp(-10 * area_ratio)) * area_ratio)


def schuster(area_ratio: float, depth_froude: Floats, viscous_share: Floats) -> Floats:
    """The same. `viscous_share` is the viscous resistance over the total."""
    return 1 + area_ratio / (1 - area_ratio - depth_froude**2) + (1 - viscous_share) * 2 / 3 * depth_froude**10


def tamura(area_ratio: float, depth_froude: Floats, length_over_width: float) -> Floats:
    """The same, for a model whose length is this multiple of the tank's width."""
    return np.asarray(1 + 0.67 * area_ratio * length_over_width**0.75 / (1 - depth_froude**2))
