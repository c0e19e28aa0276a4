"""The plots of the wash pages."""

from collections.abc import Sequence
from itertools import cycle, groupby

import numpy as np

from demihull.arrays import Floats
from demihull.client import WashField
from demihull.hydro.constants import GRAVITY, KNOT
from demihull.hydro.dispersion import TRANSCRITICAL
from demihull.reports.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Figure,
    Properties,
    View,
    as_label,
    axis,
    spread,
)
from demihull.reports.wash.field_files import MASK_COLOUR, colour_limit
from demihull.reports.wash.tables import CRITERION_TITLES, leg_title
from demihull.v1 import wash_pb2

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY, INK)
_TROUGH_TO_CREST = [[0, "#053061"], [0.25, "#4393c3"], [0.5, "#f7f7f7"], [0.75, "#d6604d"], [1, "#67001f"]]
_LOW_TO_HIGH = [[0, "#f7fbff"], [0.35, "#9ecae1"], [0.7, "#3182bd"], [1, "#08306b"]]
_PER_CENTS = [digit * 10**power for power in range(6) for digit in (1, 2, 5)]
_MOST_CELLS = 500
_MOST_VIEWS = 40
_SPEED, _ELEVATION = "Speed (kn)", "Elevation (m)"

_Line = wash_pb2.WashCut | wash_pb2.TransverseWashCut


