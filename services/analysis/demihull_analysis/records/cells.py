"""Makes a channel of a column of cells."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import islice

import numpy as np

from demihull.arrays import Floats
from demihull.tables import Row, Sheet
from demihull.tables.numerals import looks_numeric
from demihull.tables.sheet import MAX_CELLS, Cell, shown, too_many_cells
from demihull_analysis.limits import MAX_CHANNELS
from demihull_analysis.records.clock import CLOCK, clock_seconds
from demihull_analysis.records.recording import Channel
from demihull_analysis.records.units import split_heading

_GAPS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
# What a spreadsheet, in any language, or a logger writes where a number should be.
_FAILED = re.compile(r"#[^\s#]{1,14}[!?]|#N/?[AVD]|#{3,}|Err:\d+|[+-]?(nan|inf|infinity|1\.#\w+)", re.IGNORECASE)
_JUDGED_BY = 25


def is_value(cell: Cell) -> bool:
    return looks_numeric(cell) or bool(_FAILED.fullmatch(text := str(cell)[:60]) or CLOCK.fullmatch(text))


def check_size(sheet: Sheet, rows: Sequence[Row], width: int) -> None:
    if width > MAX_CHANNELS:
        raise sheet.error(rows[0], None, f"there are more than {MAX_CHANNELS} columns. Delete some.", "LIMIT_EXCEEDED")
    if width * len(rows) > 2 * MAX_CELLS:
        raise too_many_cells(sheet.source)


def channel_in(sheet: Sheet, rows: list[Row], index: int, heading: str, unit: str) -> Channel:
    filled = (row.cells[index] for row in rows if index < len(row.cells) and row.cells[index] != "")
    # One bad cell must not hide what the column is, or it would never be named.
    sample = list(islice(filled, _JUDGED_BY))
    clocks = sum(":" in str(cell) and bool(CLOCK.fullmatch(str(cell)[:60])) for cell in sample)
    is_clock = clocks > sum(map(looks_numeric, sample))
    is_text = bool(sample) and not any(is_value(cell) or str(cell).lower() in _GAPS for cell in sample)
    words, unit = split_heading(heading[:200], unit[:40])
    return Channel(
        heading[:200],
        words,
        "s" if is_clock else unit,
        len(rows) if sample else 0,
        partial(_clock_times if is_clock else numbers_in, sheet, rows, index),
        lambda: [str(row[index]).removesuffix(".0") for row in rows],
        attributes={"is_text": is_text},
        is_clock=is_clock,
        rows=rows,
    )


def numbers_in(sheet: Sheet, rows: Sequence[Row], index: int) -> Floats:
    return np.array([np.nan if str(row[index]).lower() in _GAPS else sheet.number(row, index) for row in rows])


def _clock_times(sheet: Sheet, rows: list[Row], index: int) -> Floats:
    seconds = clock_seconds([str(row[index])[:60] for row in rows])
    for at in np.flatnonzero(np.isnan(seconds)):
        if str(cell := rows[at][index]).lower() not in _GAPS:
            raise sheet.error(rows[at], index, f"{shown(cell)} is not a time. Mend it, or delete the row.")
    return seconds
