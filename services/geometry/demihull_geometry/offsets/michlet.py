"""Reads a Michlet case, in.mlt: hulls, their places, speeds and water. See docs/reference/hulls.md, "Michlet"."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from demihull.hydro.constants import GRAVITY
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.tables.decoding import decode
from demihull_geometry.mesh.surface import RawSurface
from demihull_geometry.offsets.michlet_hull import Entry, Form, middle_of_waterline, read_entry, surface_of
from demihull_geometry.offsets.michlet_lines import Lines

DEEP_WATER = 10_000.0
"""The greatest depth [m] that Michlet takes, which its users give for deep water."""
_SIGNATURE = re.compile(rb"#\s*Input File Type.*#\s*Number of Hulls", re.IGNORECASE | re.DOTALL)
_LARGEST_TABLE = 401


@dataclass(frozen=True, eq=False)
class MichletHull:
    """`x` and `y` [m] place the middle of its waterline: forward of the first hull's, and to port of the craft's."""

    surface: RawSurface
    x: float
    y: float


@dataclass(frozen=True, eq=False)
class MichletCase:
    """In SI units. Hulls that are alike share one surface."""

    hulls: tuple[MichletHull, ...]
    speeds: tuple[float, ...]
    density: float
    viscosity: float
    depth: float | None


def is_michlet(data: bytes, file_name: str) -> bool:
    name = file_name.lower().removesuffix(".gz")
    return name.endswith(".mlt") or bool(_SIGNATURE.search(data[:8000].replace(b"\0", b"")))


def read_michlet(data: bytes, file_name: str, companions: Mapping[str, bytes]) -> MichletCase:
    """`companions` are the files beside it by name, among which a hull's useroffN.csv is looked for."""
    lines = Lines(decode(data, file_name), file_name)
    if len(lines.peek()) > 1:
        raise InvalidInputError(
            f"{file_name}: this does not start as a Michlet case does. Give the in.mlt that Michlet reads.",
            reason="BAD_MICHLET",
        )
    lines.seek("number of (hulls|vessels)", 5)
    hull_count = lines.count("the number of hulls", 1, 16)
    lines.seek("grav", 0)
    gravity = lines.number("gravity", 9, 11)
    lines.seek("water density", 0)
    density = lines.number("the water's density", 500, 2000)
    lines.seek("water kin", 0)
    viscosity = lines.number("the water's viscosity in mm²/s", 0.1, 100) / 1e6
    lines.seek("(water|sea) depth", 1)
    depth = lines.number("the water's depth", 1e-3, 1e9)
    speeds = _speeds(lines)
    unused = _other_methods(lines)
    if abs(gravity / GRAVITY - 1) > 1e-3:
        unused.append(f"gravity of {gravity:g} m/s²")
    lines.seek("number of (offset )?stations", 1)
    stations = lines.count("the number of stations", 3, _LARGEST_TABLE)
    waterlines = lines.count("the number of waterlines", 2, _LARGEST_TABLE)
    lines.seek("offsets", 21)
    entries = [read_entry(lines, n, (stations, waterlines), companions) for n in range(1, hull_count + 1)]
    unused += sorted({attitude for entry in entries for attitude in entry.attitudes})
    hulls = _placed(entries, _warnings(unused), file_name)
    return MichletCase(hulls, speeds, density, viscosity, depth if depth < DEEP_WATER else None)


def _speeds(lines: Lines) -> tuple[float, ...]:
    lines.seek("min(imum|.)? speed", 4)
    lowest = lines.number("the least speed", 1e-3, 1e3)
    highest = lines.number("the greatest speed", lowest, 1e3)
    count = lines.count("the number of speeds", 1, 20_000)
    return tuple(dict.fromkeys(np.linspace(lowest, highest, count).round(12).tolist()))


def _other_methods(lines: Lines) -> list[str]:
    """The case's choices of method that differ from a plain prediction's."""
    lines.seek("skin friction", 2)
    friction = lines.count("the friction method", 0, 100)
    # Older files, FreeShip's among them, have no line for the form factors' method, so the rest comes a line early.
    has_method = len(lines.peek(6)) < 2
    lines.seek("viscous drag form", int(has_method))
    factors = [lines.number(f"the {drag} form factor", 0, 100) for drag in ("viscous", "wave")]
    return ["friction line"] * (friction != 1) + ["form factors"] * (factors != [1, 1])


def _warnings(unused: Sequence[str]) -> tuple[Notice, ...]:
    if not unused:
        return ()
    message = (
        f"These settings of the Michlet case are not applied: {', '.join(unused)}. Only its hulls, their places, the "
        "speeds and the water are read. Give the rest as options."
    )
    return (Notice("MICHLET_SETTINGS_IGNORED", message),)


def _placed(entries: Sequence[Entry], warnings: tuple[Notice, ...], file_name: str) -> tuple[MichletHull, ...]:
    # FreeShip gives a catamaran's separation under the first hull, and nothing under the second.
    if entries[-1].starboard is None and not entries[0].starboard:
        raise InvalidInputError(
            f"{file_name}: hull 2 has no lateral separation. Add the distance between the centrelines, in metres, "
            "after its longitudinal separation.",
            reason="BAD_MICHLET",
        )
    surfaces: dict[Form, RawSurface] = {}
    for entry in entries:
        if entry.form not in surfaces:
            surface = surface_of(entry)
            surfaces[entry.form] = replace(surface, warnings=(*warnings, *surface.warnings))
    x = [middle_of_waterline(surfaces[entry.form]) - entry.astern for entry in entries]
    starboard = [entry.starboard or 0.0 for entry in entries]
    middle = (min(starboard) + max(starboard)) / 2
    return tuple(
        MichletHull(surfaces[entry.form], forward - x[0], middle - across)
        for entry, forward, across in zip(entries, x, starboard, strict=True)
    )
