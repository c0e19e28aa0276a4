"""Writes a hull as offsets in the long form: sections from the keel to the deck."""

import math
from itertools import pairwise

import numpy as np

from demihull.arrays import Floats
from demihull.tables import csv_text
from demihull_geometry.export.slicing import HAIR, half_breadths, sections_at, with_upright_transom
from demihull_geometry.mesh.cutting import X, Y, Z, below
from demihull_geometry.mesh.surface import Skin

_SPACINGS, _WET_LEVELS, _DRY_LEVELS = 80, 40, 10


def offsets_csv(skin: Skin) -> bytes:
    """In the hull's own axes, in metres. A hull whose sides differ is written as the symmetric one of its thickness."""
    triangles, transom_x = with_upright_transom(skin)
    aft = float(skin.low[X]) if transom_x is None else transom_x
    x = _stations(aft, float(below(skin.triangles, 0.0)[:, :, X].max()), float(skin.high[X]))
    levels = np.r_[np.linspace(skin.low[Z], 0, _WET_LEVELS + 1), np.linspace(0, skin.high[Z], _DRY_LEVELS + 1)[1:]]
    digits = 7 - math.floor(math.log10(skin.size[X]))
    rows = []
    for station, segments in zip(x, sections_at(triangles, x), strict=True):
        if len(segments):
            z, y = _section(segments, levels, skin.size)
            rows += (np.c_[np.full(len(z), station), z, y].round(digits) + 0.0).tolist()
    return csv_text(["x (m)", "z (m)", "y (m)"], rows).encode()


def _stations(aft: float, wet_end: float, tip: float) -> Floats:
    """Four times as close at the bow, where a stem or a bulb changes fast, with one where the underwater body ends."""
    step = (wet_end - aft) / _SPACINGS
    marks = [aft, wet_end - 6 * step, wet_end, *([tip] if tip > wet_end + 0.01 * step else [])]
    runs = [
        np.linspace(start, end, math.ceil((end - start) / size - 1e-3) + 1)[1:]
        for (start, end), size in zip(
            pairwise(marks), (step, step / 4, max(step / 4, (tip - wet_end) / 12)), strict=False
        )
    ]
    return np.concatenate([[aft], *runs])


def _section(segments: Floats, levels: Floats, size: Floats) -> tuple[Floats, Floats]:
    """Heights and half-breadths at the keel, at the levels that cross the section, and at its sheer."""
    (y0, y1), (z0, z1) = segments[:, :, Y].T, segments[:, :, Z].T
    deck = (np.minimum(z0, z1) > 0) & (y0 - y1 > 2 * np.abs(z1 - z0))
    keel, hair = segments[:, :, Z].min(), HAIR * size[Z]
    top = segments[~deck, :, Z].max(initial=keel)
    if top - keel < 1000 * hair:
        return np.array([keel]), np.zeros(1)
    z = np.r_[keel, levels[(levels > keel + 500 * hair) & (levels < top - 500 * hair)], top]
    return z, half_breadths(segments, z.clip(keel + hair, top - hair), size[Y])
