"""What a channel's calibration starts from, and how it is judged."""

from pathlib import Path

from demihull.files import read_input
from demihull.runtime.errors import InvalidInputError
from demihull.tables import read_table
from demihull.tables.headers import squeezed
from demihull.v1.acquisition_pb2 import Calibration, CalibrationPoint, Rig, RigChannel

_LARGEST_TABLE_BYTES = 2**20


def channel_of(rig: Rig, name: str) -> RigChannel:
    for channel in rig.channels:
        if channel.name == name:
            return channel
    names = ", ".join(channel.name for channel in rig.channels[:30])
    raise InvalidInputError(f"{rig.name} has no channel {name[:80]!r}. Choose from {names}.")


def read_points(path: Path, channel: RigChannel) -> list[CalibrationPoint]:
    """From a table with the columns `applied` and `raw`, in the channel's own units."""
    data = read_input(path, _LARGEST_TABLE_BYTES, if_too_large="Give a table of calibration points.")
    table, values = read_table(data, str(path), expected=("applied", "raw")), []
    for name, unit in (("applied", channel.calibrated_unit), ("raw", channel.raw_unit)):
        column = table.column(name)
        if squeezed(column.unit or column.remark) not in ("", squeezed(unit)):
            message = f"{path}: the column {column.heading!r} must be in {unit}, as {channel.name} is. Convert it."
            raise InvalidInputError(message)
        values.append(table.numbers(column).tolist())
    return [CalibrationPoint(applied=applied, raw=raw) for applied, raw in zip(*values, strict=True)]


def is_poor(calibration: Calibration) -> bool:
    return any(notice.code == "POOR_FIT" for notice in calibration.warnings)
