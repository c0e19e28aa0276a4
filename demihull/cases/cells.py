"""Reads the cells of a table whose columns are a command's options: numbers, lists, and values with a unit."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from demihull import units
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Column, Row, Table
from demihull.tables.headers import squeezed
from demihull.tables.numerals import AmbiguousNumberError, NumberStyle
from demihull.tables.sheet import shown
from demihull.wording import quoted

# By the unit that an option has.
_QUANTITIES = {"m": "length", "kg": "mass", "kg/m³": "density", "°": "angle"}
_NUMBER = re.compile(r"\d(?:[\d.,'’\s]*\d)?")


class OptionCells:
    def __init__(self, table: Table, numeric: Iterable[Column]) -> None:
        """Only the `numeric` columns show what a comma means, since "8,12" among the speeds may be a list."""
        indices = [column.index for column in numeric]
        plain = [[str(row[index]) for index in indices] for row in table.rows]
        style = NumberStyle.of(chain.from_iterable(plain), table.sheet.separator).checked_against(plain)
        self._has_decimal_commas = "," in style.decimal_marks
        in_doubt = style.assumed and self._has_decimal_commas
        self._sheet = table.sheet if in_doubt else replace(table.sheet, style=style)
        # With either mark possible, a power of 3.600 kW is as likely to be thousands.
        self._style = replace(style, group_marks=style.decimal_marks) if in_doubt else style

    def number(self, row: Row, column: Column, what: str) -> float:
        return self._sheet.number(row, column.index, what)

    def factor(self, column: Column, name: str, unit: str) -> float:
        """Turns the column's numbers into the `unit` of the option `name`."""
        if squeezed(column.unit + column.remark) in ("", squeezed(unit), f"deg{squeezed(unit)}"):
            return 1.0
        if unit in _QUANTITIES and (factor := units.factor(_QUANTITIES[unit], column.unit)):
            return math.degrees(factor) if unit == "°" else factor
        cure = f"Give it in {unit}." if unit else "Leave the unit out."
        raise column_refusal(self._sheet.source, column, f"has a unit that does not suit {quoted(name)}. {cure}")

    def speed_unit(self, column: Column) -> str:
        """The heading's unit, or nothing."""
        if not (written := column.unit or column.remark):
            return ""
        for unit in units.spellings("speed"):
            if units.factor("speed", unit) == units.factor("speed", written):
                return unit
        problem = f"has a unit that does not suit {quoted('speed')}. Give it in m/s, kn, km/h or mph."
        raise column_refusal(self._sheet.source, column, problem)

    def listed(self, text: str, unit: str = "") -> str:
        """Numbers and ranges as an option takes them. A bare one takes the `unit`."""
        text = re.sub(r"\s*([:,])\s*", r"\1", re.sub(r",\s+", ";", text))
        items = [item for item in re.split(r"\s*;\s*|\s+(?=[\d.])", text) if item]
        if self._has_decimal_commas and "." not in text:
            items = [item if re.search(",[^:]*,", item) else item.replace(",", ".") for item in items]
        return ",".join(item if item[-1:].isalpha() else item + unit for item in ",".join(items).split(","))

    def with_unit(self, row: Row, column: Column, text: str) -> str:
        """One value, such as 2x1800kW. A bare number takes the unit of its heading."""

        def plain(found: re.Match[str]) -> str:
            number = self._style.parse(found[0])
            return found[0] if number is None else f"{number:.15g}"

        try:
            text = _NUMBER.sub(plain, text)
        except AmbiguousNumberError as doubt:
            raise self._sheet.error(row, column.index, f"{shown(text)} {doubt}", "AMBIGUOUS_NUMBER") from None
        return text if text[-1:].isalpha() else text + (column.unit or column.remark).replace("_", "/")


def column_refusal(source: str, column: Column, problem: str) -> InvalidInputError:
    message = f"{source}: column {column.index + 1}: {shown(column.heading)} {problem}"
    return InvalidInputError(message, reason="BAD_TABLE")
