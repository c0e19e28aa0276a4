"""A skin's thickness on the solver's grid. See docs/theory/hull-geometry.md, "The solver's grid"."""

import math

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.hull_grid import HullGrid
from demihull_geometry.mesh.cutting import (
    FACES_AT_ONCE,
    X,
    Y,
    Z,
    area_vectors,
    below,
    cut,
    cut_each,
    lengths,
    reach,
    spread,
    stations,
    sums,
)
from demihull_geometry.mesh.outline import outline, with_sides_to
from demihull_geometry.mesh.surface import Skin
from demihull_geometry.mesh.topology import walled
from demihull_geometry.mesh.transom import find_transom

STATION_COUNT, WATERLINE_COUNT = 161, 81


def hull_grid(skin: Skin, station_count: int = STATION_COUNT, waterline_count: int = WATERLINE_COUNT) -> HullGrid:
    """The counts are those over the underwater body, and are rounded up to 4n + 1 and 2n + 1."""
    side = outline(skin)
    wet_z, dry_z = _waterlines(-skin.low[Z], side.deck, 2 * math.ceil((waterline_count - 1) / 2))
    z = np.r_[wet_z, dry_z[1:]]
    hull = with_sides_to(skin, z[-1], side)
    transom = find_transom(hull)
    shell = np.delete(hull.triangles, transom.faces, axis=0)
    x, cut_at = _stations(hull.triangles, z[-1], 4 * math.ceil((station_count - 1) / 4))

    wake = walled(hull, transom.edges, X, min(x[0], hull.low[X]) - hull.size[X])
    cuts = [cut(triangles, X, cut_at) for triangles in (shell, wake.vertices[wake.faces[len(hull.faces) :]])]
    station, segments = np.concatenate([each[0] for each in cuts]), np.concatenate([each[1] for each in cuts])
    beam = _beams(station, segments, len(x), wet_z)
    areas = _strip_areas(below(shell, 0.0), x, wet_z)
    if len(dry_z) > 1:
        beam = np.hstack([beam, _beams(station, segments, len(x), dry_z)[:, 1:]])
        dry = below(shell * [1, 1, -1], 0.0) * [1, 1, -1]
        # A deck at the very top stays dry, as it would if it were open.
        areas = np.hstack([areas, _strip_areas(below(dry, z[-1] * (1 - 1e-9)), x, dry_z)])
    return HullGrid(x, z, beam, np.pad(areas.cumsum(axis=1), ((0, 0), (1, 0))), transom.x)


def _waterlines(draught: float, freeboard: float, intervals: int) -> tuple[Floats, Floats]:
    """Even steps up to the water, and from there fewer, which start no longer and grow."""
    wet = np.linspace(-draught, 0, intervals + 1)
    if freeboard < 1e-3 * draught:
        return wet, np.zeros(1)
    step = draught / intervals
    count = 2 * math.ceil(min(intervals / 4, freeboard / step) / 2)
    share, evenness = np.linspace(0, 1, count + 1), min(1.0, count * step / freeboard)
    return wet, freeboard * share * (evenness + (1 - evenness) * share)


def _stations(triangles: Floats, top: float, intervals: int) -> tuple[Floats, Floats]:
    """The stations, with four more at a time for overhangs, and where to cut for each."""
    wet, whole = below(triangles, 0.0)[:, :, X], below(triangles, top)[:, :, X]
    aft, fore = wet.min(), wet.max()
    step = (fore - aft) / intervals
    before, after = (
        4 * min(math.ceil(overhang / step / 4 - 1e-4), intervals)
        for overhang in (aft - whole.min(), whole.max() - fore)
    )
    x = aft + step * np.arange(-before, intervals + after + 1)
    cut_at = x.copy()
    cut_at[before : before + intervals + 1] = stations(aft, fore, intervals + 1)
    return x, cut_at


