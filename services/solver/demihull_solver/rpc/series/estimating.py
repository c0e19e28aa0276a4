"""From a method and a brief to a DesignEstimate."""

import numpy as np

from demihull import __version__
from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY, KNOT
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages
from demihull.v1 import series_pb2
from demihull.wording import named
from demihull_solver.powering.bare_resistance import BareResistance, volumetric_unit_speed
from demihull_solver.powering.constants import Constants, constants_for
from demihull_solver.powering.procedure import Power, assumptions, power
from demihull_solver.powering.speed_reached import Reach, reach
from demihull_solver.rpc.powering.messages import add_points, power_curve, reach_of, speed_reached
from demihull_solver.rpc.powering.requests import properties_of
from demihull_solver.rpc.series.briefs import Brief, Method, method_name, regressions_of
from demihull_solver.series import regressions
from demihull_solver.series.design import Design, completed
from demihull_solver.series.method import AppliedMethod, Estimate, froude_range, out_of_range, within

OF_THE_SPEED_REACHED = {"available_power_w", "hump_margin"}
# The starts of the names of the methods that use a field.
_USED_BY: dict[str, tuple[str, ...]] = {
    "brief.form_factor": ("southampton", "series64"),
    "brief.more_models": ("southampton", "series64", "insel"),
    "brief.regressions": ("vws89",),
    "insel.hump_shift": ("insel-theory",),
    "insel": ("insel",),
}
_SWEEP_STEPS = 10
"""To each step of a method's default speeds."""


def estimate_design(method: Method, brief: Brief) -> series_pb2.DesignEstimate:
    _refuse_unused(method, brief.message)
    applied = brief.applied(method)
    speeds = brief.speeds(applied.design)
    if speeds is None:
        speeds = applied.speed_range.spanning(applied.speed_range.step)
    if (outside := speeds[~applied.speed_range.covers(speeds)]).size:
        raise speed_refusal(applied, outside[0])
    if method == series_pb2.SERIES_METHOD_VWS89:
        for name in brief.constants.keys() - OF_THE_SPEED_REACHED:
            field = "powering.propulsor" if name == "waterjets" else f"powering.{name}"
            raise InvalidInputError(
                f"The short method has the series' own allowances and propellers in it. Leave out {named(field)}.",
                field=field,
            )
    result = estimated(method, brief, applied, speeds)
    # What was given is echoed to the last digit.
    for index, froude in enumerate(brief.message.froude_numbers):
        result.points[index].froude = froude
        if result.power.points:
            result.power.points[index].froude = froude
    return result


def _refuse_unused(method: Method, brief: series_pb2.DesignBrief) -> None:
    name = method_name(method)
    given = [f"brief.{field.name}" for field, _ in brief.ListFields()]
    for field in [*given, *(f"insel.{field.name}" for field, _ in brief.insel.ListFields())]:
        users = _USED_BY.get(field) or _USED_BY.get(field.partition(".")[0], ("",))
        if not name.startswith(users):
            raise InvalidInputError(f"{named(field)} has no part in the method {name}. Leave it out.", field=field)


def speed_refusal(applied: AppliedMethod, speed: float) -> InvalidInputError:
    beyond = applied.beyond if speed > applied.speed_range.highest * applied.speed_range.unit_speed else ""
    return out_of_range(
        f"{applied.title} covers {applied.speed_range} for this design, and not {speed:.4g} m/s "
        f"({speed / KNOT:.4g} kn).{beyond}",
        "speeds_m_s",
    )


def estimated(method: Method, brief: Brief, applied: AppliedMethod, speeds: Floats) -> series_pb2.DesignEstimate:
    """At speeds [m/s] that the method covers."""
    design = applied.design
    result = series_pb2.DesignEstimate(
        method=method,
        version=__version__,
        design=brief.as_message(design),
        water=brief.water,
        hull_count=design.hull_count,
    )
    estimate = applied.at(speeds)
    warnings = [*applied.warnings, *estimate.warnings]
    (volume,) = design.need(applied.title, "hull_volume")
    columns: dict[str, Floats | None] = {
        "speed_m_s": speeds,
        "froude": (speeds / froude_range(0, 1, design.length_m).unit_speed).round(12) if design.length_m else None,
        "volumetric_froude": (speeds / volumetric_unit_speed(volume)).round(12),
    }
    if (brake := estimate.brake_power) is None:
        powered, constants = _powered(brief, applied, speeds, estimate)
        brake = powered.brake
        result.power.CopyFrom(power_curve(powered, constants, method_name(method), brief.water))
        warnings += assumptions(powered, constants, _settled(method, brief, estimate))
        columns |= _resistance_columns(estimate, powered.bare)
    weight = volume * design.hull_count * brief.water.density_kg_m3 * GRAVITY
    add_points(result.points, columns | {"brake_power_w": brake, "specific_brake_power": brake / (weight * speeds)})
    if "available_power_w" in brief.constants:
        reached = _reach(brief, applied)
        warnings += reached.warnings
        result.speed_reached.CopyFrom(speed_reached(reached))
    result.warnings.extend(notice_messages(warnings))
    if result.HasField("power"):
        result.power.warnings.extend(result.warnings)
        if result.HasField("speed_reached"):
            result.power.speed_reached.CopyFrom(result.speed_reached)
    return result


