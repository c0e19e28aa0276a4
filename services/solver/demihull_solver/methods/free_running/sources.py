"""The sources that make a running hull's waves, under each transom model. See docs/theory/free-running.md, "Waves"."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from demihull_solver.methods.free_running.constants import Constants
from demihull_solver.methods.free_running.hull_rows import RowAfloat
from demihull_solver.methods.free_running.stations import Stations
from demihull_solver.methods.free_running.transom import tail_shares
from demihull_solver.methods.problem import TransomModel
from demihull_solver.waves.resistance import PlacedSheet, SourceSheet

# In depths. Waves this long see even an open stern closed; else their drag would have no bound at the critical speed.
_OPEN_WAKE_DEPTHS = 4.0


def placed_sources(
    afloat: Sequence[RowAfloat], model: TransomModel, speed: float, water_depth: float, constants: Constants
) -> list[PlacedSheet]:
    """Of the hulls that are in the water."""
    sheets = {each.row: source_sheet(each, model, speed, water_depth, constants) for each in afloat if each.is_wet}
    return [PlacedSheet(sheet, row.placed.x, y) for row, sheet in sheets.items() for y in row.y]


def source_sheet(
    afloat: RowAfloat, model: TransomModel, speed: float, water_depth: float, constants: Constants
) -> SourceSheet:
    stations, waterline, transom = afloat.row.stations, afloat.waterline, afloat.transom
    strength = 1 / math.sqrt(1 + constants.flatness_loss * stations.flatness)
    x, z, beam = stations.x, stations.z, stations.beam * strength
    blur = constants.wave_blur * afloat.beam
    if not stations.has_transom:
        return SourceSheet(x, z, beam, waterline, stern_closure=1.0, blur=blur)
    if model is TransomModel.OPEN:
        return _open_astern(SourceSheet(x, z, beam, waterline, blur=blur), stations, water_depth)
    if model is TransomModel.SOURCE:
        bottom = max(0.0, float(waterline[0] - z[max(int(np.argmax(beam[0] > 0)) - 1, 0)]))
        return SourceSheet(x, z, beam, waterline, stern_source=(transom.area * strength, bottom), blur=blur)
    if model is TransomModel.HOLLOW:
        # Only the hollow closes and makes waves. The dead water behind the wet part trails on as a wake.
        closing = transom.lost_share(speed, constants)
        shares = 1 - closing * (1 - tail_shares(stations, transom.hollow_length(speed, constants))[::-1])
    else:
        shares = tail_shares(stations, transom.appendage_length)[::-1]
    sheet = SourceSheet(
        np.concatenate([x[0] - (x[1] - x[0]) * np.arange(len(shares), 0, -1), x]),
        z,
        np.vstack([shares[:, None] * beam[0], beam]),
        np.concatenate([np.full(len(shares), waterline[0]), waterline]),
        blur=np.concatenate([shares * blur[0], blur]),
    )
    return _open_astern(sheet, stations, water_depth)


def _open_astern(sheet: SourceSheet, stations: Stations, water_depth: float) -> SourceSheet:
    if water_depth == math.inf:
        return sheet
    spread = math.hypot(stations.hull.length, _OPEN_WAKE_DEPTHS * water_depth)
    # About the transom, since the end of a tail moves in steps.
    return replace(sheet, stern_closure=1.0, closure_spread=spread, closure_ahead=float(stations.x[0] - sheet.x[0]))
