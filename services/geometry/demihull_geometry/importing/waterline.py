"""Works out where the hulls of a file float. See docs/reference/hulls.md, "The waterline"."""

from collections.abc import Sequence

import numpy as np

from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_geometry.hydrostatics.at_rest import buoyancy
from demihull_geometry.hydrostatics.floating import height_for
from demihull_geometry.importing.mending.outer import not_a_hull
from demihull_geometry.importing.options import Options, Remarks
from demihull_geometry.importing.placing import Body
from demihull_geometry.mesh.cutting import Z, below
from demihull_geometry.mesh.outline import Outline
from demihull_geometry.mesh.surface import Mesh, RawSurface

_BASELINE_SHARE, _LIGHT_SHARE = 0.03, 0.08
"""With less of its volume than this below it, zero is surely a baseline; and may be one."""
_EITHER = f"{named('draught')} or {named('waterline')}"


def waterline_height(bodies: Sequence[Body], raw: RawSurface, options: Options, unit: float, remarks: Remarks) -> float:
    """[m]. `unit` is the height [m] of 1 on the file's vertical axis, with its sign."""
    if options.waterline is not None:
        return options.waterline * unit
    if options.draught is not None:
        return min(body.side.keel for body in bodies) + options.draught
    if options.volume is not None:
        return height_for([body.mesh for body in bodies], options.volume, [body.side for body in bodies])
    if raw.waterline is not None:
        return raw.waterline * unit
    deepest = min(bodies, key=lambda body: body.side.keel)
    return _unstated(deepest.mesh, deepest.side, raw.from_offsets, unit, remarks)


def _unstated(hull: Mesh, side: Outline, from_offsets: bool, unit: float, remarks: Remarks) -> float:
    depth = side.deck - hull.low[Z]
    held = buoyancy(below(hull.triangles, side.deck))[0]
    if held <= 0:
        raise not_a_hull()
    share = buoyancy(below(hull.triangles, 0.0))[0] / held
    draught = -side.keel
    has_sheer = np.ptp(side.top[side.between(0.1, 0.9)]) > 0.02 * depth
    if share >= _BASELINE_SHARE and draught > 0 and side.deck > -0.002 * depth:
        centred = abs(hull.low[Z] + hull.high[Z]) < 1e-4 * depth and np.abs(hull.vertices[:, Z]).min() > 1e-5 * depth
        message = f"The hull floats at the file's zero of height, at a draught of {draught:.4g} m"
        doubt = ""
        if share < _LIGHT_SHARE:
            doubt = f"with only {share:.0%} of its volume under water. If that is its baseline"
        elif centred and not from_offsets:
            doubt = "which is just half its height. If the mesh was centred on export"
        elif has_sheer and side.deck < 0.05 * depth:
            doubt = "with next to no freeboard. If that is its deck"
        if doubt:
            remarks.warn("WATERLINE_ASSUMED", f"{message}, {doubt}, add {_EITHER}.")
        else:
            remarks.note("WATERLINE_AT_ZERO", f"{message}. To change that, add {_EITHER}.")
        return 0.0

    if from_offsets and not has_sheer:
        remarks.warn(
            "WATERLINE_ASSUMED",
            f"No waterline is given, so the hull floats at the top of its offsets, z = {side.deck / unit:.4g}, at a "
            f"draught of {side.deck - side.keel:.4g} m. If that is wrong, add {_EITHER}.",
        )
        return side.deck
    keel = side.keel if abs(side.keel) > 1e-3 * depth else 0.0
    raise InvalidInputError(
        f"the file does not show where the hull floats: its keel is at a height of {keel / unit:z.3g} "
        f"and its deck at {side.deck / unit:.4g}, so zero is no waterline. Add {named('draught')} in metres, "
        f"{named('displacement')} in kilograms, or {named('waterline')} in the file's own units.",
        reason="WATERLINE_UNKNOWN",
        field="header.options.draught_m",
    )
