"""HDF5 files: a dataset for each channel, a table of named fields, or a matrix with a list of its columns."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from demihull.tables.binary import as_text, damaged
from demihull.tables.hdf5 import Array, Hdf5File
from demihull_analysis.records.binary import (
    NAMES_KEYS,
    UNIT_KEYS,
    channel_of,
    columns_of,
    doubt_of,
    first_of,
    within_limit,
)
from demihull_analysis.records.preamble import with_known_keys
from demihull_analysis.records.recording import TIMING_KEYS, Channel, Recording


def read_hdf5(data: bytes, file_name: str) -> Recording:
    with damaged(file_name, "HDF5"):
        facts: dict[str, object] = {}
        file = Hdf5File(data, file_name)
        channels = within_limit(_channels(file, file.root, {}, facts), file_name)
        return Recording(channels, with_known_keys(facts | file.attributes(file.root)))


def _channels(file: Hdf5File, group: Any, timing: Mapping[str, object], facts: dict[str, object]) -> Iterator[Channel]:
    """Gathers the `facts` on its way: the groups' attributes, and datasets of one number."""
    # "raw" holds values before calibration.
    members = {name: item for name, item in file.members(group) if name != "raw"}
    own = file.attributes(group)
    for name, item in list(members.items()):
        if isinstance(item, Array) and item.dataset.size == 1 and item.dataset.dtype.kind in "fiu":
            own[name.lower()] = f"{members.pop(name).values()[0]} {first_of(item.attributes, UNIT_KEYS)}".strip()
    timing = {**timing, **{key: value for key, value in with_known_keys(own).items() if key in TIMING_KEYS}}
    facts |= {key: value for key, value in own.items() if not with_known_keys({key: value}).keys() & TIMING_KEYS}
    for name, item in members.items():
        if not isinstance(item, Array):
            yield from _channels(file, item, timing, facts)
        elif "not a netCDF variable" not in str(item.attributes.get("name")):
            attributes = {**timing, **item.attributes}
            for number, (heading, unit, count, key) in enumerate(_columns(item, name)):
                read = partial(item.values, key, number)
                yield channel_of(heading, unit, count, read, group.name, attributes, doubt_of(item.attributes))


def _columns(array: Array, name: str) -> Iterator[tuple[str, str, int, object]]:
    units, names = (_texts(first_of(array.attributes, keys)) for keys in (UNIT_KEYS, NAMES_KEYS))
    shape, dtype = array.dataset.shape, array.dataset.dtype
    if dtype.names and len(shape) == 1:
        for index, field in enumerate(dtype.names):
            count = shape[0] if dtype[field].kind in "fiu" else 0
            yield field, units[index] if len(units) == len(dtype.names) else "", count, field
    elif dtype.kind in "fiu":
        yield from columns_of(name, shape, names, units)


def _texts(value: Any) -> list[str]:
    items = value.split(",") if isinstance(value, str) else np.ravel(value).tolist() or [""]
    return [(as_text(item) if isinstance(item, bytes) else str(item)).strip() for item in items]
