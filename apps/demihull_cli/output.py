"""What commands print. Results go to standard output, and everything else to standard error."""

import json
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import Enum
from typing import Annotated, Any

import typer

from demihull.notices import PROGRESS, Notice, listening
from demihull.reports.documents import Document, Sheet
from demihull.reports.text import Block, lines_of, printable
from demihull.runtime.errors import InvalidInputError
from demihull.tables import csv_text
from demihull.wording import Mention, worded

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.", rich_help_panel="Output")]
CsvOption = Annotated[bool, typer.Option("--csv", help="Print a CSV table.", rich_help_panel="Output")]


class Format(Enum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


def chosen_format(as_json: bool, as_csv: bool) -> Format:
    if as_json and as_csv:
        raise InvalidInputError("--json and --csv both choose what is printed. Give one of them.")
    return Format.JSON if as_json else Format.CSV if as_csv else Format.TABLE


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_typed(mention: Mention) -> str:
    """The command's way to word a message."""
    kind, name, value = mention
    if kind != "field":
        return f"`demihull {name}`" if kind == "command" else f"`{name}`"
    return f"{flag(name)}={value}" if value.startswith(("+", "-")) else f"{flag(name)} {value}".strip()


def tell(template: str) -> None:
    """Prints one line on standard error."""
    print(printable(worded(template, as_typed)), file=sys.stderr, flush=True)


def tell_notices(label: str, notices: Iterable[Notice]) -> None:
    """`label` is "warning" or "note"."""
    for notice in notices:
        tell(f"{label}: {notice.template}")


@contextmanager
def telling() -> Iterator[None]:
    """Prints the notes, the warnings and the progress of whatever is called."""

    def tell_progress(record: logging.LogRecord) -> bool:
        tell(vars(record)["template"])
        return False

    level = PROGRESS.level
    PROGRESS.setLevel(logging.INFO)
    PROGRESS.addFilter(tell_progress)
    try:
        with listening(lambda severity, notice: tell_notices(severity, [notice])):
            yield
    finally:
        PROGRESS.removeFilter(tell_progress)
        PROGRESS.setLevel(level)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_as(output_format: Format, document: Document, blocks: Iterable[Block], sheet: Sheet | None = None) -> None:
    if output_format is Format.JSON:
        print_json(document)
    elif output_format is Format.CSV and sheet:
        sys.stdout.write(csv_text(*sheet))
    else:
        print(*lines_of(blocks, as_typed), sep="\n")
