"""The forms that a hull takes on its way in: a file's raw triangles, and then a clean skin."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from demihull.arrays import Booleans, Floats, Integers
from demihull.notices import Notice
from demihull.units import factor
from demihull_geometry.mesh.cutting import FACES_AT_ONCE

USUAL_UNITS = {unit: metres for unit in ("m", "cm", "mm", "ft", "in") if (metres := factor("length", unit))}
"""[m] The units in which hulls are drawn, and so the only ones that are guessed."""


@dataclass(frozen=True, eq=False)
class RawSurface:
    """Triangles as a reader found them, in the file's own axes and units, with what its format settles."""

    vertices: Floats
    """[n, 3]"""
    faces: Integers
    """[m, 3], facing any way."""
    metres_per_unit: float | None = None
    up: str | None = None
    """Such as "z"."""
    bow: str | None = None
    """Such as "+x"."""
    waterline: float | None = None
    """Height of the design waterline, in the file's units."""
    from_offsets: bool = False
    """Faired from half-breadths: one clean side of a hull whose centreplane is y = 0."""
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles that share vertices. Every vertex is in use."""

    vertices: Floats
    """[n, 3]"""
    faces: Integers
    """[m, 3]"""

    @cached_property
    def triangles(self) -> Floats:
        """[face, corner, axis]"""
        # Laid out axis by axis, since most work reads one coordinate of every face.
        triangles = np.empty((3, 3, len(self.faces))).T
        for start in range(0, len(self.faces), FACES_AT_ONCE):
            batch = slice(start, start + FACES_AT_ONCE)
            triangles[batch] = self.vertices.take(self.faces[batch], axis=0)
        return triangles

    @cached_property
    def low(self) -> Floats:
        return np.array([column.min() for column in self.vertices.T])

    @cached_property
    def high(self) -> Floats:
        return np.array([column.max() for column in self.vertices.T])

    @property
    def size(self) -> Floats:
        return self.high - self.low

    def part(self, faces: Booleans | Integers | slice) -> Self:
        """Only these faces, and the vertices that they use."""
        kept = self.faces[faces]
        used = np.zeros(len(self.vertices), dtype=bool)
        used[kept] = True
        if used.all():
            return type(self)(self.vertices, kept)
        return type(self)(self.vertices[used], (np.cumsum(used) - 1)[kept])

    def shifted(self, by: ArrayLike) -> Self:
        return type(self)(self.vertices + np.asarray(by, dtype=float), self.faces)

    def transformed(self, matrix: Floats) -> Self:
        """Turned or stretched by a matrix of positive determinant, which keeps normals outward."""
        return type(self)(self.vertices @ matrix.T, self.faces)

    def extended(self, vertices: Floats, faces: Integers) -> Self:
        """With more faces, whose indices count on into the new vertices."""
        return type(self)(np.concatenate([self.vertices, vertices]), np.concatenate([self.faces, faces]))


class Skin(Mesh):
    """The outer surface of one whole hull, both sides, in metres, with outward normals. Deck and transom may be open.

    x is forward from the middle of the waterline, y to port from the centreplane, and z up from still water.
    """


def joined(meshes: Sequence[Mesh]) -> Mesh:
    """Several meshes as one."""
    whole = meshes[0]
    for mesh in meshes[1:]:
        whole = whole.extended(mesh.vertices, mesh.faces + len(whole.vertices))
    return whole
