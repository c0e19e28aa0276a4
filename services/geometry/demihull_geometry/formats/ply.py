"""PLY, as text or as binary of either byte order."""

import re
import struct
from array import array
from dataclasses import dataclass, field

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.formats.faults import check_triangle_count, cut_off, damaged, no_surface, not_a_number
from demihull_geometry.formats.polygons import triangulate
from demihull_geometry.formats.text import first_bad_word, line_at, numbers, pieces, plain_text, quoted
from demihull_geometry.mesh.surface import RawSurface

_BYTE_ORDERS = {b"ascii": "=", b"binary_little_endian": "<", b"binary_big_endian": ">"}
_TYPE_NAMES = {
    "b": b"char int8",
    "B": b"uchar uint8",
    "h": b"short int16",
    "H": b"ushort uint16",
    "i": b"int int32",
    "I": b"uint uint32",
    "q": b"int64",
    "Q": b"uint64",
    "f": b"float float32",
    "d": b"double float64",
}
_TYPE_CODES = {name: code for code, names in _TYPE_NAMES.items() for name in names.split()}
_MAX_HEADER_BYTES = 2**16
# Records of unlike lengths are walked one property at a time, at a few million steps a second.
_MAX_STEPS = 12_000_000


@dataclass(frozen=True)
class _Property:
    name: bytes
    value: struct.Struct
    length: struct.Struct | None
    """How a list's length is stored; None for a single value."""


@dataclass(frozen=True)
class _Element:
    name: bytes
    count: int
    properties: list[_Property] = field(default_factory=list)


def read_ply(data: bytes, file_name: str) -> RawSurface:
    if not re.match(rb"(?is).{0,200}format\s+binary", data):
        data = plain_text(data)
    elements, body = _header_and_body(data, file_name)
    columns: dict[tuple[bytes, bytes], tuple[Floats, Integers]] = {}
    wanted = {b"vertex": (b"x", b"y", b"z"), b"face": (b"vertex_indices", b"vertex_index")}
    offset = 0
    for element in elements:
        starts, sizes, offset = _locate(element, body, offset, file_name)
        for column, item in enumerate(element.properties):
            if item.name in wanted.get(element.name, ()):
                values = _gather(body, item.value, starts[:, column], sizes[:, column])
                columns[element.name, item.name] = values, sizes[:, column]
    if len(bytes(body[offset:]).strip()) > 3:
        raise damaged(file_name, "it holds more than its header promises")

    coordinates = [columns.get((b"vertex", axis)) for axis in wanted[b"vertex"]]
    if any(column is None or (column[1] != 1).any() for column in coordinates):
        raise damaged(file_name, "its vertices do not have an x, a y and a z")
    polygons = columns.get((b"face", b"vertex_indices")) or columns.get((b"face", b"vertex_index"))
    if polygons is None:
        raise no_surface(file_name, "it holds points, but no faces")
    vertices = np.column_stack([column[0] for column in coordinates if column])
    return RawSurface(vertices, triangulate(vertices, *polygons, file_name))


