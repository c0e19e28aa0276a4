"""Nemoh's two kinds of mesh: the solver's, with numbered nodes, and the one that its mesher takes, with counts."""

import re

import numpy as np

from demihull.arrays import Floats
from demihull_geometry.formats.faults import cut_off, damaged, not_a_number
from demihull_geometry.formats.polygons import joined, triangulate
from demihull_geometry.formats.text import first_bad_word, line_at, numbers, pieces, plain_text
from demihull_geometry.mesh.surface import RawSurface

_XYZ = rb"(?:[-+.\d][-+.,\deEdD]*+[ \t]*+){3}\n\s*+"
_SOLVERS = rb"\s*+2[ \t]++([01])[ \t]*+\n\s*+(?=1[ \t]++%b2[ \t]++%b)" % (_XYZ, _XYZ)
_MESHERS = rb"\s*+(\d{1,9})[ \t]*+\n\s*+([1-9]\d{0,8})[ \t]*+\n\s*+(?=(?:%b){3})" % _XYZ
NEMOH_SIGNATURE = _SOLVERS + b"|" + _MESHERS


def read_nemoh(data: bytes, file_name: str) -> RawSurface:
    """In metres, and afloat at z = 0. The solver's kind is mirrored in y = 0 if its first line says so."""
    text = plain_text(data)
    if (header := re.match(NEMOH_SIGNATURE, text)) is None:
        raise damaged(file_name, "it does not start as a Nemoh mesh does")
    values = _values(text, header.end(), file_name)
    if header[1]:
        vertices, panels = _between_end_marks(values, file_name)
    else:
        vertices, panels = _counted(values, int(header[2]), int(header[3]), file_name)
    faces = triangulate(vertices, panels.ravel() - 1, np.full(len(panels), 4), file_name)
    if header[1] == b"1":
        vertices, faces = joined([(vertices, faces), (vertices * [1, -1, 1] + 0.0, faces[:, ::-1])])
    floats_at_zero = vertices[:, 2].min() < -0.1 * np.ptp(vertices[:, 2])
    return RawSurface(vertices, faces, metres_per_unit=1.0, up="z", waterline=0.0 if floats_at_zero else None)


def _values(text: bytes, start: int, file_name: str) -> Floats:
    parts = [np.empty(0)]
    for offset, piece in pieces(text, start=start):
        if (part := numbers(piece)) is None:
            within, word = first_bad_word(piece)
            raise not_a_number(line_at(text, offset + within, file_name), word)
        parts.append(part)
    return np.concatenate(parts)


def _between_end_marks(values: Floats, file_name: str) -> tuple[Floats, Floats]:
    """The nodes and the panels, each of which ends with a line that starts with 0."""
    rows = values[: len(values) // 4 * 4].reshape(-1, 4)
    ends = np.flatnonzero(rows[:, 0] == 0)
    nodes = rows[: ends[0]] if len(ends) else rows
    if len(wrong := np.flatnonzero(nodes[:, 0] != np.arange(1, len(nodes) + 1))):
        raise damaged(file_name, f"node {wrong[0] + 1:,} does not follow as its number, x, y and z")
    if len(ends) < 2:
        raise cut_off(file_name, "it lacks the line of zeros that ends a Nemoh mesh")
    if ends[1] != len(rows) - 1:
        raise damaged(file_name, "it goes on after the line of zeros that ends a Nemoh mesh")
    return nodes[:, 1:], rows[ends[0] + 1 : ends[1]]


def _counted(values: Floats, nodes: int, panels: int, file_name: str) -> tuple[Floats, Floats]:
    promise = f"its header promises {nodes:,} nodes and {panels:,} panels, and it holds"
    if len(values) < 3 * nodes + 4 * panels:
        raise cut_off(file_name, f"{promise} fewer")
    if len(values) > 3 * nodes + 4 * panels or not nodes:
        raise damaged(file_name, f"{promise} more")
    return values[: 3 * nodes].reshape(-1, 3), values[3 * nodes :].reshape(-1, 4)
