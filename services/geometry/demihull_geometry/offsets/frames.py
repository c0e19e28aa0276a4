"""Fairs one section into a frame: a dense curve from the keel to the deck. The hull's size is 1 along each axis."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from demihull.arrays import Booleans, Floats
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.offsets import splines
from demihull_geometry.offsets.sections import Section
from demihull_geometry.offsets.splines import NEGLIGIBLE

MAX_PIECES = 25_000
"""Smooth curves between corners, in all of a hull's sections. Each takes a tenth of a millisecond."""
_SAMPLES = 500
_ALWAYS_A_CORNER = np.radians(60)
_CORNER_AMONG_FEW_POINTS = np.radians(30)
_VISIBLE_CORNER = np.radians(10)


@dataclass(frozen=True, eq=False)
class Frame:
    """A faired section. It starts on the centreplane, and follows it across any gap, such as that above a bulb."""

    x: float
    z: Floats
    y: Floats
    corner: Booleans
    straight: bool = False
    """Made of straight lines alone."""
    upright: bool = True
    """Best described as y(z), having no level part."""

    @property
    def closed(self) -> bool:
        return bool(self.y[-1] == 0)

    @property
    def fine(self) -> bool:
        """Deep for its breadth, as sections are near a stem."""
        return bool(np.trapezoid(self.y, self.z) < 0.5 * np.ptp(self.z) ** 2)

    def spanning(self, bottom: float, top: float) -> "Frame":
        """Carried down and, if it is closed, up the centreplane to these heights."""
        below = [bottom] if bottom < self.z[0] else []
        above = [top] if top > self.z[-1] and self.closed else []
        added = (len(below), len(above))
        return replace(self, z=np.r_[below, self.z, above], y=np.pad(self.y, added), corner=np.pad(self.corner, added))


def without_deck(section: Section, *, hull_is_open: bool, tabulated: bool) -> Section:
    """Drops a deck that is drawn in from the sheer, and a table's zeros above the sheer."""
    z, y = section.z, section.y
    edge = int(np.flatnonzero(y)[-1])
    # A narrow section of a table that is already closing is a bulb, however high it reaches.
    if z[edge] < 0.6 or (tabulated and y.max() < 0.35 and y[edge] < 0.9 * y.max()):
        return section
    if not (tabulated and hull_is_open and y[edge] > 0.7 * y.max()):
        heading = np.arctan2(np.diff(z[: edge + 2]), -np.diff(y[: edge + 2]))
        sides = np.flatnonzero(np.abs(heading) > np.radians(20))
        if len(sides) == 0 or sides[-1] == len(heading) - 1:
            return section
        if heading[sides[-1]] - heading[sides[-1] + 1] < np.radians(40):
            return section
        edge = int(sides[-1]) + 1
    return Section(section.x, z[: edge + 1], y[: edge + 1], tuple(i for i in section.knuckles if i < edge))


def corners_of(section: Section) -> set[int]:
    """Indices of the points at which a section of few points, such as keel, chine and sheer, plainly has corners."""
    if len(section.z) == 3:
        return {1}
    turn = _turns(section.z, section.y)
    sharp = np.abs(turn) > (_CORNER_AMONG_FEW_POINTS if len(section.z) == 4 else _ALWAYS_A_CORNER)
    return set((np.flatnonzero(sharp) + 1).tolist())


def fair_section(section: Section, allowance: Iterator[int], *, tabulated: bool) -> Frame:
    """`tabulated` says that the heights are a table's waterlines, between which a keel or a chine may lie.

    Each smooth piece takes one from `allowance`.
    """
    marked = np.isin(np.arange(len(section.z)), section.knuckles)
    bounds = np.flatnonzero(np.diff(np.r_[False, section.y > 0, False])).reshape(-1, 2)
    pieces: list[Frame] = []
    for first, stop in bounds:
        part = slice(max(first - 1, 0), stop + 1)
        z, y, known = section.z[part].copy(), section.y[part], marked[part]
        if tabulated:
            # A lone zero on the lowest waterline is most often the keel itself.
            _move_to_outline(z, y, least=0.2 if first == 1 else 0.0)
            _move_to_outline(z[::-1], y[::-1], least=0.0)
            z, y, known = _with_hidden_chines(z, y, known)
        if y[0] > 0:
            z, y, known = np.r_[z[0], z], np.r_[0.0, y], np.r_[False, known]
        pieces += _fair_pieces(section.x, z, y, known, allowance)
    z, y = np.concatenate([piece.z for piece in pieces]), np.concatenate([piece.y for piece in pieces])
    kept = np.r_[np.hypot(np.diff(z), np.diff(y)) > NEGLIGIBLE, True]
    z, y, is_marked = z[kept], y[kept], np.concatenate([piece.corner for piece in pieces])[kept]
    starts_piece = np.concatenate([np.arange(len(piece.z)) == 0 for piece in pieces])[kept]
    straight = all(piece.straight for piece in pieces)
    visible = np.abs(np.pad(_turns(z, y), 1)) > (0.01 if straight else _VISIBLE_CORNER)
    corner = (is_marked | (starts_piece & visible)) & (y > 0)
    return Frame(section.x, z, y, corner, straight, all(piece.upright for piece in pieces))


