"""Works out which end of a hull is its bow. See docs/reference/hulls.md, "Axes"."""

import numpy as np

from demihull.wording import named
from demihull_geometry.importing.axes import HALF_TURN, Direction
from demihull_geometry.importing.options import Remarks
from demihull_geometry.mesh.cutting import X, Y, Z, cut, extremes, section_areas
from demihull_geometry.mesh.rays import view
from demihull_geometry.mesh.surface import Mesh
from demihull_geometry.mesh.transom import find_transom

_NEAR_END = np.array([0.03, 0.06, 0.09, 0.12])


def points_astern(hull: Mesh, assumed: Direction, remarks: Remarks) -> bool:
    """Whether an upright hull clearly has its bow at −x. `assumed` is the file's direction that is now +x."""
    hull = hull.shifted([0, -(hull.low[Y] + hull.high[Y]) / 2, 0])
    shares = np.r_[_NEAR_END, 0.5, 1 - _NEAR_END[::-1]]
    x = hull.low[X] + shares * hull.size[X]
    areas = section_areas(hull.triangles, x)
    aft, fore = (find_transom(mesh).area / (areas.max() or 1) for mesh in (hull, hull.transformed(HALF_TURN)))
    if fore > 0.05 and fore > 4 * aft:
        _note_transom(-assumed, remarks)
        return True

    station, segments = cut(hull.triangles, X, x)
    (starboard, port), (bottom, top) = (extremes(station, segments[:, :, axis], len(x)) for axis in (Y, Z))
    # A stern is broad and shallow, and a bow narrow and deep.
    flatness = (port - starboard).clip(0) / (top - bottom).clip(1e-9 * hull.size[Z])
    stern_likeness = (flatness[-len(_NEAR_END) :].sum() + 1e-9) / (flatness[: len(_NEAR_END)].sum() + 1e-9)
    if aft > 0.05 and aft > 4 * fore:
        # A blunt bow may have a flat too.
        if assumed.axis != X or stern_likeness > 1:
            _note_transom(assumed, remarks)
    elif stern_likeness > 1.15 or fore > 1.2 * aft + 0.01:
        remarks.warn(
            "BOW_UNCERTAIN",
            f"The bow is taken to point along {assumed}, but that end is the broader and shallower, like a stern. "
            f"Add {named('bow', -assumed)} if it is the stern, or {named('bow', assumed)} if not.",
        )
    elif assumed.axis != X or _ends_differ(hull):
        remarks.note(
            "BOW_ASSUMED",
            f"No transom shows which end is the stern, so the bow is a guess: it is taken to point along {assumed}. "
            f"If that is wrong, add {named('bow', -assumed)}.",
        )
    return False


def _note_transom(bow: Direction, remarks: Remarks) -> None:
    remarks.note(
        "BOW_INFERRED",
        f"The bow is taken to point along {bow}, since the transom is at the other end. If that is wrong, "
        f"add {named('bow', -bow)}.",
    )


def _ends_differ(hull: Mesh) -> bool:
    """Whether it matters which way the hull runs."""
    breadths = np.nan_to_num(np.diff(view(hull, Y, X), axis=0)[0])
    return bool(np.abs(breadths - breadths[::-1]).sum() > 0.01 * breadths.sum())
