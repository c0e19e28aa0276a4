"""Logs and tables in text or xlsx, under whatever preamble a logger writes."""

import re
from dataclasses import replace
from functools import partial
from itertools import accumulate
from statistics import median_high

import numpy as np

from demihull.runtime.errors import InvalidInputError
from demihull.tables import Row, Sheet, read_sheets
from demihull.tables.decoding import decode
from demihull.tables.delimited import read_delimited
from demihull.tables.numerals import EITHER_MARK, NumberStyle, looks_numeric
from demihull.tables.table import without_notes
from demihull_analysis.records import catman, labview
from demihull_analysis.records.cells import channel_in, check_size, is_value
from demihull_analysis.records.preamble import facts_in
from demihull_analysis.records.recording import Channel, Recording
from demihull_analysis.records.roles import fitness, recognised_count
from demihull_analysis.records.units import is_unit, split_heading

_HEADER_WITHIN = 400
_MOST_HEADER_ROWS = 40
_BAD_CELL = re.compile(r"n/?a|null|none|err(or)?|over(flow|load)?|\d[\d.,]*", re.IGNORECASE)
_LOGGERS = {
    labview.MARK: (labview.separator_of, labview.read_labview),
    catman.MARK: (catman.separator_of, catman.read_catman),
}
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")


def read_text(data: bytes, file_name: str) -> Recording:
    """Of a workbook, the one sheet with most columns that are recognised."""
    sheets = _sheets(data, file_name)
    for sheet in sheets:
        for mark, (_, read) in _LOGGERS.items():
            if sheet.rows and str(sheet.rows[0][0]).startswith(mark):
                return read(replace(sheet, style=NumberStyle(EITHER_MARK)))
    sheets = [sheet for sheet in sheets if any(map(_has_values, sheet.rows[:_HEADER_WITHIN]))]
    if not sheets:
        raise InvalidInputError(f"{file_name}: there are no rows of numbers. Export it again.", reason="EMPTY_FILE")
    recordings = [_recording(sheet) for sheet in sheets]
    scores = [recognised_count(recording.channels) for recording in recordings]
    if scores.count(max(scores)) > 1:
        raise InvalidInputError(
            f"{file_name}: {scores.count(max(scores))} sheets could be the record. Save each as a file of its own.",
            reason="AMBIGUOUS_SHEET",
        )
    return recordings[scores.index(max(scores))]


def _sheets(data: bytes, file_name: str) -> list[Sheet]:
    """A logger's header would mislead the search for the separator, and its quotation marks are only text."""
    for mark, (separator_of, _) in _LOGGERS.items():
        if mark.encode() in data[:100].replace(b"\0", b""):
            text = decode(data, file_name).replace('"', "")
            return [read_delimited(text, file_name, separator_of(text))]
    return read_sheets(data, file_name)


def _recording(sheet: Sheet) -> Recording:
    header, units, start = _header(sheet.rows)
    rows = without_notes([row for row in sheet.rows[start:] if row.cells != header.cells and row.cells != units.cells])
    if not rows:
        raise InvalidInputError(f"{sheet.source}: there are no rows under the header. Add some.", reason="EMPTY_FILE")
    # A spreadsheet often ends with a labelled row of means.
    while len(rows) > 2 and is_value(rows[0][0]) and rows[-1][0] != "" and not is_value(rows[-1][0]):
        rows.pop()
    if sheet.separator == " " and len(rows[0].cells) == len(header.cells) + 1 and _DATE.fullmatch(str(rows[0][0])):
        header, units = (Row(row.number, ["", *row.cells]) for row in (header, units))
    width = median_high(len(row.cells) for row in rows[:_HEADER_WITHIN])
    # A logger that is stopped leaves half a line. A table that is cut off has lost rows, and is refused.
    is_log = any(fitness(each, "time") for each in _headed(header))
    if cut_off := is_log and sheet.ends_mid_line and rows[-1] is sheet.rows[-1] and len(rows[-1].cells) < width:
        rows.pop()
    for row in rows:
        sheet.check_width(row, width)
        if header.cells and sheet.separator and any(map(looks_numeric, row.cells[len(header.cells) :])):
            problem = f"there are more numbers than the {len(header.cells)} headings. Name every column, and if the"
            raise sheet.error(row, None, f"{problem} numbers have decimal commas, part the cells with semicolons.")
    if sheet.separator == " " and len(header.cells) > width:
        problem = f"there are {len(header.cells)} words over {width} columns. Write each heading without spaces."
        raise sheet.error(header, None, problem, "AMBIGUOUS_COLUMN")
    check_size(sheet, rows, width := max(width, len(header.cells)))
    above = [row for row in sheet.rows[:start] if row is not header]
    if header[0] == "X_Value":  # LabVIEW's, with the top of its header deleted.
        units = next((Row(row.number, ["", *row.cells[1:]]) for row in above if row[0] == "Y_Unit_Label"), units)
    channels = [channel_in(sheet, rows, index, str(header[index]), str(units[index])) for index in range(width)]
    facts = facts_in(above + [row for row in sheet.rows[start:] if row.is_comment])
    return Recording(_with_own_clocks(channels), facts | ({"cut_off": True} if cut_off else {}))


