"""A hull at rest. Integrals are exact for its triangles.

They are taken as fluxes across the hull, so a deck or a flat transom adds nothing, and may as well be missing.
"""

from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_geometry.mesh.cutting import (
    X,
    Y,
    Z,
    area_vectors,
    below,
    cut,
    extremes,
    lengths,
    section_areas,
    stations,
    swept_areas,
)
from demihull_geometry.mesh.outline import outline
from demihull_geometry.mesh.surface import Mesh
from demihull_geometry.mesh.transom import find_transom

_AREA_CURVE_STATIONS = 101
_TWO_POINT_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


@dataclass(frozen=True, eq=False)
class Hydrostatics:
    """In metres and degrees, and in the hull's own axes. geometry.proto defines each quantity."""

    length: float
    beam: float
    draught: float
    keel_draught: float
    volume: float
    wetted_area: float
    lcb: float
    kb: float
    waterline_beam: float
    waterplane_area: float
    lcf: float
    bmt: float
    bml: float
    half_entrance_angle: float
    transom_area: float
    transom_beam: float
    transom_draught: float
    section_x: Floats
    section_area: Floats

    @property
    def max_section_area(self) -> float:
        return float(self.section_area.max())

    @property
    def block_coefficient(self) -> float:
        return self.volume / (self.length * self.beam * self.keel_draught)

    @property
    def prismatic_coefficient(self) -> float:
        return self.volume / (self.length * self.max_section_area)

    @property
    def midship_coefficient(self) -> float:
        return self.max_section_area / (self.beam * self.keel_draught)

    @property
    def waterplane_coefficient(self) -> float:
        return self.waterplane_area / (self.length * self.waterline_beam)

    @property
    def slenderness(self) -> float:
        return float(self.length / np.cbrt(self.volume))


@dataclass(frozen=True, eq=False)
class Waterplane:
    """A level cut through a hull."""

    segments: Floats
    area: float
    centre_x: float
    transverse_inertia: float
    longitudinal_inertia: float


def hydrostatics(skin: Mesh, keel: float | None = None) -> Hydrostatics:
    """At z = 0. `keel` is the baseline's height [m], for a hull that is not on an even keel."""
    transom = find_transom(skin)
    wet = below(skin.triangles, 0.0)
    volume, centre = buoyancy(wet)
    plane = waterplane(skin.triangles, 0.0)
    if volume <= 0 or plane.area <= 0:
        raise no_waterplane()
    keel = outline(skin).keel if keel is None else keel
    if keel >= 0:
        keel = float(skin.low[Z])
    section_x = stations(wet[:, :, X].min(), wet[:, :, X].max(), _AREA_CURVE_STATIONS)
    border = transom.wet_border
    return Hydrostatics(
        length=float(np.ptp(plane.segments[:, :, X])),
        beam=float(np.ptp(wet[:, :, Y])),
        draught=float(-skin.low[Z]),
        keel_draught=-keel,
        volume=volume,
        wetted_area=_area(wet) - _area(below(skin.triangles[transom.faces], 0.0)),
        lcb=float(centre[X]),
        kb=float(centre[Z]) - keel,
        waterline_beam=float(np.ptp(plane.segments[:, :, Y])),
        waterplane_area=plane.area,
        lcf=plane.centre_x,
        bmt=plane.transverse_inertia / volume,
        bml=plane.longitudinal_inertia / volume,
        half_entrance_angle=_half_entrance_angle(plane.segments),
        transom_area=float(swept_areas(border).sum()),
        transom_beam=float(np.ptp(border[:, :, Y])) if len(border) else 0.0,
        transom_draught=float(-border[:, :, Z].min()) if len(border) else 0.0,
        section_x=section_x,
        section_area=section_areas(wet, section_x),
    )


def no_waterplane() -> InvalidInputError:
    return InvalidInputError(
        "the waterline does not cut the hull. Give one between its keel and its top with "
        f"{named('draught')} or {named('waterline')}.",
        reason="WATERLINE_OFF_HULL",
    )


def buoyancy(wet: Floats) -> tuple[float, Floats]:
    """The volume that triangles enclose, and its centre."""
    flux = area_vectors(wet)[:, Y]
    y = wet[:, :, Y]
    y_sum = y.sum(axis=1)
    volume = float(flux @ y_sum) / 3
    # The mean of the product of two linear functions over a triangle.
    moments = np.einsum("fc,fca->a", flux[:, None] * (y + y_sum[:, None]) / 12, wet) * [1, 0.5, 1]
    return volume, moments / (volume or 1)


def waterplane(triangles: Floats, height: float) -> Waterplane:
    _, segments = cut(triangles, Z, np.array([height]))
    run = segments[:, 1] - segments[:, 0]
    x, y, _ = (segments[:, 0] + _TWO_POINT_GAUSS[:, None, None] * run).T
    strips = -y * run[:, [X]] / 2
    area = float(strips.sum())
    centre_x, centre_y = (float((strips * arm).sum()) / (area or 1) for arm in (x, y / 2))
    return Waterplane(
        segments,
        area,
        centre_x,
        transverse_inertia=float((strips * y**2).sum()) / 3 - area * centre_y**2,
        longitudinal_inertia=float((strips * (x - centre_x) ** 2).sum()),
    )


def _area(triangles: Floats) -> float:
    return float(lengths(area_vectors(triangles)).sum())


def _half_entrance_angle(waterline: Floats) -> float:
    """The slope at the stem of a parabola through the forward tenth, which passes over the stem's own rounding."""
    aft, fore = waterline[:, :, X].min(), waterline[:, :, X].max()
    abaft = np.linspace(0.1, 0.01, 19)
    station, points = cut(waterline[:, [0, 1, 1]], X, fore - abaft * (fore - aft))
    starboard, port = extremes(station, points[:, 0, Y], len(abaft))
    slope = np.polyfit(abaft, (port - starboard).clip(0) / 2, 2)[1] / (fore - aft)
    return float(np.degrees(np.arctan(max(slope, 0))))
