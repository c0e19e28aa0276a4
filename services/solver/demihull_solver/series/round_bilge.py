"""The Southampton series and Series 64, scaled to the ship. See docs/theory/series.md, "Round-bilge series"."""

from dataclasses import replace

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.water import WaterProperties
from demihull.notices import Notice
from demihull_solver.series.design import Design
from demihull_solver.series.interpolation import Interpolation
from demihull_solver.series.method import AppliedMethod, Estimate, froude_range, ship_friction
from demihull_solver.series.models import MONOHULL, Series, model_friction

_SIMILAR = 0.1


def round_bilge(series: Series, design: Design, water: WaterProperties, form_factor: float | None) -> AppliedMethod:
    """`form_factor` is 1 + βk, in place of the series' own."""
    length, *_ = design.need(series.title, "length_m", "slenderness", "beam_draught_ratio")
    table = interpolation(series, design, design.separation_ratio or MONOHULL)
    area = wetted_area(design, table.area_ratio)
    speed_range = froude_range(table.lowest, table.highest, length)

    def at(speeds: Floats) -> Estimate:
        froude = speed_range.numbers(speeds)
        residuary, factor = table(froude)
        if form_factor is not None:
            factor = np.full_like(factor, form_factor)
        wave = residuary - (factor - 1) * model_friction(froude)
        return scaled(speeds, length, area, water, factor, wave)

    return AppliedMethod(series.title, replace(design, wetted_area_m2=area), speed_range, at, unlike(series, design))


def interpolation(series: Series, design: Design, separation_ratio: float) -> Interpolation:
    slenderness, beam_draught_ratio = design.need(series.title, "slenderness", "beam_draught_ratio")
    return Interpolation(series, slenderness, beam_draught_ratio, separation_ratio)


def wetted_area(design: Design, area_ratio: float) -> float:
    """Of the whole craft [m²]. Unless the user gives one, it is the area on which the coefficients were measured."""
    (length,) = design.need("The wetted area", "length_m")
    return design.wetted_area_m2 or area_ratio * length**2 * design.hull_count


def scaled(
    speeds: Floats,
    length: float,
    area: float,
    water: WaterProperties,
    form_factor: Floats,
    wave: Floats,
    **details: Floats,
) -> Estimate:
    """C_T = (1 + βk) C_F + C_W, where `form_factor` is 1 + βk and `wave` is C_W of the whole craft."""
    unit_force = water.density / 2 * speeds**2 * area
    friction = ship_friction(speeds, length, water)
    on_the_model = model_friction(speeds / froude_range(0, 1, length).unit_speed)
    return Estimate(
        parts={
            "friction": friction * unit_force,
            "form": (form_factor - 1) * friction * unit_force,
            "wave": wave * unit_force,
        },
        details={
            "residuary_coefficient": wave + (form_factor - 1) * on_the_model,
            "form_factor": form_factor,
            **details,
        },
    )


def unlike(series: Series, design: Design) -> tuple[Notice, ...]:
    """Warns of what shows that the design is not of the series' form."""
    notices = []
    if design.block_coefficient and abs(design.block_coefficient / series.block_coefficient - 1) > _SIMILAR:
        message = (
            f"{series.title} has a block coefficient of {series.block_coefficient:g}, and this design "
            f"{design.block_coefficient:.3f}. The result is for a hull of the series' form."
        )
        notices.append(Notice("UNLIKE_THE_SERIES", message))
    if design.deadrise_deg is not None:
        notices.append(Notice("UNLIKE_THE_SERIES", f"{series.title} has a round bilge, and this design a hard chine."))
    return tuple(notices)
