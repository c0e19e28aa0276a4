"""Reads a hull's tables, [station, height], at any heights."""

from demihull.arrays import Floats
from demihull_solver.kernel.compiling import inlined, kernel

BEAM, AREA, MOMENT = range(3)


@inlined
def _find(z: Floats, height: float, guess: int) -> tuple[int, float, float]:
    """The nearest layer, and how far up it the height lies, in metres and as a share."""
    lower = guess
    while lower > 0 and height < z[lower]:
        lower -= 1
    while lower < len(z) - 2 and height >= z[lower + 1]:
        lower += 1
    step = z[lower + 1] - z[lower]
    rise = min(max(height - z[lower], 0.0), step)
    return lower, rise, rise / step


@kernel
def read(z: Floats, table: Floats, heights: Floats, out: Floats) -> None:
    """At each station's height, or at the nearest end beyond it."""
    lower = len(z) - 2
    for station in range(len(heights)):
        lower, _, share = _find(z, heights[station], lower)
        out[station] = table[station, lower] * (1 - share) + table[station, lower + 1] * share


@kernel
def cut(z: Floats, table: Floats, waterline: Floats, depths: Floats, out: Floats) -> None:
    """Fills out[quantity, depth, station], at these depths under the waterline. Past the top the sides are vertical.

    `table[station, height]` holds the three quantities.
    """
    lower = len(z) - 2
    for level in range(len(depths)):
        for station in range(len(waterline)):
            height = waterline[station] - depths[level]
            lower, rise, share = _find(z, height, lower)
            past_top = max(height - z[-1], 0.0)
            foot, foot_area = table[station, lower, BEAM], table[station, lower, AREA]
            beam = foot + (table[station, lower + 1, BEAM] - foot) * share
            area = foot_area + rise * (foot + beam) / 2
            moment = table[station, lower, MOMENT] + rise * (foot_area + rise * (2 * foot + beam) * (1 / 6))
            # A flat keel has breadth on the lowest waterline, and none under it.
            out[BEAM, level, station] = beam if height > z[0] else 0.0
            out[AREA, level, station] = area + past_top * beam
            out[MOMENT, level, station] = moment + past_top * (area + past_top * beam / 2)
