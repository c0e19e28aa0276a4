"""A result as lines and tables, which a terminal prints and a notebook shows."""

import textwrap
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from demihull.wording import Style, worded

Column = tuple[str, str, list[str]]
"""Heading, unit and cells."""
Facts = Sequence[tuple[str, str]]
"""Labels and values."""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    narrow: bool = False
    """Whether its headings are wrapped."""

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(cells for _, _, cells in self.columns), strict=True))


@dataclass(frozen=True)
class Listing:
    """Rows of words. The columns with their index in `left` are flush left."""

    rows: Sequence[Sequence[str]]
    left: Collection[int] = (0, 1)


Block = str | Table | Listing
"""A line of text is a template (see wording.py)."""


def lines_of(blocks: Iterable[Block], style: Style) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, str):
            yield printable(worded(block, style))
        elif isinstance(block, Listing):
            yield from aligned(block.rows, block.left)
        else:
            yield from (_narrow if block.narrow else ruled)(block.columns)


def printable(text: str) -> str:
    """Control characters, as in a file's name, are shown and not obeyed."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def aligned(rows: Sequence[Sequence[str]], left: Collection[int] = ()) -> list[str]:
    """Lines with the cells in columns, flush right unless the column's index is in `left`."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    styles = [f"{'<' if index in left else '>'}{width}" for index, width in enumerate(widths)]
    return ["  ".join(map(format, row, styles)).rstrip() for row in cells]


def ruled(columns: Iterable[tuple[str, str, Sequence[str]]]) -> list[str]:
    """Lines of a table with a rule under its units. A narrow terminal may wrap them, but never cuts a digit off."""
    lines = aligned(list(zip(*([heading, unit, *cells] for heading, unit, cells in columns), strict=True)))
    return [*filter(None, lines[:2]), "-" * len(lines[0]), *lines[2:]]


def _narrow(columns: Sequence[Column]) -> list[str]:
    widths = [max(map(len, [*heading.split(), unit, *cells])) for heading, unit, cells in columns]
    headings = [textwrap.wrap(column[0], width) for column, width in zip(columns, widths, strict=True)]
    depth, has_units = max(map(len, headings)), any(unit for _, unit, _ in columns)
    stacks = [
        [*[""] * (depth - len(heading)), *heading, *[unit] * has_units, *cells]
        for heading, (_, unit, cells) in zip(headings, columns, strict=True)
    ]
    return aligned(list(zip(*stacks, strict=True)))
