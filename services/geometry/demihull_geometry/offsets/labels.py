"""The words with which tables of offsets name their axes and units."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from demihull.arrays import Floats
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.tables import Column, Row
from demihull.tables.sheet import shown
from demihull.units import factor

DISTANCES = {
    "x": (
        *("x", "station_x", "x_station", "x_position", "x_pos", "x_coordinate", "x_coord", "longitudinal", "distance"),
        *("long_pos", "longitudinal_position", "long_position", "station_position", "station_distance", "dist"),
    ),
    "z": (
        *("z", "waterline_z", "z_waterline", "z_position", "z_pos", "z_coordinate", "z_coord", "vertical", "height"),
        *("vert_pos", "vertical_position", "waterline_height"),
    ),
    "y": (
        *("y", "half_breadth", "half_breadths", "half_breadth_y", "y_half_breadth", "half_beam", "half_width", "hb"),
        *("y_position", "y_pos", "y_coordinate", "y_coord", "transverse", "offset", "offsets"),
        *("trans_pos", "transverse_position"),
    ),
}
"""Names of columns that hold lengths, the surest first."""
PLACES = {
    "x": ("station", "stations", "stn", "sta", "st", "section", "frame"),
    "z": ("waterline", "waterlines", "wl", "draught", "draft"),
    "y": (),
}
"""Names of columns that may hold lengths, or may only number the stations and waterlines."""
POSITION = re.compile(r"(^|_)(pos|dist|from|loc|long|length|fwd|forward|aft|abaft|[xz]($|_))")
"""Finds, in a name such as "From AP", a word that tells of a position."""
NO_HULL = re.compile(r"[-–—−_.]*|[xX×]")

_STATED_UNIT = re.compile(r"\b(?:units?|dimensions?|offsets?|breadths?|values)\W{1,4}(?:are )?(?:in )?([a-z]+)\b", re.I)
_PLAIN_REMARK = re.compile(r"fwd|forward|up|port|half|from|above|station|waterline|height|long|vert|trans|^[xyz]$")


def stated_unit(titles: Sequence[Row]) -> float | None:
    """Metres per unit, if a title says something like "All dimensions in mm"."""
    text = " ; ".join(" ".join(map(str, row.filled)) for row in titles)
    factors = {factor("length", word) for word in _STATED_UNIT.findall(text) if word.lower() != "in"} - {None}
    return factors.pop() if len(factors) == 1 else None


def unit_of(column: Column, source: str) -> float | None:
    """Metres per unit, if the heading gives one."""
    metres = factor("length", column.unit)
    if metres is None and (column.unit or (column.remark and not _PLAIN_REMARK.search(column.remark))):
        raise InvalidInputError(
            f"{source}: column {column.index + 1}: {shown(column.heading)} has no known unit of length. "
            "Give lengths in m, cm, mm, ft or in.",
            reason="UNKNOWN_UNIT",
        )
    return metres


def common_unit(
    units: Mapping[str, float | None], stated: float | None, source: str
) -> tuple[dict[str, float], float | None]:
    """What to multiply x, z and y by to have all in z's unit, in which a waterline is given, and that unit [m]."""
    known = {unit for unit in units.values() if unit}
    default = stated or (known.pop() if len(known) == 1 else None)
    filled = {axis: unit or default for axis, unit in units.items()}
    if known and (missing := [axis for axis, unit in filled.items() if unit is None]):
        raise InvalidInputError(
            f"{source}: {missing[0]} has no unit, and the other two differ. Add one, as in '{missing[0]} (m)'.",
            reason="UNKNOWN_UNIT",
        )
    return {axis: (unit or 1) / (filled["z"] or 1) for axis, unit in filled.items()}, filled["z"]


def like_numbering(values: Floats) -> bool:
    """Whether they go up in ones, or by halves or twos over the customary 10 or 20 stations."""
    steps = np.diff(np.unique(values))
    customary = np.ptp(values) in (10, 20) and values.min() == 0 and steps.max() in (0.5, 2)
    return len(steps) > 1 and bool(steps.max() == 1 or customary)


def in_step(numbers: Floats, positions: Floats) -> bool:
    """Whether each number has one position, and the positions rise, or fall, with the numbers."""
    steps = np.diff(np.unique(np.c_[numbers, positions], axis=0), axis=0)
    return len(steps) > 0 and bool((steps[:, 0] > 0).all() and ((steps[:, 1] > 0).all() or (steps[:, 1] < 0).all()))


def doubt_about_numbering(axis: str, values: Floats, *, frames: bool = False) -> tuple[Notice, ...]:
    """A warning if stations or waterlines that have no unit run as their mere numbers would."""
    if not like_numbering(values) and not (frames and not (values % 1).any()):
        return ()
    places = "stations" if axis == "x" else "waterlines"
    message = (
        f"The {places} run from {values.min():g} to {values.max():g} as their numbers might, and were taken as "
        f"distances. If they are only numbers, the hull is the wrong shape: give each one's {axis} instead."
    )
    return (Notice("NUMBERS_TAKEN_AS_DISTANCES", message),)
