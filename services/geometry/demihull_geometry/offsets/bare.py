"""Reads points that come three numbers to a row, with no headings."""

import numpy as np

from demihull.arrays import Floats
from demihull.notices import Notice
from demihull.tables import Row, Sheet
from demihull.tables.numerals import looks_numeric
from demihull_geometry.offsets.points import Points, check_count


def bare_rows(sheet: Sheet) -> list[Row]:
    """The rows of points, or none if the sheet holds something else. Titles and counts may stand between them."""
    rows = [row for row in sheet.rows if not row.is_comment and len(row.filled) > 1]
    rows = [row for row in rows if looks_numeric(row.filled[0]) or sum(map(looks_numeric, row.filled)) > 1]
    whole = sum(len(row.filled) == 3 for row in rows)
    return rows if whole > max(5, 0.9 * len(rows)) else []


def read_bare(sheet: Sheet, rows: list[Row]) -> Points:
    check_count(sheet.source, len(rows))
    start = rows[0].cells.index(rows[0].filled[0])
    for row in rows:
        if len(row.filled) != 3:
            raise sheet.error(row, None, f"there are {len(row.filled)} numbers, and a point has 3. Correct the row.")
    values = np.array([[sheet.number(row, start + i) for i in range(3)] for row in rows]).T
    along = int(np.ptp(values, axis=1).argmax())
    across, up = (column for column in range(3) if column != along)
    evidence = _fit(values[along], values[across], values[up]) - _fit(values[along], values[up], values[across])
    if evidence < -0.2:
        across, up = up, across
    message = (
        f"The columns are taken by their shape: {along + 1} runs along the hull, {across + 1} is the half-breadth and "
        f"{up + 1} the height. If that is wrong, head them x, y and z, to match."
    )
    said = (Notice("COLUMNS_ASSUMED", message),)
    warnings, notes = ((), said) if abs(evidence) > 0.2 else (said, ())
    numbers, no_marks = np.array([row.number for row in rows]), np.zeros(len(rows), dtype=bool)
    return Points(sheet.source, values[along], values[up], values[across], no_marks, numbers, None, warnings, notes)


def _fit(x: Floats, y: Floats, z: Floats) -> float:
    """How like a hull it is, from −1 to 1: towards a bow it keeps its height, and loses its breadth."""
    ends = (np.abs(x - end) <= 1e-5 * np.ptp(x) for end in (x.min(), x.max()))
    height, breadth = (z - z.min()) / (np.ptp(z) or 1), np.abs(y) / (np.abs(y).max() or 1)
    return max(float(height[end].max() - breadth[end].max()) for end in ends)
