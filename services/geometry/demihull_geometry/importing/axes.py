"""Works out which way a mesh lies. See docs/reference/hulls.md, "Axes"."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_geometry.hydrostatics.at_rest import waterplane
from demihull_geometry.importing.length import is_rigged, long_axis
from demihull_geometry.importing.mending.bodies import find_bridge
from demihull_geometry.importing.options import Options, Remarks
from demihull_geometry.mesh.cutting import X, Y, Z, cut, extremes
from demihull_geometry.mesh.rays import view, walls
from demihull_geometry.mesh.surface import Mesh, RawSurface
from demihull_geometry.mesh.topology import free_edges

HALF_TURN = np.diag([-1.0, -1.0, 1.0])
CAPSIZE = np.diag([1.0, -1.0, -1.0])
IF_NOT_UP = f"If that is wrong, give the right axis as {named('up')}."


@dataclass(frozen=True)
class Direction:
    """One way along one of a file's axes."""

    axis: int
    sign: int = 1

    @classmethod
    def parse(cls, text: str, option: str) -> Self:
        letter = text.strip().lower().removeprefix("+").removeprefix("-")
        if letter not in ("x", "y", "z"):
            raise InvalidInputError(
                f"{named(option)} is {text!r}, which is no axis. Give x, y or z, with a sign if need be: "
                f"{named(option, '-x')}.",
                reason="OPTION_INVALID",
                field=f"header.options.{option}",
            )
        return cls("xyz".index(letter), -1 if "-" in text else 1)

    def __neg__(self) -> Self:
        return type(self)(self.axis, -self.sign)

    def __str__(self) -> str:
        return ("+" if self.sign > 0 else "-") + "xyz"[self.axis]


def rotation(bow: Direction, up: Direction) -> Floats:
    """The matrix that takes a file's axes to x forward, y to port and z up."""
    forward, upward = bow.sign * np.eye(3)[bow.axis], up.sign * np.eye(3)[up.axis]
    return np.array([forward, np.cross(upward, forward), upward])


def lie(mesh: Mesh, raw: RawSurface, options: Options, remarks: Remarks) -> tuple[Direction, Direction]:
    """The directions of the bow and of up. Where nothing states one, its axis is worked out but not yet its sign."""
    bow, up = (
        Direction.parse(text, option) if text else None
        for option, text in (("bow", options.bow or raw.bow), ("up", options.up or raw.up))
    )
    if raw.from_offsets and ((bow and bow.axis != X) or (up and up.axis != Z)):
        option = "up" if up and up.axis != Z else "bow"
        raise InvalidInputError(
            f"offsets have x along the hull and z up or down. Leave out {named(option)}, and head the columns "
            "x, z and y.",
            reason="OPTION_INVALID",
            field=f"header.options.{option}",
        )
    if bow and up and bow.axis == up.axis:
        raise InvalidInputError(
            f"the bow and up cannot both lie along {'xyz'[up.axis]}. Give {named('bow')} and {named('up')} two "
            "different axes.",
            reason="OPTION_INVALID",
            field="header.options.up",
        )
    if raw.from_offsets:
        return bow or Direction(X), up or Direction(Z)

    along = long_axis(mesh)
    longest = f"The hull is longest along {'xyz'[along]}"
    if options.up and up and up.axis == along and mesh.size[along] > 2 * np.median(mesh.size):
        remarks.warn("AXES_DOUBTFUL", f"{longest}, which is given as up. Check the value of {named('up')}.")
    elif bow and bow.axis != along and mesh.size[along] > 2 * mesh.size[bow.axis]:
        remarks.warn("AXES_DOUBTFUL", f"{longest}, and not along {bow}. Check the value of {named('bow')}.")
    if options.up and up:
        return bow or Direction(long_axis(mesh, but=up.axis)), up
    bow = bow or Direction(along)
    found = Direction(_vertical_axis(mesh, bow.axis, up))
    if up and found != up:
        raise _ask_up(f"such a file has {up} up, but the hull seems to have {found} up.", found, up)
    if found.axis != Z:
        remarks.note("UP_INFERRED", f"From the hull's shape, {found} is taken as up. {IF_NOT_UP}")
    return bow, found


def _ask_up(problem: str, one: Direction, other: Direction) -> InvalidInputError:
    return InvalidInputError(
        f"{problem} Add {named('up', str(one).lstrip('+'))} or {named('up', str(other).lstrip('+'))}.",
        reason="UP_UNKNOWN",
        field="header.options.up",
    )


