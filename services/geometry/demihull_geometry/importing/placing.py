"""Floats mended hulls at one waterline, and gives each its own axes and its place in the craft."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from demihull.arrays import Floats
from demihull.notices import Notice
from demihull.wording import named
from demihull_geometry.hydrostatics.at_rest import buoyancy, hydrostatics, no_waterplane, waterplane
from demihull_geometry.hydrostatics.floating import reaching
from demihull_geometry.importing.axes import HALF_TURN
from demihull_geometry.importing.options import Remarks
from demihull_geometry.importing.soundness import doubts
from demihull_geometry.mesh.cutting import X, Y, Z, below
from demihull_geometry.mesh.outline import Outline, outline
from demihull_geometry.mesh.surface import Mesh, Skin

_ALIKE = 2e-3
"""Hulls that differ by less than this share are one hull, meshed twice."""


@dataclass(frozen=True, eq=False)
class Body:
    """One whole, upright hull in metres, with outward normals. Its origin lies at x, y in the craft."""

    mesh: Mesh
    x: float = 0.0
    y: float = 0.0

    @classmethod
    def around_centreplane(cls, mesh: Mesh) -> Self:
        """Far from its own centreplane, a hull's integrals would magnify any gap in it."""
        y = float(mesh.low[Y] + mesh.high[Y]) / 2
        return cls(mesh.shifted([0, -y, 0]), 0.0, y)

    @cached_property
    def side(self) -> Outline:
        return outline(self.mesh)

    def turned_about(self) -> Self:
        return type(self)(self.mesh.transformed(HALF_TURN), -self.x, -self.y)


@dataclass(frozen=True, eq=False)
class ImportedHull:
    skin: Skin
    warnings: tuple[Notice, ...]
    notes: tuple[Notice, ...]


@dataclass(frozen=True)
class Place:
    """Where the middle of the waterline of the hull with this index lies [m]."""

    hull: int
    x: float
    y: float


@dataclass(frozen=True, eq=False)
class PlacedHulls:
    """Each different hull once, and the places of them all."""

    hulls: list[ImportedHull]
    places: list[Place]

    def about_its_middle(self) -> Self:
        x, y = ((min(values) + max(values)) / 2 for values in zip(*((p.x, p.y) for p in self.places), strict=True))
        return replace(self, places=[Place(place.hull, place.x - x, place.y - y) for place in self.places])


def afloat(bodies: Sequence[Body], height: float, remarks: Remarks) -> PlacedHulls:
    """The bodies with their waterline at `height` [m]."""
    wet = [body for body in bodies if body.mesh.low[Z] < height - 1e-3 * body.mesh.size[Z]] or bodies
    if len(wet) < len(bodies):
        remarks.warn(
            "DRY_HULL_LEFT_OUT",
            f"{len(bodies) - len(wet)} of the {len(bodies)} bodies are clear of the water at rest, and were left out.",
        )
    hulls: list[ImportedHull] = []
    places = []
    for body in wet:
        mesh, extended = reaching(body.mesh, height, body.side)
        origin = _origin(mesh := mesh.shifted([0, 0, -height]))
        skin = Skin(mesh.vertices - origin, mesh.faces)
        warnings = (*remarks.warnings, *extended, *doubts(skin))
        number = next((n for n, hull in enumerate(hulls) if _are_alike(hull.skin, skin)), len(hulls))
        if number == len(hulls):
            hulls.append(ImportedHull(skin, warnings, (*remarks.notes, *_below_keel(body, height))))
        places.append(Place(number, body.x + float(origin[X]), body.y + float(origin[Y])))
    return PlacedHulls(hulls, places)


def _origin(hull: Mesh) -> Floats:
    """The middle of the waterline, in the plane through the centre of buoyancy."""
    ends = waterplane(hull.triangles, 0.0).segments[:, :, X]
    volume, centre = buoyancy(below(hull.triangles, 0.0))
    if not len(ends) or volume <= 0:
        raise no_waterplane()
    middle = np.array([(ends.min() + ends.max()) / 2, centre[Y], 0.0])
    # A hull that is in place stays exactly there, and so keeps its hash.
    return np.where(np.abs(middle) < 1e-12 * hull.size[X], 0.0, middle)


def _are_alike(one: Skin, other: Skin) -> bool:
    """True of mirror images too, which have the same thickness."""
    if not np.allclose(one.size, other.size, rtol=10 * _ALIKE, atol=0):
        return False
    a, b = hydrostatics(one), hydrostatics(other)
    sizes = [[hull.length, hull.beam, hull.draught, hull.volume, hull.wetted_area, hull.kb] for hull in (a, b)]
    same_curve = np.abs(a.section_area - b.section_area).mean() < _ALIKE * a.max_section_area
    return bool(same_curve and np.allclose(sizes[0], sizes[1], rtol=_ALIKE, atol=0))


def _below_keel(body: Body, height: float) -> list[Notice]:
    keel, lowest = body.side.keel, body.mesh.low[Z]
    if not lowest < keel < height:
        return []
    message = (
        f"The keel is {height - keel:.4g} m under water, and a dome or skeg hangs {keel - lowest:.4g} m below it. "
        f"{named('draught')} counts from the keel."
    )
    return [Notice("PART_BELOW_KEEL", message)]
