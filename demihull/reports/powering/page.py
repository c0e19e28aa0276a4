"""The reports of `power` and `series`."""

from typing import Any

import numpy as np

from demihull.cases.powering import POWERING
from demihull.hydro.constants import KNOT
from demihull.reports.page import Page
from demihull.reports.powering import tables
from demihull.reports.powering.figures import Plotter, in_order_of_speed, power_figures, thinned
from demihull.reports.resistance.page import MOST_ROWS
from demihull.reports.rounding import mass_text, rounded
from demihull.reports.text import Column, Facts
from demihull.v1.common_pb2 import Water
from demihull.v1.powering_pb2 import PowerCurve, Propulsor, SpeedReached
from demihull.v1.series_pb2 import DesignEstimate


def power_page(title: str, curve: PowerCurve, inputs: Facts) -> Page:
    columns = in_order_of_speed(tables.columns_of(curve.points))
    available = curve.powering.available_power_w
    return powering_page(
        title=title,
        summary=_summary(curve.method, curve.displacement_kg, columns, curve.speed_reached, available),
        columns=columns,
        figures=power_figures(columns, available),
        results=_breakdown(thinned(columns, MOST_ROWS)),
        facts={"Inputs": [*inputs, *water_rows(curve.water)], "Constants as used": _constants(curve)},
    )


def estimate_page(estimate: DesignEstimate, method: str, available: float) -> Page:
    own = in_order_of_speed(tables.columns_of(estimate.points))
    results = {"Estimate": tables.estimate_table(thinned(own, MOST_ROWS))}
    facts: dict[str, Facts] = {"Design": [*tables.particulars(estimate.design), *water_rows(estimate.water)]}
    columns, figures = own, []
    if estimate.HasField("power"):
        columns = in_order_of_speed(tables.columns_of(estimate.power.points))
        results |= _breakdown(thinned(columns, MOST_ROWS))
        facts["Constants as used"] = _constants(estimate.power)
        parts = {part.capitalize(): f"{part}_resistance_n" for part in ("total", *tables.PARTS)}
        columns |= {f"calm_{field}": own[field] for field in parts.values() if field in own}
        calm = {label: f"calm_{field}" for label, field in parts.items()}
        figures = Plotter(columns).figure("calm", "Resistance in calm water", "By component.", calm, "Resistance", "N")
    return powering_page(
        title=tables.design_title(estimate),
        summary=_summary(method, estimate.design.displacement_kg, columns, estimate.speed_reached, available),
        columns=columns,
        figures=[*power_figures(columns, available), *figures],
        results=results,
        facts=facts,
    )


def powering_page(*, kind: str = "Powering", reasons: Facts = (), **parts: Any) -> Page:
    """Beside a Page's own `parts`, it takes `results` and `facts`: tables and facts by their headings."""
    return Page("power.html", kind_of_page=kind, reasons=reasons, knot=KNOT, **parts)


def water_rows(water: Water) -> Facts:
    return [
        ("Density of the water", f"{water.density_kg_m3:,.1f} kg/m³"),
        ("Kinematic viscosity", f"{water.kinematic_viscosity_m2_s * 1e6:.4f} × 10⁻⁶ m²/s"),
    ]


def _breakdown(columns: tables.Columns) -> dict[str, list[Column]]:
    return {
        "Propulsion and power": tables.power_table(columns),
        "Resistance on trials": tables.resistance_table(columns),
    }


def _summary(method: str, mass: float, columns: tables.Columns, reached: SpeedReached, available: float) -> Facts:
    top = np.flatnonzero(np.isfinite(columns["brake_power_w"]))[-1]
    top_speed = f"{rounded(columns['speed_m_s'][top] / KNOT, 3)} kn"
    rows = [
        ("Method", tables.METHOD_TITLES.get(method, method)),
        ("Displacement", " ".join(mass_text(mass))),
        (f"Brake power at {top_speed}", tables.power_text(columns["brake_power_w"][top])),
    ]
    if reached.HasField("speed_m_s"):
        rows.append((f"Speed on {tables.power_text(available)}", tables.reached_text(reached)))
    if reached.HasField("hump_power_w"):
        rows.append((f"Hump at {reached.hump_speed_m_s / KNOT:.1f} kn", tables.power_text(reached.hump_power_w)))
    return rows


def _constants(curve: PowerCurve) -> Facts:
    used = {field.name: value for field, value in curve.powering.ListFields()}
    texts = {"propulsor": Propulsor.Name(used.pop("propulsor")).removeprefix("PROPULSOR_").lower()}
    if available := used.pop("available_power_w", None):
        texts["available_power_w"] = tables.power_text(available)
    return [
        (each.title, texts.get(each.field) or f"{used[each.field]:.4g} {each.unit}".strip())
        for each in POWERING.values()
        if each.field in used | texts
    ]
