"""Opens a table by its content, whatever the file is called."""

from collections.abc import Collection
from dataclasses import replace

from demihull.runtime.errors import InvalidInputError
from demihull.tables.decoding import decode, is_unicode
from demihull.tables.delimited import read_delimited
from demihull.tables.foreign import refuse_foreign
from demihull.tables.sheet import Sheet
from demihull.tables.table import Table, header_by_names, table_in
from demihull.tables.workbook import read_workbook

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_sheets(data: bytes, file_name: str, *, encoding: str | None = None) -> list[Sheet]:
    """The cells of a text file, or of each sheet of a workbook, for layouts that are not named columns."""
    refuse_foreign(data, file_name)
    if data.startswith(_ZIP):
        sheets = read_workbook(data, file_name)
    else:
        sheet = read_delimited(decode(data, file_name, encoding), file_name)
        sheets = [replace(sheet, code_page_assumed=not encoding and not is_unicode(data))]
    if not any(sheet.rows for sheet in sheets):
        raise InvalidInputError(f"{file_name}: every cell is empty. Save or export it again.", reason="EMPTY_FILE")
    return sheets


def read_table(data: bytes, file_name: str, *, expected: Collection[str] = (), encoding: str | None = None) -> Table:
    """The table in a file. Names that its columns are `expected` to have pick out the header, and the sheet."""
    sheets = read_sheets(data, file_name, encoding=encoding)
    table = table_in(max(sheets, key=lambda sheet: header_by_names(sheet, expected)[0]), expected)
    if not table.rows:
        raise InvalidInputError(
            f"{table.sheet.source}: the table has no rows under its header. Add some, or copy the file again.",
            reason="EMPTY_FILE",
        )
    return table
