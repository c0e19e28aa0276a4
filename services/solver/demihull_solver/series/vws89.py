"""The VWS hard-chine catamaran Series '89 (Müller-Graf, Radojčić and Simić 2002). See docs/theory/series.md."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.water import WaterProperties
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_solver.powering.bare_resistance import volumetric_unit_speed
from demihull_solver.powering.propulsors import Interaction
from demihull_solver.series.design import Design
from demihull_solver.series.method import AppliedMethod, Estimate, SpeedRange, ship_friction
from demihull_solver.series.regressions import PROPULSION_FROUDE, RESISTANCE_FROUDE, TITLE, Hull, Regressions

_PARENT_MASS = 111_600.0
_PARENT_SLENDERNESS, _PARENT_LENGTH_BEAM = 6.20, 7.55
_GAP_RATIO = 0.167
# Below this the regression's standard error is about a tenth of its value.
_TRUSTED_FROUDE = 1.0


def short_method(regressions: Regressions, design: Design, water: WaterProperties) -> AppliedMethod:
    """Brake power on trials, with the series' own windage, propellers and losses in it."""
    hull, volume = _member(regressions, design)
    hull.require("eps_BTR")
    speed_range = _speed_range(PROPULSION_FROUDE[0], volume)
    mass = 2 * volume * water.density

    def at(speeds: Floats) -> Estimate:
        froude = speed_range.numbers(speeds)
        warnings = []
        if froude.min() < _TRUSTED_FROUDE * 0.999:
            message = "Below a volumetric Froude number of 1, the regression's standard error nears 10 % of the power."
            warnings.append(Notice("LOW_SPEED", message))
        return Estimate(brake_power=hull.value("eps_BTR", froude) * mass * GRAVITY * speeds, warnings=tuple(warnings))

    notices = [*hull.cautions("eps_BTR"), *_unlike(design)]
    if not 0.5 <= mass / _PARENT_MASS <= 2:
        message = (
            f"The short method has the friction and windage of the series' own size in it. Its parent displaces "
            f"{_PARENT_MASS / 1000:g} t, and this craft {mass / 1000:,.4g} t."
        )
        notices.append(Notice("FAR_FROM_SERIES_SIZE", message))
    return AppliedMethod(TITLE, replace(design, wedge_deg=hull.wedge), speed_range, at, tuple(notices))


def conventional_method(
    regressions: Regressions, design: Design, water: WaterProperties, given: Collection[str]
) -> AppliedMethod:
    """Resistance, and how the series' propellers work behind it. `given` names the powering constants that are set."""
    hull, volume = _member(regressions, design)
    needed = ["eps_R"]
    needed += ["WSC"] * (design.wetted_area_m2 is None) + ["slenderness"] * (design.length_m is None)
    own_propulsor = {"propulsive_efficiency", "open_water_efficiency", "propeller_diameter_m", "waterjets"} & set(given)
    used = [] if own_propulsor else ["eta_D"]
    hull.require(*needed, *used)
    optional = {"one_minus_w_T": "wake_fraction", "one_minus_t_X": "thrust_deduction", "trim": "trim"}
    wanted = [model for model, name in optional.items() if name not in given and "waterjets" not in given]
    used += [model for model in wanted if hull.has(model)]
    hull.require(*used)

    anywhere = np.ones(1)
    length = design.length_m or float(hull.value("slenderness", anywhere)[0] * volume ** (1 / 3))
    area = design.wetted_area_m2 or float(2 * hull.value("WSC", anywhere)[0] * volume ** (2 / 3))
    speed_range = _speed_range(PROPULSION_FROUDE[0] if used else RESISTANCE_FROUDE[0], volume)

    def at(speeds: Floats) -> Estimate:
        froude = speed_range.numbers(speeds)
        values = {model: hull.value(model, froude) for model in used}
        return Estimate(
            parts={
                "friction": ship_friction(speeds, length, water) * water.density / 2 * speeds**2 * area,
                "wave": hull.value("eps_R", froude) * 2 * volume * water.density * GRAVITY,
            },
            details={"trim_deg": values["trim"]} if "trim" in values else {},
            interaction=Interaction(
                wake_fraction=1 - values["one_minus_w_T"] if "one_minus_w_T" in values else None,
                thrust_deduction=1 - values["one_minus_t_X"] if "one_minus_t_X" in values else None,
                propulsive_efficiency=values.get("eta_D"),
            ),
        )

    notices = _unlike(design)
    if absent := [model for model in wanted if model not in used]:
        message = f"There is no regression for {', '.join(absent)}, so thrust rests on the powering's defaults."
        notices.append(Notice("REGRESSION_ABSENT", message))
    as_used = replace(design, length_m=length, wetted_area_m2=area, wedge_deg=hull.wedge)
    return AppliedMethod(TITLE, as_used, speed_range, at, tuple(notices))


def _member(regressions: Regressions, design: Design) -> tuple[Hull, float]:
    if design.hull_count != 2:
        raise InvalidInputError(f"{TITLE} is for catamarans, and this is a monohull.", reason="NOT_APPLICABLE")
    if design.deadrise_deg is None:
        raise InvalidInputError(
            f"{TITLE} is for hard-chine hulls. If this is one, give {named('design.deadrise_deg')}.",
            reason="PARTICULAR_MISSING",
            field="design.deadrise_deg",
        )
    volume, length_beam = design.need(TITLE, "hull_volume", "length_beam_ratio")
    return Hull(regressions, length_beam, design.deadrise_deg, design.wedge_deg), volume


def _speed_range(lowest: float, volume: float) -> SpeedRange:
    return SpeedRange("volumetric Froude numbers", lowest, PROPULSION_FROUDE[1], volumetric_unit_speed(volume), 0.25)


def _unlike(design: Design) -> list[Notice]:
    notices = []
    if design.separation_ratio and design.length_beam_ratio:
        gap = design.separation_ratio - 1 / design.length_beam_ratio
        if abs(gap / _GAP_RATIO - 1) > 0.25:
            message = f"{TITLE} has a gap of {_GAP_RATIO} L between its hulls, and this design {gap:.3f} L."
            notices.append(Notice("UNLIKE_THE_SERIES", message))
    if design.slenderness and design.length_beam_ratio:
        # The series keeps B/T nearly constant, so its slenderness follows from the parent's.
        usual = _PARENT_SLENDERNESS * (design.length_beam_ratio / _PARENT_LENGTH_BEAM) ** (2 / 3)
        if abs(design.slenderness / usual - 1) > 0.05:
            message = (
                f"{TITLE} has a slenderness of about {usual:.2g} at this L/B, and this design "
                f"{design.slenderness:.3g}. The result is for the series' slenderness."
            )
            notices.append(Notice("UNLIKE_THE_SERIES", message))
    return notices
