"""Drawings of hulls, all to scale."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.reports.figures import (
    BLUE,
    GREY,
    INK,
    PALE_BLUE,
    RED,
    SKY,
    Figure,
    Properties,
    View,
    as_label,
    axis,
)
from demihull.reports.hulls.tables import title_of
from demihull.v1.common_pb2 import Placement
from demihull.v1.geometry_pb2 import Curve, Hull, HullLines

Drawing = tuple[Hull, HullLines]

_X_TITLE = "x, forward of midships (m)"
_Z_TITLE = "z, above still water (m)"
_TO_SCALE = {"scaleanchor": "x", "scaleratio": 1}
_STILL_WATER = {
    "type": "line",
    "xref": "paper",
    "x0": 0,
    "x1": 1,
    "y0": 0,
    "y1": 0,
    "line": {"color": SKY, "width": 1.5},
    "layer": "below",
}


def body_plan(hulls: Sequence[Drawing]) -> Figure:
    def view(hull: Hull, lines: HullLines) -> View:
        forward = _points(curve for curve in lines.sections if curve.x_m[0] >= 0)
        aft = _points(curve for curve in lines.sections if curve.x_m[0] < 0)
        hover = "x %{customdata:.4~r}, y %{x:.4~r}, z %{y:.4~r} m<extra></extra>"
        traces = [
            _line("Afterbody", -aft[1], aft[2], INK, customdata=aft[0], hovertemplate=hover),
            _line("Forebody", forward[1], forward[2], BLUE, customdata=forward[0], hovertemplate=hover),
        ]
        layout = {"xaxis": axis("Half-breadth (m)"), "yaxis": axis(_Z_TITLE, **_TO_SCALE), "shapes": [_STILL_WATER]}
        return View(traces, layout, title_of(hull))

    return _figure("body-plan", "Body plan", "The level line is still water.", view, hulls)


def profile(hulls: Sequence[Drawing]) -> Figure:
    def view(hull: Hull, lines: HullLines) -> View:
        outline, buttocks = _points([lines.profile]), _points(lines.buttocks)
        traces = [
            _line("Outline", outline[0], outline[2], INK, width=1.6),
            _line("Buttocks", buttocks[0], buttocks[2], GREY),
        ]
        layout = {"xaxis": _lengthwise(lines), "yaxis": axis("z (m)", **_TO_SCALE), "shapes": [_STILL_WATER]}
        return View(traces, layout, title_of(hull))

    return _figure("profile", "Profile", "The bow should point to the right.", view, hulls, "strip")


def half_breadth_plan(hulls: Sequence[Drawing]) -> Figure:
    def view(hull: Hull, lines: HullLines) -> View:
        above = _points(curve for curve in lines.waterlines if curve.z_m[0] > 0)
        below = _points(curve for curve in lines.waterlines if curve.z_m[0] < 0)
        still = _points(_still_waterline(lines))
        traces = [
            _line("Above water", above[0], above[1], GREY),
            _line("Under water", below[0], below[1], BLUE),
            _line("Still water", still[0], still[1], INK, width=1.8),
        ]
        return View(traces, {"xaxis": _lengthwise(lines), "yaxis": axis("y (m)", **_TO_SCALE)}, title_of(hull))

    return _figure("half-breadth-plan", "Half-breadth plan", "Waterlines of the port side.", view, hulls, "strip")


def area_curve(hulls: Sequence[Drawing]) -> Figure:
    def view(hull: Hull, _: HullLines) -> View:
        curve, lcb = hull.hydrostatics.area_curve, hull.hydrostatics.lcb_m
        x, area = np.array(curve.x_m), np.array(curve.area_m2)
        traces = [
            _line("Area", x, area, BLUE, width=2, fill="tozeroy", fillcolor=PALE_BLUE),
            _line("LCB", np.array([lcb, lcb]), np.array([0, np.interp(lcb, x, area)]), RED, width=1.5),
        ]
        layout = {"xaxis": axis(_X_TITLE), "yaxis": axis("Immersed area (m²)", rangemode="tozero")}
        return View(traces, layout, title_of(hull))

    return _figure("area-curve", "Sectional area curve", "The area under the curve is the volume.", view, hulls)


def perspective(hulls: Sequence[Drawing], meshes: Sequence[tuple[Floats, Integers]]) -> Figure:
    views = [_perspective(hull, lines, *mesh) for (hull, lines), mesh in zip(hulls, meshes, strict=True)]
    caption = "Red is under water. Drag to turn the hull."
    return Figure("perspective", "3D view", caption, views, menu="Hull", shape="wide")


def waterplane(lines: HullLines) -> Floats:
    """The outline of both sides at rest: [x or y, point], with a NaN after each loop."""
    return _points(map(_both_sides, _still_waterline(lines)))[:2]


def arrangement(hulls: Sequence[Drawing], placements: Sequence[Placement], channel_width: float = 0.0) -> Figure:
    """The waterplanes from above, between the walls of any channel of `channel_width` [m]."""
    drawings = {hull.name: (hull, lines) for hull, lines in hulls}
    traces = []
    for number, place in enumerate(placements, 1):
        hull, lines = drawings[place.hull]
        x, y = waterplane(lines)
        name = as_label(f"{number}: {title_of(hull)}")
        style = {"fill": "toself", "fillcolor": PALE_BLUE, "hoveron": "fills", "hoverinfo": "name"}
        traces.append(_line(name, x + place.x_m, y + place.y_m, BLUE, width=1.4, **style))
    if len(placements) > 1:
        x, y = np.array([(place.x_m, place.y_m) for place in placements]).T
        numbers = [str(number + 1) for number in range(len(placements))]
        traces.append({"x": x, "y": y, "text": numbers, "mode": "text", "hoverinfo": "skip"})
    walls = [
        _STILL_WATER | {"y0": y, "y1": y, "line": {"color": INK, "width": 3}}
        for y in (-channel_width / 2, channel_width / 2)
        if channel_width
    ]
    layout = {
        "xaxis": axis("x, forward (m)"),
        "yaxis": axis("y, to port (m)", **_TO_SCALE),
        "shapes": walls,
        "showlegend": False,
    }
    caption = "Waterplanes at rest, from above" + (", between the channel’s walls." if walls else ".")
    return Figure("arrangement", "Arrangement", caption, [View(traces, layout)])


def _figure(
    name: str,
    title: str,
    caption: str,
    view: Callable[[Hull, HullLines], View],
    hulls: Sequence[Drawing],
    shape: str = "half",
) -> Figure:
    return Figure(name, title, caption, [view(*hull) for hull in hulls], menu="Hull", shape=shape)


def _perspective(hull: Hull, lines: HullLines, vertices: Floats, triangles: Integers) -> View:
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    size = high - low
    surface = {
        "type": "mesh3d",
        "name": "Hull",
        **dict(zip("xyz", vertices.T, strict=True)),
        **dict(zip("ijk", triangles.T, strict=True)),
        # A colour scale with a step at z = 0 paints the boot top even across large triangles.
        "intensity": vertices[:, 2],
        "cmin": -size[2],
        "cmax": size[2],
        "colorscale": [[0, "#b8472f"], [0.5, "#b8472f"], [0.5, "#d3dbe3"], [1, "#d3dbe3"]],
        "showscale": False,
        "lighting": {
            "ambient": 0.5,
            "diffuse": 0.52,
            "specular": 0.12,
            "facenormalsepsilon": 0,
            "vertexnormalsepsilon": 0,
        },
        # In the camera's own axes: above the viewer's left shoulder, wherever the hull is turned.
        "lightposition": {"x": -100_000, "y": 90_000, "z": -40},
        "hoverinfo": "x+y+z",
    }

    def on_both_sides(curves: Iterable[Curve]) -> Floats:
        # A hair outside the surface, which would otherwise hide them.
        port = _points(curves) + np.array([[0], [0.0006 * size.max()], [0]])
        return np.hstack([port, port * [[1], [-1], [1]]])

    traces = [
        surface,
        _line_3d("Sections", on_both_sides(lines.sections), "#4b5a69", 1.5),
        _line_3d("Waterline", on_both_sides(_still_waterline(lines)), BLUE, 6),
    ]
    low, high = low - 0.01 * size.max(), high + 0.01 * size.max()
    scene = {
        **{f"{name}axis": {"visible": False, "range": [low[i], high[i]]} for i, name in enumerate("xyz")},
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", (high - low) / size.max(), strict=True)),
    }
    return View(traces, {"scene": scene, "margin": dict.fromkeys("lrtb", 0)}, title_of(hull))


def _lengthwise(lines: HullLines) -> Properties:
    """An x axis that the profile and the half-breadth plan share, with some room at the ends."""
    aft, fore = min(lines.profile.x_m), max(lines.profile.x_m)
    room = 0.02 * (fore - aft)
    return axis(_X_TITLE, autorangeoptions={"include": [aft - room, fore + room]})


def _still_waterline(lines: HullLines) -> list[Curve]:
    return [curve for curve in lines.waterlines if curve.z_m[0] == 0]


def _both_sides(port: Curve) -> Curve:
    """The closed loop of a curve and its mirror image."""
    return Curve(
        x_m=[*port.x_m, *reversed(port.x_m), port.x_m[0]],
        y_m=[*port.y_m, *(-y for y in reversed(port.y_m)), port.y_m[0]],
        z_m=[*port.z_m, *reversed(port.z_m), port.z_m[0]],
    )


def _points(curves: Iterable[Curve]) -> Floats:
    """x, y and z as rows. A NaN after each curve makes Plotly lift the pen."""
    pieces = [[[*values, np.nan] for values in (curve.x_m, curve.y_m, curve.z_m)] for curve in curves]
    return np.concatenate([np.empty((3, 0)), *pieces], axis=1)


def _line(name: str, x: Floats, y: Floats, colour: str, width: float = 1.0, **more: object) -> Properties:
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": {"color": colour, "width": width}, **more}


def _line_3d(name: str, points: Floats, colour: str, width: float) -> Properties:
    return _line(name, points[0], points[1], colour, width, z=points[2], type="scatter3d", hoverinfo="skip")
