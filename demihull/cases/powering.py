"""The constants of the powering."""

import math
import re
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, TypedDict

from demihull import units
from demihull.cases.case_file import TOP_KEYS
from demihull.cases.forms import Amount, Count, Number, Text
from demihull.cases.inputs import Input, Values, fill, inputs_of, within
from demihull.cases.speeds import one_speed
from demihull.cases.toml_tables import Keys, as_key
from demihull.runtime.errors import InvalidInputError
from demihull.v1.powering_pb2 import PROPULSOR_PROPELLER, PoweringOptions
from demihull.wording import quoted

WITH_UNITS = ("brake_power", "wind_speed")
"""These may be numbers, or text with a unit."""

_POWER = re.compile(r"(?:(\d{1,2})\s*[x×]\s*)?((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)")
_GROUPS = ("Engines", "Allowances", "Propulsion", "Propellers", "Waterjets")
_engines, _trials, _any, _screws, _jets = (partial(Input, group) for group in _GROUPS)


def _power(text: str, label: str) -> float:
    match = _POWER.fullmatch(text.strip().lower())
    if not match or not (watts := units.factor("power", match[3] or "W")) or not 0 < float(match[2]) < math.inf:
        raise InvalidInputError(f"{label} is {text[:40]!r}. Write it as 4000kW, 2x2000kW, 4MW, 5400hp, or in watts.")
    return int(match[1] or 1) * float(match[2]) * watts


def _wind(text: str, label: str) -> float:
    if re.fullmatch(r"[+-]?0+\.?0*\s*(kn|m/s)?", text := text.strip()):
        return 0.0
    return -one_speed(text[1:], label) if text.startswith("-") else one_speed(text, label)


def _propulsor(text: str, label: str) -> str:
    return text.strip()[:-1] if text.strip().lower().endswith(("propellers", "jets")) else text


class PoweringInputs(TypedDict, total=False):
    brake_power: Annotated[
        Amount, _engines("available_power_w", "Find the speed on this, for all engines: 4000kW.", parse=_power)
    ]
    hump_margin: Annotated[Number, _engines("hump_margin", "Warn of less reserve at the hump. Default 0.1.", "SHARE")]
    mechanical_efficiency: Annotated[
        Number, _engines("mechanical_efficiency", "Of gears and shafts. Default 0.94.", "η")
    ]
    roughness: Annotated[Number, _trials("roughness_allowance", "ΔC_F. Default 0.0003.", "ΔCF")]
    frontal_area: Annotated[Number, _trials("frontal_area_m2", "Above water. Default: 98.5, scaled.")]
    air_drag_coefficient: Annotated[Number, _trials("air_drag_coefficient", "On that area. Default 0.65.")]
    wind_speed: Annotated[Amount, _trials("wind_speed_m_s", "From ahead; also 15kn. Default 3.34.", parse=_wind)]
    air_density: Annotated[Number, _trials("air_density_kg_m3", "Default 1.226.")]
    appendage_area: Annotated[Number, _trials("appendage_area_m2", "Wetted, of all rudders and shafts. Default 0.")]
    appendage_form_factor: Annotated[Number, _trials("appendage_form_factor", "1 + k. Default 1.5.", "1+K")]
    opening_area: Annotated[Number, _trials("opening_area_m2", "Of anodes and openings. Default: 0.158, scaled.")]
    opening_drag_coefficient: Annotated[Number, _trials("opening_drag_coefficient", "Default 0.15.")]
    sea_allowance: Annotated[Number, _trials("sea_allowance", "Added in waves. Default 0.02, for ripples.", "SHARE")]
    propulsor: Annotated[Text, _any("propulsor", "propeller (default) or waterjet.", "KIND", parse=_propulsor)]
    propulsor_count: Annotated[Count, _any("propulsor_count", "Default: one for each hull.", parse=within(1, 64))]
    wake_fraction: Annotated[Number, _any("wake_fraction", "Taylor's. Default 0.05.", "W")]
    thrust_deduction: Annotated[
        Number, _any("thrust_deduction", "Default: 0.1 at the hump, then 0.05; 0 for waterjets.", "T")
    ]
    propulsive_efficiency: Annotated[
        Number, _any("propulsive_efficiency", "η_D at every speed. Default: worked out.", "η")
    ]
    propeller_diameter: Annotated[Number, _screws("propeller_diameter_m", "Default: 1.33, scaled.")]
    shaft_angle: Annotated[Number, _screws("shaft_angle_deg", "At rest. Default 0.")]
    open_water_efficiency: Annotated[
        Number, _screws("open_water_efficiency", "η_0 of the model. Default: from the loading.", "η")
    ]
    disc_efficiency_ratio: Annotated[
        Number, _screws("disc_efficiency_ratio", "η_0 over an ideal disc's. Default 0.8.", "SHARE")
    ]
    propeller_scale_factor: Annotated[Number, _screws("propeller_scale_factor", "η_0, ship over model. Default 1.04.")]
    relative_rotative_efficiency: Annotated[Number, _screws("relative_rotative_efficiency", "η_R. Default 0.96.", "η")]
    nozzle_diameter: Annotated[Number, _jets("nozzle_diameter_m", "Default: 0.665, scaled.")]
    pump_efficiency: Annotated[Number, _jets("pump_efficiency", "Default 0.9.", "η")]
    inlet_loss: Annotated[Number, _jets("inlet_loss", "Of the inflow's energy. Default 0.25.", "SHARE")]
    nozzle_loss: Annotated[Number, _jets("nozzle_loss", "Of the jet's energy. Default 0.02.", "SHARE")]
    nozzle_height: Annotated[Number, _jets("nozzle_height_m", "Above the water. Default 0.")]


POWERING = inputs_of(PoweringInputs)
_KEYS = Keys({name: each.kind for name, each in POWERING.items()}, TOP_KEYS)


def powering_options(values: Values, table: Mapping[str, Any] | None = None, place: str = "") -> PoweringOptions:
    """From the [powering] `table` of the case at `place`, if there is one, and the `values`, which count for more."""
    options, later, place = PoweringOptions(), fill(PoweringOptions(), POWERING, values), f"{place}, [powering]"
    if table:
        written = {key: str(value) if as_key(key) in WITH_UNITS else value for key, value in table.items()}
        fill(options, POWERING, _KEYS.checked(written, place), lambda name: f"{place}: {quoted(name)}")
    if later.propulsor and later.propulsor != (options.propulsor or PROPULSOR_PROPELLER):
        for each in POWERING.values():
            if each.group in ("Propellers", "Waterjets"):
                options.ClearField(each.field)  # type: ignore[arg-type]
    options.MergeFrom(later)
    return options
