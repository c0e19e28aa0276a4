"""Reads a boatbuilder's table of offsets. See docs/reference/hulls.md, "Boatbuilders' tables"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Booleans, Floats
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Row, Sheet
from demihull.tables.numerals import looks_numeric
from demihull.tables.sheet import shown
from demihull.units import factor
from demihull_geometry.mesh.surface import USUAL_UNITS
from demihull_geometry.offsets.feet import feet_in, is_feet, parts_of_an_inch
from demihull_geometry.offsets.labels import doubt_about_numbering, stated_unit
from demihull_geometry.offsets.named_lines import BREADTH, HEIGHT, OTHER, PLACE, STATION, Line, is_blank
from demihull_geometry.offsets.points import Points

_FOOT = USUAL_UNITS["ft"]
_SHEER = re.compile(r"sheer|shear|gunwale|gunnel|deck (edge|side)")
_ON_DECK = re.compile(r"coaming|cabin|crown|camber|cockpit|house|deck")
_ON_CENTRELINE = re.compile(r"keel|profile|rabbet|fairbody|bottom|stem|cent(re|er)")
_CORNER = re.compile(r"chine|knuckle|rabbet|bottom|keel|skeg")
_WATERLINE = re.compile(r"(?<![a-z])(w\.?l|water ?line)s?(?![a-z])\.?", re.IGNORECASE)
_BUTTOCK = re.compile(r"(?<![a-z])(butt(ock)?s?|btk|b)(?![a-z])\.?", re.IGNORECASE)
_LENGTH = r"""(\d[-\d.,/]*(?:['"][-\d/"]*)?) ?([a-z]*)"""
_SPACING = re.compile(rf"(?:stations?\D{{0,12}}spac\w+|spacing)\D{{0,20}}{_LENGTH}|{_LENGTH} apart", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class _Table:
    """Reads lengths, all in `unit` [m], which is None if the table states none."""

    sheet: Sheet
    unit: float | None
    in_feet: bool

    def lengths(self, line: Line, plain_unit: float | None = None) -> Floats:
        """NaN where the line has none. `plain_unit` is for plain numbers, if the line's label gives none."""
        parts, unit, lengths = parts_of_an_inch(self.sheet), line.unit or plain_unit, []
        for row, i in line.cells:
            if is_blank(row[i]):
                lengths.append(np.nan)
            elif (length := feet_in(self.sheet, row, i, parts, row[i])) is not None:
                lengths.append(length * _FOOT / (self.unit or _FOOT))
            elif (length := self.sheet.number(row, i, "the offset")) and self.in_feet and not plain_unit:
                problem = (
                    f"{shown(row[i])} is not in feet and inches, as the rest are. Write it as 2-8-6, in a cell set to "
                    "text, since a spreadsheet may make a date of that."
                )
                raise self.sheet.error(row, i, problem, "NOT_A_NUMBER")
            else:
                lengths.append(length * (unit / self.unit if unit and self.unit else 1))
        return np.array(lengths)

    def length_in(self, text: str, row: Row) -> float | None:
        """A length in a label or a note. A whole number with no unit may only number a line, and so is none."""
        if (length := feet_in(self.sheet, row, 0, parts_of_an_inch(self.sheet), text)) is not None:
            return length * _FOOT / self.unit if self.unit else None
        if not (found := re.fullmatch(r"(-?\d+(?:[.,]\d+)?) ?([a-z]*)", text)):
            return None
        value, unit = float(found[1].replace(",", ".")), factor("length", found[2])
        if unit:
            return value * unit / (self.unit or 1)
        return None if self.in_feet or (found[1].isdigit() and 0 < value < 20) else value


def read_boatbuilders(sheet: Sheet, lines: Sequence[Line]) -> Points:
    offsets = [line for line in lines if line.kind in (HEIGHT, BREADTH)]
    in_feet = any(is_feet(row[i]) for line in offsets for row, i in line.cells)
    titles = [row for row in sheet.rows if row.is_comment or len(row.filled) == 1][:50]
    units = [line.unit for line in offsets if line.unit] or [line.unit for line in lines if line.unit]
    table = _Table(sheet, _FOOT if in_feet else stated_unit(titles) or next(iter(units), None), in_feet)
    curves, unused = _curves(table, offsets)
    z, y = (np.array([curve[i] for curve in curves.values()]) for i in (0, 1))
    given = np.isfinite(z) & np.isfinite(y)
    if np.count_nonzero(given.any(axis=1)) < 2:
        raise InvalidInputError(
            f"{sheet.source}: fewer than two lines have both heights and half-breadths. Give both, under one name.",
            reason="BAD_OFFSETS",
        )
    x, warnings = _stations(table, lines, titles, 2 * float(y[given].max()), given.any(axis=0))
    notes = [Notice("OFFSETS_LAYOUT", f"Read as a boatbuilder's table of {len(x)} stations by {len(z)} lines.")]
    if _runs_downward(list(curves), z, y, given):
        z = z[given].max() - z
        message = "The heights are taken as measured down, as on a building jig. Heights are now above the keel."
        warnings.append(Notice("HEIGHTS_INVERTED", message))
    if unused := unused + [line.label for line in lines if line.kind == OTHER]:
        message = (
            f"The line(s) {', '.join(map(shown, unused[:6]))} were left out. A line needs heights and half-breadths, "
            'or else a position in its name, as in WL 0.5 m or Butt 12". Diagonals and rakes are not read.'
        )
        warnings.append(Notice("LINES_IGNORED", message))
    station, line = np.nonzero(given.T)
    # The finer end comes last, or a transom would look like the place where a file was cut off.
    first, last = (y[line, station][station == end].max() for end in station[[0, -1]])
    bow = _bow(lines, x[station])
    order = np.lexsort((y[line, station], z[line, station], station if last <= first else -station))
    station, line = station[order], line[order]
    corner = np.array([bool(_CORNER.search(name)) for name in curves])[line]
    rows = np.array([row.number for row, _ in offsets[0].cells])[station]
    x, z, y = x[station], z[line, station], y[line, station]
    return Points(sheet.source, x, z, y, corner, rows, table.unit, tuple(warnings), tuple(notes), bow)


def _bow(lines: Sequence[Line], x: Floats) -> str | None:
    """The end that the stations' names make the bow, if they name either."""
    for line in lines:
        names = [str(row[i]).casefold() for row, i in line.cells if row[i] != ""] or [""]
        first, last = (
            bool(re.search(r"stem|bow|f\.?p", name)) - bool(re.search(r"transom|stern|a\.?p", name))
            for name in (names[0], names[-1])
        )
        if first != last:
            return "+x" if (last > first) == (x[-1] > x[0]) else "-x"
    return None


def _curves(table: _Table, lines: Sequence[Line]) -> tuple[dict[str, tuple[Floats, Floats]], list[str]]:
    """The heights and half-breadths of each line of the hull, and the labels of those that cannot be placed."""
    found: dict[tuple[str, str], Line] = {}
    for line in lines:
        key = line.label if _WATERLINE.search(line.label) or _BUTTOCK.search(line.label) else line.name
        if found.setdefault((line.kind, key), line) is not line:
            problem = f"the {line.kind}s of {shown(line.label)} come twice. Give each line a name of its own."
            raise table.sheet.error(*line.cells[0], problem)
    has_sheer = any(_SHEER.search(line.name) for line in lines)
    curves, unused = {}, []
    for (kind, key), line in found.items():
        if has_sheer and _ON_DECK.search(line.name) and not _SHEER.search(line.name):
            continue
        values = table.lengths(line)
        if twin := found.get((BREADTH if kind == HEIGHT else HEIGHT, key)):
            other = table.lengths(twin)
        elif (position := _position(table, line)) is not None:
            other = np.full(len(values), position)
        else:
            unused.append(line.label)
            continue
        curves[key] = (values, other) if kind == HEIGHT else (other, values)
    return curves, unused


def _position(table: _Table, line: Line) -> float | None:
    """The height of a waterline, or the half-breadth of a buttock or a keel."""
    word = _BUTTOCK if line.kind == HEIGHT else _WATERLINE
    if word.search(line.label) or not re.search(r"[a-z]{3}", line.name):
        return table.length_in(word.sub("", line.label).strip(" =:@()").casefold(), line.cells[0][0])
    return 0.0 if line.kind == HEIGHT and _ON_CENTRELINE.search(line.name) else None


def _stations(
    table: _Table, lines: Sequence[Line], titles: Sequence[Row], beam: float, used: Booleans
) -> tuple[Floats, list[Notice]]:
    rows = [line for kind in (PLACE, STATION) for line in lines if line.kind == kind]
    if not rows:
        raise _unplaced(table.sheet)
    line = rows[0]
    has_unit = bool(line.unit) or any(is_feet(row[i]) for row, i in line.cells)
    if line.kind == STATION and not has_unit and not all(is_blank(r[i]) or looks_numeric(r[i]) for r, i in line.cells):
        raise _unplaced(table.sheet)
    x = table.lengths(line, None if has_unit and not line.unit else table.unit)
    for (row, i), position, needed in zip(line.cells, x, used, strict=True):
        if needed and (np.isnan(position) or np.count_nonzero(x == position) > 1):
            raise table.sheet.error(row, i, "this station has no position of its own. Give each one its distance.")
    if has_unit:
        return x, []
    if line.kind == STATION and (spacing := _spacing(table, titles)) and np.nanmax(np.abs(np.diff(x))) <= 2:
        return x * spacing, []
    if line.kind == STATION and np.nanmax(np.abs(np.diff(x))) == 1:
        raise _unplaced(table.sheet)
    warnings = list(doubt_about_numbering("x", x[used]) if line.kind == STATION else ())
    if table.in_feet:
        # Of two lengths of which one is twelve times the other, only one fits the beam.
        in_inches = np.ptp(x[used]) > 20 * beam
        x = x / 12 if in_inches else x
        message = (
            f"The stations' positions have no unit, and are taken as {'inches' if in_inches else 'feet'}. If that is "
            "wrong, put the unit in their label."
        )
        warnings.append(Notice("UNITS_ASSUMED", message))
    return x, warnings


def _spacing(table: _Table, titles: Sequence[Row]) -> float | None:
    for row in titles:
        if found := _SPACING.search(" ".join(map(str, row.filled[:20]))[:500]):
            number, word = (found[1] or found[3]).rstrip(".,"), (found[2] or found[4] or "").casefold()
            return table.length_in(number + word * bool(factor("length", word)), row)
    return None


def _unplaced(sheet: Sheet) -> InvalidInputError:
    return InvalidInputError(
        f"{sheet.source}: the table does not say where its stations lie. Beside their numbers, add their distances "
        "along the hull, labelled Position.",
        reason="STATIONS_UNPLACED",
    )


def _runs_downward(names: Sequence[str], z: Floats, y: Floats, given: Booleans) -> bool:
    """Whether the sheer, or else the widest line, is the lowest at the widest station."""
    station = np.where(given, y, 0).max(axis=0).argmax()
    there = np.flatnonzero(given[:, station])
    sheer = int(next((n for n in there.tolist() if _SHEER.search(names[n])), there[y[there, station].argmax()]))
    others = there[there != sheer]
    if not _SHEER.search(names[sheer]) and y[sheer, station] < 2 * y[there, station].min():
        return False
    return len(others) > 0 and bool(z[sheer, station] < z[others, station].min())
