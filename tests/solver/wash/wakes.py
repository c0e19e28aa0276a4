import math

import numpy as np

from demihull_solver.wash.wake import Wake
from demihull_solver.waves.resistance import PlacedSheet, SourceSheet, Waterway
from tests.closed_forms import FULLER_FORWARD, TRANSOM, WIGLEY

ALONE = [(WIGLEY, 0.0, 0.0)]
CATAMARAN = [(WIGLEY, 0.0, 0.27), (WIGLEY, 0.0, -0.27)]
LOPSIDED = [(FULLER_FORWARD, 0.2, 0.4), (TRANSOM, -0.1, -0.3)]


def wake_of(hulls, froude, depth=math.inf, width=math.inf):
    """Of hulls given as (form, x, y). The Froude number is on Wigley's length."""
    sheets = {form: SourceSheet(*form.table(), np.zeros(81)) for form, _, _ in hulls}
    placed = [PlacedSheet(sheets[form], x, y) for form, x, y in hulls]
    return Wake(placed, float(WIGLEY.speeds(froude)), Waterway(depth, width), WIGLEY.length)


def rms(values):
    return math.sqrt(np.mean(np.square(values)))
