import datetime
import io
import zipfile

import pytest
from openpyxl import Workbook

from demihull.runtime.errors import InvalidInputError
from demihull.tables import Row, read_sheets, read_table
from demihull.tables.workbook import MAX_UNPACKED_BYTES
from tests.tables.damage import damaged_copies, is_clear
from tests.tables.swollen import rows, strings, xlsx

ROWS = [["x", "y (mm)"], [1.5, 20], [2.5, 40]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(hidden=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in lines:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_sheet(data, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == SHEET else old.read(name), zipfile.ZIP_DEFLATED, 1)
    return file.getvalue()


def content(data):
    table = read_table(data, "t.xlsx", expected=["x", "y"])
    return [table.numbers(table.column(name), quantity="length").tolist() for name in "xy"]


@pytest.mark.parametrize(
    "sheets",
    [
        {"plain": ROWS},
        {"titled": [["Hull 7"], [], *([None, *row] for row in ROWS), [], [None, "Measured on the slip"]]},
        {"text": [["X", "Y [mm]"], ["1,5", " 20"], ["2,5", "40"]]},
        {"cover": [["Report", 12]], "empty": [], "data": ROWS},
        {"hidden": ["old"], "old": [ROWS[0], [9, 9]], "new": ROWS},
    ],
    ids=lambda sheets: next(iter(sheets)),
)
def test_a_workbook_agrees_with_its_numbers(sheets):
    assert content(workbook(**sheets)) == [[1.5, 2.5], [0.02, 0.04]]


def test_a_formula_gives_its_saved_value_or_is_refused():
    data = workbook(data=[*ROWS[:2], [2.5, "=2*B2"]])
    with pytest.raises(InvalidInputError, match="row 3, column 2: y is a formula with no saved value"):
        content(data)
    saved = with_sheet(data, lambda xml: xml.replace(b"<v />", b"<v>40</v>").replace(b"<v></v>", b"<v>40</v>"))
    assert content(saved)[1] == [0.02, 0.04]


def test_a_wrong_stated_size_loses_no_rows():
    assert content(with_sheet(workbook(data=ROWS), lambda xml: xml.replace(b"A1:B3", b"A1:A1")))[0] == [1.5, 2.5]


def test_an_error_names_the_sheet():
    with pytest.raises(InvalidInputError, match=r"t.xlsx, sheet 'data': row 4, column 1: x is '#N/A'"):
        content(workbook(cover=[["Report"]], data=[*ROWS, ["#N/A", 1]]))


def test_a_small_workbook_that_unpacks_past_the_limit_is_refused():
    data = with_sheet(workbook(data=ROWS), lambda xml: xml + b" " * MAX_UNPACKED_BYTES)
    assert len(data) < 400_000
    with pytest.raises(InvalidInputError, match="the limit is 64 MiB"):
        content(data)


def test_damaged_workbooks_give_a_table_or_a_clear_error():
    data = workbook(data=ROWS)
    inside = [with_sheet(data, lambda xml, seed=seed: next(damaged_copies(xml, 1, seed))) for seed in range(30)]
    refusals = []
    for spoilt in [*damaged_copies(data, 30), *inside]:
        try:
            content(spoilt)
        except InvalidInputError as error:
            refusals.append(error)
    assert refusals
    assert [error for error in refusals if not is_clear(error, "t.xlsx")] == []


def test_shared_strings_rich_text_and_cells_without_places_are_read():
    words = b"<si><r><t>wa</t></r><r><t>ve_x000D_</t></r><rPh><t>nami</t></rPh></si><si><t>b &amp; c</t></si>"
    cells = b'<c t="s"><v>0</v></c><c r="C7" t="s"><v>1</v></c><c t="b"><v>1</v></c><c t="e"><v>#REF!</v></c>'
    data = xlsx(strings(words), rows(b'<row r="7">' + cells + b'<c t="str"><f>A1</f><v>x</v></c></row>'))
    assert read_sheets(data, "t.xlsx")[0].rows[-1] == Row(7, ["wave", "", "b & c", "true", "#REF!", "x"])


def test_dates_and_times_are_told_from_numbers_by_their_styles():
    moments = [datetime.datetime(2026, 1, 5, 10, 0, 1, 500_000), datetime.time(10, 0, 2), datetime.timedelta(seconds=3)]
    (sheet,) = read_sheets(workbook(data=[[*moments, 0.5]]), "t.xlsx")
    assert sheet.rows[0].cells == ["2026-01-05T10:00:01.500000", "10:00:02", "0:00:03", 0.5]
