"""Named columns of a table, an HDF5 file or a TDMS file."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.tables import read_table

_LARGEST_BYTES = 512 * 2**20
_TIMES = ("time", "t")


def read_columns(path: Path, names: Sequence[str], time: str) -> tuple[Floats | None, Floats]:
    """The times [s], if the file has them, and the values, [time, name]. `time` may be empty."""
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise InvalidInputError(f"{path}: it has over {_LARGEST_BYTES:,} bytes, which is the limit. Split it.")
        data = path.read_bytes()
    except OSError as error:
        raise InvalidInputError(f"{path}: it cannot be read ({error.strerror}). Check its path.") from None
    if not data.startswith((b"\x89HDF", b"TDSm")):
        table = read_table(data, str(path), expected=names)
        clock = table.column(time) if time else table.find(*_TIMES)
        columns = [table.numbers(table.column(name), blank=np.nan) for name in names]
        return None if clock is None else table.numbers(clock, quantity="time"), np.column_stack(columns)
    try:
        arrays = _tdms_arrays(data) if data.startswith(b"TDSm") else _hdf5_arrays(data)
        paths = [_path_of(name, arrays, path) for name in names]
        beside = [f"{paths[0].rpartition('/')[0]}/{name}".lstrip("/") for name in _TIMES]
        time = _path_of(time, arrays, path) if time else next((each for each in beside if each in arrays), "")
        found = np.column_stack([np.asarray(arrays[each][:], np.float64) for each in filter(None, [time, *paths])])
    except InvalidInputError:
        raise
    except Exception as error:
        problem = "it is damaged, or these channels differ in length"
        raise InvalidInputError(f"{path}: {problem} ({error}). Export it again.") from error
    return (found[:, 0], found[:, 1:]) if time else (None, found)


def _path_of(name: str, arrays: Mapping[str, Any], file: Path) -> str:
    """A channel's own name will do for the nearest to the root that has it."""
    if found := [each for each in arrays if f"/{each}".endswith(f"/{name}")]:
        return min(found, key=lambda each: (each != name, each.startswith("raw/"), each.count("/")))
    raise InvalidInputError(f"{file}: there is no channel {name!r}. Choose from {', '.join(list(arrays)[:20])}.")


def _hdf5_arrays(data: bytes) -> dict[str, Any]:
    import h5py

    file, names = h5py.File.in_memory(data), list[str]()
    file.visit(names.append)
    return {name: file[name] for name in names if isinstance(file[name], h5py.Dataset)}


def _tdms_arrays(data: bytes) -> dict[str, Any]:
    from nptdms import TdmsFile

    groups = TdmsFile.open(io.BytesIO(data)).groups()
    return {f"{group.name}/{channel.name}": channel for group in groups for channel in group.channels()}
