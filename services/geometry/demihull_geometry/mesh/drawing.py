"""Curves and a light mesh, for drawing a hull."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull_geometry.mesh.cutting import X, Y, Z, cut, extremes, reach, stations, sums
from demihull_geometry.mesh.outline import Outline, outline
from demihull_geometry.mesh.surface import Mesh, Skin
from demihull_geometry.mesh.topology import tidied

SECTION_COUNT, TRIANGLE_COUNT = 21, 20_000
_WET_WATERLINES, _DRY_WATERLINES, _BUTTOCKS = 6, 4, 4


@dataclass(frozen=True, eq=False)
class Lines:
    """Each curve is points, [n, 3], on the port side."""

    sections: list[Floats]
    waterlines: list[Floats]
    buttocks: list[Floats]
    profile: Floats


def lines(skin: Skin, section_count: int = SECTION_COUNT) -> Lines:
    """Sections divide the waterline evenly."""
    port = skin.triangles[reach(skin.triangles, Y)[1] > 0]
    ends = cut(skin.triangles, Z, np.zeros(1))[1][:, :, X]
    side = outline(skin, 401)
    step = -skin.low[Z] / _WET_WATERLINES
    heights = np.r_[step * np.arange(1 - _WET_WATERLINES, 1), np.linspace(0, side.deck, _DRY_WATERLINES + 1)[1:-1]]
    return Lines(
        sections=_curves(port, X, stations(ends.min(), ends.max(), section_count)),
        waterlines=_curves(port, Z, heights if side.deck > step / 2 else heights[:_WET_WATERLINES]),
        buttocks=_curves(port, Y, np.linspace(0, skin.high[Y], _BUTTOCKS + 2)[1:-1]),
        profile=_profile(skin, side),
    )


def _profile(skin: Skin, side: Outline) -> Floats:
    """The stem is traced by height, since a section through a bulb would fill in the hollow above it."""
    bow = side.between(0.85, 1).start
    foot, head = bow + side.bottom[bow:].argmin(), bow + side.top[bow:].argmax()
    low, high = side.bottom[foot], side.top[head]
    z = low + (high - low) * np.sin(stations(0.001, np.pi / 2 - 0.001, 121)) ** 2
    level, segments = cut(skin.triangles[reach(skin.triangles, X)[1] >= side.x[bow]], Z, z)
    stem = extremes(level, segments[:, :, X], len(z))[1]
    x = np.r_[side.x[: foot + 1], stem, side.x[head::-1], side.x[0]]
    z = np.r_[side.bottom[: foot + 1], z, side.top[head::-1], side.bottom[0]]
    points: Floats = np.column_stack([x, np.zeros_like(x), z])[np.isfinite(x)]
    return points


def _curves(triangles: Floats, axis: int, levels: Floats) -> list[Floats]:
    level, segments = cut(triangles, axis, levels)
    kept = (segments[:, 0] != segments[:, 1]).any(axis=1) & (segments[:, :, Y].max(axis=1) > 0)
    level, segments = level[kept], segments[kept]
    for end in (0, 1):
        over = segments[:, end, Y] < 0
        inner, outer = segments[over, 1 - end], segments[over, end]
        segments[over, end] = (inner + (outer - inner) * inner[:, [Y]] / (inner - outer)[:, [Y]]) * [1, 0, 1]
    return [curve for number in range(len(levels)) for curve in _chained(segments[level == number])]


def _chained(segments: Floats) -> list[Floats]:
    """Joins segments end to start."""
    following = defaultdict(list)
    for start, end in segments.tolist():
        following[tuple(start)].append(tuple(end))
    arrivals = {end for ends in following.values() for end in ends}
    curves = []
    # Open curves go first, from their starts. What is left is loops.
    for start in sorted(following, key=lambda point: point in arrivals):
        while following[start]:
            points = [start]
            while following.get(points[-1]):
                points.append(following[points[-1]].pop())
            curves.append(np.array(points))
    return curves


def light_mesh(skin: Skin, triangle_count: int = TRIANGLE_COUNT) -> Mesh:
    """The skin, with the vertices in each cell of a lattice merged if it has more triangles than that."""
    mesh: Mesh = skin
    cells = np.sqrt(triangle_count) * np.array([0.9, 0.3, 0.3])
    while len(mesh.faces) > triangle_count:
        # Cells have walls on the centreplane and the waterline, so that the sides stay apart and the waterline crisp.
        index = np.floor(skin.vertices / skin.size * cells).astype(np.int64)
        index[:, Y] = np.sign(skin.vertices[:, Y]) * np.ceil(np.abs(skin.vertices[:, Y]) / skin.size[Y] * cells[Y])
        _, cell, counts = np.unique(index @ [2**40, 2**20, 1], return_inverse=True, return_counts=True)
        centres = np.stack([sums(cell, column, len(counts)) / counts for column in skin.vertices.T], axis=1)
        mesh = tidied(Mesh(centres, cell[skin.faces]))
        cells *= min(0.95, np.sqrt(triangle_count / len(mesh.faces)))
    return mesh
