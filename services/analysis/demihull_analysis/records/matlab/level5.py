"""Versions 5 to 7, after MathWorks' "MAT-File Format". SciPy's reader believes every size that a file claims."""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from demihull.arrays import Floats
from demihull.tables.binary import as_text, damaged
from demihull.tables.swelling import Allowance
from demihull_analysis.records.matlab.variables import Numbers, Opaque, Variable, recording_of, rows_of_text
from demihull_analysis.records.recording import Recording

_HEADER_BYTES = 128
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES |= {17: "u2", 18: "u4"}  # Text in UTF-16 and UTF-32.
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _OPAQUE = 1, 2, 3, 4, 5, 17
_NUMERIC, _COMPLEX = range(6, 16), 0x800
_MOST_ARRAYS, _DEEPEST = 50_000, 8

Element = tuple[int, memoryview]


def read_level5(data: bytes, file_name: str) -> Recording:
    with damaged(file_name, "MATLAB"):
        return recording_of(_File(data, file_name).variables(), file_name)


class _File:
    def __init__(self, data: bytes, file_name: str) -> None:
        self._data, self._order = memoryview(data), {b"IM": "<", b"MI": ">"}[data[126:_HEADER_BYTES]]
        self._values = Allowance.of_values(data, file_name)
        self._arrays = Allowance(file_name, _MOST_ARRAYS, "arrays")

    def variables(self) -> dict[str, Variable]:
        found = {}
        for kind, body in self._elements(self._data[_HEADER_BYTES:]):
            if kind == _COMPRESSED:
                kind, body = self._inflated(body)
            if kind != _MATRIX:
                raise ValueError("This is no variable.")
            name, value = self._array(body, 0)
            # The one without a name holds the insides of the objects.
            if name:
                found[name] = value
        return found

    def _inflated(self, packed: memoryview) -> Element:
        size = 8 + struct.unpack(f"{self._order}II", zlib.decompressobj().decompress(packed, 8))[1]
        self._values.spend(size / 8)
        stream = zlib.decompressobj()
        whole = stream.decompress(packed, size + 8)
        if len(whole) > size + 7:
            raise ValueError("It goes on past its end.")
        return next(self._elements(memoryview(whole)))

    def _elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            if kind >> 16:  # Up to four bytes share their tag's eight.
                kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start, at = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > len(data):
                raise ValueError("It is cut off.")
            yield kind, data[start : start + size]

    def _array(self, body: memoryview, depth: int) -> tuple[str, Variable]:
        self._arrays.spend(1)
        if not body or depth > _DEEPEST:
            return "", None
        parts = self._elements(body)
        flags = int(self._numbers(next(parts))[0])
        if (kind := flags & 0xFF) == _OPAQUE:
            name, _, of_class = (_name(next(parts)[1]) for _ in range(3))
            return name, Opaque(of_class)
        shape, name = tuple(self._numbers(next(parts))[:32].tolist()), _name(next(parts)[1])
        if min(shape) < 0:
            raise ValueError("A size is negative.")
        count = math.prod(shape)
        if kind in _NUMERIC and not flags & _COMPLEX:
            return name, self._matrix(self._numbers(next(parts)), shape)
        if kind == _CHAR and len(shape) == 2 and 0 < count < 100_000:
            self._arrays.spend(count / 1000 + shape[0] / 10)
            return name, self._text(next(parts), shape)
        if kind == _CELL:
            self._arrays.spend(count / 2)
            return name, [self._array(next(parts)[1], depth + 1)[1] for _ in range(count)]
        if kind == _STRUCT:
            length, names = int(self._numbers(next(parts))[0]), next(parts)[1]
            self._arrays.spend((count + len(names) / max(length, 1)) / 2)
            keys = [_name(names[at : at + length]) for at in range(0, len(names), max(length, 1))]
            structs: list[Variable] = [
                {key: self._array(next(parts)[1], depth + 1)[1] for key in keys} for _ in range(count)
            ]
            return name, structs[0] if count == 1 else structs
        if kind == _OBJECT:
            return name, Opaque(_name(next(parts)[1]))
        return name, Opaque("sparse matrix") if kind == _SPARSE else None

    def _numbers(self, element: Element) -> Any:
        return np.frombuffer(element[1], self._order + _TYPES[element[0]])

    def _matrix(self, stored: Any, shape: tuple[int, ...]) -> Numbers:
        # Whole numbers are saved in as few bytes as will hold them.
        self._values.spend(stored.size - stored.nbytes / 8)
        matrix = stored.reshape(shape, order="F").reshape([each for each in shape if each != 1] or [1], order="F")

        def read(index: Any) -> Floats:
            with np.errstate(invalid="ignore"):
                return np.asarray(matrix[index], dtype=np.float64).ravel()

        return Numbers(matrix.shape, read)

    def _text(self, element: Element, shape: tuple[int, ...]) -> Variable:
        if element[0] == _UTF8:
            codes = np.frombuffer(as_text(bytes(element[1][:400_000])).encode("utf-16-le"), "<u2")
        else:
            codes = self._numbers(element)
        return rows_of_text(codes.reshape(shape, order="F")) if len(codes) == math.prod(shape) else ""


def _name(data: memoryview) -> str:
    return as_text(bytes(data[:200]).partition(b"\0")[0])
