"""Reads text whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from demihull.runtime.errors import InvalidInputError
from demihull.tables.numerals import NumberStyle, looks_numeric
from demihull.tables.sheet import MAX_CELLS, Cell, Row, Sheet, too_many_cells

_SEPARATORS = "\t;|, "
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
# A spreadsheet's errors (#N/A, #DIV/0!) and labels such as #1 are cells, not comments.
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|#{3}+[,;\t]|\d+( [A-Za-z][^,;\t]*)?[,;\t])|%|//|```\w*)[#%\s]*")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]{0,40}[)\]])?)')
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,\d+)?")
_SAMPLE_ROWS = 5000
_END = "\uffff"


def read_delimited(text: str, source: str, separator: str = "") -> Sheet:
    """The cells of decoded text. By default the separator is what Excel's `sep=` line names, or what fits best."""
    if declared := _DECLARED.match(text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    elif not separator:
        separator = _best_separator(text)
    if text.count("\n") + (text.count(separator) if separator != " " else 0) > MAX_CELLS:
        raise too_many_cells(source)
    rows, count = [], 0
    for row in _rows(text, separator, source):
        rows.append(row)
        if (count := count + len(row.cells)) > MAX_CELLS:
            raise too_many_cells(source)
    style = NumberStyle.of((str(cell) for row in rows if not row.is_comment for cell in row.cells), separator)
    style = style.checked_against(row.cells for row in rows[:_SAMPLE_ROWS] if not row.is_comment)
    return Sheet(source, rows, separator, style, ends_mid_line=not text.rstrip(" ").endswith("\n"))


def _rows(text: str, separator: str, source: str) -> Iterator[Row]:
    lines = io.StringIO(text + "\n" + _END)
    number = 0

    def further_lines(first: str) -> Iterator[str]:
        nonlocal number
        yield first
        for line in lines:
            number += 1
            yield line

    for line in lines:
        start = number = number + 1
        if comment := _COMMENT.match(line):
            line = line[comment.end() :].replace('"', "")
        if separator == " ":
            cells = [word[2] or word[1] for word in islice(_WORD.finditer(line), MAX_CELLS + 1)]
        elif '"' not in line:
            cells = line.split(separator)
        else:
            try:
                cells = next(csv.reader(further_lines(line), delimiter=separator, skipinitialspace=True))
            except (csv.Error, ValueError):
                cells = [_END]
            if cells[-1].endswith(_END):
                raise InvalidInputError(
                    f"{source}: row {start}: a quotation mark is never closed. Close it, or copy the file again if "
                    "it is cut off.",
                    reason="CUT_OFF",
                )
        trimmed: list[Cell] = [cell.strip() for cell in cells]
        if any(trimmed) and line != _END:
            yield Row(start, trimmed, comment is not None)


def _best_separator(text: str) -> str:
    """The one that splits most lines, leaves most cells as whole numbers, and fits a header to them."""
    sample = [line for line in text[:100_000].split("\n") if line.strip()][:400]
    plain = [line for line in sample if not _COMMENT.match(line)]
    if len(plain) > 1 and "," not in plain[0] and all(_DECIMAL_COMMA.fullmatch(line.strip()) for line in plain[1:]):
        return ";"
    splits: dict[str, list[Row]] = {}
    for separator in _SEPARATORS:
        if separator != " " and not any(separator in line for line in plain):
            splits[separator] = []
            continue
        try:
            splits[separator] = [row for row in _rows("\n".join(plain), separator, "") if len(row.cells) > 1]
        except InvalidInputError:
            splits[separator] = list(_rows("\n".join(plain).replace('"', ""), separator, ""))
            splits[separator] = [row for row in splits[separator] if len(row.cells) > 1]
    most = max(len(rows) for rows in splits.values())
    if most == 0:
        return max("\t;,", key=text.count)

    def fit(separator: str) -> float:
        rows = splits[separator]
        numeric = [sum(map(looks_numeric, row.filled)) for row in rows]
        if len(rows) <= 0.6 * most or (separator == " " and not any(numeric)):
            return -1
        body = rows[len(rows) // 2 :]
        share = sum(numeric[len(rows) // 2 :]) / sum(len(row.filled) for row in body)
        width = len(body[0].cells)
        headed = any(count == 0 and len(row.cells) == width for row, count in zip(rows[:50], numeric, strict=False))
        if separator != " " and headed and len(rows) == len(plain) and all(len(row.cells) == width for row in rows):
            share += 0.4  # Or cells that list numbers with spaces between them would pass for columns.
        return share + (0.6 if headed and separator != " " else 0.0) + (0.01 if headed else 0.0)

    return max(_SEPARATORS, key=fit)