def evaluate_regression(request: series_pb2.EvaluateRegressionRequest) -> series_pb2.RegressionValues:
    model = regressions.model_named(request.model)
    if model is None:
        raise InvalidInputError(
            f"There is no regression {request.model!r}. Choose from {', '.join(regressions.KINDS)}.", field="model"
        )
    given = {field.name: value for field, value in request.design.ListFields() if field.name != "displacement_kg"}
    design = completed(Design(**given))
    length_beam, deadrise = design.need(regressions.TITLE, "length_beam_ratio", "deadrise_deg")
    hull = regressions.Hull(regressions_of(request.regressions), length_beam, deadrise, design.wedge_deg)
    per = regressions.KINDS[model].per
    tested = regressions.RESISTANCE_FROUDE[per == "beta" :]
    froude = [
        within(
            regressions.TITLE, "volumetric Froude numbers", number, tested[0], tested[-1], "volumetric_froude_numbers"
        )
        for number in (request.volumetric_froude_numbers or tested if per else ())
    ]
    return series_pb2.RegressionValues(
        model=model,
        volumetric_froude_numbers=froude,
        values=hull.value(model, np.array(froude or [1.0])).tolist(),
        warnings=notice_messages(hull.cautions(model)),
        version=__version__,
    )


def _powered(brief: Brief, applied: AppliedMethod, speeds: Floats, estimate: Estimate) -> tuple[Power, Constants]:
    design = applied.design
    length, volume, area = design.need(applied.title, "length_m", "hull_volume", "wetted_area_m2")
    bare = BareResistance(
        speeds=speeds,
        # The powering adds the same appendages itself.
        resistance=estimate.total - estimate.parts.get("appendage", 0.0),
        wetted_area=area,
        length=length,
        volume=volume * design.hull_count,
        hull_count=design.hull_count,
        water=properties_of(brief.water),
        trim=np.radians(estimate.details.get("trim_deg", 0.0)),
        holds_roughness="correlation" in estimate.parts,
    )
    if (bare.resistance <= 0).any():
        raise out_of_range(f"{applied.title} gives no resistance above 0 with these form factors.")
    constants = constants_for(bare, **brief.constants)
    return power(bare, constants, estimate.interaction), constants


def _settled(method: Method, brief: Brief, estimate: Estimate) -> set[str]:
    """The constants that are no guess: those given, and those that the method has its own values for."""
    settled = set(brief.constants)
    if method == series_pb2.SERIES_METHOD_VWS89_CONVENTIONAL:
        settled.add("appendage_area_m2")
    if estimate.interaction.propulsive_efficiency is not None:
        settled.add("propulsive_efficiency")
    return settled


def _resistance_columns(estimate: Estimate, bare: BareResistance) -> dict[str, Floats]:
    unit_force = bare.water.density / 2 * bare.speeds**2 * bare.wetted_area
    return {
        "total_resistance_n": estimate.total,
        "effective_power_w": estimate.total * bare.speeds,
        "total_coefficient": estimate.total / unit_force,
        "friction_coefficient": estimate.parts["friction"] / unit_force,
        **{f"{part}_resistance_n": forces for part, forces in estimate.parts.items()},
        **estimate.details,
    }


def _reach(brief: Brief, applied: AppliedMethod) -> Reach:
    """Looks through the method's whole range, whatever speeds were asked for."""
    available, margin = brief.constants["available_power_w"], brief.constants.get("hump_margin", Constants.hump_margin)
    speeds = applied.speed_range.spanning(applied.speed_range.step / _SWEEP_STEPS)
    estimate = applied.at(speeds)
    if estimate.brake_power is None:
        return reach_of(*_powered(brief, applied, speeds, estimate), available)
    # The short method knows no resistance and no length. Its range starts below the hump.
    return reach(speeds, estimate.brake_power, estimate.brake_power / speeds, available, margin, speeds[-1])
