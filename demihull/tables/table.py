"""A table with named columns, found among a sheet's titles, comments and notes."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np

from demihull import units
from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.tables.decoding import looks_garbled
from demihull.tables.headers import Column, is_unit, squeezed
from demihull.tables.numerals import looks_numeric
from demihull.tables.sheet import MAX_CELLS, Cell, Row, Sheet, shown, too_many_cells
from demihull.tables.writing import FORMULA

_HEADER_WITHIN = 200
_PROSE = re.compile(r"(?![+-]?(nan|inf))(.*[^\W\d_]{3}|[-=_*]{3})", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns and their rows. A table with no header has columns with no names."""

    sheet: Sheet
    titles: list[Row]
    """The rows above the header."""
    columns: list[Column]
    rows: list[Row]

    def find(self, *names: str) -> Column | None:
        """The column with the first of these names that any has. Two of that name are refused."""
        for name in names:
            key = squeezed(name)
            found = [column for column in self.columns if key in column.keys]
            if len(found) > 1:
                raise InvalidInputError(
                    f"{self.sheet.source}: columns {found[0].index + 1} and {found[1].index + 1} are both named "
                    f"{name}. Rename or delete one.",
                    reason="AMBIGUOUS_COLUMN",
                )
            if found:
                return found[0]
        return None

    def column(self, *names: str) -> Column:
        """As `find`, for a column that must be there."""
        if found := self.find(*names):
            return found
        headings = ", ".join(shown(column.heading) for column in self.columns[:12] if column.heading)
        raise InvalidInputError(
            f"{self.sheet.source}: no column is named {names[0]} (the headings are {headings or 'missing'}). "
            "Put that name above its column.",
            reason="MISSING_COLUMN",
        )

    def unused(self, *used: Column | None) -> str:
        """The headings of the other columns, for a message."""
        return ", ".join(each.heading for each in self.columns if each not in used)[:200]

    def texts(self, column: Column) -> list[str]:
        """The cells as text, without the apostrophe that keeps text like a formula from running."""
        for row in self.rows if self.sheet.code_page_assumed else ():
            if looks_garbled(str(row[column.index])):
                problem = (
                    f"the text reads as {shown(row[column.index])}, as the file does not say which code page it is "
                    "in. Save it as CSV UTF-8 or xlsx."
                )
                raise self.sheet.error(row, column.index, problem, "BAD_ENCODING")
        return [_text(row[column.index], guarded=bool(self.sheet.separator)) for row in self.rows]

    def numbers(self, column: Column, *, quantity: str | None = None, blank: float | None = None) -> Floats:
        """The cells as finite numbers. Empty ones are refused unless `blank` stands in for them.

        With a `quantity` (see units.py), they are converted from the heading's unit to SI.
        """
        if quantity == "temperature" and (scale := units.temperature_scale(column.unit)):
            return scale[0] * self.numbers(column, blank=blank) + scale[1]
        factor = units.factor(quantity, column.unit) if quantity and column.unit else 1.0
        if factor is None or (quantity and column.remark):
            raise InvalidInputError(
                f"{self.sheet.source}: column {column.index + 1}: {shown(column.heading)} has no known unit of "
                f"{quantity}. Give the column in SI units.",
                reason="UNKNOWN_UNIT",
            )
        index, what = column.index, column.name[:40] or "the cell"
        plain = self.sheet.style.parse_plain([str(row[index]) for row in self.rows]) if self.sheet.separator else None
        if plain is not None:
            return factor * plain
        return np.array(
            [
                blank if blank is not None and row[index] == "" else factor * self.sheet.number(row, index, what)
                for row in self.rows
            ],
            dtype=float,
        )


