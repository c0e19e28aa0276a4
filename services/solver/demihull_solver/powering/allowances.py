"""What trials add to the resistance of the bare hulls. See docs/theory/powering.md, "Resistance on trials"."""

from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.friction import LOWEST_REYNOLDS, friction_coefficient
from demihull_solver.powering.bare_resistance import BareResistance
from demihull_solver.powering.constants import Constants


@dataclass(frozen=True, eq=False)
class TrialResistance:
    """Forces [N] at each speed."""

    bare: Floats
    roughness: Floats
    appendage: Floats
    air: Floats
    opening: Floats
    sea: Floats

    @property
    def total(self) -> Floats:
        return self.bare + self.roughness + self.appendage + self.air + self.opening + self.sea


def trial_resistance(bare: BareResistance, constants: Constants) -> TrialResistance:
    pressure = bare.water.density / 2 * bare.speeds**2
    roughness = pressure * bare.wetted_area * constants.roughness_allowance
    reynolds = np.maximum(bare.speeds * bare.length / bare.water.kinematic_viscosity, LOWEST_REYNOLDS)
    appendage = (
        pressure * constants.appendage_area_m2 * constants.appendage_form_factor * friction_coefficient(reynolds)
    )
    # A wind that overtakes the craft is given no credit for pushing it.
    air_pressure = constants.air_density_kg_m3 / 2 * np.maximum(bare.speeds + constants.wind_speed_m_s, 0) ** 2
    return TrialResistance(
        bare=bare.resistance,
        roughness=roughness,
        appendage=appendage,
        air=air_pressure * constants.air_drag_coefficient * constants.frontal_area_m2,
        opening=pressure * constants.opening_drag_coefficient * constants.opening_area_m2,
        sea=constants.sea_allowance * (bare.resistance + roughness + appendage),
    )
