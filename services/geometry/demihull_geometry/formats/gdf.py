"""WAMIT's geometric data file, in its low-order form: a title, ULEN and GRAV, ISX and ISY, a count, and panels."""

import re

import numpy as np

from demihull.arrays import Floats
from demihull_geometry.formats.faults import check_triangle_count, cut_off, damaged, no_surface, not_a_number
from demihull_geometry.formats.polygons import triangulate
from demihull_geometry.formats.text import first_bad_word, leading, line_at, numbers, pieces, plain_text, word_counts
from demihull_geometry.mesh.surface import USUAL_UNITS, RawSurface

_NUMBER = rb"[-+]?[.,]?\d[\d.,]*+(?:[eEdD][-+]?\d++)?"
# Labels may follow the numbers of each line.
_HEADER = re.compile(
    rb"\n[ \t]*+%b[ \t]++(?P<gravity>%b)[^\n]*+\s++" % (_NUMBER, _NUMBER)
    + rb"(?P<isx>-?[01])[ \t]++(?P<isy>-?[01])\b[^\n]*+\s++"
    + rb"(?P<count>\d{1,12})\b(?:[ \t]++(?P<kind>-?\d{1,9})\b)?[^\n]*+"
)


def read_gdf(data: bytes, file_name: str) -> RawSurface:
    """The whole body: mirrored in x = 0 and y = 0 where ISX and ISY say so."""
    text = plain_text(data)
    # Fortran parts numbers with commas too. Only in a file with no decimal point can they be decimal commas.
    if b"." in text[-1024:]:
        text = text.replace(b",", b" ")
    if (header := _HEADER.search(text[:4096])) is None:
        raise damaged(file_name, "it does not start with a GDF's four lines: a title; ULEN, GRAV; ISX, ISY; and NPAN")
    count = int(header["count"])
    if header["kind"] and int(header["kind"]) not in (0, count):
        cause = f"it holds higher-order patches (IGDEF = {int(header['kind'])}), which are not read"
        raise no_surface(file_name, cause, "Export flat panels, as a low-order GDF.")
    mirrors = [axis for axis, flag in enumerate(("isx", "isy")) if header[flag] == b"1"]
    check_triangle_count(2 * count * 2 ** len(mirrors), file_name)

    panels = _panels(text, header.end(), count, file_name)
    for axis in mirrors:
        panels = np.concatenate([panels, panels[:, ::-1] * np.where(np.arange(3) == axis, -1, 1) + 0.0])
    vertices = panels.reshape(-1, 3)
    faces = triangulate(vertices, np.arange(len(vertices)), np.full(len(panels), 4), file_name)
    gravity = numbers(header["gravity"])
    # GRAV is in the file's own unit of length, so it tells that unit.
    units = [unit for unit in USUAL_UNITS.values() if gravity is not None and abs(gravity[0] * unit - 9.81) < 0.05]
    # The body's axes start in the free surface, unless another file shifts them.
    floats_at_zero = count > 0 and vertices[:, 2].min() < -0.1 * np.ptp(vertices[:, 2])
    return RawSurface(
        vertices, faces, metres_per_unit=units[0] if units else None, up="z", waterline=0.0 if floats_at_zero else None
    )


def _panels(text: bytes, start: int, count: int, file_name: str) -> Floats:
    parts, line_sizes = [np.empty(0)], [np.empty(0, dtype=np.int64)]
    for offset, piece in pieces(text, start=start):
        if (part := numbers(piece)) is None:
            within, word = first_bad_word(piece)
            raise not_a_number(line_at(text, offset + within, file_name), word)
        parts.append(part)
        line_sizes.append(word_counts([line for line in piece.split(b"\n") if line.strip()]))
    values, sizes = np.concatenate(parts), np.concatenate(line_sizes)
    if len(values) < 12 * count:
        raise cut_off(file_name, f"its header promises {count:,} panels, and it holds {len(values) // 12:,}")
    if len(values) == 12 * count:
        return values.reshape(count, 4, 3)
    # Fortran skips the rest of a line, where some programs number their panels.
    for width in (3, 12):
        if len(sizes) * width == 12 * count and (sizes >= width).all():
            return leading(values, sizes, width).reshape(count, 4, 3)
    cause = f"its header promises {count:,} panels, but it holds numbers for {len(values) / 12:,.1f}"
    raise damaged(file_name, cause, "Correct NPAN on line 4, or export the hull again.")
