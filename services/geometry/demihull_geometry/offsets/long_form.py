"""Reads offsets that come a point to a row, under the headings x, z and y."""

import re

import numpy as np

from demihull.arrays import Booleans
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Column, Sheet, Table
from demihull.tables.numerals import looks_numeric
from demihull.tables.sheet import shown
from demihull.tables.table import header_by_names, table_in
from demihull.units import factor
from demihull_geometry.offsets.labels import (
    DISTANCES,
    PLACES,
    POSITION,
    common_unit,
    doubt_about_numbering,
    in_step,
    like_numbering,
    stated_unit,
    unit_of,
)
from demihull_geometry.offsets.points import Points, check_count

_NAMES = [name for axis in "xzy" for name in DISTANCES[axis] + PLACES[axis]]
_RATIO = re.compile(r"2?[xyz](\s*/\s*|[_ ]over[_ ])\(?(l(pp|wl|oa|bp)?|[bthd](/2)?|half.*)\)?", re.IGNORECASE)
_COUNT = re.compile(r"(^|_)(id|no|nr|num|number|index|row|frame|section|station|area|beam|draught|draft)($|_)")
_YES, _NO = {"1", "true", "yes", "y", "x", "k", "knuckle", "chine", "corner"}, {"", "0", "false", "no", "n", "-"}


def named_columns(sheet: Sheet) -> int:
    """How many headings of the long form the sheet has."""
    count, at = header_by_names(sheet, _NAMES)
    # A classic table may have a row of x, for no hull.
    return min(count, len({cell for cell in sheet.rows[at].filled[:100] if not looks_numeric(cell)}))


def refuse_ratios(sheet: Sheet) -> None:
    """Published sections often come as x/L, z/T and y/B, which do not give the hull's proportions."""
    for row in sheet.rows[:20]:
        ratios = [i for i, cell in enumerate(row.cells[:20]) if _RATIO.fullmatch(str(cell))]
        if ratios and not row.is_comment and len(row.filled) > 2:
            problem = (
                f"{shown(row[ratios[0]])} is a ratio, which does not give the hull's size. Multiply out the length, "
                "beam and draught, and head the columns x, z and y."
            )
            raise sheet.error(row, ratios[0], problem, "OFFSETS_ARE_RATIOS")


def read_long_form(sheet: Sheet) -> Points:
    table = table_in(sheet, _NAMES)
    check_count(sheet.source, len(table.rows))
    columns = {axis: _column(table, axis) for axis in "xzy"}
    notes: tuple[Notice, ...] = ()
    for axis in "xz":
        if position := _position_beside(table, axis, columns):
            message = f"{shown(columns[axis].heading)} is taken as a number, and {shown(position.heading)} as {axis}."
            columns[axis], notes = position, (*notes, Notice("COLUMNS_ASSUMED", message))
    units = {axis: unit_of(column, sheet.source) for axis, column in columns.items()}
    factors, metres_per_unit = common_unit(units, stated_unit(table.titles), sheet.source)
    values = {axis: table.numbers(column) * factors[axis] for axis, column in columns.items()}
    warnings = _doubt_about_last_number(table, max(column.index for column in columns.values()))
    for axis, column in columns.items():
        if column.name in PLACES[axis] and not column.unit:
            warnings += doubt_about_numbering(axis, values[axis], frames=column.name == "frame")
    rows = np.array([row.number for row in table.rows])
    x, z, y = values.values()
    return Points(sheet.source, x, z, y, _knuckles(table), rows, metres_per_unit, warnings, notes)


def _column(table: Table, axis: str) -> Column:
    """By a sure name, by a longer one such as "x from AP" or "height above base", or by one such as "station"."""
    if column := table.find(*DISTANCES[axis]):
        return column
    starts = tuple(f"{name}_{word}" for name in DISTANCES[axis] for word in ("from", "above", "fwd", "forward", "up"))
    described = [column for column in table.columns if column.name.startswith(starts)]
    return described[0] if len(described) == 1 else table.column(axis, *PLACES[axis])


def _position_beside(table: Table, axis: str, chosen: dict[str, Column]) -> Column | None:
    """Beside a column that may only number the stations, one of any name that gives each its position."""
    if chosen[axis].name not in PLACES[axis] or chosen[axis].unit:
        return None
    numbers, found = table.numbers(chosen[axis]), []
    # Stations may be numbered in halves.
    numbered = like_numbering(numbers) or (axis == "x" and like_numbering(2 * numbers))
    for column in table.columns[:20]:
        if column in chosen.values() or not all(looks_numeric(row[column.index]) for row in table.rows):
            continue
        values = table.numbers(column)
        is_length = factor("length", column.unit) or POSITION.search(column.name)
        if in_step(numbers, values) and (is_length or (numbered and not _COUNT.search(column.name))):
            found.append((not is_length, column))
    surest = [column for doubtful, column in found if doubtful == min(doubtful for doubtful, _ in found)]
    if len(surest) > 1:
        raise InvalidInputError(
            f"{table.sheet.source}: {shown(surest[0].heading)} and {shown(surest[1].heading)} may each give the "
            f"position of {shown(chosen[axis].heading)}. Head the right one {axis}.",
            reason="AMBIGUOUS_COLUMN",
        )
    return surest[0] if surest else None


def _knuckles(table: Table) -> Booleans:
    column = table.find("knuckle", "knuckles", "chine", "corner")
    if column is None:
        return np.zeros(len(table.rows), dtype=bool)
    marks = [text.casefold().removesuffix(".0") for text in table.texts(column)]
    for row, mark in zip(table.rows, marks, strict=True):
        if mark not in _YES and mark not in _NO:
            problem = f"{shown(mark)} does not say whether the point is a knuckle. Put 1 for yes, or nothing for no."
            raise table.sheet.error(row, column.index, problem)
    return np.array([mark in _YES for mark in marks], dtype=bool)


def _doubt_about_last_number(table: Table, index: int) -> tuple[Notice, ...]:
    """A warning if the file stops in mid-line, on a number with fewer digits than those above it."""
    if not table.sheet.ends_mid_line or len(table.rows) < 4 or len(table.rows[-1].cells) != index + 1:
        return ()
    *above, last = (str(row[index]) for row in table.rows[-4:])
    decimals = [len(re.split("[.,]", text + ".")[1]) for text in (last, *above)]
    if decimals[0] >= min(decimals[1:]):
        return ()
    message = f"The file stops in row {table.rows[-1].number} on {shown(last)}. Check that this number is not cut off."
    return (Notice("MAY_BE_CUT_OFF", message),)
