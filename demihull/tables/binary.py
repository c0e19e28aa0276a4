"""What the readers of binary files share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from demihull.runtime.errors import InvalidInputError
from demihull.units import normalised

_HDF5 = b"\x89HDF\r\n\x1a\n"
# A program may put a header of its own first, as MATLAB does.
_HDF5_STARTS = (0, 512, 1024, 2048)


def is_hdf5(data: bytes) -> bool:
    return any(data.startswith(_HDF5, start) for start in _HDF5_STARTS)


def is_tdms(data: bytes) -> bool:
    return data.startswith(b"TDSm")


@contextmanager
def damaged(file_name: str, kind: str) -> Iterator[None]:
    """The libraries raise all manner of errors for a damaged file."""
    try:
        yield
    except InvalidInputError:
        raise
    except Exception as error:
        raise InvalidInputError(
            f"{file_name}: the {kind} file is damaged, cut off or still being written. Close it, and copy it again.",
            reason="FILE_DAMAGED",
        ) from error


def tidy_attributes(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """With keys in lower case, and NumPy's scalars and bytes as plain values."""
    return {normalised(key[:200]): plain_value(value) for key, value in attributes.items()}


def plain_value(value: Any) -> Any:
    value = value.item() if getattr(value, "size", None) == 1 else value
    return as_text(value) if isinstance(value, bytes) else value


def as_text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