def pattern_figure(fields: Sequence[WashField], waterplanes: Sequence[Floats], cuts: Sequence[float]) -> Figure:
    def view(field: WashField) -> View:
        limit, (x, y, z) = colour_limit(field), _thinned(field)
        traces: list[Properties] = [
            {
                "type": "heatmap",
                "name": "Elevation",
                **{"x": x, "y": y, "z": list(z), "zmin": -limit, "zmax": limit, "zsmooth": "fast"},
                "colorscale": _TROUGH_TO_CREST,
                "colorbar": {"title": {"text": _ELEVATION, "side": "right"}, "thickness": 12},
                "hoverongaps": False,
                "hovertemplate": "x %{x:.4~r} m, y %{y:.4~r} m: %{z:.3~r} m<extra></extra>",
            }
        ]
        for number, (along, across) in enumerate(waterplanes, 1):
            hull = _line(f"Hull {number}", along, across, INK, width=0.6)
            traces.append(hull | {"fill": "toself", "fillcolor": INK, "hoverinfo": "name"})
        for cut in (cut for cut in cuts if y[0] <= cut <= y[-1]):
            traces.append(_line(f"y = {cut:g} m", x[[0, -1]], [cut, cut], INK, width=1, dash="dot"))
        fitted = {"constrain": "domain", "showgrid": False, "zeroline": False}
        layout = {
            "xaxis": axis("x, forward (m)", **fitted),
            "yaxis": axis("y, to port (m)", scaleanchor="x", **fitted),
            "plot_bgcolor": MASK_COLOUR,
            "showlegend": False,
        }
        return View(traces, layout, _speed_label(field.header.point))

    caption = "Grey marks where the far field does not hold. Waves too short for the picture are left out."
    views = [view(field) for field in fields]
    return Figure("pattern", "Wave pattern from above", caption, views, "Speed", len(views) // 2, "wide tall")


def line_figures(wash: wash_pb2.Wash) -> list[Figure]:
    kinds: list[tuple[str, str, Sequence[_Line], str, str, str]] = [
        ("cuts", "Longitudinal cuts", wash.cuts, "x_m", "x, forward (m)", "y"),
        ("probes", "Records at the probes", wash.probes, "time_s", "Time since midships passed (s)", "y"),
        ("transverse", "Transverse cuts", wash.transverse_cuts, "y_m", "y, to port (m)", "x"),
    ]
    figures = []
    for name, title, lines, along, axis_title, at in kinds:
        by_speed = [list(group) for _, group in groupby(lines, lambda line: line.speed_m_s)]
        views = [
            View(
                [
                    _line(f"{at} = {getattr(line, f'{at}_m'):g} m", getattr(line, along), line.elevation_m, colour, 1.3)
                    for line, colour in zip(group, cycle(_COLOURS))
                ],
                {"xaxis": axis(axis_title), "yaxis": axis(_ELEVATION), "showlegend": True},
                _speed_label(group[0]),
            )
            for group in spread(by_speed, _MOST_VIEWS)
        ]
        if views:
            figures.append(Figure(name, title, "Above still water.", views, "Speed", len(views) // 2, "wide"))
    return figures


def height_figure(lines: Sequence[wash_pb2.WashCut]) -> Figure:
    by_y = groupby(sorted(lines, key=lambda line: (line.y_m, line.speed_m_s)), lambda line: line.y_m)
    traces = [
        _marked(f"y = {y:g} m", [(line.speed_m_s, line.max_height_m) for line in group], colour)
        for (y, group), colour in zip(by_y, cycle(_COLOURS))
    ]
    layout = {"xaxis": axis(_SPEED), "yaxis": axis("Highest wave (m)", rangemode="tozero"), "showlegend": True}
    return Figure("heights", "Wash over speed", "From crest to trough.", [View(traces, layout)], shape="wide")


def chart_figure(chart: wash_pb2.WashChart) -> Figure:
    knots = np.array([point.speed_m_s for point in chart.rows[0].points]) / KNOT
    depths = np.array([row.depth_m for row in chart.rows])
    low, high = TRANSCRITICAL
    trusted = [each.max_height_m for row in chart.rows for each in row.points if not low <= each.depth_froude <= high]
    grid = {"type": "contour", "x": knots, "y": depths}
    traces: list[Properties] = [
        {
            **grid,
            "name": "Highest wave",
            "z": [np.array([point.max_height_m for point in row.points]) for row in chart.rows],
            "colorscale": _LOW_TO_HIGH,
            "line": {"width": 0},
            "ncontours": 20,
            # The ridge at the critical speed is not to be believed, and would leave the rest pale.
            "zmin": 0,
            "zmax": max(trusted or [point.max_height_m for row in chart.rows for point in row.points]),
            "colorbar": {"title": {"text": "Highest wave (m)", "side": "right"}, "thickness": 12},
            "hovertemplate": "%{x:.3~r} kn, %{y:.3~r} m deep: %{z:.3~r} m<extra></extra>",
        }
    ]
    names = dict.fromkeys(check.criterion for check in chart.rows[0].points[0].checks)
    remarks = []
    for name, colour in zip(names, (RED, ORANGE, PURPLE), strict=False):
        margins = np.array([[_margin(point, name) for point in row.points] for row in chart.rows])
        if margins.min() >= 0 or margins.max() < 0:
            remarks.append(f"{CRITERION_TITLES[name]}: {'met' if margins.min() >= 0 else 'broken'} all over the chart.")
        traces.append(
            {
                **grid,
                "name": f"{CRITERION_TITLES[name]}: broken",
                "z": list(margins),
                # Plotly shades where a constraint does not hold.
                "contours": {"type": "constraint", "operation": ">=", "value": 0},
                "line": {"color": colour, "width": 2.5},
                "fillcolor": f"{colour}33",
                "showlegend": True,
                "hoverinfo": "skip",
            }
        )
    deeper = np.geomspace(depths[0], depths[-1], 60)
    slow, fast = (edge * np.sqrt(GRAVITY * deeper) / KNOT for edge in TRANSCRITICAL)
    band = _line("Near the critical speed", np.r_[slow, fast[::-1]], np.r_[deeper, deeper[::-1]], INK, 1, dash="dash")
    traces.append(band | {"fill": "toself", "fillcolor": "rgba(217, 222, 227, 0.85)", "hoverinfo": "skip"})
    held = [(each.speed_m_s, row.depth_m) for row in chart.rows for each in row.points if each.no_equilibrium]
    if held:
        marks = {"mode": "markers", "marker": {"symbol": "x", "size": 7, "color": INK}}
        traces.append(_marked("No equilibrium: held at rest", held, INK) | marks)
    layout = {
        "xaxis": axis(_SPEED, range=[knots[0], knots[-1]]),
        "yaxis": axis(
            "Depth (m)",
            type="log",
            range=np.log10(depths[[0, -1]]).tolist(),
            tickvals=_round_values(depths[0], depths[-1]),
        ),
        "showlegend": True,
    }
    caption = f"{chart.distance_m:g} m from the track. Near the critical speed the real wash may be much higher."
    caption = " ".join([caption, *remarks] if names else [caption, "Give a criterion to have its limit drawn."])
    return Figure("chart", "Wash over speed and depth", caption, [View(traces, layout)], shape="wide tall")


def route_figures(route: wash_pb2.RouteCheck) -> list[Figure]:
    views, bars = [], []
    titles = [as_label(leg_title(check.leg, number)) for number, check in enumerate(route.legs, 1)]
    for row, check in enumerate(route.legs):
        knots = [each.speed_m_s / KNOT for each in check.sweep]
        names = dict.fromkeys(limit.criterion for limit in check.sweep[0].checks)
        # A record with no whole wave leaves a gap.
        shares = {name: [100 * (1 - _margin(each, name)) or np.nan for each in check.sweep] for name in names}
        traces = [
            _line(CRITERION_TITLES[name], knots, shares[name], colour)
            for name, colour in zip(names, _COLOURS, strict=False)
        ]
        traces.append(_line("Limit", [knots[0], knots[-1]], [100, 100], RED, 1.5, dash="dash"))
        if check.leg.speed_m_s:
            traces.append(_marked("Planned", [(check.leg.speed_m_s, 100 * (1 - check.planned.margin))], INK, 10))
        shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
        ends = [(band.low_m_s / KNOT, band.high_m_s / KNOT) for band in check.complying_bands]
        layout: Properties = {
            "xaxis": axis(_SPEED),
            "yaxis": axis(
                "Wash (% of the limit)", type="log", tickvals=_PER_CENTS, ticktext=[f"{each:,}" for each in _PER_CENTS]
            ),
            "shapes": [shade | {"x0": low, "x1": high, "fillcolor": f"{GREEN}22"} for low, high in ends],
        }
        views.append(View(traces, layout, leg_title(check.leg, row + 1)))
        bars += [(speed, row) for low, high in ends for speed in (low, high, np.nan)]
    planned = [(check.leg.speed_m_s, row) for row, check in enumerate(route.legs) if check.leg.speed_m_s]
    traces = [_line("Complies", [speed for speed, _ in bars], [row for _, row in bars], GREEN, 14)]
    if planned:
        traces.append(_marked("Planned", planned, INK, 10) | {"mode": "markers"})
    layout = {
        "xaxis": axis(_SPEED, range=[route.searched.low_m_s / KNOT - 0.2, route.searched.high_m_s / KNOT + 0.2]),
        "yaxis": axis(
            "", tickvals=list(range(len(titles))), ticktext=titles, range=[len(titles) - 0.5, -0.5], zeroline=False
        ),
        "showlegend": True,
    }
    return [
        Figure(
            "bands",
            "Speeds that comply",
            "Speeds near the critical one never do.",
            [View(traces, layout)],
            shape="wide",
        ),
        Figure("margins", "Wash against the limits", "Green marks the speeds that comply.", views, "Leg", shape="wide"),
    ]


def bulb_figures(comparison: wash_pb2.BulbComparison) -> list[Figure]:
    def figure(field: str, title: str, quantity: str, caption: str) -> Figure:
        traces = [
            _marked(
                as_label(bulb.label), sorted((each.speed_m_s, getattr(each, field)) for each in bulb.points), colour
            )
            for bulb, colour in zip(comparison.bulbs, cycle(_COLOURS))
        ]
        layout = {"xaxis": axis(_SPEED), "yaxis": axis(quantity, rangemode="tozero"), "showlegend": True}
        return Figure(field, title, caption, [View(traces, layout)])

    cut = f"The highest wave at y = {comparison.cut_y_m:g} m. Below 0 is a gain."
    return [
        figure("resistance_change_n", "Change in resistance", "Change (N)", "For the whole craft. Below 0 is a gain."),
        figure("resistance_change_percent", "The same, in per cent", "Change (%)", "Of the total without bulbs."),
        figure(
            "efficiency_percent", "Bulb efficiency", "K_BB (%)", "The fall in the wave coefficient. Above 0 is a gain."
        ),
        figure("height_change_m", "Change in wash", "Change (m)", cut),
    ]


def _margin(assessment: wash_pb2.WashAssessment, criterion: str) -> float:
    return min(check.margin for check in assessment.checks if check.criterion == criterion)


def _round_values(low: float, high: float) -> list[float]:
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    return [float(f"{value:.2g}") for value in np.outer(decades, [1, 1.5, 2, 3, 5, 7]).ravel()]


def _thinned(field: WashField) -> tuple[Floats, Floats, Floats]:
    """Means over blocks of points, few enough for a page."""
    across, along = (-(-count // _MOST_CELLS) for count in field.elevation_m.shape)
    across = max(across, min(along, len(field.y_m) // 100))
    rows, columns = len(field.y_m) // across, len(field.x_m) // along
    blocks = field.elevation_m[: rows * across, : columns * along].reshape(rows, across, columns, along)
    return (
        field.x_m[: columns * along].reshape(columns, along).mean(axis=1),
        field.y_m[: rows * across].reshape(rows, across).mean(axis=1),
        blocks.mean(axis=(1, 3), dtype=np.float64),
    )


def _speed_label(at: _Line | wash_pb2.WashPoint) -> str:
    return f"{at.speed_m_s / KNOT:.2f} kn, Fn {at.froude:.3g}"


def _line(
    name: str, x: Sequence[float] | Floats, y: Sequence[float] | Floats, colour: str, width: float = 2.0, **style: str
) -> Properties:
    points = {"x": np.array(x, dtype=float), "y": np.array(y, dtype=float)}
    return {"name": name, **points, "mode": "lines", "line": {"color": colour, "width": width, **style}}


def _marked(name: str, points: Sequence[tuple[float, float]], colour: str, size: float = 5) -> Properties:
    """Against speed [m/s]."""
    line = _line(name, [speed / KNOT for speed, _ in points], [value for _, value in points], colour)
    return line | {"mode": "lines+markers", "marker": {"size": size, "color": colour}}
