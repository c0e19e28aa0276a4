"""Plots of powering. Their traces refer to the page's columns, in order of speed."""

from collections.abc import Mapping

import numpy as np

from demihull.arrays import Floats
from demihull.reports.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE_GREY,
    PURPLE,
    RED,
    SKY,
    Figure,
    Properties,
    View,
    axis,
    spread,
)
from demihull.reports.powering.tables import ALLOWANCES, Columns, in_kilo, power_text

COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY)
_MOST_MARKERS = 50


class Plotter:
    def __init__(self, columns: Columns) -> None:
        self._columns = columns

    def figure(
        self,
        name: str,
        title: str,
        caption: str,
        curves: Mapping[str, str],
        quantity: str,
        unit: str = "",
        *,
        level: float = 0.0,
        shape: str = "half",
        styles: Mapping[str, Properties] | None = None,
        band: tuple[str, str] = ("", ""),
    ) -> list[Figure]:
        """`curves` gives the column for each label, `band` those of its edges, and `level` an available power.

        With no curve there is no plot.
        """
        shown = {label: name for label, name in curves.items() if np.nan_to_num(self._columns.get(name, 0)).any()}
        if not shown:
            return []
        factor = 1.0
        if unit:
            unit, factor = in_kilo(unit, max(np.nanmax(self._columns[column]) for column in shown.values()))
        count = len(self._columns["speed_m_s"])
        traces: list[Properties] = [
            {
                "name": label,
                "y": {"column": column, "factor": factor},
                "mode": "lines+markers" if count <= _MOST_MARKERS else "lines",
                "marker": {"size": 4 if count > 20 else 6},
                "line": (styles or {}).get(label) or _line(index),
            }
            for index, (label, column) in enumerate(shown.items())
        ]
        if band[0] in self._columns:
            traces = [*_band(*(self._columns[edge] * factor for edge in band)), *traces]
        layout: Properties = {
            "yaxis": axis(f"{quantity} ({unit})" if unit else quantity, rangemode="tozero", tickformat="~r"),
            "showlegend": True,
        }
        if level:
            across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": level * factor, "y1": level * factor}
            label = {"text": f"Available, {power_text(level)}", "textposition": "start", "font": {"color": RED}}
            layout["shapes"] = [across | {"line": {"color": RED, "width": 1.4, "dash": "dash"}, "label": label}]
        return [Figure(name, title, caption, [View(traces, layout)], shape=shape, against_speed=True)]


def power_figures(columns: Columns, available: float) -> list[Figure]:
    """For the columns of a PowerCurve, or the brake power alone."""
    plot = Plotter(columns).figure
    powers = {f"{kind.capitalize()} power": f"{kind}_power_w" for kind in ("brake", "delivered", "effective")}
    band = ("brake_power_low_w", "brake_power_high_w")
    caption = "On trials, for the whole craft." + " The band is that of the bare resistance." * (band[0] in columns)
    allowances = {label: f"{part}_resistance_n" for label, part in ALLOWANCES.items()}
    forces = {"Total": "total_resistance_n", "Bare hulls": "bare_resistance_n", **allowances}
    efficiencies = {
        "Propulsive, η_D": "propulsive_efficiency",
        "Open water, η_0": "open_water_efficiency",
        "Hull, η_H": "hull_efficiency",
    }
    demand = "The propeller works where its open-water K_T meets this value times J²."
    return [
        *plot("power", "Power", caption, powers, "Power", "W", level=available, band=band),
        *plot("resistance", "Resistance on trials", "The bare hulls, and each allowance.", forces, "Resistance", "N"),
        *plot("efficiency", "Efficiencies", "Effective power over η_D is delivered power.", efficiencies, "Efficiency"),
        *plot("demand", "Demand on each propeller", demand, {"K_T/J²": "kt_over_j_squared"}, "K_T/J²"),
        *plot("thrust", "Thrust of each propulsor", "Along its shaft.", {"Thrust": "thrust_n"}, "Thrust", "N"),
    ]


def in_order_of_speed(columns: Columns) -> Columns:
    order = np.argsort(columns["speed_m_s"], kind="stable")
    return {name: values[order] for name, values in columns.items()}


def thinned(columns: Columns, most: int) -> Columns:
    rows = spread(range(len(columns["speed_m_s"])), most)
    return {name: values[rows] for name, values in columns.items()}


def _line(index: int) -> Properties:
    return {"color": INK, "width": 2.6} if index == 0 else {"color": COLOURS[(index - 1) % len(COLOURS)], "width": 2}


def _band(low: Floats, high: Floats) -> list[Properties]:
    """A pair of edges for each run of speeds that have them, since Plotly would fill across a gap."""
    known = np.isfinite(low)
    runs = np.cumsum(~known)
    edge = {"mode": "lines", "line": {"width": 0}, "legendgroup": "band", "legendrank": 2000, "showlegend": False}
    traces: list[Properties] = []
    for run in np.unique(runs[known]):
        lower, upper = (np.where(known & (runs == run), values, np.nan) for values in (low, high))
        fill = {"fill": "tonexty", "fillcolor": PALE_GREY, "showlegend": not traces}
        traces += [edge | {"name": "Band, from", "y": lower}, edge | {"name": "Band", "y": upper} | fill]
    return traces
