"""The constants of the procedure, and their defaults. docs/reference/power.md gives the source of each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_solver.powering.bare_resistance import BareResistance

# The VWS Series '89: its parent's demihull and propeller, and the lengths for which its areas are taken as they are.
_PARENT_HULL_VOLUME = 111_600 / 1025 / 2
_PARENT_PROPELLER = 0.19 * 7
_SERIES_LENGTHS = (23.5, 60.0)

PROPELLER_ONLY = (
    "propeller_diameter_m",
    "shaft_angle_deg",
    "open_water_efficiency",
    "disc_efficiency_ratio",
    "propeller_scale_factor",
    "relative_rotative_efficiency",
)
WATERJET_ONLY = ("nozzle_diameter_m", "pump_efficiency", "inlet_loss", "nozzle_loss", "nozzle_height_m")


@dataclass(frozen=True, kw_only=True)
class Constants:
    """The fields of demihull.v1.PoweringOptions. None stands for a value that is worked out at each speed."""

    roughness_allowance: float = 0.0003
    air_drag_coefficient: float = 0.65
    frontal_area_m2: float = 98.5
    wind_speed_m_s: float = 3.34
    air_density_kg_m3: float = 1.226
    appendage_area_m2: float = 0.0
    appendage_form_factor: float = 1.5
    opening_area_m2: float = 0.06 + 0.098
    opening_drag_coefficient: float = 0.15
    sea_allowance: float = 0.02
    waterjets: bool = False
    propulsor_count: int = 2
    wake_fraction: float = 0.05
    thrust_deduction: float | None = None
    propulsive_efficiency: float | None = None
    mechanical_efficiency: float = 0.94
    available_power_w: float | None = None
    hump_margin: float = 0.1
    propeller_diameter_m: float = _PARENT_PROPELLER
    shaft_angle_deg: float = 0.0
    open_water_efficiency: float | None = None
    disc_efficiency_ratio: float = 0.8
    propeller_scale_factor: float = 1.04
    relative_rotative_efficiency: float = 0.96
    nozzle_diameter_m: float = _PARENT_PROPELLER / 2
    pump_efficiency: float = 0.9
    inlet_loss: float = 0.25
    nozzle_loss: float = 0.02
    nozzle_height_m: float = 0.0


def refuse_other_propulsor(given: Mapping[str, Any]) -> None:
    """Refuses a constant of the kind of propulsor that the craft does not have."""
    waterjets = given.get("waterjets", False)
    for name in PROPELLER_ONLY if waterjets else WATERJET_ONLY:
        if name in given:
            meant, kind = ("propellers", "waterjets") if waterjets else ("waterjets", "propellers")
            raise InvalidInputError(
                f"{named(f'powering.{name}')} is for {meant}, and the craft has {kind}. Leave it out, or set "
                f"{named('powering.propulsor')}.",
                field=f"powering.{name}",
            )


def constants_for(bare: BareResistance, **given: Any) -> Constants:
    """What is `given`, and for the rest the series' values, brought to this craft's size."""
    refuse_other_propulsor(given)
    series = Constants()
    shortest, longest = _SERIES_LENGTHS
    areas = (bare.length / min(max(bare.length, shortest), longest)) ** 2 * min(bare.hull_count, 2) / 2
    diameters = (bare.volume / bare.hull_count / _PARENT_HULL_VOLUME) ** (1 / 3)
    sized = Constants(
        roughness_allowance=0.0 if bare.holds_roughness else series.roughness_allowance,
        frontal_area_m2=series.frontal_area_m2 * areas,
        opening_area_m2=series.opening_area_m2 * areas,
        propulsor_count=bare.hull_count,
        thrust_deduction=0.0 if given.get("waterjets") else None,
        propeller_diameter_m=series.propeller_diameter_m * diameters,
        nozzle_diameter_m=series.nozzle_diameter_m * diameters,
    )
    return replace(sized, **given)
