"""Wavefront OBJ: its vertices and faces. Materials and other files that it names are never opened."""

import re
from typing import NoReturn

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.notices import Notice
from demihull_geometry.formats.faults import (
    CHECK_BY_EYE,
    check_triangle_count,
    cut_off,
    damaged,
    no_surface,
    not_a_number,
)
from demihull_geometry.formats.polygons import triangulate
from demihull_geometry.formats.text import first_bad_word, leading, line_at, numbers, pieces, plain_text, word_counts
from demihull_geometry.mesh.surface import RawSurface

# "#" starts a comment, but not in 1.#IND, which is how Windows programs write not-a-number.
_VERTEX = re.compile(rb"\n[ \t]*[vV]\b([^\n#]*(?:(?<=\.)#[A-Z]+)?)")
_FACE = re.compile(rb"\n[ \t]*[fF]\b([^\n#]*)")
_TEXTURE_AND_NORMAL = re.compile(rb"/\S*")
# OBJ has no count and no end mark. Vertices that no face uses are the only sign of lost faces.
_MAX_UNUSED_SHARE = 0.02


def read_obj(data: bytes, file_name: str) -> RawSurface:
    # A backslash carries a line on. Its line feed becomes other white space, which messages still count.
    text = b"\n" + plain_text(data).replace(b"\\\n", b" \v")
    points, corners, sizes = [np.empty((0, 3))], [np.empty(0)], [np.empty(0, dtype=np.int64)]
    vertex_count = face_count = 0
    for offset, piece in pieces(text, rb"(?=\n)"):
        values, counts = _rows(_VERTEX, text, offset, piece, file_name)
        points.append(leading(values, counts, 3))
        indices, counts = _rows(_FACE, text, offset, piece, file_name)
        corners.append(_from_zero(indices, counts, piece, vertex_count))
        sizes.append(counts)
        vertex_count += len(points[-1])
        face_count += len(counts)
        check_triangle_count(face_count, file_name)

    has_nurbs = re.search(rb"\nsurf\s", text) is not None
    if has_nurbs or not face_count:
        cause = "it holds NURBS surfaces, which are not read" if has_nurbs else "it holds no faces, and may be cut off"
        raise no_surface(file_name, cause, "Export the hull as a polygon mesh.")
    vertices = np.concatenate(points)
    faces = triangulate(vertices, np.concatenate(corners), np.concatenate(sizes), file_name)
    return RawSurface(vertices, faces, warnings=_signs_of_lost_faces(text, faces, vertex_count, file_name))


def _rows(kind: re.Pattern[bytes], text: bytes, offset: int, piece: bytes, file_name: str) -> tuple[Floats, Integers]:
    """All the numbers on one kind of line, and how many each line holds."""
    lines = kind.findall(piece)
    values, counts = numbers(_TEXTURE_AND_NORMAL.sub(b"", b" ".join(lines))), word_counts(lines)
    if values is None or len(values) != counts.sum() or (counts < 3).any():
        _refuse_line(kind, text, offset, piece, file_name)
    return values, counts


def _refuse_line(kind: re.Pattern[bytes], text: bytes, offset: int, piece: bytes, file_name: str) -> NoReturn:
    for line in kind.finditer(piece):
        words = _TEXTURE_AND_NORMAL.sub(b"", line[1])
        values = numbers(words)
        if values is not None and len(values) == len(line[1].split()) >= 3:
            continue
        place = line_at(text[1:].replace(b"\v", b"\n"), offset + line.start(), file_name)
        if offset + line.end() == len(text):
            raise cut_off(place, "its last line is not whole")
        if values is None:
            raise not_a_number(place, first_bad_word(words)[1])
        raise damaged(place, f"the line has {len(values)} numbers, and a vertex or a face needs at least 3")
    raise damaged(file_name, "a vertex or a face cannot be read")


def _from_zero(indices: Floats, sizes: Integers, piece: bytes, earlier_vertices: int) -> Floats:
    """OBJ counts from 1, or back from the latest vertex."""
    if (indices >= 0).all():
        return indices - 1
    vertex_lines, face_lines = ([line.start() for line in kind.finditer(piece)] for kind in (_VERTEX, _FACE))
    known = earlier_vertices + np.repeat(np.searchsorted(vertex_lines, face_lines), sizes)
    return np.where(indices < 0, known + indices, indices - 1)


def _signs_of_lost_faces(text: bytes, faces: Integers, vertex_count: int, file_name: str) -> tuple[Notice, ...]:
    unused = vertex_count - np.count_nonzero(np.bincount(faces.ravel()))
    if unused <= _MAX_UNUSED_SHARE * vertex_count or re.search(rb"\n(?:l|p|curv)\s", text):
        return ()
    evidence = f"no face uses {unused:,} of its {vertex_count:,} vertices"
    if _FACE.fullmatch(text, text.rfind(b"\n")):
        raise cut_off(file_name, f"it stops within a line, and {evidence}")
    return (Notice("UNUSED_VERTICES", f"{file_name} may be cut off: {evidence}. {CHECK_BY_EYE}"),)
