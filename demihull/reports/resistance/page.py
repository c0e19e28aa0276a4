"""The report of a prediction."""

from collections.abc import Mapping, Sequence

import numpy as np

from demihull.arrays import Floats
from demihull.client import Prediction
from demihull.hydro.constants import KNOT
from demihull.method_names import method_name
from demihull.reports.figures import prefixed, spread
from demihull.reports.hulls.figures import arrangement, body_plan
from demihull.reports.hulls.tables import hydrostatics_groups, title_of
from demihull.reports.page import Page
from demihull.reports.resistance.figures import has_own_wave_pattern, resistance_parts, spectrum_figure, speed_figures
from demihull.reports.resistance.tables import POINT_FIELDS
from demihull.reports.rounding import decimals_for, mass_text, rounded
from demihull.reports.text import Column, Facts
from demihull.runtime.notice_messages import notices_of
from demihull.v1 import solver_pb2
from demihull.v1.geometry_pb2 import Hull, HullLines

MOST_ROWS = 201
"""A longer table is thinned. The plots and the page's CSV keep every speed."""

_METHODS = {
    "linear": "Linear thin-ship theory, with an open stern and no fitted constant",
    "free_running": "Free-running: thin-ship theory with transom and viscous drag, calibrated on tank tests",
}
_FRICTION_LINES = {"ittc57": "ITTC-57"}


def columns_by_speed(prediction: Prediction) -> dict[str, Floats]:
    order = np.argsort(prediction.speed_m_s, kind="stable")
    return {field: getattr(prediction, field)[order] for field in POINT_FIELDS}


def prediction_page(title: str, prediction: Prediction, hulls: Sequence[tuple[Hull, HullLines]], inputs: Facts) -> Page:
    """`hulls` are those that the prediction places, and `inputs` what the user asked."""
    message = prediction.message
    hulls = list({hull.name: (hull, lines) for hull, lines in hulls}.values())
    columns = columns_by_speed(prediction)
    figures = speed_figures(prediction)
    if prediction.spectra:
        figures.append(spectrum_figure(prediction.spectra, in_channel=message.water.HasField("width_m")))
    figures += [body_plan(hulls), arrangement(hulls, message.placements, message.water.width_m)]
    return Page(
        "prediction.html",
        title=title,
        figures=figures,
        columns=columns,
        summary=_summary(message, columns),
        results=_results(prediction, columns),
        speed_count=len(prediction.froude),
        inputs=inputs,
        method=_method(message),
        placements=_placements(message, {hull.name: title_of(hull) for hull, _ in hulls}),
        hulls=[
            (title_of(hull), hydrostatics_groups(hull.hydrostatics), [note.template for note in notices_of(hull.notes)])
            for hull, _ in hulls
        ],
        knot=KNOT,
    )


def _summary(message: solver_pb2.Prediction, columns: Mapping[str, Floats]) -> list[tuple[str, str]]:
    def at_top_speed(field: str, unit: str) -> str:
        unit, factor = prefixed(unit, columns[field].max())
        return f"{rounded(columns[field][-1] * factor)} {unit}"

    top_speed = f"{rounded(columns['speed_m_s'][-1] / KNOT, 3)} kn"
    return [
        ("Hulls", str(len(message.placements))),
        ("Waterline length", f"{rounded(message.reference_length_m)} m"),
        ("Displacement", " ".join(mass_text(message.displacement_kg))),
        ("Water", _bounds(message)),
        ("Method", method_name(message.method).capitalize()),
        (f"Resistance at {top_speed}", at_top_speed("total_resistance_n", "N")),
        (f"Effective power at {top_speed}", at_top_speed("effective_power_w", "W")),
    ]


def _bounds(message: solver_pb2.Prediction) -> str:
    water = message.water
    depth = f"{water.depth_m:g} m deep" if water.HasField("depth_m") else "Deep"
    return f"{depth}, {water.width_m:g} m wide" if water.HasField("width_m") else f"{depth}, open"


