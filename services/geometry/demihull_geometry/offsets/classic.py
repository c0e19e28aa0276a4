"""Reads the classic table of half-breadths, with stations down and waterlines across or the other way round."""

import re
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.notices import Notice
from demihull.tables import Column, Row, Sheet
from demihull.tables.numerals import looks_numeric
from demihull.tables.sheet import Cell, shown
from demihull.tables.table import without_notes
from demihull.units import factor, normalised
from demihull_geometry.offsets.labels import (
    DISTANCES,
    NO_HULL,
    PLACES,
    POSITION,
    common_unit,
    doubt_about_numbering,
    stated_unit,
)
from demihull_geometry.offsets.points import Points, check_count

_LABELLED = re.compile(
    r"([a-z.]*)[\s=:_(@]*([-+−]?\d[\d.,]*(?:e[-+]?\d+)?|[-+]?\.\d+)[\s_(\[]*([a-z]*)[)\]]?\s*([a-z]*)"
)
_SPOILT = re.compile(r"|[#=].*|[+-]?(nan|inf\w*)|n/?a|.*\d.*", re.IGNORECASE | re.DOTALL)
_BASELINE = ("bl", "base", "baseline", "base_line")
_OTHER = {"x": "z", "z": "x"}


@dataclass(frozen=True)
class _Label:
    """A heading that gives a position, such as 0.5, "WL 0.5" or "x = 300 mm"."""

    number: Cell
    word: str = ""
    unit: float | None = None


@dataclass(frozen=True, eq=False)
class _Axis:
    """The positions along one edge of the table."""

    positions: Floats
    words: set[str]
    unit: float | None

    @property
    def name(self) -> str | None:
        names = {name for word in self.words if (name := _axis_named(word))}
        return names.pop() if len(names) == 1 else None


def classic_header(sheet: Sheet) -> int | None:
    """The index of the row of positions that heads such a table, if the sheet holds one."""
    top = sheet.rows[:200]
    labels = [[_label(cell) for cell in row.cells[:2100]] for row in top]
    counts = [sum(label is not None for label in row) for row in labels]
    widest = max(counts)
    for i, row in enumerate(top[:-2]):
        if counts[i] < max(2, widest - 3) or (row.is_comment and labels[i][0]):
            continue
        if labels[i][0] and len(row.cells) == len(top[i + 1].cells) and (widest < 4 or not _in_order(sheet, i)):
            return None
        if counts[i] == 2 and len(row.cells) > 4:
            continue
        # A row of names (WL 1, WL 2) may stand above the row of their heights.
        leading = [] if labels[i + 1][0] and top[i + 1][1] in ("x", "X") else top[i + 1].cells[:2]
        words = [word for cell in leading for word in normalised(str(cell)).split("_")]
        return i + 1 if any(word in DISTANCES["x"] + DISTANCES["z"] or POSITION.match(word) for word in words) else i
    return None


def read_classic(sheet: Sheet, at: int) -> Points:
    """`at` is the index of its header."""
    header, rows = sheet.rows[at], without_notes(sheet.rows[at + 1 :])
    rows = [row for row in rows if row.filled != header.filled]
    if not rows:
        raise sheet.error(header, None, "there are no offsets under this row. Add them.", "EMPTY_FILE")
    if sheet.separator == " " and len(header.cells) + 1 == len(rows[0].cells):
        header = Row(header.number, ["", *header.cells])
    edge = next(i for i in range(len(header.cells)) if any(row[i] != "" for row in rows) or header[i] != "")
    columns = [i for i in range(edge + 1, len(header.cells)) if _label(header[i])]
    if len(columns) < 2:
        raise sheet.error(header, None, "a table of offsets needs two or more positions in this row. Add them.")
    check_count(sheet.source, len(rows) * len(columns))
    corner = _corner([Column.headed(i, str(header[i])) for i in range(edge, columns[0])])
    for row in rows:
        sheet.check_width(row, columns[-1] + 1)
    unused = _unused_columns(sheet, header, rows, set(range(corner.index + 1)).union(columns))
    down = _axis(sheet, [(row, corner.index) for row in rows])
    across = _axis(sheet, [(header, i) for i in columns])
    table = np.array([[_half_breadth(sheet, row, i) for i in columns] for row in rows])
    numbers = np.broadcast_to(np.array([row.number for row in rows])[:, None], table.shape)

    corner_unit = factor("length", corner.unit)
    stated = stated_unit(sheet.rows[:at]) or corner_unit
    side = _axis_down(corner, down, across, (down.unit or corner_unit or 1) / (across.unit or stated or 1))
    axes = {side: down, _OTHER[side]: across}
    units = {side: down.unit or corner_unit, _OTHER[side]: across.unit, "y": None}
    if not stated_unit(sheet.rows[:at]) and corner_unit and across.unit not in (None, corner_unit):
        stated = None
    factors, metres_per_unit = common_unit(units, stated, sheet.source)
    if side == "z":
        table, numbers = table.T, numbers.T
    x, z = axes["x"].positions, axes["z"].positions
    if np.isnan(table[:, z.argmax()]).all():
        # As zeros, a top waterline that was never filled in would close the hull like a lid.
        filled = z <= z[~np.isnan(table).all(axis=0)].max(initial=z.min())
        z, table, numbers = z[filled], table[:, filled], numbers[:, filled]
    order = np.ix_(np.argsort(x), np.argsort(z))
    table[order], gaps = _with_blanks_read(table[order])

    warnings = []
    if gaps:
        message = f"{gaps} blank cell(s) lie inside the hull, and were faired over. Fill them in if that is wrong."
        warnings.append(Notice("OFFSETS_MISSING", message))
    if unused:
        message = f"The column(s) {', '.join(unused[:6])} were left out, as their headings give no position."
        warnings.append(Notice("COLUMNS_IGNORED", message))
    for name, axis in axes.items():
        words = axis.words | ({corner.name} if axis is down else set())
        if words & set(PLACES[name]) and not units[name]:
            warnings += doubt_about_numbering(name, axis.positions, frames="frame" in words)
    note = f"Read as a table of {len(x)} stations {'down' if side == 'x' else 'across'} by {len(z)} waterlines."
    i, j = np.nonzero(~np.isnan(table))
    return Points(
        sheet.source,
        x[i] * factors["x"],
        z[j],
        table[i, j] * factors["y"],
        np.zeros(len(i), dtype=bool),
        numbers[i, j],
        metres_per_unit,
        tuple(warnings),
        (Notice("OFFSETS_LAYOUT", note),),
    )


