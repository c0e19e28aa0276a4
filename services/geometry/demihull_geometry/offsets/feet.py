"""Reads lengths as boatbuilders write them: 2-8-6 in feet, inches and eighths, or 2' 8 3/4"."""

import re
from dataclasses import replace

from demihull.tables import Row, Sheet
from demihull.tables.sheet import Cell, shown

# A plus or a minus after the eighths adds or takes a sixteenth. It is 2,8,6 or 2.8.6 in some books.
_THREE_PARTS = re.compile(r"(-?)(\d{1,3})(?: ?[-–] ?|[,. ])(\d\d?)(?: ?[-–] ?|[,. ])(\d\d?) ?([-+]?)")
_MARKED = re.compile(
    r"""(-?)(?=[\d.])(?:(\d{1,3}(?:\.\d{1,6})?) ?['′’][- ]{0,3})?"""
    r"""(?:(\d{1,4}(?:\.\d{1,6})?)??[- ]?(?:(\d\d?)/([1-9]\d?))? ?(?:["″”]|''))?"""
)
_WORD_FIRST = re.compile(r"([^\W\d][^\d-]{0,20})?(.*)", re.DOTALL)
_FRACTIONS = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"})


def feet(cell: Cell, parts: int = 8) -> float | None:
    """The length [ft], if the cell is written so. An inch has so many `parts`. Raises ValueError for 2-13-9."""
    if not isinstance(cell, str) or not 1 < len(cell) < 24:
        return None
    if found := _THREE_PARTS.fullmatch(cell):
        sign, whole, inches, fraction, trim = found.groups()
        if int(inches) > 11 or int(fraction) >= parts:
            raise ValueError(cell)
        length = int(whole) + (int(inches) + (int(fraction) + {"+": 0.5, "-": -0.5, "": 0}[trim]) / parts) / 12
    elif found := _MARKED.fullmatch(" ".join(cell.translate(_FRACTIONS).split())):
        sign, whole, inches, above, below = found.groups()
        length = float(whole or 0) + (float(inches or 0) + int(above or 0) / int(below or 1)) / 12
    else:
        return None
    return -length if sign else length


def parts_of_an_inch(sheet: Sheet) -> int:
    words = " ".join(str(row.filled[:20]) for row in (*sheet.rows[:20], *sheet.rows[-20:]))
    return 16 if re.search(r"inch(es)?\W+(and\W+)?(sixteenths|16ths)", words, re.IGNORECASE) else 8


def feet_in(sheet: Sheet, row: Row, column: int, parts: int, text: Cell) -> float | None:
    """`feet` of `text`, which is in this cell."""
    try:
        return feet(text, parts)
    except ValueError:
        problem = (
            f"{shown(row[column])} has over 11 inches, or over {parts - 1} parts of one. Correct it or, if the table "
            "is in sixteenths, put the title feet-inches-sixteenths above it."
        )
        raise sheet.error(row, column, problem, "NOT_A_NUMBER") from None


def is_feet(cell: Cell) -> bool:
    try:
        return feet(cell) is not None
    except ValueError:
        return True


def is_in_feet(sheet: Sheet) -> bool:
    """Whether several cells near the top are in feet and inches."""
    return sum(is_feet(cell) for row in sheet.rows[:60] for cell in row.cells[:60]) > 5


def in_decimal_feet(sheet: Sheet) -> Sheet:
    """With each such length as a number, and each such heading, as WL 6", as one in feet."""
    parts = parts_of_an_inch(sheet)

    def converted(row: Row, column: int) -> Cell:
        word, rest = _WORD_FIRST.findall(str(row[column]))[0]
        length = feet_in(sheet, row, column, parts, rest)
        if length is None:
            return row[column]
        return f"{word} {length:.9f} ft" if word else length

    rows = [replace(row, cells=[converted(row, i) for i in range(len(row.cells))]) for row in sheet.rows]
    return replace(sheet, rows=rows)
