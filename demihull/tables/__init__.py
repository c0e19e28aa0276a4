"""The one reader and writer of users' tables. See docs/reference/tables.md."""

from demihull.tables.headers import Column
from demihull.tables.reading import read_sheets, read_table
from demihull.tables.sheet import Row, Sheet
from demihull.tables.table import Table
from demihull.tables.writing import csv_text, xlsx_bytes

__all__ = ["Column", "Row", "Sheet", "Table", "csv_text", "read_sheets", "read_table", "xlsx_bytes"]
