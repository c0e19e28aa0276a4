"""Reads the shapes, components and parts of a GHS geometry file (Creative Systems, "Geometry File Format")."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Row, Sheet
from demihull.tables.sheet import Cell, shown
from demihull_geometry.offsets.points import check_count

_DISPLACES = 1
_LARGEST = 1e9
_MOST_COMPONENTS = 1000


@dataclass(frozen=True, eq=False)
class Cut:
    """A closed section, or its starboard half."""

    aft: float
    outline: Floats
    """[point, (starboard, up)], anticlockwise."""
    row: int


@dataclass(frozen=True, eq=False)
class Component:
    name: str
    side: int
    """0 for a shape and its mirror image, 1 for the shape alone, and −1 for the image alone."""
    effectiveness: float
    shift: list[float]
    """Aft, to starboard and up."""
    cuts: list[Cut]


class _Record:
    """The lines between two lines of asterisks, and a place among them."""

    def __init__(self, sheet: Sheet, mark: Row) -> None:
        self.sheet, self.mark, self.last = sheet, str(mark[0]), mark
        self.rows: list[Row] = []
        self._next = 0

    def take(self, what: str) -> Row:
        if self._next == len(self.rows):
            raise self.error(f"the record stops before {what}")
        self.last, self._next = self.rows[self._next], self._next + 1
        return self.last

    def name(self, what: str) -> str:
        return str(self.take(what)[0])

    def numbers(self, what: str, count: int) -> list[float]:
        row = self.take(what)
        values = [self.sheet.number(row, i, what) for i in range(count)]
        if any(abs(value) > _LARGEST for value in values):
            raise self.error(f"{what} has a number past {_LARGEST:g}, which is the limit")
        return values

    def count(self, what: str, value: float) -> range:
        if value % 1 or not 0 < value <= len(self.rows):
            raise self.error(f"{what} is {value:g}, which does not fit the lines that follow")
        return range(int(value))

    def error(self, cause: str) -> InvalidInputError:
        return self.sheet.error(self.last, None, f"{cause}. Export the geometry again.", "BAD_GHS")


def is_ghs(text: str) -> bool:
    """Whether a shape starts near the top: an asterisk, a name, a count, and a section's place and count."""
    return bool(re.search(r"\n\* *\n\s*+\S+ *\n\s*+\d+ *\n\s*+[-+.\deE]+ *, *\d+ *\n", text[:20_000]))


def displacing_components(text: str, file_name: str) -> list[Component]:
    """Those of the parts that float. Tanks and sails are passed over."""
    shapes: dict[str, list[Cut]] = {}
    components: dict[str, Component] = {}
    found: list[Component] = []
    for record in _records(text, file_name):
        if record.mark == "*":
            name = record.name("the shape's name")
            shapes[name] = _cuts(record)
        elif record.mark == "**":
            component = _component(record, shapes)
            components[component.name] = component
        elif record.mark == "***":
            found += _part(record, components)
        if len(found) > _MOST_COMPONENTS:
            raise record.error(f"there are over {_MOST_COMPONENTS:,} components that displace, which is the limit")
    return found


def _records(text: str, file_name: str) -> Iterator[_Record]:
    check_count(file_name, text.count("\n"))
    sheet, record = Sheet(file_name, []), None
    for number, line in enumerate(text.split("\n")[1:], start=2):
        cells: list[Cell] = [cell.strip() for cell in line.split(",", 5)]
        if line.startswith("*"):
            if record:
                yield record
            if cells == ["****"]:
                return
            record = _Record(sheet, Row(number, cells))
        elif record and line.strip() and not line.startswith("\\"):
            record.rows.append(Row(number, cells))
    raise InvalidInputError(
        f"{file_name}: the last line is not four asterisks, so the file is cut off. Copy or export it again.",
        reason="CUT_OFF",
    )


def _cuts(record: _Record) -> list[Cut]:
    cuts: list[Cut] = []
    for _ in record.count("the number of sections", *record.numbers("the number of sections", 1)):
        aft, count = record.numbers("a section's place and its number of points", 2)
        row = record.last.number
        if cuts and aft < cuts[-1].aft:
            raise record.error("the sections do not run from bow to stern, or a count of points above is wrong")
        outline = np.array([record.numbers("a point", 2) for _ in record.count("the number of points", count)])
        cuts.append(Cut(aft, outline, row))
    return cuts


def _component(record: _Record, shapes: dict[str, list[Cut]]) -> Component:
    name = record.name("the component's name")
    if (side := record.numbers("the side factor", 1)[0]) not in (-1, 0, 1):
        raise record.error(f"the side factor is {side:g}, and must be -1, 0 or 1")
    (effectiveness,), shift = record.numbers("the effectiveness", 1), record.numbers("the origin's shift", 3)
    if (shape := record.name("the shape's name")) not in shapes:
        raise record.error(f"no shape above is named {shown(shape)}")
    return Component(name, int(side), effectiveness, shift, shapes[shape])


def _part(record: _Record, components: dict[str, Component]) -> Iterator[Component]:
    record.take("the part's name")
    record.take("its fluid")
    if record.numbers("the part's type", 1) != [_DISPLACES]:
        return
    record.take("its specific gravity")
    record.take("its reference point")
    for _ in record.count("the number of components", *record.numbers("the number of components", 1)):
        if (name := record.name("a component's name")) not in components:
            raise record.error(f"no component above is named {shown(name)}")
        yield components[name]