def table_in(sheet: Sheet, expected: Collection[str] = ()) -> Table:
    """The sheet's table. Its header is the row with most of the `expected` names, or else the one above the data."""
    count, named = header_by_names(sheet, expected)
    at = named if count else _header_by_shape(sheet.rows)
    if at is None:
        rows = [row for row in sheet.rows if not row.is_comment]
        columns = [Column(i, "", "") for i in range(max((len(row.cells) for row in rows), default=0))]
        return Table(sheet, [], columns, rows)
    header, rows = sheet.rows[at], sheet.rows[at + 1 :]
    columns = [Column.headed(i, _text(cell, guarded=True)) for i, cell in enumerate(header.cells) if cell != ""]
    if len(rows) > 1 and _is_units(rows[0]):
        row_of_units = rows.pop(0)
        columns = [_with_unit(column, str(row_of_units[column.index])) for column in columns]
    headings = header.filled
    rows = without_notes([row for row in rows if row.filled != headings])
    width = columns[-1].index + 1
    if width * len(rows) > 2 * MAX_CELLS:
        raise too_many_cells(sheet.source)
    for row in rows:
        sheet.check_width(row, width)
        if sheet.separator and len(row.cells) > len(header.cells) and any(map(looks_numeric, row.cells[width:])):
            raise sheet.error(
                row,
                width,
                f"there are more numbers than the {width} headings. Name every column, and if the numbers have "
                "decimal commas, part the cells with semicolons.",
            )
    return Table(sheet, sheet.rows[:at], columns, rows)


def without_notes(rows: list[Row]) -> list[Row]:
    """Drops comments, and rows with words alone in a column that otherwise holds numbers."""
    rows = [row for row in rows if not row.is_comment]
    sample = [row for row in rows[:_HEADER_WITHIN] if len(row.filled) > 1][:20]

    def is_note(row: Row) -> bool:
        if len(row.cells) - row.cells.count("") != 1 or not _PROSE.match(str(row.filled[0])):
            return False
        index = row.cells.index(row.filled[0])
        return bool(sample) and all(looks_numeric(other[index]) or other[index] == "" for other in sample)

    return [row for row in rows if not is_note(row)]


def header_by_names(sheet: Sheet, expected: Collection[str]) -> tuple[int, int]:
    """How many of the names the row with most of them has, and its index. A comment yields to a row as good."""
    wanted = {squeezed(name) for name in expected}

    def score(row: Row) -> tuple[int, bool]:
        columns = [Column.headed(0, str(cell)) for cell in row.filled[:100] if not looks_numeric(cell)]
        return sum(not wanted.isdisjoint(column.keys) for column in columns), not row.is_comment

    scores = [score(row) for row in sheet.rows[:_HEADER_WITHIN]]
    return max(scores)[0], scores.index(max(scores))


def _header_by_shape(rows: list[Row]) -> int | None:
    top = rows[: 2 * _HEADER_WITHIN]
    width = median_low([len(row.filled) for row in top[len(top) // 2 :]] or [0])
    wide = [i for i, row in enumerate(top) if len(row.filled) >= width]
    data = next((i for i in wide if not top[i].is_comment and any(map(looks_numeric, top[i].filled))), len(top))
    above = [i for i in wide if i < data]
    above = [i for i in above if not top[i].is_comment] or [i for i in above if len(top[i].filled) == width][-1:]
    if not above:
        return None
    if data == len(top) or 2 * sum(map(looks_numeric, top[data].filled)) <= width:
        return above[0]
    return above[-2] if len(above) > 1 and _is_units(top[above[-1]]) else above[-1]


def _is_units(row: Row) -> bool:
    return all(isinstance(cell, str) and is_unit(cell) for cell in row.filled)


def _with_unit(column: Column, unit: str) -> Column:
    if (scale := units.scale_in(unit)) and not column.unit:
        return replace(column, unit=scale)
    given = Column.headed(column.index, f"[{unit.strip('()[]{}')}]")
    if column.unit or not (given.unit or given.remark):
        return column
    return replace(column, unit=given.unit, remark=given.remark)


def _text(cell: Cell, *, guarded: bool) -> str:
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    return cell[1:] if guarded and cell.startswith("'") and FORMULA.match(cell) else cell
