"""Reads users' tank results: more models for a series, or the design's own demihull. See docs/reference/power.md."""

from dataclasses import dataclass, replace

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.hydro.constants import GRAVITY
from demihull.hydro.water import STANDARD_TEMPERATURE, water_properties
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Column, Table, read_table
from demihull.tables.sheet import shown
from demihull.units import temperature_scale
from demihull.wording import quoted
from demihull_solver.powering.measured import averaged
from demihull_solver.series.insel import DemihullTest
from demihull_solver.series.models import MODEL_VISCOSITY, MONOHULL, Curve, Model, Series, model_friction
from demihull_solver.series.user_tables import bounded, carried, check_version

MOST_MODELS = 100
_FROUDE, _SPEED = ("froude", "fn", "froude_number"), ("speed", "velocity")
_COEFFICIENT, _FORCE = ("total_coefficient", "ct"), ("resistance", "total_resistance", "drag")
_TEMPERATURE = (
    "temperature_c",
    "temperature",
    "water_temperature",
    "water_temperature_c",
    "water_temp",
    "temp",
    "temp_c",
)
_SEPARATION = ("separation_ratio", "s_l", "s_over_l")
_EXPECTED = ("model", "length", "wetted_area_m2", "form_factor", *_FROUDE, *_SPEED, *_COEFFICIENT, *_FORCE)


@dataclass(frozen=True, eq=False)
class _Runs:
    """A value for each row."""

    length: Floats
    wetted_area: Floats
    viscosity: Floats
    froude: Floats
    total: Floats


def read_demihull_test(content: bytes, file_name: str) -> DemihullTest:
    table = _table(content, file_name)
    one_model: list[object] = [None] * len(table.rows)
    if (column := table.find(*_SEPARATION)) and table.numbers(column, blank=MONOHULL).any():
        raise _refusal(table, "it has runs of a catamaran. Keep only those of one hull alone.")
    runs = _runs(table, one_model, hull_counts=1)
    froude, total = averaged(runs.froude, runs.total)
    if len(froude) < 2:
        raise _refusal(table, "it has one speed. Give at least two.")
    if np.ptp(runs.viscosity):
        raise _refusal(table, "its runs are at different temperatures. Correct them to one.")
    return DemihullTest(runs.length[0], runs.wetted_area[0], runs.viscosity[0], froude, total)


def with_more_models(series: Series, content: bytes, file_name: str) -> Series:
    """A curve in the file replaces any of the same model and separation."""
    table = _table(content, file_name)
    names = table.texts(name_column := table.column("model"))
    if "" in names:
        raise table.sheet.error(table.rows[names.index("")], name_column.index, "the model has no name. Give it one.")
    if len(set(names)) > MOST_MODELS:
        raise _refusal(table, f"it has {len(set(names))} models, and the limit is {MOST_MODELS}. Leave some out.")
    groups: list[object] = list(names)
    separations = bounded(table, table.column(*_SEPARATION), 0, 10, blank=MONOHULL)
    slenderness = carried(table, table.column("slenderness"), groups, 1, 50)
    ratios = carried(table, table.column("beam_draught_ratio"), groups, 0.1, 100)
    factors = carried(table, table.column("form_factor"), list(zip(names, separations, strict=True)), 1.001, 3)
    runs = _runs(table, groups, hull_counts=np.where(separations == MONOHULL, 1, 2))
    # Brought to the Reynolds numbers of the series' own models, as a ship would be.
    own_friction = np.array(
        [model_friction(*run) for run in zip(runs.froude, runs.length, runs.viscosity, strict=True)]
    )
    residuary = runs.total - factors * own_friction + (factors - 1) * model_friction(runs.froude)
    if (residuary <= 0).any():
        message = "the resistance is no more than the friction. Check it, or leave the run out."
        raise table.sheet.error(table.rows[int(residuary.argmin())], name_column.index, message)

    models = {model.name: model for model in series.models}
    for name in dict.fromkeys(names):
        rows = np.array(names) == name
        first = int(rows.argmax())
        area_ratio = runs.wetted_area[first] / runs.length[first] ** 2
        model = models.get(name, Model(name, slenderness[first], ratios[first], area_ratio, {}))
        for other in models.values():
            same_place = np.allclose([other.slenderness, other.beam_draught_ratio], [slenderness[first], ratios[first]])
            if same_place != (other.name == name):
                raise _refusal(
                    table,
                    f"model {name[:40]} shares its name or its place with {other.name[:40]}, of slenderness "
                    f"{other.slenderness:g} and B/T {other.beam_draught_ratio:g}. Give both the same, or neither.",
                )
        curves = dict(model.curves)
        for separation in np.unique(separations[rows]).tolist():
            chosen = rows & (separations == separation)
            froude, values = averaged(runs.froude[chosen], residuary[chosen] * area_ratio / model.area_ratio)
            curves[separation] = Curve(factors[chosen][0], froude, values)
        models[name] = replace(model, curves=curves)
    return replace(series, models=list(models.values()))


