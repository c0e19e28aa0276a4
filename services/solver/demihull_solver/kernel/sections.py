"""Cuts a hull's stations at any heights. `table[station, height]` holds the beam, the area below and its moment."""

from demihull.arrays import Floats
from demihull_solver.kernel.compiling import kernel

BEAM, AREA, MOMENT = range(3)


@kernel
def cut(z: Floats, table: Floats, waterline: Floats, depths: Floats, out: Floats) -> None:
    """Fills out[quantity, depth, station], at these depths under the waterline. Past the top the sides are vertical."""
    lower = 0
    for level in range(len(depths)):
        for station in range(len(waterline)):
            height = waterline[station] - depths[level]
            while lower > 0 and height < z[lower]:
                lower -= 1
            while lower < len(z) - 2 and height >= z[lower + 1]:
                lower += 1
            step = z[lower + 1] - z[lower]
            rise, past_top = min(max(height - z[lower], 0.0), step), max(height - z[-1], 0.0)
            foot, foot_area = table[station, lower, BEAM], table[station, lower, AREA]
            beam = foot + (table[station, lower + 1, BEAM] - foot) * (rise / step)
            area = foot_area + rise * (foot + beam) / 2
            moment = table[station, lower, MOMENT] + rise * (foot_area + rise * (2 * foot + beam) * (1 / 6))
            # A flat keel has breadth on the lowest waterline, and none under it.
            out[BEAM, level, station] = beam if height > z[0] else 0.0
            out[AREA, level, station] = area + past_top * beam
            out[MOMENT, level, station] = moment + past_top * (area + past_top * beam / 2)
