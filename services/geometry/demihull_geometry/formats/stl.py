"""STL, as text or binary."""

import re
from typing import NoReturn

import numpy as np

from demihull.arrays import Floats
from demihull_geometry.formats.faults import check_triangle_count, cut_off, damaged, not_a_number
from demihull_geometry.formats.text import first_bad_word, line_at, numbers, pieces, plain_text
from demihull_geometry.mesh.surface import RawSurface

_HEADER_BYTES = 84
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])
# No number holds an "l", so this takes in the corners and the "end" of "endloop".
_LOOP = re.compile(rb"outer\s*loop([^l]*)")


def is_binary_stl(data: bytes) -> bool:
    """Whether the length is the one that the header's count implies. Many binary headers start with "solid" too."""
    return len(data) > _HEADER_BYTES and len(data) == _HEADER_BYTES + _RECORD.itemsize * _stated_count(data)


def read_stl(data: bytes, file_name: str) -> RawSurface:
    """Three vertices of its own for each triangle. The file's normals are not trusted, so they are not read."""
    is_text = not is_binary_stl(data) and b"\0" not in plain_text(data[:1024] + b"  ")
    vertices = _text_corners(plain_text(data), file_name) if is_text else _binary_corners(data, file_name)
    return RawSurface(vertices, np.arange(len(vertices), dtype=np.int64).reshape(-1, 3))


def _stated_count(data: bytes) -> int:
    return int.from_bytes(data[_HEADER_BYTES - 4 : _HEADER_BYTES], "little")


def _binary_corners(data: bytes, file_name: str) -> Floats:
    if len(data) < _HEADER_BYTES:
        raise cut_off(file_name, f"it has {len(data)} bytes, less than the header of a binary STL")
    held, spare = divmod(len(data) - _HEADER_BYTES, _RECORD.itemsize)
    # An exporter that writes to a stream cannot go back to fill in the count.
    count = _stated_count(data) or (0 if spare else held)
    if count > held:
        raise cut_off(file_name, f"its header promises {count:,} triangles, and it holds {held:,}")
    if held > count and data[_HEADER_BYTES + count * _RECORD.itemsize :].strip(b"\0\x1a \r\n"):
        raise damaged(file_name, f"its header promises {count:,} triangles, but it is long enough for {held:,}")
    check_triangle_count(count, file_name)
    return np.frombuffer(data, _RECORD, count, _HEADER_BYTES)["corners"].astype(np.float64).reshape(-1, 3)


def _text_corners(text: bytes, file_name: str) -> Floats:
    if not re.search(rb"solid|facet", text[:4096], re.IGNORECASE):
        raise damaged(file_name, "it is text, but not an STL's", "Export it as STL, or give it its true extension.")
    corners = [np.empty(0)]
    count = 0
    for offset, piece in pieces(text, rb"endfacet(?=\s*facet)"):
        piece = piece.lower()
        if offset + len(piece) == len(text) and not re.search(rb"end ?solid", piece[max(0, piece.rfind(b"loop\n")) :]):
            raise cut_off(file_name, 'it does not end with "endsolid"')
        loops = _LOOP.findall(piece)
        count += len(loops)
        check_triangle_count(count, file_name)
        values = numbers(_without_keywords(b" ".join(loops)))
        if values is None or len(values) != 9 * len(loops) or piece.count(b"endloop") > len(loops):
            _refuse_facet(text, offset, piece, file_name)
        corners.append(values)
    return np.concatenate(corners).reshape(-1, 3)


def _without_keywords(loops: bytes) -> bytes:
    return loops.replace(b"vertex", b"      ").replace(b"end", b"   ")


def _refuse_facet(text: bytes, offset: int, piece: bytes, file_name: str) -> NoReturn:
    for loop in _LOOP.finditer(piece):
        words = _without_keywords(loop[1])
        values = numbers(words)
        if values is None:
            within, word = first_bad_word(words)
            raise not_a_number(line_at(text, offset + loop.start(1) + within, file_name), word)
        if len(values) != 9:
            place = line_at(text, offset + loop.start(), file_name)
            raise damaged(place, f"the facet has {len(values)} coordinates, where a triangle has 9")
    raise damaged(file_name, 'a facet has lost its "outer loop"')
