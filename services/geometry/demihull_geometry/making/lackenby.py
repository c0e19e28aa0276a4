"""Lackenby's (1950) variation: sections keep their shape and slide along the hull, to change C_P and the LCB.

The run and the entrance each get a shift that is a parabola, zero at the end of the waterline and at the parallel
middle body. The sizes of the two are solved for on the mesh itself, so the targets are met, not approached.
"""

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.making.splitting import refined, split_at_waterline
from demihull_geometry.mesh.cutting import below, section_areas
from demihull_geometry.mesh.surface import Skin

# Sections within this of the largest belong to the parallel middle body.
_PARALLEL = 0.9995
# An end shorter than this, over the length, has too little taper for its sections to be worth shifting.
_SHORTEST_END = 0.1
# Of the distance between neighbouring sections. At 1 they would meet, and the hull would fold.
_MAX_SQUEEZE = 0.9
_TOLERANCE = 1e-9


def shift_sections(skin: Skin, *, prismatic: float | None = None, lcb_percent: float | None = None) -> Skin:
    """The hull with this C_P and LCB (per cent of the length, forward of midships). One that is not given stays.

    Length, beam, draught, the largest section, the transom and any bulb ahead of the waterline do not change.
    """
    if prismatic is None and lcb_percent is None:
        return skin
    hull = hydrostatics(skin)
    prismatic = hull.prismatic_coefficient if prismatic is None else prismatic
    lcb_percent = 100 * hull.lcb / hull.length if lcb_percent is None else lcb_percent

    def misses(triangles: Floats) -> Floats:
        found, moment = _volume_and_moment(triangles)
        prism = hull.length * section_areas(triangles, hull.section_x).max()
        return np.array([found / prism - prismatic, moment / found / hull.length - lcb_percent / 100])

    # A long triangle cannot follow a curved shift.
    everywhere = np.full(3, np.inf)
    skin = refined(skin, -everywhere, everywhere, np.array([hull.length / 25, np.inf, np.inf]))
    # The waterline's ends stay where they are only if they are vertices.
    skin = split_at_waterline(skin)
    ruler = np.linspace(-hull.length / 2, hull.length / 2, 1001)
    both = _unit_shifts(below(skin.triangles, 0.0), hull.length, np.concatenate([ruler, skin.vertices[:, 0]]))
    stretches, shifts = np.diff(both[:, : len(ruler)]) / np.diff(ruler), both[:, len(ruler) :]
    is_wet = (skin.vertices[skin.faces, 2] < 0).any(axis=1)

    def shifted(strains: Floats) -> Floats:
        return skin.vertices + np.outer(strains @ shifts, [1, 0, 0])

    def missed_by(strains: Floats) -> Floats:
        return misses(below(shifted(strains)[skin.faces[is_wet]], 0.0))

    strains = np.zeros(2)
    for _ in range(12):
        miss = missed_by(strains)
        if np.abs(miss).max() < _TOLERANCE:
            return Skin(shifted(strains), skin.faces)
        slopes = np.column_stack([(missed_by(strains + step) - miss) / 1e-4 for step in 1e-4 * np.eye(2)])
        change = -np.linalg.lstsq(slopes, miss)[0]
        room, squeeze = _MAX_SQUEEZE + strains @ stretches, -change @ stretches
        share = (room[squeeze > 0] / squeeze[squeeze > 0]).min(initial=1)
        if share < 1e-3:
            break
        strains = strains + share * change
    raise InvalidInputError(
        f"Shifting sections cannot take C_P from {hull.prismatic_coefficient:.3f} to {prismatic:.3f} and the LCB from "
        f"{100 * hull.lcb / hull.length:z.1f} % to {lcb_percent:z.1f} % without folding the hull; it reaches "
        f"{prismatic + miss[0]:.3f} and {lcb_percent + 100 * miss[1]:z.1f} %. Ask for a smaller change.",
        reason="FORM_NOT_REACHED",
    )


def _unit_shifts(wet: Floats, length: float, x: Floats) -> Floats:
    """Two independent shifts [m] of each x, [2, n]."""
    stations = (np.arange(200) + 0.5) / 200 * length - length / 2
    areas = section_areas(wet, stations)
    aft, fore = stations[areas >= _PARALLEL * areas.max()][[0, -1]]
    ends = [(aft, -length / 2), (fore, length / 2)]
    short, long = sorted(ends, key=lambda end: abs(end[1] - end[0]))
    if abs(short[1] - short[0]) > _SHORTEST_END * length:
        return np.array([_parabola(x, *end) for end in ends])
    # The hull is parallel up to one end, as a planing hull is to its transom. The parallel body's length changes.
    start, taper = long[0], abs(long[1] - long[0])
    reach = min(taper, length - taper)
    return np.array([_parabola(x, *long), np.interp(x, [-length / 2, start, length / 2], [0, reach, 0])])


def _parabola(x: Floats, start: float, end: float) -> Floats:
    along = np.clip((x - start) / (end - start), 0, 1)
    return np.asarray((end - start) * along * (1 - along))


def _volume_and_moment(wet: Floats) -> tuple[float, float]:
    """∭dV and ∭x dV, as integrals over the sides, so the waterplane and the transom need not be closed."""
    x, y, z = np.moveaxis(wet, -1, 0)
    side_areas = ((z[:, 1] - z[:, 0]) * (x[:, 2] - x[:, 0]) - (x[:, 1] - x[:, 0]) * (z[:, 2] - z[:, 0])) / 2
    mean_xy = (x.sum(axis=1) * y.sum(axis=1) + (x * y).sum(axis=1)) / 12
    return float(side_areas @ y.mean(axis=1)), float(side_areas @ mean_xy)
