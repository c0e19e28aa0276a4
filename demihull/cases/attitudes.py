"""Reads a table of measured sinkage and trim. See docs/reference/predict.md, "Giving the attitude"."""

import math
from pathlib import Path

import numpy as np

from demihull.files import read_input
from demihull.notices import note
from demihull.runtime.errors import InvalidInputError
from demihull.tables import read_table
from demihull.v1.solver_pb2 import MeasuredAttitude
from demihull.wording import quoted

_MOST_BYTES, _MOST_ROWS = 2**23, 10_000
_MOST_TRIM = 10.0
_SPEED, _FROUDE = ("speed", "velocity", "u", "v"), ("froude", "fn", "fr", "froude_number")


def read_attitudes(path: Path) -> list[MeasuredAttitude]:
    data = read_input(
        path,
        _MOST_BYTES,
        if_too_large="Keep fewer rows.",
        if_unreadable=f"Give a table of attitudes, or {quoted('free')} or {quoted('rest')}.",
    )
    table = read_table(data, str(path), expected=(*_SPEED, *_FROUDE, "sinkage", "trim"))
    if len(table.rows) > _MOST_ROWS:
        raise _too_long(path)

    if by_speed := table.find(*_SPEED):
        at, field, speeds = by_speed, "speed_m_s", table.numbers(by_speed, quantity="speed")
    else:
        at = table.find(*_FROUDE) or table.column("speed_m_s or froude")
        field, speeds = "froude", table.numbers(at)
    sinkage_column, trim_column = table.column("sinkage"), table.column("trim")
    if "%" in sinkage_column.heading:
        raise InvalidInputError(f"{path}: the sinkage is in per cent. Give it in m or mm.", reason="UNKNOWN_UNIT")
    sinkages = table.numbers(sinkage_column, quantity="length")
    # With no unit it is in degrees, as a trim is everywhere.
    trims = table.numbers(trim_column, quantity="angle") * (180 / math.pi if trim_column.unit else 1.0)

    for column, wrong, problem in (
        (at, speeds < 0, "the speed is negative. Give it as a positive number."),
        (trim_column, np.abs(trims) > _MOST_TRIM, f"the trim is past {_MOST_TRIM:g}°, the limit. Check its unit."),
    ):
        if wrong.any():
            raise table.sheet.error(table.rows[int(wrong.argmax())], column.index, problem)
    if unused := table.unused(at, sinkage_column, trim_column):
        note("COLUMNS_UNUSED", f"{path}: these columns are not used: {unused}.")
    rows = zip(speeds.tolist(), sinkages.tolist(), trims.tolist(), strict=True)
    return [MeasuredAttitude(**{field: speed}, sinkage_m=sinkage, trim_deg=trim) for speed, sinkage, trim in rows]


def _too_long(path: Path) -> InvalidInputError:
    return InvalidInputError(
        f"{path}: the table is past the limit of {_MOST_ROWS:,} rows and {_MOST_BYTES:,} bytes. Give one row a speed.",
        reason="LIMIT_EXCEEDED",
    )