def _corner(leading: list[Column]) -> Column:
    """Of the columns before the offsets, the one of positions: named as a distance, given a unit, or the first."""
    named = [column for column in leading if column.name.split("_")[0] in DISTANCES["x"] + DISTANCES["z"]]
    described = [column for column in leading if POSITION.search(column.name)]
    return (named or [column for column in leading if column.unit] or described or leading)[0]


def _unused_columns(sheet: Sheet, header: Row, rows: list[Row], used: set[int]) -> list[str]:
    """The headings of other columns, such as "Deck". A column of numbers whose position is spoilt is refused."""
    for row in rows:
        for i, cell in enumerate(row.cells):
            if i not in used and looks_numeric(cell) and _SPOILT.fullmatch(str(header[i])):
                problem = (
                    f"{shown(header[i])} is no position, and row {row.number} has a number under it. Give its z or x."
                )
                raise sheet.error(header, i, problem, "NOT_A_NUMBER")
    return [shown(cell) for i, cell in enumerate(header.cells) if cell != "" and i not in used]


def _axis_named(word: str) -> str | None:
    return next((axis for axis in "xz" if word in DISTANCES[axis] + PLACES[axis]), None)


def _label(cell: Cell) -> _Label | None:
    if looks_numeric(cell):
        return _Label(cell)
    text = str(cell)[:60].casefold()
    if normalised(text) in _BASELINE:
        return _Label(0.0)
    if not (match := _LABELLED.fullmatch(text)):
        return None
    words = [normalised(match[i]) for i in (1, 3, 4) if match[i]]
    units = [unit for word in words if (unit := factor("length", word))]
    names = [word for word in words if _axis_named(word)]
    if not words or len(units) + len(names) < len(words):
        return None
    return _Label(match[2], names[0] if names else "", units[0] if units else None)


def _in_order(sheet: Sheet, at: int) -> bool:
    """Whether a block of bare numbers has positions along its top and its side, with a filler in the corner."""
    edges = (sheet.rows[at].cells[1:], [row[0] for row in sheet.rows[at + 1 : at + 50]])
    for edge in edges:
        try:
            steps = np.diff([float(str(cell).replace(",", ".")) for cell in edge])
        except ValueError:
            return False
        if not (np.all(steps > 0) or np.all(steps < 0)):
            return False
    return True


def _axis(sheet: Sheet, cells: list[tuple[Row, int]]) -> _Axis:
    positions: dict[float, _Label] = {}
    for row, column in cells:
        if not (label := _label(row[column])):
            problem = f"{shown(row[column])} is not the position of a station or a waterline. Give its x or its z."
            raise sheet.error(row, column, problem, "NOT_A_NUMBER")
        position = sheet.number(Row(row.number, [*row.cells[:column], label.number]), column)
        if position in positions:
            raise sheet.error(row, column, f"the position {position:g} comes twice. Give each one once.")
        if label.unit and any(other.unit not in (None, label.unit) for other in positions.values()):
            raise sheet.error(row, column, "this position's unit differs from the others'. Give them all in one.")
        positions[position] = label
    unit = next((label.unit for label in positions.values() if label.unit), None)
    return _Axis(np.array(list(positions)), {label.word for label in positions.values()}, unit)


def _axis_down(corner: Column, down: _Axis, across: _Axis, unit_ratio: float) -> str:
    """Whether x or z runs down the side: by the labels, and else by a hull's being longer than it is deep."""
    if down.name or across.name:
        return down.name or _OTHER[str(across.name)]
    named = [name for word in corner.name.split("_") if (name := _axis_named(word))]
    tall, wide = np.ptp(down.positions) * unit_ratio, np.ptp(across.positions)
    # A corner such as "x / z" is written either way round, and a lone name there may belong to either edge.
    if named and max(tall, wide) < 3 * min(tall, wide):
        return named[0]
    return "x" if tall >= wide else "z"


def _half_breadth(sheet: Sheet, row: Row, column: int) -> float:
    cell = row[column]
    return np.nan if isinstance(cell, str) and NO_HULL.fullmatch(cell) else sheet.number(row, column, "the offset")


def _with_blanks_read(table: Floats) -> tuple[Floats, int]:
    """Blanks as zeros, but for those with hull on all four sides, which are counted. `table` is [x, z], in order."""
    solid = np.nan_to_num(table) != 0
    inside = np.isnan(table)
    for axis in (0, 1):
        inside &= np.logical_or.accumulate(solid, axis=axis)
        inside &= np.flip(np.logical_or.accumulate(np.flip(solid, axis), axis=axis), axis)
    return np.where(inside, np.nan, np.nan_to_num(table)), int(inside.sum())