def _method(message: solver_pb2.Prediction) -> list[tuple[str, str]]:
    method = method_name(message.method).replace("-", "_")
    line = solver_pb2.FrictionLine.Name(message.friction_line).removeprefix("FRICTION_LINE_").lower()
    water = message.water
    return [
        ("Method", _METHODS.get(method, method.replace("_", " ").capitalize())),
        ("Transom model", solver_pb2.TransomModel.Name(message.transom_model).rpartition("_")[2].capitalize()),
        ("Friction line", _FRICTION_LINES.get(line, line.capitalize())),
        ("Water", _bounds(message)),
        ("Temperature", f"{water.temperature_c:g} °C"),
        ("Salinity", f"{water.salinity_g_kg:.4g} g/kg"),
        ("Density", f"{water.density_kg_m3:,.2f} kg/m³"),
        ("Kinematic viscosity", f"{water.kinematic_viscosity_m2_s * 1e6:.4f} × 10⁻⁶ m²/s"),
        ("Solver", f"demihull {message.version}"),
    ]


def _results(prediction: Prediction, columns: Mapping[str, Floats]) -> list[Column]:
    rows = spread(range(len(prediction.froude)), MOST_ROWS)

    def column(heading: str, unit: str, field: str, factor: float = 1.0, decimals: int | None = None) -> Column:
        return _column(heading, unit, columns[field][rows] * factor, decimals)

    force_unit, force = prefixed("N", prediction.total_resistance_n.max())
    power_unit, power = prefixed("W", prediction.effective_power_w.max())
    places = decimals_for(prediction.total_resistance_n.max() * force, 5)
    table = [
        column("Fn", "", "froude", decimals=3),
        column("Speed", "m/s", "speed_m_s", decimals=3),
        column("Speed", "kn", "speed_m_s", 1 / KNOT, decimals=2),
        column("Total", force_unit, "total_resistance_n", force, places),
    ]
    if prediction.total_resistance_high_n.any():
        table.append(column("Band, from", force_unit, "total_resistance_low_n", force, max(places - 1, 0)))
        table.append(column("to", force_unit, "total_resistance_high_n", force, max(places - 1, 0)))
    table.append(column("Effective power", power_unit, "effective_power_w", power))
    table += [column(name, force_unit, field, force, places) for name, field, _ in resistance_parts(prediction)]
    if has_own_wave_pattern(prediction):
        table.append(column("Wave pattern", force_unit, "wave_pattern_resistance_n", force, places))
    if len(prediction.message.placements) > 1:
        table.append(column("τ", "", "wave_interference_factor", decimals=3))
    if (prediction.viscous_interference_factor != 1).any():
        table.append(column("β", "", "viscous_interference_factor", decimals=2))
    if prediction.transom_dryness.any():
        table.append(column("Transom dry", "%", "transom_dryness", 100, decimals=0))
    if prediction.sinkage_m.any():
        table.append(column("Sinkage", "mm", "sinkage_m", 1000, decimals=1))
    if prediction.trim_deg.any():
        table.append(column("Trim", "°", "trim_deg", decimals=2))
    if prediction.depth_froude.any():
        table.append(column("Depth Fn", "", "depth_froude", decimals=3))
    if prediction.no_equilibrium.any():
        table.append(("Equilibrium", "", ["none" if each else "found" for each in columns["no_equilibrium"][rows]]))
    errors = columns["numerical_error_n"][rows] * force
    return [*table, _column("Numerical error", force_unit, errors, min(decimals_for(errors.max(), 2), places + 2))]


def _placements(message: solver_pb2.Prediction, titles: Mapping[str, str]) -> list[Column]:
    """Nothing for a lone hull that lies as it was drawn."""
    places = message.placements
    values = np.array([(place.x_m, place.y_m, place.sinkage_m, place.trim_deg) for place in places]).T
    if not values.any():
        return []
    headings = [("x, forward", "m"), ("y, to port", "m"), ("Own sinkage", "m"), ("Own trim", "°")]
    return [
        ("No.", "", [str(number + 1) for number in range(len(places))]),
        ("Hull", "", [titles[place.hull] for place in places]),
        *(_column(*heading, column, 3) for heading, column in zip(headings, values, strict=True)),
    ]


def _column(heading: str, unit: str, values: Floats, decimals: int | None) -> Column:
    if decimals is None:
        decimals = decimals_for(np.abs(values).max(), 5)
    return heading, unit, [f"{value:z,.{decimals}f}" for value in values]
