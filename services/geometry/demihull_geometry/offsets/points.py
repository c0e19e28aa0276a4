"""What every layout of offsets comes down to, the checks on it, and the surface that it makes."""

from dataclasses import dataclass

import numpy as np

from demihull.arrays import Booleans, Floats, Integers
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.mesh.surface import RawSurface
from demihull_geometry.offsets.doubts import doubts_about, rows_missing
from demihull_geometry.offsets.fairing import fair
from demihull_geometry.offsets.sections import Section, sections_from_points

MAX_POINTS = 500_000
MAX_STATIONS = 2_001
_LARGEST = 1e9


@dataclass(frozen=True, eq=False)
class Points:
    """Offsets in the file's order, all in one unit."""

    source: str
    x: Floats
    z: Floats
    y: Floats
    knuckle: Booleans
    rows: Integers
    """Where in the file each point is."""
    metres_per_unit: float | None = None
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    bow: str | None = None

    def refusal(self, problem: str, reason: str = "BAD_OFFSETS", point: int | None = None) -> InvalidInputError:
        place = "" if point is None else f" row {self.rows[point]}:"
        return InvalidInputError(f"{self.source}:{place} {problem}", reason=reason)


def check_count(source: str, count: int) -> None:
    if count > MAX_POINTS:
        raise InvalidInputError(
            f"{source}: there are {count:,} offsets, and the limit is {MAX_POINTS:,}. Thin them out, or give a mesh.",
            reason="TOO_MANY_OFFSETS",
        )


def surface_through(points: Points) -> RawSurface:
    """The faired port side."""
    _check_values(points)
    kept, y = _port_side(points)
    if (stations := np.count_nonzero(np.diff(np.sort(points.x)) > 1e-5 * np.ptp(points.x)) + 1) > MAX_STATIONS:
        raise points.refusal(
            f"there are {stations:,} different x, and the limit is {MAX_STATIONS:,} stations. Give fewer sections, "
            "each with all its points at one x.",
            "TOO_MANY_OFFSETS",
        )
    sections = sections_from_points(points.x[kept], points.z[kept], y[kept], points.knuckle[kept])
    sections = [_checked(section, points) for section in sections]
    try:
        vertices, faces = fair(sections)
    except InvalidInputError as error:
        raise points.refusal(error.template, error.reason) from None
    return RawSurface(
        vertices,
        faces,
        metres_per_unit=points.metres_per_unit,
        up="z",
        bow=points.bow,
        from_offsets=True,
        warnings=(*points.warnings, *doubts_about(sections, points.x, points.y, points.rows)),
        notes=points.notes,
    )


def _check_values(points: Points) -> None:
    if len(points.x) == 0:
        raise points.refusal("there are no offsets under the header. Add them, or copy the file again.", "EMPTY_FILE")
    sizes = np.abs([points.x, points.z, points.y])
    if sizes.max() > _LARGEST:
        problem = f"{sizes.max():g} is too large to be an offset in any unit. Correct it."
        raise points.refusal(problem, point=int(sizes.max(axis=0).argmax()))
    if missing := rows_missing(points.x, points.z, points.y):
        problem = (
            f"the offsets stop {missing} point(s) short of a full table, so the file is cut off. Copy it again, or "
            "add the rest, with y = 0 where there is no hull."
        )
        raise points.refusal(problem, "CUT_OFF", -1)


def _port_side(points: Points) -> tuple[Booleans, Floats]:
    """Which points to keep, and their half-breadths. A starboard side, or both sides alike, will do as well."""
    noise = 1e-3 * np.abs(points.y).max()
    starboard, port = points.y < -noise, points.y > noise
    if not port.any():
        return ~port, np.maximum(-points.y, 0)
    if starboard.any():
        sides = [np.c_[points.x, points.z, np.abs(points.y)][side] for side in (starboard, port)]
        left, right = (np.unique((side / noise).round(1), axis=0) for side in sides)
        if left.shape != right.shape or not np.allclose(left, right, rtol=0, atol=1):
            first = int(np.argmax(starboard))
            problem = f"the half-breadth is {points.y[first]:g}. Give one side of the hull, with no y below zero."
            raise points.refusal(problem, "NEGATIVE_HALF_BREADTH", first)
    return ~starboard, np.maximum(points.y, 0)


def _checked(section: Section, points: Points) -> Section:
    """The section, unless it is a stray point or goes round a hull that lies off the centreplane."""
    z, y = section.z, section.y
    here = int(np.abs(points.x - section.x).argmin())
    if len(z) == 1 and y[0] > 0:
        if y[0] < 0.05 * np.abs(points.y).max():
            return Section(section.x, z, np.zeros(1))  # The face of a stem.
        raise points.refusal(
            f"the section at x = {section.x:g} has only one point, and it is not on a stem (y = 0). Give the whole "
            "section at one x, or copy the file again if it is cut off.",
            "INCOMPLETE_SECTION",
            here,
        )
    if np.abs(np.diff(z)).sum() > 1.6 * np.ptp(z) or np.abs(np.diff(y)).sum() > 8 * max(y.max(), np.ptp(z)):
        raise points.refusal(
            f"the section at x = {section.x:g} doubles back on itself. Give one side of one hull, with half-breadths "
            "from that hull's own centreplane.",
            point=here,
        )
    return section
