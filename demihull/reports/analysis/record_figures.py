"""Plots of single records: their channels with the windows, a wave spectrum, and a wake's map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from demihull.reports.analysis.tables import heading_of
from demihull.reports.figures import BLUE, GREY, INK, ORANGE, RED, Figure, Properties, View, as_label, axis
from demihull.v1.analysis_pb2 import Result, Trace

_SHADES = {"window": "rgba(0, 158, 115, 0.14)", "zero_window": "rgba(135, 149, 163, 0.2)"}


def record_figures(results: Sequence[Result]) -> list[Figure]:
    """One figure for each kind of plot, with a menu of the records, as a page cannot hold hundreds of plots."""
    kinds = [
        (
            "records",
            "Records",
            "Green is the window that was analysed, grey the rest that gave the zero, and orange what was fitted. "
            "Each channel keeps its gauge’s own zero and sign.",
            [(result, f" · {trace.title}", _channel(trace)) for result in results for trace in _force_first(result)],
        ),
        (
            "spectra",
            "Wave spectra",
            "The resistance in each of the tank’s modes. A cross marks one that has a node at every probe.",
            [(result, "", _spectrum(result)) for result in results if result.HasField("wave_cut")],
        ),
        (
            "wakes",
            "Wakes",
            "The water’s speed past the rake, over the carriage’s. Each dot is a reading.",
            [(result, "", _wake(result)) for result in results if result.HasField("wake")],
        ),
    ]
    figures = []
    for name, title, caption, entries in kinds:
        if views := [replace(view, label=heading_of(result) + part) for result, part, view in entries]:
            title = title if len(views) > 1 else views[0].label
            figures.append(Figure(name, title, caption, views, menu="Show", shape="wide"))
    return figures


def _force_first(result: Result) -> list[Trace]:
    return sorted(result.traces, key=lambda trace: trace.title != "resistance")


def _channel(trace: Trace) -> View:
    unit, factor = ("mm", 1e3) if trace.unit == "m" else (trace.unit, 1.0)

    def line(name: str, x: Sequence[float], y: Sequence[float], colour: str, width: float) -> Properties:
        style = {"mode": "lines", "line": {"color": colour, "width": width}}
        return {"name": name, "x": np.array(x), "y": factor * np.array(y), **style}

    shapes = [
        {"type": "rect", "name": name, "x0": span.start, "x1": span.end, "y0": 0, "y1": 1, "yref": "paper"}
        | {"fillcolor": colour, "line": {"width": 0}, "layer": "below"}
        for name, colour in _SHADES.items()
        if (span := getattr(trace, name)).end > span.start
    ]
    lines = [
        line("Record", trace.abscissa, trace.values, BLUE, 1),
        line("Fit", trace.fit_abscissa, trace.fit_values, ORANGE, 1.5),
    ]
    title = as_label(f"{trace.title[:1].upper()}{trace.title[1:]} ({unit})")
    return View(
        lines,
        {"xaxis": axis("Time (s)" if trace.abscissa_unit == "s" else "x (m)"), "yaxis": axis(title), "shapes": shapes},
    )


def _spectrum(result: Result) -> View:
    cut, traces = result.wave_cut, []
    for name, colour, symbol, modes in (
        ("Symmetric", BLUE, "circle", [mode for mode in cut.modes if mode.mode % 2 == 0]),
        ("Antisymmetric", RED, "diamond", [mode for mode in cut.modes if mode.mode % 2]),
        ("Unseen", INK, "x", [mode for mode in cut.modes if mode.mode in cut.unseen_modes]),
    ):
        if modes:
            traces.append(
                {
                    "name": name,
                    "x": np.array([mode.angle_deg for mode in modes]),
                    "y": np.array([mode.resistance_n for mode in modes]),
                    "text": [f"mode {mode.mode}" for mode in modes],
                    "mode": "markers" if name == "Unseen" else "lines+markers",
                    "line": {"width": 1},
                    "marker": {"color": colour, "symbol": symbol, "size": 6},
                }
            )
    return View(traces, {"xaxis": axis("Wave angle (°)"), "yaxis": axis("Resistance (N)"), "showlegend": True})


def _wake(result: Result) -> View:
    y, z, speed = np.array([(1e3 * each.y_m, 1e3 * each.z_m, each.speed_ratio) for each in result.wake.points]).T
    contours = {"type": "contour", "name": "u/U", "x": y.round(), "y": z.round(), "z": speed, "connectgaps": True}
    contours |= {
        "colorscale": "Viridis",
        "line": {"width": 0.3},
        "colorbar": {"title": {"text": "u/U"}, "thickness": 14},
    }
    dots = {"name": "Readings", "x": y, "y": z, "mode": "markers", "marker": {"color": GREY, "size": 3}}
    across = axis("y, to port (mm)", autorange="reversed", constrain="domain")
    return View(
        [contours, dots],
        {"xaxis": across, "yaxis": axis("z (mm)", scaleanchor="x", constrain="domain"), "showlegend": False},
    )