def _header_and_body(data: bytes, file_name: str) -> tuple[list[_Element], memoryview]:
    """A text body is turned into doubles, so that one reader serves both kinds."""
    if not data[:100].lstrip().lower().startswith(b"ply"):
        raise damaged(file_name, 'it does not start with "ply"', "Export it as PLY, or give it its true extension.")
    end = re.search(rb"(?i)[\r\n]\s{0,9}end_header[ \t]*(?:\r\n|\n|\r)", data[:_MAX_HEADER_BYTES])
    if end is None:
        raise cut_off(file_name, 'its header has no "end_header"')
    order, elements = "", list[_Element]()
    for number, line in enumerate(data[: end.start()].lower().splitlines(), start=1):
        match line.split():
            case [b"format", kind, *_] if kind in _BYTE_ORDERS and not order:
                order = _BYTE_ORDERS[kind]
            case [b"element", name, count] if order and count.isdigit() and len(count) < 13:
                elements.append(_Element(name, int(count)))
            case [b"property", kind, name] if elements and kind in _TYPE_CODES:
                elements[-1].properties.append(_Property(name, _layout(order, kind), None))
            case [b"property", b"list", length, kind, name] if elements and {length, kind} <= _TYPE_CODES.keys():
                elements[-1].properties.append(_Property(name, _layout(order, kind), _layout(order, length)))
            case [b"format" | b"element" | b"property", *_]:
                raise damaged(f"{file_name}, line {number}", f"{quoted(line)} is not a line of a PLY header")
    if order != "=":
        return elements, memoryview(data)[end.end() :]
    values = [np.empty(0)]
    for offset, piece in pieces(data, rb"\s", end.end()):
        # Normals that are not numbers are common, and harmless. Coordinates are checked later.
        if (found := numbers(piece, finite=False)) is None:
            within, word = first_bad_word(piece)
            raise not_a_number(line_at(data, offset + within, file_name), word)
        values.append(found)
    return elements, np.concatenate(values).view(np.uint8).data


def _layout(order: str, kind: bytes) -> struct.Struct:
    return struct.Struct("=d" if order == "=" else order + _TYPE_CODES[kind])


def _locate(element: _Element, body: memoryview, offset: int, file_name: str) -> tuple[Integers, Integers, int]:
    """For each record and property, where its values start and how many there are. Then where the element ends."""
    count = element.count if element.properties else 0
    if element.name == b"face":
        check_triangle_count(count, file_name)
    if offset + count * sum((item.length or item.value).size for item in element.properties) > len(body):
        raise _too_short(element, file_name)
    starts, sizes, end = _walk(element, min(count, 1), body, offset, file_name)
    stride = end - offset
    # As a rule every record is laid out like the first.
    if offset + count * stride <= len(body):
        starts = starts + stride * np.arange(count)[:, None]
        ones = np.ones(count, dtype=np.int64)
        if all(
            (_gather(body, item.length, starts[:, column] - item.length.size, ones) == sizes[:, column]).all()
            for column, item in enumerate(element.properties)
            if item.length
        ):
            return starts, np.broadcast_to(sizes, starts.shape), offset + count * stride
    if count * len(element.properties) > _MAX_STEPS:
        raise damaged(file_name, f"its {count:,} records of unlike lengths are too many", "Export it as triangles.")
    return _walk(element, count, body, offset, file_name)


def _walk(
    element: _Element, count: int, body: memoryview, offset: int, file_name: str
) -> tuple[Integers, Integers, int]:
    starts, sizes = array("q"), array("q")
    for _ in range(count):
        for item in element.properties:
            size = 1
            if item.length:
                if offset + item.length.size > len(body):
                    raise _too_short(element, file_name)
                (size,) = item.length.unpack_from(body, offset)
                offset += item.length.size
                if not 0 <= size <= len(body) or size != int(size):
                    raise damaged(file_name, f"a list in its element {quoted(element.name)} has {size:g} entries")
            starts.append(offset)
            sizes.append(int(size))
            offset += int(size) * item.value.size
    if offset > len(body):
        raise _too_short(element, file_name)
    shape = count, len(element.properties)
    return np.array(starts, dtype=np.int64).reshape(shape), np.array(sizes, dtype=np.int64).reshape(shape), offset


def _gather(body: memoryview, layout: struct.Struct, starts: Integers, sizes: Integers) -> Floats:
    """`sizes[i]` values from each of the byte offsets `starts[i]`."""
    offsets = np.repeat(starts - layout.size * (np.cumsum(sizes) - sizes), sizes) + layout.size * np.arange(sizes.sum())
    at_every_byte = np.ndarray(max(0, len(body) - layout.size + 1), layout.format, body, strides=(1,))
    return np.asarray(at_every_byte[offsets], dtype=np.float64)


def _too_short(element: _Element, file_name: str) -> InvalidInputError:
    return cut_off(file_name, f"it holds fewer than the {element.count:,} of {quoted(element.name)} that it promises")
