"""Finds the rows of a boatbuilder's table: the stations, and the heights and half-breadths of each named line."""

import re
from dataclasses import dataclass

from demihull.tables import Column, Row, Sheet
from demihull.tables.numerals import looks_numeric
from demihull.tables.sheet import Cell
from demihull.units import factor, normalised
from demihull_geometry.offsets.feet import is_feet
from demihull_geometry.offsets.labels import NO_HULL, POSITION

HEIGHT, BREADTH, OTHER = "height", "breadth", "other"
STATION, PLACE = "station", "place"
_KINDS = {
    OTHER: re.compile(r"\b(diag\w*|angles?|rake|bevels?)\b"),
    BREADTH: re.compile(r"\b((half ?|1 2 )?(breadths?|widths?|beams?)|hb|h b|y)\b"),
    HEIGHT: re.compile(r"\b(heights?|hts?|hgts?|hab|elevations?|depths?|z)\b"),
}
_WHOLE_BREADTHS = re.compile(r"(full|whole|total)[ -](breadths|widths|beams)\b", re.IGNORECASE)
_STATION = re.compile(r"\b(stations?|sta|stn|sections?|frames?|moulds?|molds?)\b")
_DATUM = re.compile(r"\b(above|below|from|off) (the )?\w+( line)?|\b(of|at|to|the|line|feet|inches|eighths)\b")
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_LARGEST = 300
"""Rows or columns. A table that is lofted by hand is far smaller."""


@dataclass(frozen=True, eq=False)
class Line:
    """One row of the table, or one column, with its place in the sheet at each station."""

    kind: str
    name: str
    """The same for a line's heights and its half-breadths."""
    label: str
    unit: float | None
    cells: list[tuple[Row, int]]


def lines_in(sheet: Sheet) -> list[Line]:
    """With the stations across or down. Empty unless some line has both a height and a half-breadth."""
    rows = [row for row in sheet.rows if not row.is_comment]
    if not rows or len(rows) > _LARGEST:
        return []
    width = min(max(len(row.cells) for row in rows), _LARGEST)
    columns = [i for i in range(width) if any(row[i] != "" for row in rows)]
    if not columns:
        return []
    across = [[(row, i) for i in columns] for row in rows]
    tabular = [cells for cells in across if len(cells[0][0].filled) > 1]
    for grid in (across, [list(column) for column in zip(*tabular, strict=True)]):
        lines = _lines(grid)
        heights, breadths = ({line.name for line in lines if line.kind == kind} for kind in (HEIGHT, BREADTH))
        if any(heights & breadths):
            for row, index in (place for cells in grid for place in cells):
                if _WHOLE_BREADTHS.match(str(row[index])):
                    raise sheet.error(row, index, "these are whole breadths. Halve them, and head them half-breadths.")
            return lines
    return []


def _lines(grid: list[list[tuple[Row, int]]]) -> list[Line]:
    values = [[_is_value(row[i]) for row, i in cells] for cells in grid]
    full = [marks for marks in values if sum(marks) > 1]
    # The stations start where the labels end, in most rows.
    start = next((i for i in range(len(grid[0]) if full else 0) if 2 * sum(marks[i] for marks in full) > len(full)), 0)
    stop = max((i + 1 for marks in full for i, mark in enumerate(marks) if mark), default=0)
    lines, kind, unit = [], "", None
    for cells, marks in zip(grid, values, strict=True):
        has_values = any(marks[start:stop])
        labels = [str(row[i])[:80] for row, i in (cells[:start] if has_values else cells) if row[i] != ""]
        words = normalised(" ".join(labels)).replace("_", " ")
        kinds = [kind for kind, pattern in _KINDS.items() if pattern.search(words)]
        own_unit = next(filter(None, (factor("length", Column.headed(0, label).unit) for label in labels)), None)
        if len(kinds) == 1 or (kinds and has_values):
            kind, unit = kinds[0], own_unit
        elif not has_values or not kind or _STATION.search(words):
            if has_values and POSITION.search(words.replace(" ", "_")):
                lines.append(Line(PLACE, "", " ".join(labels), own_unit, cells[start:stop]))
            elif _STATION.search(words) or len(labels) > 2 or has_values:
                role = STATION if _STATION.search(words) and has_values else ""
                lines.append(Line(role, "", " ".join(labels), own_unit, cells[start:stop]))
            continue
        if has_values and labels:
            label = next((label for label in labels if _name(label)), labels[-1])
            is_place = not kinds and re.fullmatch(r"x|pos\w*|dist.*|length", _name(label))
            lines.append(Line(PLACE if is_place else kind, _name(label), label, own_unit or unit, cells[start:stop]))
    return lines


def _name(label: str) -> str:
    words = Column.headed(0, _BRACKETS.sub(" ", label)).name.replace("_", " ")
    for pattern in (*_KINDS.values(), _DATUM):
        words = pattern.sub(" ", words)
    return " ".join(word for word in words.split() if word not in ("mm", "cm", "m", "in", "ft"))


def _is_value(cell: Cell) -> bool:
    return looks_numeric(cell) or is_feet(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(NO_HULL.fullmatch(cell))
