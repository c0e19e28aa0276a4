"""Reads the sheets of an xlsx workbook (ECMA-376, SpreadsheetML), within limits.

It streams only the parts that hold values, since openpyxl builds every row and style before any can be counted.
"""

import datetime
import io
import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import cache
from xml.parsers import expat

from demihull.runtime.errors import InvalidInputError
from demihull.tables.foreign import refuse_foreign_archive
from demihull.tables.numerals import NumberStyle
from demihull.tables.sheet import MAX_CELLS, Cell, Row, Sheet, too_many_cells
from demihull.tables.swelling import Allowance

MAX_UNPACKED_BYTES = 64 * 2**20
MAX_SHEETS = 500
# Excel's own limits.
_MOST_COLUMNS, _MOST_STYLES, _LONGEST_TEXT = 16_384, 65_536, 32_767
_FREE_TAGS, _TAGS_A_BYTE, _MOST_TAGS = 300_000, 2, 6_000_000
_ESCAPE = re.compile(r"_x(00[0-7][0-9A-F])_")
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError, RuntimeError, OSError)

Attributes = dict[str, str]


def read_workbook(data: bytes, file_name: str) -> list[Sheet]:
    """Each visible sheet that holds something. A formula gives the value that was saved with it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            refuse_foreign_archive(archive.namelist(), file_name)
            return _Workbook(archive, len(data), file_name).sheets()
    except InvalidInputError:
        raise
    except (*_DAMAGE, OverflowError) as error:
        raise InvalidInputError(
            f"{file_name}: the file is not an xlsx workbook, or is damaged or cut off. Save it again as xlsx or CSV.",
            reason="BAD_WORKBOOK",
        ) from error


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, size: int, file_name: str) -> None:
        self._archive, self._file_name = archive, file_name
        self._members = {member.filename.replace("\\", "/").lower(): member for member in archive.infolist()}
        self._tags = Allowance(file_name, min(_FREE_TAGS + _TAGS_A_BYTE * size, _MOST_TAGS), "cells and styles")
        self._characters = Allowance(file_name, min(2**22 + 100 * size, MAX_UNPACKED_BYTES), "text")
        self._bytes = self._cells = 0
        self._strings: list[str] = []
        self._formats: list[str] = []
        self._from_1904 = False

    def sheets(self) -> list[Sheet]:
        main = dict(self._related("").values())["officeDocument"]
        related, listed = self._related(main), self._elements(main, "sheet", "workbookPr")
        self._from_1904 = any(each.get("date1904") in ("1", "true") for _, each in listed)
        visible = {}
        for each in (each for tag, each in listed if tag == "sheet" and each.get("state", "visible") == "visible"):
            kind, part = related.get(next((each[key] for key in each if key.endswith(":id")), ""), ("", ""))
            if kind == "worksheet":
                visible[each["name"][:100]] = part
        self._limit(len(listed) - 1, MAX_SHEETS, "sheets")
        parts = {kind: part for kind, part in related.values() if part in self._members}
        if "sharedStrings" in parts:
            self._walk(parts["sharedStrings"], lambda *_: None, self._string_ends)
        if "styles" in parts:
            self._formats = self._number_formats(parts["styles"])
        sheets = []
        for title, part in visible.items():
            if rows := self._rows(part):
                style = NumberStyle.of((cell for row in rows for cell in row.cells if isinstance(cell, str)), "")
                source = self._file_name if len(visible) == 1 else f"{self._file_name}, sheet {title!r}"
                sheets.append(Sheet(source, rows, "", style))
        return sheets

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        return {
            each["Id"]: (
                each["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, each["Target"][:300])).lstrip("/").lower(),
            )
            for _, each in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        }

    def _string_ends(self, tag: str, text: list[str]) -> None:
        if tag == "si":
            self._strings.append(_joined(text))

    def _number_formats(self, part: str) -> list[str]:
        """Of each style that a cell may have: its own code, or the number of a built-in one."""
        found = self._elements(part, "numFmt", "cellXfs", "xf")
        self._limit(sum(tag == "xf" for tag, _ in found), 2 * _MOST_STYLES, "styles")
        codes = {each.get("numFmtId"): each.get("formatCode", "")[:255] for tag, each in found if tag == "numFmt"}
        start = next((at for at, (tag, _) in enumerate(found) if tag == "cellXfs"), len(found))
        numbers = [each.get("numFmtId", "0") for tag, each in found[start:] if tag == "xf"]
        return [codes.get(number, f"id {number[:9]}") for number in numbers]

    def _rows(self, part: str) -> list[Row]:
        rows: list[Row] = []
        cells: list[Cell] = []
        cell: Attributes = {}
        number = column = 0
        formula = ""
        column_of, shown_as = cache(_column_of), cache(self._shown_as)

        def starts(tag: str, attributes: Attributes) -> None:
            nonlocal cell, cells, column, formula, number
            if tag == "c":
                cell, formula = attributes, ""
                column = column_of(cell["r"].rstrip("0123456789")) if "r" in cell else column + 1
                if column > _MOST_COLUMNS:
                    self._limit(column, _MOST_COLUMNS, "cells in a row")
            elif tag == "row":
                number, column, cells = int(float(attributes.get("r", number + 1))), 0, []

        def ends(tag: str, text: list[str]) -> None:
            nonlocal formula
            if tag == "f":
                formula = "=" + _joined(text)
            elif tag == "c":
                kind, saved = cell.get("t", "n"), _joined(text)
                if kind == "n" and saved:
                    value = shown_as(cell.get("s", "0"))(float(saved))
                else:
                    value = self._text(kind, saved) if saved or kind == "str" else formula
                    self._characters.spend(len(value))
                if value != "":
                    # Cells may be far apart, so those between them count too.
                    self._cells += (more := max(column - len(cells), 0))
                    if self._cells > MAX_CELLS:
                        raise too_many_cells(self._file_name)
                    if more > 1:
                        self._tags.spend(more / 10)
                    cells.extend([""] * more)
                    cells[column - 1] = value
            elif tag == "row" and cells:
                rows.append(Row(number, cells, is_comment=str(cells[0]).startswith("# ")))

        self._walk(part, starts, ends)
        return rows

    def _text(self, kind: str, saved: str) -> str:
        if kind == "b":
            return "false" if saved == "0" else "true"
        return self._strings[int(saved)] if kind == "s" else saved

    def _shown_as(self, style: str) -> Callable[[float], Cell]:
        """A date or a time is a number of days, which only its style tells from any other."""
        code = self._formats[int(style)] if style and int(style) < len(self._formats) else "id 0"
        if code == "id 0":
            return _number
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        code = BUILTIN_FORMATS.get(int(code[3:]), "") if code.startswith("id ") else code
        epoch, is_interval = MAC_EPOCH if self._from_1904 else WINDOWS_EPOCH, is_timedelta_format(code)

        def moment(days: float) -> Cell:
            try:
                value = from_excel(days, epoch, is_interval)
            except (OverflowError, ValueError):
                return "#VALUE!"
            return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)

        return moment if is_date_format(code) else _number

    def _elements(self, part: str, *tags: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        self._walk(part, lambda tag, each: found.append((tag, each)) if tag in tags else None, lambda *_: None)
        return found

    def _walk(
        self, part: str, starts: Callable[[str, Attributes], None], ends: Callable[[str, list[str]], None]
    ) -> None:
        """Tags come without their prefixes. `ends` is given the pieces of a value or a formula so far."""
        parser, text, local = expat.ParserCreate(), list[str](), cache(lambda name: name.rpartition(":")[2])
        is_phonetic = False

        def start(name: str, attributes: Attributes) -> None:
            nonlocal is_phonetic
            if (tag := local(name)) in ("v", "t", "f"):
                parser.CharacterDataHandler = None if is_phonetic else text.append
            elif tag == "rPh":
                is_phonetic = True
            else:
                starts(tag, attributes)

        def end(name: str) -> None:
            nonlocal is_phonetic
            parser.CharacterDataHandler = None
            if (tag := local(name)) == "rPh":
                is_phonetic = False
            elif tag in ("c", "row", "si", "f"):
                ends(tag, text)
                text.clear()

        def refuse_entities(*_: object) -> None:
            raise ValueError("No workbook declares a document type.")

        parser.buffer_text, parser.StartDoctypeDeclHandler = True, refuse_entities
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.Parse(self._unpacked(part), True)

    def _unpacked(self, part: str) -> bytes:
        member = self._members[part]
        self._bytes += member.file_size
        if self._bytes > MAX_UNPACKED_BYTES:
            raise InvalidInputError(
                f"{self._file_name}: the workbook unpacks to {self._bytes / 2**20:,.0f} MiB, and the limit is "
                f"{MAX_UNPACKED_BYTES // 2**20} MiB. Save the one sheet that is needed as CSV.",
                reason="TABLE_TOO_LARGE",
            )
        # With these methods alone does zipfile unpack no more than it is asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("No workbook is packed in this way.")
        with self._archive.open(member) as file:
            xml = file.read(member.file_size)
        self._tags.spend(max(xml.count(b"<") - xml.count(b"</"), xml.count(b"=") / 4, len(xml) / 100))
        return xml

    def _limit(self, count: int, most: int, what: str) -> None:
        if count > most:
            raise InvalidInputError(
                f"{self._file_name}: the workbook has over {most:,} {what}, which is the limit. "
                "Save the one sheet that is needed as CSV.",
                reason="TABLE_TOO_LARGE",
            )


def _joined(pieces: list[str]) -> str:
    text = "".join(pieces)
    if len(text) > _LONGEST_TEXT:
        raise ValueError("No cell holds so much.")
    return (_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text).strip()


def _column_of(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("This names no column.")
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _number(value: float) -> Cell:
    return value if math.isfinite(value) else str(value)
