"""Version 7.3, which is HDF5 with each array transposed, and with references for cells."""

from typing import Any

import h5py

from demihull.tables.binary import damaged
from demihull.tables.hdf5 import Array, Hdf5File
from demihull_analysis.records.matlab.variables import Numbers, Opaque, Variable, recording_of, rows_of_text
from demihull_analysis.records.recording import Recording

_DEEPEST = 8


def read_version73(data: bytes, file_name: str) -> Recording:
    with damaged(file_name, "MATLAB"):
        file = Hdf5File(data, file_name)
        return recording_of(_fields(file, file.root, 0), file_name)


def _fields(file: Hdf5File, group: Any, depth: int) -> dict[str, Variable]:
    return {name: _variable(file, item, depth + 1) for name, item in file.members(group) if not name.startswith("#")}


def _variable(file: Hdf5File, item: Any, depth: int) -> Variable:
    if item is None or depth > _DEEPEST:
        return None
    attributes = item.attributes if isinstance(item, Array) else file.attributes(item)
    kind = str(attributes.get("matlab_class", ""))
    if "matlab_object_decode" in attributes or "matlab_sparse" in attributes:
        return Opaque("sparse matrix" if "matlab_sparse" in attributes else kind)
    if not isinstance(item, Array):
        fields = _fields(file, item, depth)
        columns = [value for value in fields.values() if isinstance(value, _OfEachStruct)]
        if not columns or len(columns) < len(fields):
            return fields
        return [dict(zip(fields, values, strict=True)) for values in zip(*columns, strict=True)]
    dataset = item.dataset
    if attributes.get("matlab_empty") or not dataset.size:
        return None
    if h5py.check_ref_dtype(dataset.dtype):
        cells = [_variable(file, file.referred(each), depth + 1) for each in item.stored.ravel()]
        return cells if kind == "cell" else _OfEachStruct(cells)
    if kind == "char":
        return rows_of_text(item.stored.T) if dataset.ndim == 2 and dataset.size < 100_000 else None
    if dataset.dtype.kind not in "fiu":
        return None
    if dataset.ndim != 2 or 1 in dataset.shape:
        return Numbers(dataset.shape or (1,), item.values)
    return Numbers(dataset.shape[::-1], lambda at: item.values(at[1] if isinstance(at, tuple) else (slice(None), at)))


class _OfEachStruct(list[Variable]):
    """An array of structs is saved as one struct, each of whose fields refers to that of every element."""
