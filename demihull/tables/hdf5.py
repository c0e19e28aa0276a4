"""The arrays of an HDF5 file, unpacked within limits, and scaled as the CF conventions of netCDF say."""

import io
import math
import weakref
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import h5py
import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.tables.binary import damaged, tidy_attributes
from demihull.tables.swelling import Allowance

_DEEPEST, _MOST_ATTRIBUTES, _LONGEST_ATTRIBUTE = 8, 200, 2000
# What each costs to open, in values.
_AN_OBJECT, _AN_ATTRIBUTE, _A_CHUNK = 500, 100, 20
_CHUNKS_AT_ONCE = 1000
_DEFLATE, _LZF, _CHECKSUM = h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_LZF, h5py.h5z.FILTER_FLETCHER32


class Hdf5File:
    """Call it within `damaged`."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name, self.root = name, h5py.File(io.BytesIO(data), "r")
        # This also runs at exit. If HDF5 itself had to close the file then, it would crash the process.
        weakref.finalize(self, self.root.close)
        self.allowance = Allowance.of_values(data, name)
        self._structure = Allowance(name, min(self.allowance.left, 5e6), "arrays and attributes")
        self._seen: set[object] = set()

    def members(self, group: Any) -> Iterator[tuple[str, Any]]:
        """Its groups and arrays, each only once. Links and outside storage could reach the server's own files."""
        self._structure.spend(_AN_OBJECT * len(group))
        for name in group if group.name.count("/") <= _DEEPEST else ():
            if isinstance(group.get(name, getlink=True), h5py.HardLink) and (item := group[name]).id not in self._seen:
                self._seen.add(item.id)
                if isinstance(item, h5py.Group):
                    yield name, item
                elif array := self.array(item):
                    yield name, array

    def referred(self, reference: Any) -> Any:
        """A group, an array or None."""
        self._structure.spend(_AN_OBJECT)
        item = self.root[reference] if reference else None
        return item if isinstance(item, h5py.Group) else self.array(item)

    def array(self, item: Any) -> "Array | None":
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual or item.shape is None:
            return None
        return Array(self, item, self.attributes(item))

    def attributes(self, item: Any) -> dict[str, Any]:
        found = {}
        for key, _ in zip(item.attrs, range(_MOST_ATTRIBUTES), strict=False):
            self._structure.spend(_AN_ATTRIBUTE)
            stored = item.attrs.get_id(key)
            is_plain = stored.dtype.kind in "fiubS" or h5py.check_string_dtype(stored.dtype)
            if is_plain and stored.shape is not None and math.prod(stored.shape) <= _LONGEST_ATTRIBUTE:
                found[key] = item.attrs[key]
                self._structure.spend(
                    sum(len(each) if isinstance(each, str | bytes) else 8 for each in np.ravel(found[key])) / 8
                )
        return tidy_attributes(found)


@dataclass(eq=False)
class Array:
    file: Hdf5File
    dataset: Any
    attributes: Mapping[str, Any]

    def values(self, key: Any = ..., column: int = 0) -> Floats:
        """Of a field, row or column, whose number picks its scale if each has its own. NaN marks a fill value."""
        with damaged(self.file.name, "HDF5"), np.errstate(all="ignore"):
            raw = self.stored[key]
            missing = np.isin(raw, self._marks(raw.dtype))
            if str(self.attributes.get("unsigned")).lower() == "true" and raw.dtype.kind == "i":
                raw = raw.view(raw.dtype.str.replace("i", "u"))
            values = raw.astype(np.float64) * self._number("scale_factor", column, 1)
            values += self._number("add_offset", column, 0)
            # A range in floats, of whole numbers that are packed, is that of the values unpacked.
            for name, at, outside in (("min", 0, np.less), ("max", -1, np.greater)):
                bounds = np.ravel(self.attributes.get(f"valid_{name}", self.attributes.get("valid_range", ())))
                if bounds.size and bounds.dtype.kind in "fiu":
                    missing |= outside(values if bounds.dtype.kind == "f" != raw.dtype.kind else raw, bounds[at])
            return np.where(missing, np.nan, values).ravel()

    @cached_property
    def stored(self) -> Any:
        dataset = self.dataset
        count, size = math.prod(dataset.shape), dataset.dtype.itemsize
        if not dataset.chunks or not count:
            self.file.allowance.spend(count * max(size / 8, 1))
            return np.asarray(dataset[...])
        across = [-(-length // step) for length, step in zip(dataset.shape, dataset.chunks, strict=True)]
        chunk_bytes = size * math.prod(dataset.chunks)
        self.file.allowance.spend(max(count, math.prod(across) * chunk_bytes / 8) + _A_CHUNK * math.prod(across))
        self._check_packing(chunk_bytes)
        # HDF5 takes kilobytes for each chunk of one reading.
        axis = int(np.argmax(across))
        if (beside := math.prod(across) // across[axis]) > _CHUNKS_AT_ONCE:
            raise self.file.allowance.refusal()
        whole, step = np.empty(dataset.shape, dataset.dtype), dataset.chunks[axis] * (_CHUNKS_AT_ONCE // beside)
        for start in range(0, dataset.shape[axis], step):
            part = (*[slice(None)] * axis, slice(start, start + step))
            whole[part] = dataset[part]
        return whole

    def _check_packing(self, chunk_bytes: int) -> None:
        """HDF5 inflates a chunk for as long as its stream goes on, whatever size it is said to have."""
        settings = self.dataset.id.get_create_plist()
        filters = [settings.get_filter(index)[0] for index in range(settings.get_nfilters())]
        packers = [each for each in filters if each in (_DEFLATE, _LZF)]
        is_last = not packers or set(filters[filters.index(packers[0]) + 1 :]) <= {_CHECKSUM}
        if not is_last or not all(map(h5py.h5z.filter_avail, filters)):
            raise InvalidInputError(
                f"{self.file.name}: {self.dataset.name[:80]!r} is compressed in a way that is not read. "
                "Save it with gzip, or uncompressed.",
                reason="FILE_DAMAGED",
            )
        chunks: list[Any] = []
        if packers == [_DEFLATE]:
            self.dataset.id.chunk_iter(chunks.append)
        for chunk in chunks:
            self.file.allowance.spend(_A_CHUNK)
            skipped, packed = self.dataset.id.read_direct_chunk(chunk.chunk_offset)
            most = 2 * chunk_bytes + 64
            if (
                not skipped >> filters.index(_DEFLATE) & 1
                and len(zlib.decompressobj().decompress(packed, most)) == most
            ):
                raise self.file.allowance.refusal()

    def _marks(self, kind: Any) -> Any:
        marks = [np.ravel(self.attributes.get(key, ())) for key in ("fillvalue", "fill_value", "missing_value")]
        # Unless it is set, HDF5's own fill value is 0, which may well be measured.
        if not self.dataset.dtype.names and self.dataset.fillvalue:
            marks.append(np.ravel(self.dataset.fillvalue))
        found = np.concatenate(marks).astype(np.float64)
        return found.astype(kind) if kind.kind == "f" else found

    def _number(self, key: str, column: int, default: float) -> float:
        numbers = np.ravel(self.attributes.get(key, default))
        try:
            return float(numbers[column if len(numbers) > 1 else 0])
        except (ValueError, IndexError):
            raise InvalidInputError(
                f"{self.file.name}: the {key} of {self.dataset.name[:80]!r} is not a number. Mend it.",
                reason="NOT_A_NUMBER",
            ) from None
