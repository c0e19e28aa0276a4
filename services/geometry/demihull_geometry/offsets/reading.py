"""Tells the layouts of offsets apart."""

from dataclasses import replace

from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Sheet, read_sheets
from demihull.tables.decoding import decode
from demihull.tables.numerals import looks_numeric
from demihull.tables.reading import is_workbook
from demihull_geometry.mesh.surface import USUAL_UNITS, RawSurface
from demihull_geometry.offsets.bare import bare_rows, read_bare
from demihull_geometry.offsets.boatbuilders import read_boatbuilders
from demihull_geometry.offsets.classic import classic_header, read_classic
from demihull_geometry.offsets.feet import in_decimal_feet, is_in_feet
from demihull_geometry.offsets.freeship import is_freeship, read_freeship
from demihull_geometry.offsets.ghs import read_ghs
from demihull_geometry.offsets.ghs_records import is_ghs
from demihull_geometry.offsets.long_form import named_columns, read_long_form, refuse_ratios
from demihull_geometry.offsets.named_lines import lines_in
from demihull_geometry.offsets.points import MAX_POINTS, Points, check_count, surface_through


def read_offsets(data: bytes, file_name: str) -> RawSurface:
    """The faired surface of a CSV, xlsx, FreeShip, DELFTship or GHS file of offsets."""
    if not is_workbook(data):
        text = decode(data, file_name)
        # Before the slow work. Half the lines may be blank.
        if (lines := text.count("\n")) > 2 * MAX_POINTS:
            check_count(file_name, lines)
        if is_ghs(text):
            return read_ghs(text, file_name)
        if is_freeship(text):
            return read_freeship(text, file_name)
    found: list[Points] = []
    refusals: list[tuple[int, InvalidInputError]] = []
    for sheet in read_sheets(data, file_name):
        try:
            found.append(_points(sheet))
        except InvalidInputError as refusal:
            refusals.append((0 if refusal.reason in ("UNKNOWN_LAYOUT", "MISSING_COLUMN") else len(sheet.rows), refusal))
    if not found:
        raise max(refusals, key=lambda refusal: refusal[0])[1]
    points = found[0]
    if len(found) > 1 or any(rows for rows, _ in refusals):
        message = f"Several sheets look like offsets, and only {points.source} was read. Put the one you mean first."
        points = replace(points, warnings=(*points.warnings, Notice("SEVERAL_SHEETS", message)))
    return surface_through(points)


def _points(sheet: Sheet) -> Points:
    if is_in_feet(sheet):
        return _in_feet(sheet)
    try:
        return _by_positions(sheet)
    except InvalidInputError as refusal:
        if lines := lines_in(sheet):
            return read_boatbuilders(sheet, lines)
        if refusal.reason == "UNKNOWN_LAYOUT" and (rows := bare_rows(sheet)):
            return read_bare(sheet, rows)
        raise


def _in_feet(sheet: Sheet) -> Points:
    if lines := lines_in(sheet):
        return read_boatbuilders(sheet, lines)
    check_count(sheet.source, sum(len(row.cells) for row in sheet.rows))
    points = _by_positions(in_decimal_feet(sheet))
    if any(looks_numeric(cell) and str(cell).strip("0.,") for row in sheet.rows for cell in row.cells):
        message = "Some cells are plain numbers, and are taken as feet. If they are not, write them as 2-0-0."
        points = replace(points, warnings=(*points.warnings, Notice("UNITS_ASSUMED", message)))
    return replace(points, metres_per_unit=USUAL_UNITS["ft"])


def _by_positions(sheet: Sheet) -> Points:
    named = named_columns(sheet)
    if named < 3:
        refuse_ratios(sheet)
    if named < 3 and (header := classic_header(sheet)) is not None:
        return read_classic(sheet, header)
    if named:
        return read_long_form(sheet)
    raise InvalidInputError(
        f"{sheet.source}: no hull was found in it. Offsets need the headings x, z and y (the half-breadth) over "
        "their columns, or a table with each station's x down the side and each waterline's z along the top.",
        reason="UNKNOWN_LAYOUT",
    )
