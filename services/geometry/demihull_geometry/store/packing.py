"""A skin as the bytes that are stored and hashed."""

import struct

import numpy as np

from demihull.runtime.errors import FailedPreconditionError
from demihull_geometry.mesh.surface import Skin

_VERSION = 1
_HEADER = struct.Struct("<4sIII")
"""b"skin", the version, and the counts of vertices and faces. Little-endian float64 and uint32 triples follow."""


def pack_skin(skin: Skin) -> bytes:
    header = _HEADER.pack(b"skin", _VERSION, len(skin.vertices), len(skin.faces))
    # Adding zero turns -0.0 into 0.0, which hashes differently.
    return b"".join([header, (skin.vertices + 0.0).astype("<f8").tobytes(), skin.faces.astype("<u4").tobytes()])


def unpack_skin(blob: bytes) -> Skin:
    _, version, vertex_count, face_count = _HEADER.unpack_from(blob)
    if version != _VERSION:
        raise FailedPreconditionError(
            f"The hull was stored by a later release (format {version}). Upgrade demihull, or import its file again.",
            reason="DATABASE_TOO_NEW",
        )
    vertices = np.frombuffer(blob, "<f8", 3 * vertex_count, _HEADER.size)
    faces = np.frombuffer(blob, "<u4", 3 * face_count, _HEADER.size + vertices.nbytes)
    return Skin(vertices.astype(np.float64).reshape(-1, 3), faces.astype(np.int64).reshape(-1, 3))
