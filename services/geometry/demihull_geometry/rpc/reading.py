"""Picks between the readers of meshes and those of offsets."""

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.formats import read_mesh
from demihull_geometry.formats.foreign import refuse_by_extension
from demihull_geometry.mesh.surface import RawSurface
from demihull_geometry.offsets import read_offsets


def read_surface(data: bytes, file_name: str) -> RawSurface:
    if mesh := read_mesh(data, file_name):
        return mesh
    try:
        return read_offsets(data, file_name)
    except InvalidInputError:
        refuse_by_extension(file_name)
        raise
