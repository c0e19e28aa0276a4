"""Reads a route: a table with a leg a row. See docs/reference/wash-and-routes.md."""

import math
from dataclasses import dataclass
from pathlib import Path

from demihull.files import read_input
from demihull.notices import note
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Column, Table, read_table
from demihull.v1.wash_pb2 import RouteLeg
from demihull.wording import named

MOST_LEGS = 100
_MOST_BYTES = 2**22

_NAME = ("leg", "name", "leg name", "section")
_DEPTH = ("depth", "water depth")
_DISTANCE = ("distance to shore", "shore distance", "distance from shore", "shore", "distance")
_SPEED = ("speed", "planned speed")
_WIDTH = ("width", "channel width")
_SUMS = ("total", "totals", "sum", "mean", "average")


@dataclass(frozen=True)
class Route:
    legs: list[RouteLeg]
    places: dict[str, str]
    """The file and row of each leg, under its path in a request."""

    def located(self, error: InvalidInputError) -> InvalidInputError:
        """A service's refusal of a leg, with its file and row."""
        leg, _, field = error.field.partition(".")
        if leg not in self.places:
            return error
        return error.reworded(f"{self.places[leg]}: {error.template.replace(named(error.field), field)}")


def read_route(path: Path) -> Route:
    data = read_input(path, _MOST_BYTES, if_too_large="Split the route.")
    table = read_table(data, str(path), expected=(*_NAME, *_DEPTH, *_DISTANCE, *_SPEED, *_WIDTH))
    if len(table.rows) > MOST_LEGS:
        raise InvalidInputError(
            f"{path}: the route has {len(table.rows):,} legs, and the limit is {MOST_LEGS}. Split it.",
            reason="LIMIT_EXCEEDED",
        )
    name, speed, width = table.find(*_NAME), table.find(*_SPEED), table.find(*_WIDTH)
    depth, distance = table.column(*_DEPTH), table.column(*_DISTANCE)
    if speed and not speed.unit and not speed.remark:
        note(
            "SPEED_UNIT_ASSUMED",
            f"{path}: the speeds have no unit, so they are in m/s. For knots, head the column speed_kn.",
        )
    if unused := table.unused(name, speed, width, depth, distance):
        note("COLUMNS_UNUSED", f"{path}: these columns are not used: {unused}.")
    if distance.name == "distance":
        note("DISTANCE_TO_SHORE", f"{path}: {distance.heading} is taken to be from the track to the shore.")
    names = table.texts(name) if name else [""] * len(table.rows)
    if names[-1].lower().rstrip(":") in _SUMS:
        raise table.sheet.error(
            table.rows[-1], None, f"{names[-1]} looks like a sum of the legs. Delete it, or rename it."
        )
    columns = (
        names,
        table.numbers(depth, quantity="length").tolist(),
        table.numbers(distance, quantity="length").tolist(),
        _optional(table, speed, "speed"),
        _optional(table, width, "length"),
    )
    legs = [
        RouteLeg(name=text[:200], depth_m=depth_m, distance_m=distance_m, speed_m_s=speed_m_s, width_m=width_m)
        for text, depth_m, distance_m, speed_m_s, width_m in zip(*columns, strict=True)
    ]
    return Route(legs, {f"legs[{index}]": f"{path}: row {row.number}" for index, row in enumerate(table.rows)})


def _optional(table: Table, column: Column | None, quantity: str) -> list[float | None]:
    if column is None:
        return [None] * len(table.rows)
    values = table.numbers(column, quantity=quantity, blank=math.nan).tolist()
    return [None if math.isnan(value) else value for value in values]