def _vertical_axis(mesh: Mesh, along: int, stated: Direction | None) -> int:
    """Which of the two axes across the hull is vertical: the later one, unless the shape says otherwise."""
    side, up = (axis for axis in (X, Y, Z) if axis != along)
    if (rigged := is_rigged(mesh, side, along)) != is_rigged(mesh, up, along):
        return up if rigged else side
    mirror_side, mirror_up = (_is_symmetric(mesh, axis, along) for axis in (side, up))
    if mirror_side and not mirror_up:
        return up
    if not mirror_up and _has_flat(mesh, side, along) and not _has_flat(mesh, up, along):
        return up
    # A bow narrows faster than it shoals. A stern may do the opposite, so the ends can disagree.
    narrowing = _end_fullness(mesh, up, along) / _end_fullness(mesh, side, along)
    for_up, against = narrowing.max(), 1 / narrowing.min()
    if mirror_up and not mirror_side:
        # A prism that is flat on top and below is symmetric about a level plane too.
        if for_up < 2 or against > 1.1:
            return side
    elif against < 1.3 or for_up > against:
        return up
    elif against > 1.2 * for_up and _has_flat(mesh, up, along):
        return side
    if stated and stated.axis != along:
        return stated.axis
    raise _ask_up("the shape does not show which way is up.", Direction(up), Direction(side))


def _is_symmetric(mesh: Mesh, axis: int, along: int) -> bool:
    first, last = walls(mesh, axis, along)
    if _is_sheet(mesh, axis, first, last):
        return False
    middle = (first + last) / 2
    # The worst few are left out, since they may have passed through holes.
    misfit = np.sort(np.abs(middle - np.median(middle)))[: int(0.95 * len(middle)) + 1]
    return bool(misfit.mean() < 0.002 * mesh.size[axis])


def _is_sheet(mesh: Mesh, axis: int, first: Floats, last: Floats) -> bool:
    """Whether most lines along the axis meet just one wall."""
    return not len(first) or bool(np.median(last - first) < 0.04 * mesh.size[axis])


def _has_flat(mesh: Mesh, axis: int, along: int) -> bool:
    """Whether the mesh ends in a plane all along its length, as at a centreplane or a level deck."""
    return any(_span_near(mesh, axis, end[axis], along, 0.002) > 0.9 for end in (mesh.low, mesh.high))


def _span_near(mesh: Mesh, axis: int, plane: float, along: int, nearness: float) -> float:
    near = np.abs(mesh.vertices[:, axis] - plane) <= nearness * mesh.size[axis]
    return float(np.ptp(mesh.vertices[near, along]) / mesh.size[along])


def _end_fullness(mesh: Mesh, axis: int, along: int) -> Floats:
    """The mean extent of sections near each end, over that of a usual one, which has no fin or deckhouse."""
    shares = np.r_[0.04, 0.08, 0.12, 0.16, np.linspace(0.2, 0.8, 9), 0.84, 0.88, 0.92, 0.96]
    station, segments = cut(mesh.triangles, along, mesh.low[along] + shares * mesh.size[along])
    low, high = extremes(station, segments[:, :, axis], len(shares))
    extents = (high - low).clip(1e-3 * mesh.size[axis])
    fullness: Floats = np.array([extents[:4].mean(), extents[-4:].mean()]) / np.quantile(extents[4:-4], 0.4)
    return fullness


def is_capsized(mesh: Mesh, up: Direction) -> bool:
    """Whether a whole hull, turned so that `up` is z, is clearly upside down. A doubt is an error."""
    if find_bridge(mesh.transformed(CAPSIZE)) and not free_edges(mesh.faces).size:
        raise _ask_up("the craft seems to be upside down.", -up, up)
    if is_rigged(mesh, Y, X):
        # The sails hide the hull from above. It is at the broader end of the mast.
        first, last = view(mesh, Y, X)
        breadths = np.count_nonzero(last - first > 0.012 * mesh.size[X], axis=0)
        if breadths.argmax() < len(breadths) / 2:
            return False
    bottom, top = ((heights - mesh.low[Z]) / mesh.size[Z] for heights in view(mesh, Z, X))
    hit = np.isfinite(bottom)
    padded = np.pad(hit, 1)
    inner = hit & padded[1:-1, :-2] & padded[1:-1, 2:]
    if not inner.any():
        return False
    # A hull is widest towards its top, so seen from above its edge is higher than its middle.
    middle = (bottom + top) / 2
    rise = middle[hit & ~inner].mean() - middle[inner].mean()
    if np.median((top - bottom)[hit]) < 0.04:
        return bool(rise < -0.05 or (rise < 0.01 and middle[hit].mean() > 0.9))
    ridge = np.mean((top > 0.5).any(axis=1)) > 0.6
    if rise < -0.03 and ridge and bottom[hit].std() < 0.7 * top[hit].std():
        raise _ask_up("the hull seems to be upside down.", -up, up)
    return False


def doubt_up(hull: Mesh, height: float, up: Direction, remarks: Remarks) -> None:
    """Warns of a hull that is fuller under water than at its waterline `height`, as one that is upside down is."""
    levels = hull.low[Z] + np.array([0.25, 0.6, 0.99]) * (min(height, hull.high[Z]) - hull.low[Z])
    *lower, at_waterline = (waterplane(hull.triangles, level).area for level in levels)
    if max(lower) > 1.05 * at_waterline > 0:
        remarks.warn(
            "UP_UNCERTAIN",
            f"With {up} up, the hull is fuller under water than at its waterline. Add {named('up', -up)} if it is "
            f"upside down, or {named('up', up)} if not.",
        )
