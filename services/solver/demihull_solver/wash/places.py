"""Where the waves may be looked at, and where they are unless the user says."""

import math
from collections.abc import Iterable

import numpy as np

from demihull.hydro.constants import GRAVITY
from demihull.runtime.errors import InvalidInputError
from demihull_solver.methods.problem import Problem
from demihull_solver.wash.synthesis import Axis
from demihull_solver.wash.wake import Wake

FARTHEST = 1e4
"""In hull lengths."""
MOST_GRID_POINTS = 25_000_000
MOST_GRID_SIDE = 20_000

_DEFAULT_CUTS = (2.0, 4.0, 8.0)
_DEFAULT_COLUMNS, _DEFAULT_ROWS = 1000, 500
_ROUNDING = 1 + 1e-9


def refuse_y(problem: Problem, ys: Iterable[float], shore: float | None, what: str, field: str) -> None:
    """`what` begins the message, as in "A probe"."""
    y, half_width = max(ys, key=abs, default=0.0), problem.waterway.width / 2
    if abs(y) > half_width * _ROUNDING:
        raise InvalidInputError(
            f"{what} at y = {y:g} m is outside the channel, whose walls are {half_width:g} m from its centreline. "
            f"Give y from {-half_width:g} to {half_width:g} m.",
            reason="OUTSIDE_CHANNEL",
            field=field,
        )
    if shore is not None and abs(y) > shore * _ROUNDING:
        raise InvalidInputError(
            f"{what} at y = {y:g} m is on dry land: the shore is {shore:g} m from the track. "
            f"Give y from {-shore:g} to {shore:g} m.",
            reason="ON_DRY_LAND",
            field=field,
        )
    refuse_far(problem, [y], f"{what} at y", field)


def refuse_far(problem: Problem, places: Iterable[float], what: str, field: str) -> None:
    place = max(places, key=abs, default=0.0)
    if abs(place) > FARTHEST * problem.length:
        raise InvalidInputError(
            f"{what} = {place:g} m is past the limit of {FARTHEST:,.0f} hull lengths, which is "
            f"{FARTHEST * problem.length:,.6g} m. Give a nearer place, in metres.",
            reason="LIMIT_EXCEEDED",
            field=field,
        )


def refuse_shore(problem: Problem, shore: float, what: str, field: str) -> None:
    """A shore must leave room for the craft."""
    reach = max(abs(placed.y) + placed.hull.beam / 2 for placed in problem.hulls)
    if shore <= reach:
        raise InvalidInputError(
            f"{what} is {shore:g} m from the track, and the craft reaches {reach:.4g} m to the side, so it would be "
            "on dry land. Give the distance from the track, in metres.",
            reason="ON_DRY_LAND",
            field=field,
        )


def refuse_grid(columns: int, rows: int) -> None:
    if columns * rows > MOST_GRID_POINTS or max(columns, rows) > MOST_GRID_SIDE:
        raise InvalidInputError(
            f"The grid has {columns:,} × {rows:,} points, and the limit is {MOST_GRID_POINTS:,} in all and "
            f"{MOST_GRID_SIDE:,} a side. Give longer steps, or split the field.",
            reason="LIMIT_EXCEEDED",
            field="x_m" if columns > rows else "y_m",
        )


def default_cuts(problem: Problem, shore: float | None) -> list[float]:
    """At the shore, or half-way to a channel's wall, or a few lengths from the outermost hull."""
    outermost = max(placed.y for placed in problem.hulls)
    if shore is not None:
        return [min(shore, problem.waterway.width / 2)]
    if problem.waterway.width < math.inf:
        return [_rounded((outermost + problem.waterway.width / 2) / 2)]
    return [_rounded(max(outermost, 0.0) + lengths * problem.length) for lengths in _DEFAULT_CUTS]


def default_x(wake: Wake) -> Axis:
    """The craft and several waves astern."""
    astern = float(np.clip(5 * 2 * math.pi * wake.speed**2 / GRAVITY, 6 * wake.length, 16 * wake.length))
    fore = wake.bow + wake.length / 4
    return _spanning(wake.stern - astern, fore, _DEFAULT_COLUMNS)


def default_y(wake: Wake, aft: float, shore: float | None) -> Axis:
    """Across the channel, or across the wedge as it is at x = `aft` [m]."""
    tracks = max(abs(hull.y) for hull in wake.hulls)
    wedge = tracks + wake.length / 2 + min(1.1 * wake.fan.wedge_slope, 0.4) * max(wake.bow - aft, wake.length)
    half = min(wake.waterway.width / 2, shore or math.inf, 3 * wedge if wake.in_channel else wedge)
    return _spanning(-half, half, _DEFAULT_ROWS)


def _spanning(first: float, last: float, count: int) -> Axis:
    return Axis(first, (last - first) / (count - 1), count)


def _rounded(y: float) -> float:
    return float(f"{y:.3g}")
