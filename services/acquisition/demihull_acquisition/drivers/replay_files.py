"""Named columns of a table, an HDF5 file or a TDMS file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from demihull import units
from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.tables import read_table
from demihull.tables.binary import damaged, is_hdf5, is_tdms

_LARGEST_BYTES = 512 * 2**20
_TIMES = ("time", "t")


class _Array(NamedTuple):
    read: Callable[[], Floats]
    unit: str


def read_columns(path: Path, names: Sequence[str], time: str) -> tuple[Floats | None, Floats]:
    """The times [s], if the file has them, and the values, [time, name]. `time` may be empty."""
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise InvalidInputError(f"{path}: it has over {_LARGEST_BYTES:,} bytes, which is the limit. Split it.")
        data = path.read_bytes()
    except OSError as error:
        raise InvalidInputError(f"{path}: it cannot be read ({error.strerror}). Check its path.") from None
    if not (is_hdf5(data) or is_tdms(data)):
        table = read_table(data, str(path), expected=names)
        clock = table.column(time) if time else table.find(*_TIMES)
        columns = [table.numbers(table.column(name), blank=np.nan) for name in names]
        return None if clock is None else table.numbers(clock, quantity="time"), np.column_stack(columns)
    with damaged(str(path), "TDMS" if is_tdms(data) else "HDF5"):
        arrays = (_tdms_arrays if is_tdms(data) else _hdf5_arrays)(data, str(path))
    paths = [_path_of(name, arrays, path) for name in names]
    beside = [f"{paths[0].rpartition('/')[0]}/{name}".lstrip("/") for name in _TIMES]
    time = _path_of(time, arrays, path) if time else next((each for each in beside if each in arrays), "")
    columns = [arrays[each].read() for each in filter(None, [time, *paths])]
    if len(set(map(len, columns))) > 1:
        raise InvalidInputError(f"{path}: these channels differ in length. Replay each rate as a device of its own.")
    if not time:
        return None, np.column_stack(columns)
    unit = str(arrays[time].unit).partition(" since ")[0]
    if (second := units.factor("time", unit or "s")) is None:
        raise InvalidInputError(f"{path}: the time is in {unit[:40]!r}, which is no known unit. Give it in seconds.")
    return second * columns[0], np.column_stack(columns[1:])


def _path_of(name: str, arrays: Mapping[str, Any], file: Path) -> str:
    """A channel's own name will do for the nearest to the root that has it."""
    if found := [each for each in arrays if f"/{each}".endswith(f"/{name}")]:
        return min(found, key=lambda each: (each != name, each.startswith("raw/"), each.count("/")))
    raise InvalidInputError(f"{file}: there is no channel {name!r}. Choose from {', '.join(list(arrays)[:20])}.")


def _hdf5_arrays(data: bytes, file_name: str) -> dict[str, _Array]:
    from demihull.tables.hdf5 import Array, Hdf5File

    file = Hdf5File(data, file_name)

    def arrays(group: Any) -> Iterator[tuple[str, _Array]]:
        for _, item in file.members(group):
            if not isinstance(item, Array):
                yield from arrays(item)
            elif item.dataset.ndim and item.dataset.size == max(item.dataset.shape):
                unit = item.attributes.get("unit", item.attributes.get("units", ""))
                yield item.dataset.name.lstrip("/"), _Array(item.values, str(unit))

    return dict(arrays(file.root))


def _tdms_arrays(data: bytes, file_name: str) -> dict[str, _Array]:
    from demihull.tables.tdms import TdmsChannels

    source = TdmsChannels(data, file_name)
    return {
        f"{group.name}/{each.name}": _Array(partial(source.values, group, each), each.properties.get("unit_string", ""))
        for group in source.file.groups()
        for each in group.channels()
    }
