"""From a prediction or a measured curve to a PowerCurve. The service, batches and comparisons share this one path."""

from operator import attrgetter

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.water import WaterProperties
from demihull.method_names import method_name
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages, notices_of
from demihull.v1 import common_pb2, powering_pb2, solver_pb2
from demihull.wording import named
from demihull_solver.powering.bare_resistance import BareResistance
from demihull_solver.powering.constants import constants_for
from demihull_solver.powering.measured import ROUNDING, averaged, interpolated
from demihull_solver.powering.procedure import assumptions, power
from demihull_solver.rpc.powering.messages import given_constants, power_curve, reach_of, speed_reached
from demihull_solver.rpc.prediction.problems import filled_in

_PREDICTED = attrgetter(
    "speed_m_s",
    "total_resistance_n",
    "wetted_area_m2",
    "trim_deg",
    "total_resistance_low_n",
    "total_resistance_high_n",
    "no_equilibrium",
)


def power_of(
    prediction: solver_pb2.Prediction,
    options: powering_pb2.PoweringOptions,
    sweep: solver_pb2.Prediction | None = None,
) -> powering_pb2.PowerCurve:
    """The speed reached is looked for in `sweep`, or else in the prediction itself."""
    bare = _predicted(prediction, "prediction")
    searched = bare if sweep is None else _predicted(sweep, "sweep")
    if (searched.length, searched.volume, searched.water) != (bare.length, bare.volume, bare.water):
        raise InvalidInputError(
            f"{named('sweep')} is of another craft or water than {named('prediction')}. Give the same.", field="sweep"
        )
    method = method_name(prediction.method)
    warnings = list(notices_of(prediction.warnings))
    curve = _powered(bare, searched, options, method, prediction.water, warnings)
    for point, predicted in zip(curve.points, prediction.points, strict=True):
        point.froude = predicted.froude
    return curve


def power_of_measured(
    measured: powering_pb2.MeasuredResistance, options: powering_pb2.PoweringOptions
) -> powering_pb2.PowerCurve:
    speeds, resistance = averaged(np.array(measured.speeds_m_s), np.array(measured.resistances_n))
    wanted = np.array(measured.wanted_speeds_m_s) if measured.wanted_speeds_m_s else speeds
    if (outside := wanted[(wanted < speeds[0] * (1 - ROUNDING)) | (wanted > speeds[-1] * (1 + ROUNDING))]).size:
        raise InvalidInputError(
            f"{outside[0]:.4g} m/s is outside the measured curve, which runs from {speeds[0]:.4g} to "
            f"{speeds[-1]:.4g} m/s. Give speeds within it.",
            reason="OUT_OF_RANGE",
            field="measured.wanted_speeds_m_s",
        )
    water = filled_in(measured.water)
    _refuse_another_scale(resistance / (water.density_kg_m3 / 2 * speeds**2 * measured.wetted_area_m2))

    def at(chosen: Floats) -> BareResistance:
        return BareResistance(
            speeds=chosen,
            resistance=interpolated(speeds, resistance / speeds**2, chosen) * chosen**2,
            wetted_area=measured.wetted_area_m2,
            length=measured.length_m,
            volume=measured.displacement_kg / water.density_kg_m3,
            hull_count=measured.hull_count,
            water=properties_of(water),
        )

    warnings = []
    if not options.HasField("roughness_allowance"):
        message = (
            "Roughness is added to the measured curve. If the curve has a correlation allowance in it already, set "
            f"{named('powering.roughness_allowance')} to 0."
        )
        warnings.append(Notice("ROUGHNESS_ADDED", message))
    return _powered(at(wanted), at(speeds), options, "measured", water, warnings)


def properties_of(water: common_pb2.Water) -> WaterProperties:
    return WaterProperties(water.density_kg_m3, water.kinematic_viscosity_m2_s)


def _powered(
    bare: BareResistance,
    searched: BareResistance,
    options: powering_pb2.PoweringOptions,
    method: str,
    water: common_pb2.Water,
    warnings: list[Notice],
) -> powering_pb2.PowerCurve:
    given = given_constants(options)
    constants = constants_for(bare, **given)
    result = power(bare, constants)
    curve = power_curve(result, constants, method, water)
    warnings = [*warnings, *assumptions(result, constants, given)]
    if constants.available_power_w is not None:
        reached = reach_of(power(searched, constants), constants, constants.available_power_w)
        curve.speed_reached.CopyFrom(speed_reached(reached))
        warnings += reached.warnings
    curve.warnings.extend(notice_messages(warnings))
    return curve


def _refuse_another_scale(coefficients: Floats) -> None:
    """No hull has a C_T below that of a smooth plate, nor a hundred times that."""
    if not 0.001 < (typical := float(np.median(coefficients))) < 0.1:
        raise InvalidInputError(
            f"The measured curve has a resistance coefficient of about {typical:.2g} on this wetted area, where hulls "
            "have 0.001 to 0.1. Check its units, and that it is for the whole craft at full scale.",
            reason="CURVE_IMPLAUSIBLE",
            field="measured.resistances_n",
        )


def _predicted(prediction: solver_pb2.Prediction, field: str) -> BareResistance:
    rows = list(map(_PREDICTED, prediction.points))
    table = np.array(rows, dtype=float).reshape(-1, 7)
    water = properties_of(prediction.water)
    sizes = [prediction.reference_length_m, prediction.displacement_kg, len(prediction.placements), len(rows)]
    positive = np.concatenate([table[:, :3].ravel(), sizes, list(vars(water).values())])
    if not (np.isfinite(table).all() and np.isfinite(positive).all() and (positive > 0).all()):
        raise InvalidInputError(f"{named(field)} is not whole. Give it as Predict returned it.", field=field)
    speeds, resistance, areas, trim, low, high, unbalanced = table.T
    return BareResistance(
        speeds=speeds,
        resistance=resistance,
        wetted_area=areas,
        length=prediction.reference_length_m,
        volume=prediction.displacement_kg / water.density,
        hull_count=len(prediction.placements),
        water=water,
        trim=np.radians(trim),
        band=(low, high) if ((low >= 0) & (high > low)).all() else None,
        unbalanced=unbalanced > 0 if unbalanced.any() else None,
    )
