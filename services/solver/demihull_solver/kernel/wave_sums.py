"""The inner loops of the wash."""

import numpy as np

from demihull.arrays import Floats
from demihull_solver.kernel.compiling import kernel
from demihull_solver.kernel.elementary import cos_sin, decay
from demihull_solver.kernel.lanes import WIDTH, if_less, load, sqrt, store

# Good to one part in a million of the amplitudes. It must be odd, and fit in the lanes.
SPREAD = 7
SHARPNESS = 2.3 * SPREAD

_CELLS = np.arange(WIDTH, dtype=np.float64) - SPREAD // 2


@kernel
def cosines_and_sines(angles: Floats, cosines: Floats, sines: Floats) -> None:
    """Of WIDTH angles or more."""
    for block in range(0, len(angles), WIDTH):
        start = min(block, len(angles) - WIDTH)
        cosine, sine = cos_sin(load(angles, start))
        store(cosines, start, cosine)
        store(sines, start, sine)


@kernel
def spread(places: Floats, values: Floats, grid: Floats) -> None:
    """Adds values[wave, row] to grid[row] about each place + SPREAD // 2, times the exponential of a semicircle."""
    rows, pitch = grid.shape
    cells = load(_CELLS, 0)
    for wave in range(len(places)):
        nearest = np.rint(places[wave])
        # No place that is not a number may point outside the grid.
        start = int(nearest) if 0 <= nearest <= pitch - WIDTH else 0
        along = (cells + (nearest - places[wave])) * (2 / SPREAD)
        squared = 1.0 - along * along
        weights = decay(SHARPNESS * (1.0 - sqrt(if_less(squared, 0.0, 0.0, squared))))[0]
        weights = if_less(cells, SPREAD / 2, weights, 0.0)
        for row in range(rows):
            at = row * pitch + start
            store(grid, at, load(grid, at) + weights * values[wave, row])
