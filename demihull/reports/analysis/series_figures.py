"""Plots of a campaign's results against speed or frequency, with any prediction under them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import cycle
from typing import Any, TypeAlias

import numpy as np

from demihull.client import Prediction
from demihull.hydro.constants import KNOT
from demihull.reports import figures as style
from demihull.reports.analysis.tables import heading_of, kind_of, outcome_of, subject_of
from demihull.reports.figures import Figure, Properties, View, as_label, axis
from demihull.v1.analysis_pb2 import Result
from demihull.v1.analysis_series_pb2 import MeasuredPoint

Groups: TypeAlias = dict[str, list[Any]]
"""Rows of results, by the name of their curve."""

_COLOURS = (style.BLUE, style.RED, style.GREEN, style.ORANGE, style.PURPLE, style.SKY, style.GREY)
_BARS = "Bars are 95 % intervals."
# A measured field, its title, its unit and the factor to it, and the prediction's field.
_AGAINST_SPEED = (
    ("resistance_n", "Resistance", "N", 1.0, "total_resistance_n"),
    ("wave_pattern_resistance_n", "Wave-pattern resistance", "N", 1.0, "wave_pattern_resistance_n"),
    ("sinkage_m", "Sinkage", "mm", 1e3, "sinkage_m"),
    ("trim_deg", "Trim", "°", 1.0, "trim_deg"),
)
_RESPONSES = (
    ("heave_response", "Heave over wave amplitude"),
    ("pitch_response", "Pitch over wave slope"),
    ("added_resistance_n", "Added resistance (N)"),
)
# For each kind of result with points: its abscissa, the two axes' titles, a factor, and its curves.
_FROUDE, _SPEED = ("froude", "Froude number"), ("speed_m_s", "Speed (m/s)")
_OWN_PLOTS = {
    "resistance": (
        _FROUDE,
        "Coefficient × 1000",
        1e3,
        {
            "standard_total_coefficient": "C_T at 15 °C",
            "friction_coefficient": "C_F",
            "residuary_coefficient": "C_R",
            "wave_coefficient": "C_W",
            "wave_pattern_coefficient": "C_WP",
        },
    ),
    "interference": (_FROUDE, "Interference factor", 1.0, {"tau": "τ", "omega": "Ω", "mu": "μ"}),
    "bulb": (
        _FROUDE,
        "Saving (%)",
        1.0,
        {
            "wave_efficiency_percent": "On C_W",
            "residuary_efficiency_percent": "On C_R",
            "resistance_saved_percent": "On the force",
        },
    ),
    "catamaran": (
        _SPEED,
        "Wave-pattern resistance (N)",
        1.0,
        {"wave_pattern_resistance_n": "Catamaran", "demihull_resistance_n": "One demihull"},
    ),
}
_SHIP_METHODS = {"ittc57": "ITTC-57", "ittc78": "ITTC-78", "form_factor": "With 1 + βk"}


def measured_figures(results: Sequence[Result], prediction: Prediction | None) -> list[Figure]:
    groups: Groups = defaultdict(list)
    for result in results:
        if kind_of(result) in ("run", "wave_cut"):
            groups[_curve_name(result)].append(outcome_of(result))
        elif kind_of(result) == "resistance" and not result.sources:
            groups[subject_of(result) + " (simulated)" * result.simulated] += map(_as_towed, result.resistance.points)
    figures = []
    for field, title, unit, factor, predicted in _AGAINST_SPEED:
        traces = _points(groups, "speed_m_s", field, factor)
        if not traces or (prediction is None and sum(len(trace["x"]) for trace in traces) < 2):
            continue
        if prediction is not None:
            curve = {"x": prediction.speed_m_s, "y": factor * getattr(prediction, predicted), "mode": "lines"}
            traces.insert(0, {"name": "Predicted", **curve, "line": {"color": style.INK, "width": 2}})
        caption = _BARS + (" The line is the prediction, in the tank’s own water." if prediction else "")
        figures.append(Figure(field, title, caption, [_view(traces, "Speed (m/s)", f"{title} ({unit})")]))
    return figures


def response_figures(results: Sequence[Result]) -> list[Figure]:
    groups: Groups = defaultdict(list)
    for result in results:
        if result.HasField("seakeeping"):
            groups[f"{_curve_name(result)}, Fn {result.seakeeping.froude:.2f}"].append(result.seakeeping)
    plots = [
        (field, title, _points(groups, "nondimensional_encounter_frequency", field, mode="lines+markers"))
        for field, title in _RESPONSES
    ]
    return [
        Figure(
            field,
            title.partition(" over")[0].partition(" (")[0],
            _BARS,
            [_view(traces, "Encounter frequency × √(L/g)", title)],
        )
        for field, title, traces in plots
        if sum(len(trace["x"]) for trace in traces) > 1
    ]


def own_figures(result: Result) -> list[Figure]:
    """Of a result that is itself a series."""
    if kind_of(result) not in _OWN_PLOTS:
        return []
    (x, x_title), y_title, factor, curves = _OWN_PLOTS[kind_of(result)]
    name, points = result.name.replace("/", "-"), list(outcome_of(result).points)
    traces = [
        trace
        for colour, (field, label) in zip(_COLOURS, curves.items(), strict=False)
        for trace in _points({label: points}, x, field, factor, "lines+markers", [colour])
    ]
    figures = [Figure(name, heading_of(result), result.method + ".", [_view(traces, x_title, y_title)])]
    if ship := result.resistance.ship_points:
        groups = {label: [point for point in ship if point.method == method] for method, label in _SHIP_METHODS.items()}
        unit, factor = style.prefixed("N", max(point.resistance_n for point in ship))
        traces = [
            each | {"x": each["x"] / KNOT}
            for each in _points(groups, "speed_m_s", "resistance_n", factor, "lines+markers")
        ]
        title = f"The ship of {result.resistance_settings.ship.length_m:g} m{' (simulated)' * result.simulated}"
        figures.append(Figure(f"{name}-ship", title, _BARS, [_view(traces, "Speed (kn)", f"Resistance ({unit})")]))
    return figures


def _as_towed(point: MeasuredPoint) -> MeasuredPoint:
    """At the carriage's speed: the prediction has the tank's walls, so the blockage must not count twice."""
    towed = copy(point)
    towed.speed_m_s /= point.blockage_factor
    return towed


def _curve_name(result: Result) -> str:
    condition = result.condition
    angles = [
        f"{name} {angle:g}°" for name, angle in (("heel", condition.heel_deg), ("yaw", condition.yaw_deg)) if angle
    ]
    name = ", ".join(filter(None, [condition.variant, *angles]))
    return (
        f"{name} (simulated)"
        if name and result.simulated
        else name or ("Simulated" if result.simulated else "Measured")
    )


def _points(
    groups: Groups, x: str, field: str, factor: float = 1.0, mode: str = "markers", colours: Iterable[str] = _COLOURS
) -> list[Properties]:
    traces = []
    for colour, (name, rows) in zip(cycle(colours), groups.items(), strict=False):
        rows = [
            row
            for row in rows
            if hasattr(row, field) and (not row.DESCRIPTOR.fields_by_name[field].has_presence or row.HasField(field))
        ]
        if rows := sorted(rows, key=lambda row: getattr(row, x)):
            stem, _, unit = field.rpartition("_")
            doubts = [
                getattr(row, f"{stem}_uncertainty_{unit}", getattr(row, f"{field}_uncertainty", 0.0)) for row in rows
            ]
            traces.append(
                {
                    "name": as_label(name),
                    "x": np.array([getattr(row, x) for row in rows]),
                    "y": factor * np.array([getattr(row, field) for row in rows]),
                    "error_y": {"array": factor * np.array(doubts), "visible": any(doubts), "thickness": 1, "width": 3},
                    "mode": mode,
                    "marker": {"color": colour, "size": 7 if mode == "markers" else 5},
                    "line": {"color": colour, "width": 1.5},
                }
            )
    return traces


def _view(traces: list[Properties], x_title: str, y_title: str) -> View:
    return View(traces, {"xaxis": axis(x_title), "yaxis": axis(y_title, rangemode="tozero"), "showlegend": True})
