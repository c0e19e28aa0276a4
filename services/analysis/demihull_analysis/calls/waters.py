"""The water of a request, filled in from the file and from the standards."""

import math
import re
from collections.abc import Callable
from functools import cache

import numpy as np

from demihull.hydro.water import STANDARD_TEMPERATURE, WaterProperties, water_properties
from demihull.runtime.errors import InvalidInputError
from demihull.tables.sheet import shown
from demihull.v1.common_pb2 import Water
from demihull.wording import named
from demihull_analysis.findings import Findings
from demihull_analysis.limits import MAX_SERIES_RUNS
from demihull_analysis.records.columns import Columns
from demihull_analysis.records.recording import Channel, number_in
from demihull_analysis.records.units import factor_of
from demihull_analysis.waves.tank import Tank

TEMPERATURE_ASSUMED = "TEMPERATURE_ASSUMED"
# Each field, its key in a file, and the bounds within which the file is believed.
_STATED = (
    ("temperature_c", "water_temperature_c", 0.0, 40.0),
    ("salinity_g_kg", "water_salinity_g_kg", 0.0, 42.0),
    ("density_kg_m3", "water_density_kg_m3", 500.0, 2000.0),
    ("depth_m", "tank_depth_m", 1e-3, 1e4),
    ("width_m", "tank_width_m", 1e-3, 1e4),
)
# The words of a heading that suggest each field.
_LOOKS_LIKE = {
    "temperature_c": ("temperature", r"temp|[a-z]*temp[eé]ratu[a-z]*|watertemp|t_water"),
    "density_kg_m3": ("density", "density|dens|rho|rhow|ρ"),
    "kinematic_viscosity_m2_s": ("viscosity", "viscosity|visc|nu|ν"),
    "salinity_g_kg": ("salinity", "salinity"),
    "depth_m": ("depth", "(water|tank)_depth"),
}
_LETTERS = (("t",), ("tw",), ("tmp",), ("k",))
_NOT_THE_TANKS = r"(^|_)(air|ambient|room|ship|cjc|motor|amplifier|board|cpu|cell|bearing|oil|spectral)(_|$)"


def tank_water(given: Water, findings: Findings, columns: Columns | None = None) -> Water:
    """Fresh and at 15 °C, unless the request or the file says otherwise."""
    water = Water()
    if columns is not None:
        for field, key, lowest, highest in _STATED:
            if (value := number_in(columns.recording.attributes, key)) is not None and lowest <= value <= highest:
                setattr(water, field, value)
        if (measured := _measured_temperature(columns)) is not None:
            water.temperature_c = measured
    water.MergeFrom(given)
    if columns is not None:
        _tell_what_is_passed_over(water, findings, columns)
    if not water.HasField("temperature_c"):
        findings.note(TEMPERATURE_ASSUMED, f"The water is taken to be at {STANDARD_TEMPERATURE:g} °C.")
    return filled(water, 0.0)


def filled(given: Water, default_salinity: float) -> Water:
    water = Water(temperature_c=STANDARD_TEMPERATURE, salinity_g_kg=default_salinity)
    water.MergeFrom(given)
    standard = water_properties(water.temperature_c, water.salinity_g_kg)
    water.density_kg_m3 = water.density_kg_m3 or standard.density
    water.kinematic_viscosity_m2_s = water.kinematic_viscosity_m2_s or standard.kinematic_viscosity
    return water


def at_any_temperature(water: Water) -> Callable[[float], WaterProperties]:
    """A density or a viscosity that was given holds at the water's own temperature, and is scaled from there."""
    own = water_properties(water.temperature_c, water.salinity_g_kg)

    @cache
    def properties(temperature: float) -> WaterProperties:
        other = water_properties(temperature, water.salinity_g_kg)
        return WaterProperties(
            other.density * water.density_kg_m3 / own.density,
            other.kinematic_viscosity * water.kinematic_viscosity_m2_s / own.kinematic_viscosity,
        )

    return properties


def tank_of(water: Water, findings: Findings, *, needs_depth: bool = False) -> Tank:
    for name in ("width", "depth") if needs_depth else ("width",):
        if not 0.01 <= getattr(water, f"{name}_m") <= 1000:
            problem = f"this needs the tank's {name}, from 0.01 to 1000 m. Give {named(f'water.{name}_m')}."
            raise findings.refusal("MISSING_TANK", problem, f"water.{name}_m")
    if not water.depth_m:
        findings.note("DEPTH_ASSUMED", "The tank is taken to be deep.")
    return Tank(water.width_m, water.depth_m or math.inf)


def _measured_temperature(columns: Columns) -> float | None:
    """From a channel that can only be the water's. One that is of no use must not cost the run."""
    found = columns.candidates("temperature")
    if len(found) != 1 or found[0].attributes.get("is_text"):
        return None
    if found[0].unit and not (columns.has_unit("temperature") or factor_of(found[0].unit, "temperature")):
        return None
    values = columns.values("temperature")
    plausible = values[(values > 0) & (values < 40)]
    return float(np.median(plausible)) if 2 * len(plausible) > np.isfinite(values).sum() else None


def _tell_what_is_passed_over(water: Water, findings: Findings, columns: Columns) -> None:
    """Where a default is about to be taken for something that the file seems to state."""
    channels = [each for each in columns.recording.channels if each.count and not each.attributes.get("is_text")]
    facts = {key: value for key, value in columns.recording.attributes.items() if re.search(r"\d", str(value)[:100])}
    for field, (what, pattern) in _LOOKS_LIKE.items():
        names = [
            each.heading
            for each in channels
            if _is_of_water("_".join(each.words), pattern)
            or (field == "temperature_c" and _is_of_water("_".join(each.words), ".*") and factor_of(each.unit, what))
            or (field == "temperature_c" and each.words in _LETTERS and _could_be_degrees(each))
        ]
        names += [key for key in facts if _is_of_water(key, pattern)]
        if names and not water.HasField(field):  # type: ignore[arg-type]
            cure = f"give {named(f'water.{field}')}"
            cure += (
                f", or {named('column', 'temperature=NAME')} and its {named('unit')}" if what == "temperature" else ""
            )
            message = f"{shown(names[0])} looks like the water's {what}, and is not used. If it is that, {cure}."
            findings.warn("WATER_NOT_READ", message)


def _is_of_water(name: str, pattern: str) -> bool:
    return bool(re.search(rf"(^|_)({pattern})(_|$)", name)) and not re.search(_NOT_THE_TANKS, name)


def _could_be_degrees(channel: Channel) -> bool:
    """A T with no unit may be the time or the draught too."""
    if channel.unit or channel.is_clock or channel.count > MAX_SERIES_RUNS:
        return False
    try:
        values = channel.read()
    except InvalidInputError:
        return False
    return bool(np.all(values > 3) and np.ptp(values) < 10)