def _table(content: bytes, file_name: str) -> Table:
    table = read_table(content, file_name, expected=_EXPECTED)
    check_version(table)
    return table


def _runs(table: Table, models: list[object], hull_counts: Integers | int) -> _Runs:
    length = carried(table, table.column("length_m", "length"), models, 0.1, 1000, quantity="length")
    area = carried(table, table.column("wetted_area_m2"), models, 1e-3, 1e6)
    density, viscosity = np.full_like(length, 1000.0), np.full_like(length, MODEL_VISCOSITY)
    by_temperature, by_salinity = _temperature_column(table), table.find("salinity_g_kg", "salinity")
    if by_temperature or by_salinity:
        temperatures, salinities = np.full_like(length, STANDARD_TEMPERATURE), np.zeros_like(length)
        if by_temperature:
            temperatures = carried(table, by_temperature, models, 0, 40, quantity="temperature")
        if by_salinity:
            salinities = carried(table, by_salinity, models, 0, 42)
        waters = [water_properties(*each) for each in zip(temperatures, salinities, strict=True)]
        density, viscosity = np.array([(water.density, water.kinematic_viscosity) for water in waters]).T
    if column := table.find("density", "water_density", "rho", "ρ"):
        density = carried(table, column, models, 900, 1100, quantity="density")
    if column := table.find("viscosity_m2_s", "viscosity", "kinematic_viscosity", "nu", "ν"):
        viscosity = carried(table, column, models, 5e-7, 2e-6)
    unit_speed = np.sqrt(GRAVITY * length)
    speed_column = table.column(*_FROUDE, *_SPEED)
    if table.find(*_FROUDE):
        froude = table.numbers(speed_column)
    else:
        froude = table.numbers(speed_column, quantity="speed") / unit_speed
    column = table.column(*_COEFFICIENT, *_FORCE)
    _check(table, speed_column.index, froude, "the Froude number", 0.05, 3)
    if table.find(*_COEFFICIENT):
        total = table.numbers(column, quantity="ratio" if column.unit else None)
    else:
        unit_force = density / 2 * (froude * unit_speed) ** 2 * area * hull_counts
        total = table.numbers(column, quantity="force") / unit_force
    _check(table, column.index, total, "C_T", 0.001, 0.1)
    return _Runs(length, area, viscosity, froude, total)


def _temperature_column(table: Table) -> Column | None:
    """One that is named so, or else a T in degrees. Any other that looks like it is refused, and never passed over."""
    if column := table.find(*_TEMPERATURE):
        return column
    for column in table.columns:
        words = set(column.name.split("_"))
        if temperature_scale(column.unit) and words <= {"t", "tw", "w", "water", "tank"}:
            return column
    for column in table.columns:
        words = set(column.name.split("_"))
        if "air" not in words and (temperature_scale(column.unit) or any(each.startswith("temp") for each in words)):
            cure = f"If it is the water's, head it {quoted('temperature_c')}. If not, delete it."
            raise _refusal(table, f"{shown(column.heading)} looks like a temperature. {cure}")
    return None


def _check(table: Table, column: int, values: Floats, what: str, lowest: float, highest: float) -> None:
    for index in np.flatnonzero((values < lowest) | (values > highest)):
        message = (
            f"{what} comes to {values[index]:.3g}, outside {lowest:g} to {highest:g}. Check the value and its unit."
        )
        raise table.sheet.error(table.rows[index], column, message)


def _refusal(table: Table, message: str) -> InvalidInputError:
    return InvalidInputError(f"{table.sheet.source}: {message}", reason="TABLE_INVALID")
