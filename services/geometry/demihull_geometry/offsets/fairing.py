"""Fairs sections into a surface: each section first, then lines along the hull. See docs/theory/hull-geometry.md."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.offsets import splines
from demihull_geometry.offsets.ends import End, mirrored, shape_end, stem_crossings
from demihull_geometry.offsets.frames import MAX_PIECES, Frame, corners_of, fair_section, without_deck
from demihull_geometry.offsets.meshing import port_side
from demihull_geometry.offsets.sections import Section
from demihull_geometry.offsets.splines import NEGLIGIBLE
from demihull_geometry.offsets.strakes import lines_through

_PANELS_ALONG = 200


def fair(sections: Sequence[Section]) -> tuple[Floats, Integers]:
    """Vertices and outward faces of the port side, in the sections' own units. The deck and blunt ends are open."""
    ordered = sorted(sections, key=lambda section: section.x)
    _check(ordered)
    solid = [section for section in ordered if section.y.any()]
    heights = np.concatenate([section.z for section in ordered])
    origin = np.array([ordered[0].x, 0, heights.min()])
    size = np.array([ordered[-1].x - ordered[0].x, max(section.y.max() for section in solid), np.ptp(heights)])
    scaled = [
        replace(s, x=(s.x - origin[0]) / size[0], y=_snapped(s.y / size[1]), z=(s.z - origin[2]) / size[2])
        for s in ordered
    ]
    vertices, faces = port_side(_net(scaled))
    return origin + size * vertices, faces


def _check(sections: Sequence[Section]) -> None:
    def refuse(message: str) -> InvalidInputError:
        return InvalidInputError(message, reason="BAD_OFFSETS")

    if len(sections) < 2 or any(np.diff([section.x for section in sections]) <= 0):
        raise refuse("a hull needs sections at two or more different stations. Give each station's own x.")
    solid = [i for i, section in enumerate(sections) if section.y.any()]
    if not solid:
        raise refuse("every half-breadth is zero. Give the hull's half-breadths as y.")
    for i, section in enumerate(sections):
        if i in solid and np.ptp(section.z) == 0 and solid[0] < i < solid[-1]:
            raise refuse(f"the section at x = {section.x:g} has no height. Give its points from the keel to the deck.")
        if i not in solid and len(section.z) > 1 and solid[0] < i < solid[-1]:
            raise refuse(f"the section at x = {section.x:g} has no breadth, in mid-hull. Fill it in or leave it out.")
    if not any(np.ptp(sections[i].z) for i in solid):
        raise refuse("no section has any height. Give each one's points from the keel to the deck.")


def _snapped(y: Floats) -> Floats:
    """Half-breadths without the rounding error that a formula leaves in place of zero."""
    return np.where(y < 1e-7, 0, y)


def _net(sections: Sequence[Section]) -> Floats:
    """Points on the surface, [station, line, xyz]. Outside the hull's outline the half-breadths are negative."""
    solid = [section for section in sections if section.y.any()]
    blanks = [section for section in sections if not section.y.any()]
    tabulated = _is_table(solid)
    frames = _frames(solid, tabulated)
    middle = (frames[0].x + frames[-1].x) / 2
    fore_blanks = [blank for blank in blanks if blank.x > middle]
    aft_blanks = [replace(blank, x=-blank.x) for blank in reversed(blanks) if blank.x < middle]
    frames, fore = shape_end(frames, fore_blanks, tabulated=tabulated)
    frames, aft = shape_end(mirrored(frames), aft_blanks, tabulated=tabulated)
    frames = mirrored(frames)

    x, (z, y) = np.array([frame.x for frame in frames]), lines_through(frames)
    x, z, y, fore_stem = _with_end(x, z, y, fore)
    x, z, y, aft_stem = _with_end(-x[::-1], z[::-1], y[::-1], aft)
    x, z, y = -x[::-1], z[::-1], y[::-1]

    steps = np.maximum(np.ceil(np.diff(x) * _PANELS_ALONG / np.ptp(x) - 1e-6), 1)
    at = np.interp(np.arange(steps.sum() + 1), np.r_[0, np.cumsum(steps)], x)
    net = np.empty((len(at), z.shape[1], 3))
    net[..., 0] = at[:, None]
    for line in range(z.shape[1]):
        stems = (None if aft_stem is None else -aft_stem[line], None if fore_stem is None else fore_stem[line])
        net[:, line, 1] = _half_breadths(x, y[:, line], at, stems)
        level = np.ptp(z[:, line]) < NEGLIGIBLE
        net[:, line, 2] = z[0, line] if level else splines.interpolate(x, z[:, line], at)
    # A spline may crest between stations, but must not give the hull a draught that no section has.
    net[..., 2] = np.maximum(net[..., 2], z.min())
    return net