def _move_to_outline(z: Floats, y: Floats, least: float) -> None:
    """Moves a leading zero to where the curve meets the centreplane, if that is over `least` of the way to the next."""
    count = np.count_nonzero(y)
    if y[0] > 0 or count < 2:
        return
    outside = splines.value_outside(z[1 : count + 1], y[1 : count + 1], z[0])
    if outside < 0:
        knots, values = np.abs(z[: count + 1][:4] - z[0]), np.r_[outside, y[1 : count + 1]][:4]
        slopes, way = splines.slopes(knots, values), np.linspace(0, 1, 65)
        root = np.interp(0, splines.hermite(knots, values, slopes[:-1], slopes[1:], way * knots[1]), way)
        if root > least:
            z[0] += root * (z[1] - z[0])


def _with_hidden_chines(z: Floats, y: Floats, marked: Booleans) -> tuple[Floats, Floats, Booleans]:
    """Adds the corner at which two straight runs meet between waterlines."""
    slope = np.diff(y) / np.diff(z)
    turn = np.diff(slope)
    size = np.abs(turn)
    beside = np.maximum(size[:-3], size[3:])
    hidden = (turn[1:-2] * turn[2:-1] > 0) & (np.minimum(size[1:-2], size[2:-1]) > 30 * beside + 0.01)
    i = np.flatnonzero(hidden) + 2
    rise = (z[i + 1] - z[i]) * turn[i] / (turn[i - 1] + turn[i])
    return (
        np.insert(z, i + 1, z[i] + rise),
        np.insert(y, i + 1, y[i] + slope[i - 1] * rise),
        np.insert(marked, i + 1, True),
    )


def _turns(z: Floats, y: Floats) -> Floats:
    turns: Floats = (np.diff(np.arctan2(np.diff(z), np.diff(y))) + np.pi) % (2 * np.pi) - np.pi
    return turns


def _fair_pieces(x: float, z: Floats, y: Floats, marked: Booleans, allowance: Iterator[int]) -> list[Frame]:
    """The smooth curves between one run's knuckles."""
    # In the section's own proportions an ellipse is a circle, which chord length follows best.
    stretch = max(float(np.ptp(z)), 0.05) / max(float(y.max()), 0.05)
    length = np.maximum(np.hypot(np.diff(z), stretch * np.diff(y)), NEGLIGIBLE)
    chord = np.r_[0, np.cumsum(length)]
    turn = _turns(z, stretch * y)
    knuckles = marked[1:-1] | splines.find_knuckles(turn, length) | (np.abs(turn) > _ALWAYS_A_CORNER)
    knuckles |= splines.ends_of_flats(chord, y) | splines.ends_of_flats(chord, z)
    pieces = []
    for first, last in pairwise([0, *(np.flatnonzero(knuckles) + 1), len(length)]):
        if next(allowance, None) is None:
            raise InvalidInputError(
                f"the sections have over {MAX_PIECES:,} corners, which is the limit. Give fewer points, with more "
                "decimals, or a mesh.",
                reason="TOO_MANY_OFFSETS",
            )
        part = slice(first, last + 1)
        straight = bool(np.all(np.abs(turn[first : last - 1]) < 2e-3))
        upright = _follows_height_best(z[part], stretch * y[part], chord[part])
        t = z[part] if upright else chord[part]
        steps = np.ceil(length[first:last] * _SAMPLES / chord[-1])
        at = np.interp(np.arange(steps.sum() + 1), np.r_[0, np.cumsum(steps)], t)
        dense_z, dense_y = at if upright else _spline(t, z[part], at), _spline(t, y[part], at)
        dense_y[dense_y < NEGLIGIBLE] = 0
        pieces.append(Frame(x, dense_z, dense_y, (np.arange(len(at)) == 0) & marked[first], straight, upright))
    return pieces


def _spline(t: Floats, v: Floats, at: Floats) -> Floats:
    slopes = splines.slopes(t, v)
    return splines.hermite(t, v, slopes[:-1], slopes[1:], at)


def _follows_height_best(z: Floats, y: Floats, chord: Floats) -> bool:
    """Whether a spline in z promises a smaller error than one in chord length, which a round bilge needs."""
    rise = np.diff(z)
    if rise.min() <= NEGLIGIBLE:
        return False
    order = min(4, len(z) - 1)
    if order < 3:
        return bool(np.all(np.abs(np.diff(y)) < 4 * rise))

    def error(t: Floats) -> float:
        points = np.stack([z, y])
        for k in range(1, order + 1):
            points = np.diff(points) / (t[k:] - t[:-k])
        across = points[0] * (y[order:] - y[:-order]) - points[1] * (z[order:] - z[:-order])
        return float(np.sum(np.abs(across) * (t[order:] - t[:-order]) ** order))

    return error(z) <= error(chord) + NEGLIGIBLE
