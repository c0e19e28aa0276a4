"""From a PredictRequest to a Problem, and to the method that is to solve it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from demihull.hydro.constants import GRAVITY
from demihull.hydro.friction import FrictionLine
from demihull.hydro.water import STANDARD_SALINITY, STANDARD_TEMPERATURE, WaterProperties, water_properties
from demihull.method_names import method_name
from demihull.runtime.errors import InvalidInputError
from demihull.v1 import common_pb2, solver_pb2
from demihull.wording import named, quoted
from demihull_solver.methods.attitude_table import AttitudeTable
from demihull_solver.methods.problem import INPUTS, Hull, PlacedHull, Problem, TransomModel
from demihull_solver.methods.protocol import Method
from demihull_solver.methods.registry import DEFAULT_METHOD, METHODS
from demihull_solver.waves.resistance import Waterway

METHOD_VALUES = {method_name(value): value for value in solver_pb2.Method.values()[1:]}
OF_EVERY_METHOD = frozenset(
    {"placements", "speeds_m_s", "froude_numbers", "water", "method", "friction_line", "spectrum_count"}
    | {"station_count", "waterline_count", "queue", "request_id"}
)


def method_used(request: solver_pb2.PredictRequest) -> "solver_pb2.Method.ValueType":
    return request.method or METHOD_VALUES[DEFAULT_METHOD]


def friction_line_used(request: solver_pb2.PredictRequest) -> "solver_pb2.FrictionLine.ValueType":
    return request.friction_line or solver_pb2.FRICTION_LINE_ITTC57


def method_of(request: solver_pb2.PredictRequest) -> type[Method]:
    if (name := method_name(method_used(request))) not in METHODS:
        raise InvalidInputError(
            f"This solver has no method {quoted(name)}. Set {named('method')} to {' or '.join(map(quoted, METHODS))}.",
            reason="FIELD_INVALID",
            field="method",
        )
    return METHODS[name]


def unheeded_fields(request: solver_pb2.PredictRequest) -> list[str]:
    """Those that are given, and that the request's method does not take."""
    taken = OF_EVERY_METHOD | method_of(request).inputs
    return [field.name for field, _ in request.ListFields() if field.name not in taken]


def refuse_unheeded_fields(request: solver_pb2.PredictRequest) -> None:
    for field in unheeded_fields(request):
        others = ["default" if name == DEFAULT_METHOD else name for name in METHODS if field in METHODS[name].inputs]
        cure = f"Leave it out, or use the {' or the '.join(others)} method." if others else "Leave it out."
        raise InvalidInputError(
            f"{named(field)} is not for the {method_name(method_used(request))} method, which "
            f"{method_of(request).description}. {cure}",
            reason="FIELD_INVALID",
            field=field,
        )


def filled_in(given: common_pb2.Water) -> common_pb2.Water:
    water = common_pb2.Water(temperature_c=STANDARD_TEMPERATURE, salinity_g_kg=STANDARD_SALINITY)
    water.MergeFrom(given)
    properties = water_properties(water.temperature_c, water.salinity_g_kg)
    water.density_kg_m3 = given.density_kg_m3 or properties.density
    water.kinematic_viscosity_m2_s = given.kinematic_viscosity_m2_s or properties.kinematic_viscosity
    return water


def problem_of(request: solver_pb2.PredictRequest, hulls: Mapping[str, Hull], water: common_pb2.Water) -> Problem:
    """`water` is the request's, filled in."""
    placed = tuple(
        PlacedHull(hulls[place.hull], place.x_m, place.y_m, place.sinkage_m, math.radians(place.trim_deg))
        for place in request.placements
    )
    unit_speed = math.sqrt(GRAVITY * max(each.hull.length for each in placed))
    line = solver_pb2.FrictionLine.Name(friction_line_used(request))
    given = {field.name: value for field, value in request.ListFields() if field.name in INPUTS}
    return Problem(
        hulls=placed,
        speeds=np.array(request.speeds_m_s) if request.speeds_m_s else np.array(request.froude_numbers) * unit_speed,
        waterway=Waterway(water.depth_m or math.inf, water.width_m or math.inf),
        water=WaterProperties(water.density_kg_m3, water.kinematic_viscosity_m2_s),
        friction_line=FrictionLine[line.removeprefix("FRICTION_LINE_")],
        spectrum_count=request.spectrum_count,
        **{INPUTS[name]: _translated(name, value, unit_speed) for name, value in given.items()},
    )


def _translated(field: str, value: Any, unit_speed: float) -> Any:
    """An input as the physics takes it. A number needs no case here, and a choice or a message needs one."""
    match field:
        case "transom_model":
            return TransomModel[solver_pb2.TransomModel.Name(value).removeprefix("TRANSOM_MODEL_")]
        case "measured_attitudes":
            speeds = np.array([row.speed_m_s + row.froude * unit_speed for row in value])
            return AttitudeTable.of(speeds, np.array([(row.sinkage_m, math.radians(row.trim_deg)) for row in value]))
    return math.radians(value) if field.endswith("_deg") else value
