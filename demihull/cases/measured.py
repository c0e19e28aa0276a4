"""Reads a measured resistance curve. See docs/reference/power.md, "A measured curve"."""

from pathlib import Path

from demihull.arrays import Floats
from demihull.cases.designs import table_file
from demihull.notices import note
from demihull.runtime.errors import InvalidInputError
from demihull.tables import read_table

_SPEED = ("speed", "ship_speed", "velocity", "v")
_RESISTANCE = ("total_resistance", "resistance", "ship_resistance", "rt", "drag")


def read_curve(path: Path) -> tuple[Floats, Floats]:
    """Speeds [m/s] and resistances [N], without a row for the craft at rest."""
    file = table_file(path)
    table = read_table(file.content, file.file_name, expected=(*_SPEED, *_RESISTANCE))
    speed_column, force_column = table.column(*_SPEED), table.column(*_RESISTANCE)
    speeds, forces = table.numbers(speed_column, quantity="speed"), table.numbers(force_column, quantity="force")
    for row, speed, force in zip(table.rows, speeds, forces, strict=True):
        if speed < 0 or (speed > 0 and force <= 0):
            column = speed_column if speed < 0 else force_column
            raise table.sheet.error(row, column.index, f"{column.name} is not above 0. Give its size, with no sign.")
    if unused := table.unused(speed_column, force_column):
        note("COLUMNS_UNUSED", f"{table.sheet.source}: these columns are not used: {unused}.")
    if not speeds.any():
        raise InvalidInputError(f"{table.sheet.source}: every speed is 0. Give the craft under way.")
    return speeds[speeds > 0], forces[speeds > 0]
