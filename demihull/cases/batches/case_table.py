"""Reads a table with a case a row. See docs/reference/batches.md, "A table of cases"."""

import difflib
import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from demihull.cases.batches.parameters import KINDS, LISTS, Entry, title_and_unit
from demihull.cases.batches.source import CaseSource, Unreadable
from demihull.cases.case_file import Case, beside, read_case
from demihull.cases.cells import OptionCells, column_refusal
from demihull.cases.powering import WITH_UNITS
from demihull.files import read_input
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Column, Row, Table, read_table
from demihull.tables.headers import squeezed
from demihull.wording import quoted

_MOST_BYTES = 100 * 2**20
_TEXTS = ("case", "hull", "note")
_OTHER_NAMES = {
    "case": ("name", "label", "id"),
    "hull": ("file", "hull_file"),
    "note": ("notes", "comment", "comments", "remark", "remarks", "description"),
    "froude": ("Fn", "Fr", "froude_number", "froude_numbers"),
    "speed": ("speeds",),
    "draught": ("draft",),
    "temperature": ("temperature_c",),
    "salinity": ("salinity_g_kg",),
    "separation_ratio": ("S/L",),
    "length_beam": ("L/B", "length_beam_ratio"),
    "beam_draught": ("B/T", "beam_draught_ratio"),
    "prismatic": ("C_P", "prismatic_coefficient"),
}
_NAMES = {squeezed(spelling): name for name in (*_TEXTS, *KINDS) for spelling in (name, *_OTHER_NAMES.get(name, ()))}
_UNBOUNDED = {"depth": ("deep", "inf", "infinite", "∞"), "width": ("open", "inf", "infinite", "∞")}


def read_case_table(path: Path) -> CaseSource:
    data = read_input(path, _MOST_BYTES, if_too_large="Split it.")
    reader = _Reader(read_table(data, str(path), expected=_NAMES.keys() - {"name", "id", "file"}), path)
    return CaseSource(str(path), path.stem, reader.parameters, reader.entries)


class _Reader:
    def __init__(self, table: Table, path: Path) -> None:
        self._table, self._sheet = table, table.sheet
        self._columns = _named_columns(table)
        self._indices = {column.index for column in self._columns.values()}
        numeric = {name: column for name, column in self._columns.items() if KINDS.get(name) in (float, int)}
        self._cells = OptionCells(table, numeric.values())
        self._factors = {
            name: self._cells.factor(each, name, title_and_unit(name)[1]) for name, each in numeric.items()
        }
        self._speed_unit = self._cells.speed_unit(self._columns["speed"]) if "speed" in self._columns else ""
        self._texts = {name: table.texts(column) for name, column in self._columns.items() if name not in self._factors}
        self._base = cache(lambda hull: read_case(beside(path, hull)))
        self.parameters = [name for name in self._columns if name not in ("case", *LISTS)]

    def entries(self) -> Iterator[Entry | Unreadable]:
        for index, row in enumerate(self._table.rows):
            place = f"row {row.number}"
            values: dict[str, Any] = {}
            problems = []
            for name, column in self._columns.items():
                try:
                    if row[column.index] != "":
                        is_text = name in self._texts
                        values[name] = (
                            self._text(name, row, self._texts[name][index]) if is_text else self._number(name, row)
                        )
                except InvalidInputError as error:
                    problems.append(
                        error.template.removeprefix(f"{self._sheet.source}: {place}, column {column.index + 1}: ")
                    )
            if any(cell != "" for at, cell in enumerate(row.cells) if at not in self._indices):
                problems.append('a cell has no heading. Put a list in quotes, as "0.3,0.5", or name its column.')
            try:
                base = self._case(values.get("hull", ""))
            except InvalidInputError as error:
                problems.append(error.template)
            if problems:
                yield Unreadable(place, " Also, ".join(problems))
            else:
                shown_values = {name: values[name] for name in self.parameters if name in values}
                yield Entry(place, base, values, values.get("case", ""), shown_values)

    def _case(self, hull: str) -> Case:
        if not hull:
            raise InvalidInputError(
                f"{quoted('hull')} is empty. Give the hull's file, as a path from the table's folder."
            )
        return self._base(hull)

    def _number(self, name: str, row: Row) -> float:
        column = self._columns[name]
        if str(row[column.index]).lower() in _UNBOUNDED.get(name, ()):
            return math.inf
        number = self._cells.number(row, column, quoted(name))
        if (factor := self._factors[name]) != 1:
            number = float(f"{number * factor:.15g}")
        if KINDS[name] is int and number % 1:
            raise InvalidInputError(f"{quoted(name)} is {number:g}. Give a whole number.")
        return int(number) if KINDS[name] is int else number

    def _text(self, name: str, row: Row, text: str) -> str:
        if name in WITH_UNITS:
            return self._cells.with_unit(row, self._columns[name], text)
        return self._cells.listed(text, self._speed_unit if name == "speed" else "") if name in LISTS else text


def _named_columns(table: Table) -> dict[str, Column]:
    table.column("hull", *_OTHER_NAMES["hull"])
    columns: dict[str, Column] = {}
    for column in table.columns:
        name = next((_NAMES[key] for key in column.keys if key in _NAMES), None)
        if name is None:
            near = difflib.get_close_matches(column.name, (*_TEXTS, *KINDS), 1, 0.7)
            cure = (
                f"Did you mean {quoted(near[0])}?"
                if near
                else f"Delete it, or call it {quoted('note')} to carry it to the results."
            )
            raise column_refusal(table.sheet.source, column, f"is not an option of a case. {cure}")
        if name in columns:
            raise column_refusal(table.sheet.source, column, f"is a second column for {quoted(name)}. Keep one.")
        columns[name] = column
    return columns
