"""From resistance to thrust and efficiency. See docs/theory/powering.md, "Propellers" and "Waterjets"."""

import math
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull_solver.powering.bare_resistance import BareResistance
from demihull_solver.powering.constants import Constants

# Müller-Graf and others find over 0.1 at the hump, and under 0.05 from a volumetric Froude number of 1.5 to 2.
_THRUST_DEDUCTION = ((1.5, 2.0), (0.1, 0.05))
# That of their propeller at its best. A lighter loading gains nothing, because the blades' friction takes over.
_BEST_IDEAL_EFFICIENCY = 0.73 / 0.8


@dataclass(frozen=True, eq=False)
class Interaction:
    """Values at each speed, as from self-propulsion tests, that take the place of the constants."""

    wake_fraction: Floats | None = None
    thrust_deduction: Floats | None = None
    propulsive_efficiency: Floats | None = None


@dataclass(frozen=True, eq=False)
class Propulsion:
    """At each speed, under the names of demihull.v1.PowerPoint."""

    wake_fraction: Floats
    thrust_deduction: Floats
    hull_efficiency: Floats
    propulsive_efficiency: Floats
    thrust_n: Floats
    kt_over_j_squared: Floats | None = None
    open_water_efficiency: Floats | None = None
    jet_speed_m_s: Floats | None = None
    jet_flow_m3_s: Floats | None = None


def propulsion(bare: BareResistance, resistance: Floats, constants: Constants, known: Interaction) -> Propulsion:
    """Of the propulsors that overcome this `resistance` [N]."""
    ones = np.ones_like(bare.speeds)
    wake = ones * constants.wake_fraction if known.wake_fraction is None else known.wake_fraction
    if known.thrust_deduction is not None:
        deduction = known.thrust_deduction
    elif constants.thrust_deduction is not None:
        deduction = ones * constants.thrust_deduction
    else:
        deduction = np.interp(bare.volumetric_froude, *_THRUST_DEDUCTION)
    efficiency = known.propulsive_efficiency
    if efficiency is None and constants.propulsive_efficiency is not None:
        efficiency = ones * constants.propulsive_efficiency
    drive = _waterjets if constants.waterjets else _propellers
    return drive(bare, resistance / constants.propulsor_count, constants, wake, deduction, efficiency)


def _propellers(
    bare: BareResistance, load: Floats, constants: Constants, w: Floats, t: Floats, efficiency: Floats | None
) -> Propulsion:
    forward_share = (1 - t) * np.cos(math.radians(constants.shaft_angle_deg) + bare.trim)
    thrust = load / forward_share
    hull_efficiency = forward_share / (1 - w)
    demand = thrust / (bare.water.density * (constants.propeller_diameter_m * bare.speeds * (1 - w)) ** 2)
    open_water = None
    if efficiency is None:
        if constants.open_water_efficiency is None:
            ideal = 2 / (1 + np.sqrt(1 + 8 / math.pi * demand))
            open_water = constants.disc_efficiency_ratio * np.minimum(ideal, _BEST_IDEAL_EFFICIENCY)
        else:
            open_water = np.full_like(demand, constants.open_water_efficiency)
        efficiency = (
            open_water * constants.propeller_scale_factor * hull_efficiency * constants.relative_rotative_efficiency
        )
    return Propulsion(w, t, hull_efficiency, efficiency, thrust, demand, open_water)


def _waterjets(
    bare: BareResistance, load: Floats, constants: Constants, w: Floats, t: Floats, efficiency: Floats | None
) -> Propulsion:
    thrust = load / (1 - t)
    density, area = bare.water.density, math.pi / 4 * constants.nozzle_diameter_m**2
    inflow = bare.speeds * (1 - w)
    jet = inflow / 2 + np.sqrt(inflow**2 / 4 + thrust / (density * area))
    flow = jet * area
    if efficiency is None:
        gained = (1 + constants.nozzle_loss) * jet**2 / 2 - (1 - constants.inlet_loss) * inflow**2 / 2
        delivered = density * flow * (gained + GRAVITY * constants.nozzle_height_m) / constants.pump_efficiency
        efficiency = load * bare.speeds / delivered
    return Propulsion(w, t, (1 - t) / (1 - w), efficiency, thrust, jet_speed_m_s=jet, jet_flow_m3_s=flow)
