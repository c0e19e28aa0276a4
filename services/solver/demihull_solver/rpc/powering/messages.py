"""Powering, from and to the messages of powering.proto."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from demihull import __version__
from demihull.arrays import Booleans, Floats
from demihull.v1 import common_pb2, powering_pb2
from demihull_solver.powering.constants import PROPELLER_ONLY, WATERJET_ONLY, Constants
from demihull_solver.powering.procedure import Power, brake_band
from demihull_solver.powering.speed_reached import Reach, first_speed, reach, reach_with_gaps


def given_constants(options: powering_pb2.PoweringOptions) -> dict[str, Any]:
    """What the user set, under the names of Constants."""
    given = {field.name: value for field, value in options.ListFields()}
    if given.pop("propulsor", None) == powering_pb2.PROPULSOR_WATERJET:
        given["waterjets"] = True
    return given


def power_curve(result: Power, constants: Constants, method: str, water: common_pb2.Water) -> powering_pb2.PowerCurve:
    bare = result.bare
    curve = powering_pb2.PowerCurve(
        method=method,
        version=__version__,
        powering=_as_used(constants),
        water=water,
        reference_length_m=bare.length,
        displacement_kg=bare.volume * bare.water.density,
        hull_count=bare.hull_count,
    )
    columns: dict[str, Floats | Booleans | None] = {
        "froude": bare.froude,
        "speed_m_s": bare.speeds,
        "effective_power_w": result.effective,
        "delivered_power_w": result.delivered,
        "brake_power_w": result.brake,
        "total_resistance_n": result.resistance.total,
        **{f"{part}_resistance_n": forces for part, forces in vars(result.resistance).items()},
        **vars(result.propulsion),
        **dict(zip(("brake_power_low_w", "brake_power_high_w"), brake_band(bare, constants), strict=False)),
        "no_equilibrium": bare.unbalanced,
    }
    add_points(curve.points, columns)
    return curve


def add_points(points: Any, columns: Mapping[str, Floats | Booleans | None]) -> None:
    """Adds a message for each row to a repeated field. A column that is None stays unset."""
    filled = {name: column for name, column in columns.items() if column is not None}
    for name, column in filled.items():
        if not np.isfinite(column).all():
            raise ArithmeticError(f"{name} is not finite")
    for row in zip(*(column.tolist() for column in filled.values()), strict=True):
        points.add(**dict(zip(filled, row, strict=True)))


def reach_of(result: Power, constants: Constants, available: float) -> Reach:
    bare = result.bare
    if bare.unbalanced is not None:
        return reach_with_gaps(bare.speeds, result.brake, bare.unbalanced, available)
    unit_speed = bare.speeds[0] / bare.froude[0]
    reached = reach(bare.speeds, result.brake, bare.resistance, available, constants.hump_margin, unit_speed)
    if bare.band is None:
        return reached
    fastest, slowest = (first_speed(bare.speeds, needed, available) for needed in brake_band(bare, constants))
    return replace(reached, speed_low_m_s=slowest, speed_high_m_s=fastest)


def speed_reached(reached: Reach) -> powering_pb2.SpeedReached:
    return powering_pb2.SpeedReached(**{name: value for name, value in vars(reached).items() if name != "warnings"})


def _as_used(constants: Constants) -> powering_pb2.PoweringOptions:
    unused = {"waterjets", *(PROPELLER_ONLY if constants.waterjets else WATERJET_ONLY)}
    return powering_pb2.PoweringOptions(
        propulsor=powering_pb2.PROPULSOR_WATERJET if constants.waterjets else powering_pb2.PROPULSOR_PROPELLER,
        **{name: value for name, value in asdict(constants).items() if name not in unused},
    )