def _beams(station: Integers, segments: Floats, station_count: int, z: Floats) -> Floats:
    """Each section's breadth at the heights `z`, corrected so that straight lines between them keep its area."""
    z0, z1 = segments[:, :, Z].T
    sloping = z0 != z1
    station, (y0, y1), z0, z1 = station[sloping], segments[sloping, :, Y].T, z0[sloping], z1[sloping]
    low, high, sign, slope = np.minimum(z0, z1), np.maximum(z0, z1), np.sign(z1 - z0), (y1 - y0) / (z1 - z0)

    def table(segment: Integers, column: Integers, height: Floats, weight: Floats | float) -> Floats:
        signed_y = sign[segment] * (y0[segment] + slope[segment] * (height - z0[segment]))
        return sums(station[segment] * len(z) + column, weight * signed_y, station_count * len(z)).reshape(-1, len(z))

    heights = z.clip(*stations(z[0], z[-1], 2))
    segment, row = spread(np.searchsorted(heights, low, "right"), np.searchsorted(heights, high, "right"))
    beam = table(segment, row, heights[row], 1.0).clip(0)

    segment, layer, start, end = _overlaps(low, high, z)
    exact = table(segment, layer, (start + end) / 2, end - start)[:, :-1].clip(0)
    steps, pair = np.diff(z), beam[:, :-1] + beam[:, 1:]
    missing = exact - pair * steps / 2
    # Shared in proportion to breadth, which keeps every breadth positive, and zero below the keel.
    lower_share = np.divide(beam[:, :-1], pair, out=np.full_like(pair, 0.5), where=pair > 0)
    gained = np.pad(missing * lower_share, ((0, 0), (0, 1))) + np.pad(missing * (1 - lower_share), ((0, 0), (1, 0)))
    corrected: Floats = beam + gained / ((np.r_[steps, 0] + np.r_[0, steps]) / 2)
    return corrected.clip(0)


def _overlaps(low: Floats, high: Floats, bounds: Floats) -> tuple[Integers, Integers, Floats, Floats]:
    """Splits ranges at `bounds`. For each piece: its range, its interval between bounds, and its two ends."""
    first = (np.searchsorted(bounds, low, "right") - 1).clip(0)
    owner, interval = spread(first, np.searchsorted(bounds, high, "left").clip(max=len(bounds) - 1))
    return owner, interval, np.maximum(low[owner], bounds[interval]), np.minimum(high[owner], bounds[interval + 1])


def _strip_areas(triangles: Floats, x: Floats, z: Floats) -> Floats:
    """The area of triangles that lie within `z`, [strip round a station, layer between waterlines]."""
    bounds = np.r_[-np.inf, (x[1:] + x[:-1]) / 2, np.inf]
    table = np.zeros(len(x) * (len(z) - 1))
    hair_x, hair_z = 1e-6 * (x[1] - x[0]), 1e-6 * (z[1] - z[0])
    for first in range(0, len(triangles), FACES_AT_ONCE):
        batch = triangles[first : first + FACES_AT_ONCE]
        # A hair's length is given to faces that have none in x or z, so that they need no case of their own.
        corners = np.sort(batch[:, :, X], axis=1) + np.array([-hair_x, 0, hair_x])
        face, strip, start, end = _overlaps(corners[:, 0], corners[:, 2], bounds)
        share = _share_abaft(corners[face], end) - _share_abaft(corners[face], start)
        area = lengths(area_vectors(batch))[face] * share

        # A face within one strip spreads over its own heights, and a longer one over those of its cut there.
        low, high = (heights[face] for heights in reach(batch, Z))
        long = (share < 1 - 1e-6) & (end - start > 4 * hair_x)
        heights = cut_each(batch[face[long]], X, (start + end)[long] / 2)[:, :, Z]
        low[long], high[long] = heights.min(axis=1), heights.max(axis=1)
        low = low.clip(z[0], z[-1] - hair_z)
        high = high.clip(low + hair_z, z[-1])
        piece, layer, start, end = _overlaps(low, high, z)
        table += sums(strip[piece] * (len(z) - 1) + layer, (area / (high - low))[piece] * (end - start), len(table))
    return table.reshape(len(x), -1)


def _share_abaft(corners: Floats, x: Floats) -> Floats:
    """The share of a triangle's area that lies abaft `x`, from its corners' own x in rising order."""
    a, b, c = corners.T
    share: Floats = np.where(x <= b, (x - a) ** 2 / ((b - a) * (c - a)), 1 - (c - x) ** 2 / ((c - b) * (c - a)))
    return share