def _header(rows: list[Row]) -> tuple[Row, Row, int]:
    """The rows of names and of units, either of which may be empty, and the index of the first row under them."""
    none = Row(0, [])
    valued = [index for index, row in enumerate(rows[: 2 * _HEADER_WITHIN]) if _has_values(row)]
    middle = valued[len(valued) * 3 // 4]
    width = median_high(len(rows[index].filled) for index in valued[len(valued) // 2 :])
    words = {index: sum(not is_value(cell) for cell in row.filled) for index, row in enumerate(rows[:middle])}
    wordy = [index for index, count in words.items() if count == len(rows[index].filled) and count >= 0.5 * width]
    wide = [index for index in wordy if words[index] >= min(width, 2) and not rows[index].is_comment]
    wide = wide or [index for index in wordy if words[index] == width]
    # Words among the numbers, under headings that are known, are bad cells.
    if (known := next((index for index in wide if recognised_count(_headed(rows[index])) > 1), None)) is not None:
        wide = [index for index in wide if index <= known or not _is_spoilt(rows, known, index)]
    if not wide:
        first = next(index for index in valued if len(rows[index].filled) >= width)
        # Headings may be numbers, such as the probes' positions.
        if not is_value(rows[first][0]) and is_value(rows[middle][0]):
            return rows[first], none, first + 1
        return none, none, first
    at = next(index for index in wide if rows[index].cells == rows[wide[-1]].cells)
    is_under_names = at - 1 in wordy and words[at - 1] >= min(width, 2)
    # Symbols such as t, V and F are units too.
    is_under_names &= recognised_count(_headed(rows[at - 1])) > 0 or recognised_count(_headed(rows[at])) < 2
    if is_under_names and _is_units(rows[at]) and not _is_units(rows[at - 1]):
        return rows[at - 1], rows[at], at + 1
    if not recognised_count(_headed(rows[at])) and (named := _named_block(rows, at, width)):
        return named
    if _is_units(rows[at + 1]):
        return rows[at], rows[at + 1], at + 2
    return rows[at], none, at + 1


def _is_spoilt(rows: list[Row], header: int, index: int) -> bool:
    row, above = rows[index], rows[index - 1]
    is_among_numbers = len(row.filled) == len(rows[header].filled) and all(map(is_value, above.filled))
    is_alike = all(_BAD_CELL.fullmatch(str(cell)) for cell in row.filled)
    return (is_among_numbers or is_alike) and not recognised_count(_headed(row))


def _named_block(rows: list[Row], last: int, width: int) -> tuple[Row, Row, int] | None:
    """As `_header`, for a logger that writes the channels' other properties under their names and units."""
    block = [index for index in range(max(0, last - _MOST_HEADER_ROWS), last) if len(rows[index].filled) == width]
    at = max(block, key=lambda index: recognised_count(_headed(rows[index])), default=None)
    if at is None or recognised_count(_headed(rows[at])) < 2:
        return None
    return rows[at], rows[at + 1] if _is_units(rows[at + 1]) else Row(0, []), last + 1


def _headed(row: Row) -> list[Channel]:
    """Channels with nothing but these headings, and no units, to see what they would be taken for."""
    headings = [str(cell)[:200] for cell in row.filled[:100]]
    return [Channel(each, split_heading(each)[0], "", 1, partial(np.zeros, 1)) for each in headings]


def _is_units(row: Row) -> bool:
    cells = [str(cell) for cell in row.filled]
    known = sum(cell == "-" or cell[0] in "([" or is_unit(cell) for cell in cells)
    return 2 * known >= len(cells) and not any(map(looks_numeric, cells))


def _has_values(row: Row) -> bool:
    return not row.is_comment and any(map(is_value, row.filled))


def _with_own_clocks(channels: list[Channel]) -> list[Channel]:
    """Where columns of time that are alike stand among the channels, each serves those on its right."""
    clocks = [channel for channel in channels if fitness(channel, "time")]
    if len(clocks) < 2 or len({(each.words[:1], each.unit, each.is_clock) for each in clocks}) > 1:
        return channels
    counts = accumulate(int(channel in clocks) for channel in channels)
    return [replace(channel, group=str(max(count, 1))) for channel, count in zip(channels, counts, strict=True)]
