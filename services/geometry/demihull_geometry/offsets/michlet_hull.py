"""Reads one hull of a Michlet case, and fairs its table to the length, draught and volume that the case states."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation

import numpy as np

from demihull.arrays import Floats
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Row, Sheet, read_sheets
from demihull.tables.numerals import looks_numeric
from demihull_geometry.hydrostatics.at_rest import buoyancy
from demihull_geometry.mesh.cutting import below
from demihull_geometry.mesh.surface import RawSurface
from demihull_geometry.offsets.michlet_lines import Lines
from demihull_geometry.offsets.michlet_series import series_table
from demihull_geometry.offsets.points import Points, surface_through

_FAR = 1e5


@dataclass(frozen=True)
class Form:
    """Equal forms make the same hull. Lengths are in metres."""

    half_breadths: tuple[tuple[float, ...], ...]
    """Rows from bow to stern and columns from keel to waterline, to any scale."""
    volume: float
    volume_rounding: float
    length: float
    draught: float
    from_formula: bool


@dataclass(frozen=True)
class Entry:
    """What the case says of one hull."""

    form: Form
    source: str
    rows: tuple[int, ...]
    astern: float
    starboard: float | None
    """None where FreeShip has left it out."""
    attitudes: tuple[str, ...]
    """Which of trim, sinkage and heel are not zero."""


def read_entry(lines: Lines, number: int, shape: tuple[int, int], companions: Mapping[str, bytes]) -> Entry:
    """Hull `number`, whose table has this many stations and waterlines."""
    hull = f"hull {number}'s"
    sheet, first = lines.sheet, lines.take(f"{hull} offsets")
    if from_formula := sheet.number(first, 0, f"{hull} offsets") >= 1 and len(lines.peek()) == 1:
        table = series_table(lines, first, number, shape)
        rows = [first] * len(table)
    else:
        sheet, rows = _table(lines, first, number, shape, companions)
        table = tuple(_half_breadths(sheet, row, shape[1]) for row in rows)
    spelled = str(next(iter(lines.peek()), ""))
    volume = lines.number(f"{hull} volume", 1e-9, 1e7)
    length, draught = lines.number(f"{hull} length", 1e-3, 1e4), lines.number(f"{hull} draught", 1e-4, 1e3)
    astern = lines.number(f"{hull} longitudinal separation", -_FAR, _FAR)
    # Without the lateral separation, the loading's type and its tuple of parameters come a line early.
    omitted = number == 2 and len(lines.peek(1)) > 1
    starboard = None if omitted else lines.number(f"{hull} lateral separation", -_FAR, _FAR)
    lines.count(f"{hull} loading type", 0, 100)
    lines.take(f"{hull} loading parameters")
    attitudes = tuple(name for name in ("trim", "sinkage", "heel") if _is_set(lines, f"{hull} {name}"))
    for what in ("appendages", "other particulars"):
        if lines.numbers(f"{hull} {what}", 1) != [0]:
            raise lines.error(f"{hull} {what} cannot be read. Put 0 there, and add their drag yourself.")
    form = Form(table, volume, _rounding(spelled), length, draught, from_formula)
    return Entry(form, sheet.source, tuple(row.number for row in rows), astern, starboard, attitudes)


def surface_of(entry: Entry) -> RawSurface:
    """The port side in metres, with x forward from the middle of the table and z up from still water."""
    form = entry.form
    table = np.array(form.half_breadths)
    x, z = np.meshgrid(
        np.linspace(form.length / 2, -form.length / 2, table.shape[0]),
        np.linspace(-form.draught, 0, table.shape[1]),
        indexing="ij",
    )
    rows, no_marks = np.repeat(entry.rows, table.shape[1]), np.zeros(table.size, dtype=bool)
    surface = surface_through(Points(entry.source, x.ravel(), z.ravel(), table.ravel(), no_marks, rows, 1.0))
    # The table's size is stated, so it is known to be whole.
    warnings = [warning for warning in surface.warnings if warning.code != "MAY_BE_CUT_OFF"]
    volume = 2 * buoyancy(below(surface.vertices[surface.faces], 0.0))[0]
    if not table[:, -1].any() or volume <= 0:
        raise InvalidInputError(
            f"{entry.source}: row {entry.rows[0]}: the table's last column is all zero, so the hull has no waterline. "
            "Give the columns from the keel to the waterline.",
            reason="BAD_MICHLET",
        )
    factor = form.volume / volume
    if not form.from_formula and abs(form.volume - volume) <= min(form.volume_rounding, 0.02 * volume):
        factor = 1.0
    elif not form.from_formula and abs(factor - 1) > 0.02:
        message = (
            f"The table in {entry.source} holds {volume:.5g} m³, so its breadths were multiplied by {factor:.4g} to "
            f"give the stated volume of {form.volume:g} m³."
        )
        warnings.append(Notice("BREADTHS_SCALED", message))
    vertices = surface.vertices * [1, factor, 1]
    return replace(surface, vertices=vertices, bow="+x", waterline=0.0, warnings=tuple(warnings))


def middle_of_waterline(surface: RawSurface) -> float:
    """Its x [m], which a bulb moves aft of the middle of the table."""
    x, _, z = surface.vertices.T
    on_top: Floats = x[z >= z.max() - 1e-6 * np.ptp(z)]
    return float(on_top.min() + on_top.max()) / 2


def _table(
    lines: Lines, first: Row, number: int, shape: tuple[int, int], companions: Mapping[str, bytes]
) -> tuple[Sheet, list[Row]]:
    what = f"hull {number}'s offsets"
    kind = lines.sheet.number(first, 0, what)
    if kind == -1 and len(first.cells) == 1:
        name = f"useroff{number}.csv"
        if (data := next((data for given, data in companions.items() if given.lower() == name), None)) is None:
            raise lines.error(f"{what} are in {name}, which is missing. Put it in the same folder.", "MISSING_FILE")
        sheet = read_sheets(data, name)[0]
        rows = [row for row in sheet.rows if not row.is_comment and any(map(looks_numeric, row.filled))]
        if len(rows) != shape[0]:
            raise InvalidInputError(
                f"{name}: there are {len(rows):,} rows of offsets, and {lines.sheet.source} states {shape[0]} "
                "stations. Make them agree, or copy the file again if it is cut off.",
                reason="BAD_MICHLET",
            )
        return sheet, rows
    return lines.sheet, [first, *(lines.take(f"the end of {what}") for _ in range(shape[0] - 1))]


def _half_breadths(sheet: Sheet, row: Row, count: int) -> tuple[float, ...]:
    if len(row.filled) != count:
        problem = (
            f"there are {len(row.filled)} offsets, not one for each of the {count} waterlines. Make the table agree "
            "with the stated numbers of stations and waterlines, or copy the file again if it is cut off."
        )
        raise sheet.error(row, None, problem, "BAD_MICHLET")
    start = row.cells.index(row.filled[0])
    return tuple(sheet.number(row, start + i, "the offset") for i in range(count))


def _is_set(lines: Lines, what: str) -> bool:
    """Reads a method, a count, and that many pairs of speed and amount."""
    method = lines.count(f"{what} method", 0, 100)
    amounts = [lines.numbers(what, 2)[1] for _ in range(lines.count(f"the number of speeds for {what}", 0, 1000))]
    return method != 0 or any(amounts)


def _rounding(number: str) -> float:
    """Half a unit in the last place. FreeShip writes four decimals, which is two figures of a model's volume."""
    try:
        return 0.5 * 10.0 ** int(Decimal(number).as_tuple().exponent)
    except InvalidOperation:
        return 0.0
