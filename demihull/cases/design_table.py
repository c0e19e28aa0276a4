"""Reads a table with a design a row, for `series batch`. See docs/reference/power.md, "Many designs"."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from demihull.cases.case_file import beside
from demihull.cases.cells import OptionCells, column_refusal
from demihull.cases.conditions import WATER, SpeedInputs
from demihull.cases.designs import BRIEF, table_file
from demihull.cases.inputs import Values, inputs_of
from demihull.cases.powering import POWERING, WITH_UNITS
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Column, Row, read_table
from demihull.tables.headers import squeezed
from demihull.wording import command, quoted

MOST_DESIGNS = 10_000

COLUMNS = BRIEF | POWERING | WATER | inputs_of(SpeedInputs)
_KINDS = {"case": str, "method": str, "note": str} | {name: each.kind for name, each in COLUMNS.items()}
_OTHER_NAMES = {"fn": "froude", "lb": "length_beam", "bt": "beam_draught", "sl": "separation_ratio", "draft": "draught"}
_NOTES = ("notes", "comment", "comments", "remark", "remarks", "description")
_NAMES = {squeezed(name): name for name in _KINDS} | _OTHER_NAMES | dict.fromkeys(_NOTES, "note")
_LISTS = ("speed", "froude", "volumetric_froude")


def read_designs(path: Path) -> Iterator[tuple[str, Values]]:
    """The number of each row, and its values under the names of the inputs."""
    file = table_file(path)
    table = read_table(file.content, file.file_name, expected=_NAMES)
    if len(table.rows) > MOST_DESIGNS:
        raise InvalidInputError(f"{path}: the table has over {MOST_DESIGNS:,} designs, the limit. Split it.")
    columns: dict[str, Column] = {}
    for column in table.columns:
        name = next((_NAMES[key] for key in column.keys if key in _NAMES), None)
        if name is None or name in columns:
            problem = f"is a second column for {name}" if name else f"is not an option of {command('series')}"
            raise column_refusal(table.sheet.source, column, f"{problem}. Delete it, or call it {quoted('note')}.")
        columns[name] = column
    table.column("method")
    numeric = {name: each for name, each in columns.items() if _KINDS[name] in (float, int)}
    cells = OptionCells(table, numeric.values())
    factors = {name: cells.factor(each, name, COLUMNS[name].unit) for name, each in numeric.items()}
    texts = {name: table.texts(column) for name, column in columns.items()}

    def value(name: str, row: Row, text: str) -> Any:
        column = columns[name]
        if name in numeric:
            number = cells.number(row, column, name) * factors[name]
            if _KINDS[name] is int and number % 1:
                raise table.sheet.error(row, column.index, f"{name} is {number:g}. Give a whole number.")
            return _KINDS[name](number)
        if name in WITH_UNITS:
            return cells.with_unit(row, column, text)
        if name in _LISTS:
            return cells.listed(text, cells.speed_unit(column) if name == "speed" else "")
        return Path(beside(path, text)) if _KINDS[name] is Path else text

    for index, row in enumerate(table.rows):
        filled = [name for name, column in columns.items() if row[column.index] != ""]
        yield str(row.number), {name: value(name, row, texts[name][index]) for name in filled}
