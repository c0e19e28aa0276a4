"""Picks the reader: by a file's content where that is unmistakable, and else by its extension."""

import re
from collections.abc import Callable
from pathlib import PurePath

import numpy as np

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.formats import native
from demihull_geometry.formats.faults import check_triangle_count, damaged, no_surface, not_a_number
from demihull_geometry.formats.foreign import refuse_by_content
from demihull_geometry.formats.gdf import read_gdf
from demihull_geometry.formats.nemoh import NEMOH_SIGNATURE, read_nemoh
from demihull_geometry.formats.obj import read_obj
from demihull_geometry.formats.ply import read_ply
from demihull_geometry.formats.stl import is_binary_stl, read_stl
from demihull_geometry.formats.text import plain_text
from demihull_geometry.mesh.surface import RawSurface

_Reader = Callable[[bytes, str], RawSurface]

_SIGNATURES: dict[bytes, _Reader] = {
    rb"(?i)\s*solid.*facet\s+normal": read_stl,
    rb"(?i)\s*ply\s.*format\s+(?:ascii|binary)": read_ply,
    rb"(?i)[^\n]*\n[^\n]*ULEN[^\n]*GRAV": read_gdf,
    rb"(?:[^\n]*+\n)*?(?:v(?:[ \t]++[-+.\d]\S*+){3,7}\s++){3}": read_obj,
    NEMOH_SIGNATURE: read_nemoh,
    native.RHINO_SIGNATURE: native.read_3dm,
    native.STEP_SIGNATURE: native.read_step,
    native.IGES_SIGNATURE: native.read_iges,
}
_EXTENSIONS: dict[str, _Reader] = {
    ".stl": read_stl,
    ".obj": read_obj,
    ".ply": read_ply,
    ".gdf": read_gdf,
    ".3dm": native.read_3dm,
    ".iges": native.read_iges,
    ".igs": native.read_iges,
    ".step": native.read_step,
    ".stp": native.read_step,
}
# Far beyond any ship in any unit, and small enough that products of lengths do not overflow.
_MAX_COORDINATE = 1e12


def read_mesh(data: bytes, file_name: str) -> RawSurface | None:
    """At least one triangle, all finite, or None if the file is not in a mesh or CAD format."""
    if (reader := _reader_by_content(data)) is None:
        refuse_by_content(data, file_name)
        reader = _EXTENSIONS.get(PurePath(file_name).suffix.lower())
    if reader is None:
        return None
    if not data or data.isspace():
        raise InvalidInputError(f"{file_name}: the file is empty. Export the hull again.", reason="EMPTY_FILE")
    # Damaged bytes make numbers that overflow. They are refused below, without NumPy's warnings.
    with np.errstate(all="ignore"):
        surface = reader(data, file_name)
    _check(surface, file_name)
    return surface


def _reader_by_content(data: bytes) -> _Reader | None:
    if is_binary_stl(data):
        return read_stl
    head = plain_text(data[:4096])
    return next((reader for signature, reader in _SIGNATURES.items() if re.match(signature, head, re.DOTALL)), None)


def _check(surface: RawSurface, file_name: str) -> None:
    vertices, faces = surface.vertices, surface.faces
    if not len(faces):
        raise no_surface(file_name, "it holds no triangles")
    check_triangle_count(len(faces), file_name)
    if not np.isfinite(vertices).all():
        row, column = np.argwhere(~np.isfinite(vertices))[0]
        raise not_a_number(f"{file_name}, vertex {row + 1:,}", f"{'xyz'[column]} = {vertices[row, column]}")
    if (largest := max(vertices.max(), -vertices.min())) > _MAX_COORDINATE:
        raise damaged(file_name, f"it has a coordinate of {largest:.3g}, which no hull has in any unit")
