"""HDF5 files: a dataset for each channel, a table of named fields, or a matrix with a list of its columns."""

import io
import weakref
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import h5py
import numpy as np

from demihull.arrays import Floats
from demihull_analysis.limits import MAX_CHANNELS
from demihull_analysis.records.binary import channel_of, damaged, too_many_channels
from demihull_analysis.records.recording import Channel, Recording, tidy_attributes

_TIMING = ("rate_hz", "sample_rate", "sample_rate_hz", "sampling_rate", "fs", "dt", "start_s")
_DEEPEST = 8
_LARGEST_CHUNK_BYTES = 2**28


def read_hdf5(data: bytes, file_name: str) -> Recording:
    with damaged(file_name, "HDF5"):
        file = h5py.File(io.BytesIO(data), "r")
        recording = Recording([], tidy_attributes(file.attrs))
        # This also runs at exit. If HDF5 itself had to close the file then, it would crash the process.
        weakref.finalize(recording, file.close)
        for channel in _channels(file, {}, file_name, set()):
            recording.channels.append(channel)
            if len(recording.channels) > MAX_CHANNELS:
                raise too_many_channels(file_name)
        return recording


def _channels(group: Any, inherited: Mapping[str, object], file_name: str, seen: set[object]) -> Iterator[Channel]:
    own = tidy_attributes(group.attrs)
    timing = {**inherited, **{key: own[key] for key in _TIMING if key in own}}
    for name in group:
        # Links and outside storage could reach the server's own files. "raw" holds values before calibration.
        if name == "raw" or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        if (item := group[name]).id in seen:
            continue
        seen.add(item.id)
        if isinstance(item, h5py.Group) and item.name.count("/") < _DEEPEST:
            yield from _channels(item, timing, file_name, seen)
        elif isinstance(item, h5py.Dataset) and item.shape and not (item.external or item.is_virtual):
            attributes = {**timing, **tidy_attributes(item.attrs)}
            for heading, unit, count, key in _columns(item, name, attributes):
                read = partial(_values, item, key, file_name)
                yield channel_of(heading, unit, count, read, group.name, attributes)


def _columns(dataset: Any, name: str, attributes: Mapping[str, Any]) -> Iterator[tuple[str, str, int, object]]:
    """Heading, unit, length and index of each channel in a dataset."""
    units = _texts(attributes.get("unit", attributes.get("units", "")))
    shape, dtype = dataset.shape, dataset.dtype
    if dtype.itemsize * np.prod(dataset.chunks or 1, dtype=float) > _LARGEST_CHUNK_BYTES:
        raise ValueError
    names = _texts(next((attributes[key] for key in ("columns", "channels", "names") if key in attributes), ""))
    if dtype.names and len(shape) == 1:
        for index, field in enumerate(dtype.names):
            if dtype[field].kind in "fiu":
                yield field, units[index] if len(units) == len(dtype.names) else "", shape[0], field
    elif dtype.kind in "fiu" and len(shape) <= 2:
        if len(shape) == 1 or 1 in shape:
            yield name, units[0], max(shape) if all(shape) else 0, ...
        elif len(names) in shape:
            by_column = len(names) == shape[1]
            for index, heading in enumerate(names):
                unit = units[index] if len(units) == len(names) else units[0]
                yield heading, unit, shape[0 if by_column else 1], (slice(None), index) if by_column else index


def _texts(value: Any) -> list[str]:
    items = value.split(",") if isinstance(value, str) else np.ravel(value).tolist() or [""]
    return [(item.decode(errors="replace") if isinstance(item, bytes) else str(item)).strip() for item in items]


def _values(dataset: Any, key: object, file_name: str) -> Floats:
    with damaged(file_name, "HDF5"):
        return np.asarray(dataset[key], dtype=np.float64).ravel()
