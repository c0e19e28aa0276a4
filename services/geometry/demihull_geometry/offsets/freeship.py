"""Reads the offsets that FreeShip and DELFTship import and export: curves of X Y Z points."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from demihull.arrays import Floats
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Row, Sheet
from demihull.tables.numerals import NumberStyle, looks_numeric
from demihull.tables.sheet import Cell
from demihull_geometry.mesh.surface import USUAL_UNITS, RawSurface
from demihull_geometry.offsets.demihulls import surface_of_sections
from demihull_geometry.offsets.points import Points, check_count

_UNITS = {"0": USUAL_UNITS["m"], "1": USUAL_UNITS["ft"]}
_DESCRIPTION = re.compile(r"(station|buttock|waterline|diagonal)\s*[-+]?[\d.,]+\s*\w*|control\s*curve", re.IGNORECASE)
_TRANSLATED = re.compile(r"(\D{1,40}?)\s*([-+]?\d[\d.,]*)\s*\D{0,9}")
_SEGMENT = re.compile(r"segment\s+\d+|\d+\s+[^\d\s]{4,}", re.IGNORECASE)
_ROW_ENDS = " \t,;"


@dataclass
class _Curve:
    description: str
    rows: list[Row] = field(default_factory=list)


def is_freeship(text: str) -> bool:
    """Whether the first point has only a line of units, or a curve's description, above it."""
    above: list[str] = []
    for line in text[:20_000].split("\n"):
        cells = _cells(line)
        if len(cells) in (3, 4) and all(map(looks_numeric, cells[:3])):
            break
        if cells:
            above.append(line.strip(_ROW_ENDS))
    else:
        return False
    above = [line for line in above if not _SEGMENT.fullmatch(line)]
    if not above:
        return text[-100:].strip().upper().endswith("EOF")
    names_columns = any({"x", "y"} <= set(re.split(r"[\W_]+", line.lower())) for line in above[:-1])
    described = bool(_DESCRIPTION.fullmatch(above[-1])) or _describes_station(above[-2:], cells, text)
    return above[-1] in _UNITS or (described and not names_columns)


def _describes_station(above: list[str], point: list[Cell], text: str) -> bool:
    """Whether a word in any language and the first point's X stand above it, and the word comes again."""
    try:
        x = float(str(point[0]).replace(",", "."))
        return any(
            abs(float(found[2].replace(",", ".")) - x) < 0.01 and text.count(found[1]) > 1
            for found in map(_TRANSLATED.fullmatch, above)
            if found
        )
    except ValueError:
        return False


def read_freeship(text: str, file_name: str) -> RawSurface:
    """The hull that the file's stations give. Other curves add only the stem, where they reach the centreplane."""
    lines = text.split("\n")
    check_count(file_name, len(lines) - lines.count(""))
    rows = [Row(number, _cells(line)) for number, line in enumerate(lines, start=1)]
    # Neither program writes thousands separators, so either mark is a decimal one.
    sheet = Sheet(file_name, rows, style=NumberStyle(frozenset(".,")))
    curves, unit, closed = _curves(sheet)
    if unit and not closed:
        raise InvalidInputError(
            f"{file_name}: the last line is not EOF, so the file may be cut off. Copy it again, or add that line.",
            reason="CUT_OFF",
        )
    coordinates = [np.array([[sheet.number(row, i, "XYZ"[i]) for i in range(3)] for row in c.rows]) for c in curves]
    everything = np.vstack(coordinates)
    length, breadth = np.ptp(everything[:, 0]), np.abs(everything[:, 1]).max()
    is_station = [np.ptp(xyz[:, 0]) <= 1e-5 * length for xyz in coordinates]
    if sum(is_station) < 2:
        raise InvalidInputError(
            f"{file_name}: fewer than two of the curves are stations, with one X. Add stations, and export again.",
            reason="BAD_OFFSETS",
        )
    stations = [(c.rows, xyz) for c, xyz, station in zip(curves, coordinates, is_station, strict=True) if station]
    xyz = np.vstack([points for _, points in stations])
    used = [row for curve_rows, _ in stations for row in curve_rows]
    others = np.vstack([xyz[:0], *(xyz for xyz, station in zip(coordinates, is_station, strict=True) if not station)])
    beyond = others[(others[:, 0] < xyz[:, 0].min() - 1e-4 * length) | (others[:, 0] > xyz[:, 0].max() + 1e-4 * length)]
    stem = _stem(beyond, xyz, breadth)
    x, y, z = np.vstack([stem, xyz]).T
    knuckle = np.r_[np.zeros(len(stem), dtype=bool), [str(row[3]).upper() == "KNUCKLE" for row in used]]
    numbers = np.r_[np.zeros(len(stem), dtype=int), [row.number for row in used]]
    points = Points(file_name, x, z, y, knuckle, numbers, unit, _doubt_about_ends(beyond, x, length))
    return replace(surface_of_sections(points, [points for _, points in stations]), bow="+x")


