"""From a model's coefficients to its ship's. See docs/theory/tank-analysis.md, "Extrapolation"."""

from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.friction import friction_coefficient
from demihull.hydro.water import WaterProperties

STANDARD_ROUGHNESS = 150e-6
"""[m]"""
_AIR_DENSITY, _AIR_DRAG_COEFFICIENT = 1.225, 0.8


@dataclass(frozen=True)
class Ship:
    length: float
    """[m]"""
    water: WaterProperties
    correlation_allowance: float | None = None
    roughness: float = STANDARD_ROUGHNESS
    frontal_area: float = 0.0
    """[m²] above water."""


def ship_coefficients(
    ship: Ship, speed: Floats, wetted_area: float, total: Floats, friction: Floats, form_factor: float | None
) -> dict[str, Floats]:
    """The ship's C_T at its `speed` [m/s] by each method, from the model's C_T and C_F. The area [m²] is the ship's."""
    reynolds = speed * ship.length / ship.water.kinematic_viscosity
    saved = friction - friction_coefficient(reynolds)
    allowance = ship.correlation_allowance
    coefficients = {"ittc57": total - saved + (allowance or 0.0)}
    if form_factor is not None:
        smooth = total - form_factor * saved
        roughness = 0.044 * (np.cbrt(ship.roughness / ship.length) - 10 / np.cbrt(reynolds)) + 0.000125
        correlation = (5.68 - 0.6 * np.log10(reynolds)) * 1e-3 if allowance is None else allowance
        air = _AIR_DRAG_COEFFICIENT * _AIR_DENSITY * ship.frontal_area / (ship.water.density * wetted_area)
        coefficients |= {"ittc78": smooth + roughness + correlation + air, "form_factor": smooth + (allowance or 0.0)}
    return coefficients
