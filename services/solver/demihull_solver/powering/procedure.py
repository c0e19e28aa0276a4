"""The conventional procedure of Müller-Graf, Radojčić and Simić (2002)."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from demihull.arrays import Floats
from demihull.hydro.constants import KNOT
from demihull.notices import Notice
from demihull.wording import named
from demihull_solver.powering.allowances import TrialResistance, trial_resistance
from demihull_solver.powering.bare_resistance import BareResistance
from demihull_solver.powering.constants import Constants
from demihull_solver.powering.propulsors import Interaction, Propulsion, propulsion


@dataclass(frozen=True, eq=False)
class Power:
    """Powers [W] of the whole craft at each speed."""

    bare: BareResistance
    resistance: TrialResistance
    propulsion: Propulsion
    effective: Floats
    delivered: Floats
    brake: Floats


def power(bare: BareResistance, constants: Constants, known: Interaction | None = None) -> Power:
    resistance = trial_resistance(bare, constants)
    total = resistance.total
    driven = propulsion(bare, total, constants, known or Interaction())
    effective = total * bare.speeds
    delivered = effective / driven.propulsive_efficiency
    return Power(bare, resistance, driven, effective, delivered, delivered / constants.mechanical_efficiency)


def brake_band(bare: BareResistance, constants: Constants) -> list[Floats]:
    """The brake power [W] at the low and at the high resistance, if the method has them."""
    return [power(replace(bare, resistance=edge), constants).brake for edge in bare.band or ()]


def assumptions(result: Power, constants: Constants, given: Collection[str]) -> list[Notice]:
    """Of the defaults that are only guesses at this craft, those that matter. `given` names what the user set."""
    notices = []
    top = int(result.bare.speeds.argmax())
    at_top = f"at {result.bare.speeds[top] / KNOT:.3g} kn"
    if "frontal_area_m2" not in given and constants.air_drag_coefficient:
        share = result.resistance.air[top] / result.resistance.total[top]
        message = (
            f"The frontal area is taken as {constants.frontal_area_m2:.3g} m², which makes air {share:.0%} of the "
            f"resistance {at_top}. Give {named('powering.frontal_area_m2')}."
        )
        notices.append(Notice("FRONTAL_AREA_ASSUMED", message))
    efficiency = f"a propulsive efficiency of {result.propulsion.propulsive_efficiency[top]:.2f} {at_top}"
    if not {"propulsive_efficiency", "open_water_efficiency"} & set(given):
        if constants.waterjets:
            message = (
                f"Momentum theory gives {efficiency}, for {constants.propulsor_count} × "
                f"{constants.nozzle_diameter_m:.3g} m nozzles. Check it against the maker's curves, or give "
                f"{named('powering.propulsive_efficiency')}."
            )
        else:
            message = (
                f"Propellers as good as the VWS series', {constants.propulsor_count} × "
                f"{constants.propeller_diameter_m:.3g} m and free of cavitation, give {efficiency}. Once they are "
                f"chosen, give {named('powering.open_water_efficiency')}."
            )
        notices.append(Notice("EFFICIENCY_ASSUMED", message))
    if not constants.waterjets and "appendage_area_m2" not in given:
        message = f"There is no drag of rudders, shafts or brackets. Give {named('powering.appendage_area_m2')}."
        notices.append(Notice("NO_APPENDAGES", message))
    return notices
