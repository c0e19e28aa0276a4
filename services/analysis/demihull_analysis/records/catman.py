"""The ASCII export of HBM's catman: names, units and other properties in rows, a blank line, and the samples."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Row, Sheet
from demihull_analysis.records.cells import channel_in, check_size, is_value
from demihull_analysis.records.preamble import facts_in
from demihull_analysis.records.recording import Channel, Recording
from demihull_analysis.records.roles import fitness
from demihull_analysis.records.units import factor_of, is_unit

MARK = "HBM_CATMAN_DATAFILE"
_COUNT = re.compile(r"(CHANNELS|SEPARATOR|MAXLINES): *(\d{1,9})")
_STEP = re.compile(r"dt *= *(\d{1,9}(?:[.,]\d+)?) *(\w+)")
_HEADER_WITHIN = 120
# Its times may be written to a hundredth of a second, whatever the rate.
_ROUNDING_S = 0.0101


def separator_of(text: str) -> str:
    code = int(dict(_COUNT.findall(text[:5000])).get("SEPARATOR", 9))
    stated = chr(code) if code in map(ord, "\t;,| ") else "\t"
    return stated if stated in text[-2000:] or stated == " " else max("\t;,", key=text[-2000:].count)


def read_catman(sheet: Sheet) -> Recording:
    top = sheet.rows[:_HEADER_WITHIN]
    counts = {at: found for at, row in enumerate(top) if (found := _COUNT.match(" ".join(map(str, row.cells[:2]))))}
    stated = {found[1]: int(found[2]) for found in counts.values()}
    at = max(counts, default=0) + 1
    numeric = [index for index in range(at + 1, len(top)) if any(map(is_value, top[index].filled))]
    after_blank = [index for index in numeric if top[index].number > top[index - 1].number + 1]
    if not counts or not numeric:
        raise InvalidInputError(
            f"{sheet.source}: it has no samples, or is cut off. Export it again.",
            reason="EMPTY_FILE",
        )
    # Some properties are plain numbers, and some are blank.
    start = len(sheet.rows) - stated.get("MAXLINES", 0)
    if start not in after_blank:
        whole = [index for index in numeric if all(map(is_value, top[index].filled))]
        start = ([index for index in after_blank if index in whole] or whole or numeric)[0]
    names, properties, rows = top[at], top[at + 1 : start], sheet.rows[start:]
    units = properties[0] if properties and _holds_units(properties[0], names) else Row(0, [])
    cut_off = len(rows) < stated.get("MAXLINES", 0)
    rows = rows[:-1] if cut_off and sheet.ends_mid_line and len(rows) > 1 else rows
    width = max(index for index, cell in enumerate(names.cells) if cell != "") + 1
    check_size(sheet, rows, width)
    for row in rows:
        if any(cell != "" for cell in row.cells[width:]):
            raise sheet.error(row, None, f"there are more cells than the {width} channels. Export it with tabs.")
    channels = [
        _channel(sheet, rows, index, str(names[index]), str(units[index]), properties) for index in range(width)
    ]
    return Recording(channels, facts_in(top[1:at]) | {"cut_off": cut_off})


def _holds_units(row: Row, names: Row) -> bool:
    cells = list(map(str, row.filled))
    return any(map(is_unit, cells)) or (row.number == names.number + 1 and not any("=" in cell for cell in cells))


def _channel(sheet: Sheet, rows: list[Row], index: int, name: str, unit: str, properties: list[Row]) -> Channel:
    """Those of one rate share their times, and the slower ones end higher up."""
    end = next((at + 1 for at in reversed(range(len(rows))) if rows[at][index] != ""), 0)
    found = next(filter(None, (_STEP.fullmatch(str(row[index])) for row in properties)), None)
    step = float(found[1].replace(",", ".")) * (factor_of(found[2], "time") or 0) if found else 0.0
    channel = channel_in(sheet, rows[:end], index, name, unit)
    channel = replace(channel, group=f"{step:g}", attributes={**channel.attributes, "dt": step})
    if factor_of(channel.unit, "time") == 1 and fitness(channel, "time") and not channel.is_clock:
        return replace(channel, read=partial(_unrounded, channel, step))
    return channel


def _unrounded(clock: Channel, step: float) -> Floats:
    written = clock.read()
    for even in (written[0] + step * np.arange(len(written)), np.linspace(written[0], written[-1], len(written))):
        if even[-1] > even[0] and np.all(np.abs(even - written) <= _ROUNDING_S):
            return np.asarray(even)
    return written
