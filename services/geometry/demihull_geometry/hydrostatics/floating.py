"""Floats a hull at another draught, or to a volume and a centre of gravity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_geometry.hydrostatics.at_rest import Hydrostatics, buoyancy, hydrostatics, waterplane
from demihull_geometry.mesh.cutting import X, Z, below
from demihull_geometry.mesh.outline import Outline, outline, with_sides_to
from demihull_geometry.mesh.surface import Mesh, Skin, joined

_MAX_TRIM_DEG = 15.0
_MAX_DEPTHS = 3
"""A waterline more than this many times the hull's depth above its bottom is taken for a slip in units."""


@dataclass(frozen=True, eq=False)
class Afloat:
    hydrostatics: Hydrostatics
    sinkage: float
    """At x = 0 [m], positive down."""
    trim: float
    """[deg], positive bow up."""
    warnings: tuple[Notice, ...]


def float_hull(
    skin: Skin,
    *,
    draught: float | None = None,
    volume: float | None = None,
    lcg: float | None = None,
    vcg: float | None = None,
) -> Afloat:
    """At a `draught` [m] from the keel or a `volume` [m³], else as it is; then trimmed to `lcg` [m], if given.

    `vcg` [m] is above the keel, and by default at the centre of buoyancy.
    """
    side = outline(skin)
    height = 0.0 if draught is None else side.keel + draught
    if volume is not None:
        height = height_for([skin], volume, [side])
    hull, warnings = reaching(skin, height, side)
    level = hydrostatics(hull.shifted([0, 0, -height]), side.keel - height)
    if lcg is None:
        return Afloat(level, height, 0.0, warnings)

    tall = with_sides_to(skin, _highest_waterline(side), side)
    gravity = np.array([lcg, 0, side.keel + (level.kb if vcg is None else vcg)])
    trim = 0.0
    for _ in range(50):
        rotation = np.array([[np.cos(trim), 0, -np.sin(trim)], [0, 1, 0], [np.sin(trim), 0, np.cos(trim)]])
        trimmed = tall.transformed(rotation)
        height = _solve_height(trimmed, level.volume, height)
        lever = rotation @ gravity - buoyancy(below(trimmed.triangles, height))[1]
        if abs(lever[X]) < 1e-9 * level.length:
            awash = side.x * np.sin(trim) + side.top * np.cos(trim) - height
            if not warnings and (depth := -awash[side.bottom < height][5:-5].min(initial=0)) > 0.02 * level.draught:
                warnings = (_extended(depth),)
            afloat = hydrostatics(trimmed.shifted([0, 0, -height]), side.keel * np.cos(trim) - height)
            return Afloat(afloat, height, float(np.degrees(trim)), warnings)
        metacentric_height = waterplane(trimmed.triangles, height).longitudinal_inertia / level.volume - lever[Z]
        if metacentric_height <= 0:
            break
        trim -= np.clip(lever[X] / metacentric_height, -0.03, 0.03)
        if abs(np.degrees(trim)) > _MAX_TRIM_DEG:
            break
    raise InvalidInputError(
        f"with the LCG at {lcg:g} m the hull finds no balance within {_MAX_TRIM_DEG:g}° of trim. The LCG is measured "
        f"forward from the middle of the waterline, and the LCB is at {level.lcb:.4g} m.",
        reason="NO_EQUILIBRIUM",
        field="lcg_m",
    )


def reaching(mesh: Mesh, height: float, side: Outline) -> tuple[Mesh, tuple[Notice, ...]]:
    """The hull with sides that reach a waterline at `height` [m], and a warning if it lacked them."""
    draught, depth = height - side.bottom.min(), side.top.max() - side.bottom.min()
    if draught <= 1e-4 * depth or height > _highest_waterline(side):
        raise InvalidInputError(
            f"the waterline is {abs(draught):.4g} m {'above' if draught > 0 else 'below'} the bottom of a hull that is "
            f"{depth:.4g} m deep. Give {named('draught')} in metres, or {named('waterline')} in the file's own units.",
            reason="WATERLINE_OFF_HULL",
        )
    hull = with_sides_to(mesh, height, side)
    lacking = height - min(side.deck, side.top[side.between(0.05, 0.95)].min())
    return hull, (_extended(lacking),) if hull is not mesh and lacking > 1e-3 * draught else ()


def height_for(hulls: Sequence[Mesh], volume: float, sides: Sequence[Outline]) -> float:
    """The height [m] of the waterline below which the hulls, with vertical sides on top, hold `volume` [m³]."""
    held = []
    for top in (min(side.deck for side in sides), max(map(_highest_waterline, sides))):
        craft = joined([with_sides_to(hull, top, side) for hull, side in zip(hulls, sides, strict=True)])
        held.append(buoyancy(below(craft.triangles, top))[0])
        if held[-1] >= volume:
            return _solve_height(craft, volume, craft.low[Z] + (top - craft.low[Z]) * np.sqrt(volume / held[-1]))
    raise InvalidInputError(
        f"the displacement needs {volume:.4g} m³, and there are {held[0]:.4g} m³ up to the deck. Give "
        f"{named('displacement')} in kilograms, and check {named('units')}.",
        reason="HULL_SINKS",
    )


def _solve_height(mesh: Mesh, volume: float, height: float) -> float:
    """Newton's method from `height`, kept within a bracket."""
    low, high = mesh.low[Z], mesh.high[Z]
    for _ in range(60):
        excess = buoyancy(below(mesh.triangles, height))[0] - volume
        if abs(excess) < 1e-11 * volume:
            break
        low, high = (low, height) if excess > 0 else (height, high)
        area = waterplane(mesh.triangles, height).area
        height = height - excess / area if area > 0 and low < height - excess / area < high else (low + high) / 2
    return float(height)


def _highest_waterline(side: Outline) -> float:
    return float(side.bottom.min() + _MAX_DEPTHS * (side.top.max() - side.bottom.min()))


def _extended(depth: float) -> Notice:
    return Notice(
        "SIDES_EXTENDED",
        f"The waterline is up to {depth:.3g} m above the top of the hull, which is extended with vertical sides.",
    )