def _cells(line: str) -> list[Cell]:
    line = line.strip(_ROW_ENDS)
    cells = re.split(r"[\s;]+", line)
    if len(cells) < 3 or ", " in line:
        cells = re.split(r"[\s;,]+", line)
    return [cell.strip('"') for cell in cells if cell]


def _curves(sheet: Sheet) -> tuple[list[_Curve], float | None, bool]:
    """The curves, the unit [m] if it is the import form, and whether the closing line was there."""
    curves, unit, closed = [_Curve("")], None, False
    for row in sheet.rows:
        line = " ".join(map(str, row.cells))
        begun = len(curves) > 1 or bool(curves[0].rows)
        if line.upper() == "EOF":
            closed = True
            break
        if line in _UNITS and not begun and unit is None:
            unit = _UNITS[line]
        elif not line or _SEGMENT.fullmatch(line) or _is_description(row):
            if curves[-1].rows:
                curves.append(_Curve(line))
        elif len(row.cells) < 3:
            raise sheet.error(row, None, "a point needs X, Y and Z. Complete it, or copy the file again.", "CUT_OFF")
        elif begun or looks_numeric(row[0]):
            curves[-1].rows.append(row)
    curves = [curve for curve in curves if curve.rows]
    if not curves:
        raise InvalidInputError(f"{sheet.source}: there are no points. Export the offsets again.", reason="EMPTY_FILE")
    return curves, unit, closed


def _is_description(row: Row) -> bool:
    """A point with one spoilt number is none, and is refused later."""
    return not looks_numeric(row[0]) and not (looks_numeric(row[1]) and looks_numeric(row[2]))


def _stem(beyond: Floats, stations: Floats, breadth: float) -> Floats:
    """The points on the centreplane past the end stations, at each end where the hull is drawing in to a stem."""
    on_plane = beyond[np.abs(beyond[:, 1]) < 2e-3 * breadth] * [1, 0, 1]
    kept = [on_plane[:0]]
    for sign in (-1, 1):
        end = (sign * stations[:, 0]).max()
        if np.abs(stations[sign * stations[:, 0] == end, 1]).max() < 0.7 * breadth:
            kept.append(on_plane[sign * on_plane[:, 0] > end])
    return np.vstack(kept)


def _doubt_about_ends(beyond: Floats, x: Floats, length: float) -> tuple[Notice, ...]:
    lost = max(x.min() - beyond[:, 0].min(), beyond[:, 0].max() - x.max()) if len(beyond) else 0.0
    if lost < 0.005 * length:
        return ()
    message = (
        f"The file's other curves run {lost:.3g} past its end station ({lost / length:.1%} of the length), and that "
        "part of the hull is left out. Add a station at each end, and export again."
    )
    return (Notice("ENDS_NOT_COVERED", message),)