def _is_table(sections: Sequence[Section]) -> bool:
    """Whether the sections share their heights, as they do in a table of waterlines."""
    heights = set(np.concatenate([section.z for section in sections]).round(6).tolist())
    most = max(len(section.z) for section in sections)
    return len(heights) <= most + 1 and all(np.all(np.diff(section.z) > NEGLIGIBLE) for section in sections)


def _frames(sections: Sequence[Section], tabulated: bool) -> list[Frame]:
    is_open = any(section.y[-1] > 0 for section in sections)
    sections = [without_deck(section, hull_is_open=is_open, tabulated=tabulated) for section in sections]
    counts = {len(section.z) for section in sections}
    if max(counts) <= (4 if tabulated else 6):
        # So few points are a list of the hull's edges: a chine on one section is a chine on all that are like it.
        corners = {n: {i for s in sections if len(s.z) == n for i in corners_of(s)} for n in counts}
        sections = [replace(s, knuckles=tuple(corners[len(s.z)].union(s.knuckles))) for s in sections]
    allowance = iter(range(MAX_PIECES))
    return [fair_section(section, allowance, tabulated=tabulated) for section in sections]


def _with_end(x: Floats, z: Floats, y: Floats, end: End | None) -> tuple[Floats, Floats, Floats, Floats | None]:
    """Adds the station of no breadth that closes the hull, and gives the x of any stem on each line."""
    if end is None:
        return x, z, y, None
    if not end.closed:
        return x, z, y, stem_crossings(end, x, z)
    share = (z[-1] - z[-1].min()) / max(np.ptp(z[-1]), NEGLIGIBLE)
    x, z = np.r_[x, end.x], np.vstack([z, end.bottom + share * (end.top - end.bottom)])
    return x, z, np.vstack([y, np.zeros(len(share))]), stem_crossings(end, x, z)


def _half_breadths(x: Floats, y: Floats, at: Floats, stems: tuple[float | None, float | None]) -> Floats:
    """One line's half-breadths at `at`. Each run of hull along it ends at a stem, or where its own curve does."""
    values = np.full(len(at), -np.inf if y.any() else 0.0)
    for first, stop in np.flatnonzero(np.diff(np.r_[False, y > 0, False])).reshape(-1, 2):
        part = slice(max(first - 1, 0), stop + 1)
        knots, breadths = x[part].copy(), y[part].copy()
        for end, step, stem in zip((0, -1), (1, -1), stems, strict=True):
            if breadths[end] > 0:
                continue
            inner_x, inner_y = x[first:stop][::step], y[first:stop][::step]
            if stem is not None and step * (inner_x[0] - stem) > 1e-4 and step * (stem - knots[end]) > -1e-6:
                knots[end] = stem
                continue
            outside = splines.value_outside(inner_x, inner_y, knots[end])
            # Rounding in the offsets must not pull a plumb stem back from the last station.
            if knots[end] != x[end] or outside < -0.15 * inner_y[0]:
                breadths[end] = outside
        curve = splines.interpolate(knots, breadths, at)
        beyond = np.abs(at - np.clip(at, knots[0], knots[-1]))
        values = np.maximum(values, np.where(beyond > NEGLIGIBLE, np.minimum(curve, -0.01 * beyond), curve))
    return values
