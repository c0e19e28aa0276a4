"""Turns a record of wave probes into cuts that lie wholly in the steady waves astern of the model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demihull.wording import named
from demihull_analysis.findings import Plot, Span
from demihull_analysis.records.columns import Columns
from demihull_analysis.signals.faults import screened
from demihull_analysis.signals.signal import Signal
from demihull_analysis.towing import Overrides, carriage_speed, find_tow, stated_speed
from demihull_analysis.waves.mode_fit import Cut
from demihull_analysis.waves.probe_records import ProbeRecords, disturbed_span, positions, read_probes

_KELVIN_COTANGENT = math.sqrt(8)
_DEAD = 0.15


@dataclass(frozen=True, eq=False)
class CutRecord:
    probes: ProbeRecords
    speed: float
    cuts: list[Cut]
    windows: list[Span]
    offsets: list[float]
    """[m] along the tank."""

    def plots(self, fitted: Sequence[Signal]) -> list[Plot]:
        """Each probe's record, with its window and the fit."""
        plots = []
        for signal, window, offset, fit in zip(self.probes.signals, self.windows, self.offsets, fitted, strict=True):
            line = ((offset - fit.time[::-1]) / self.speed, fit.values[::-1])
            line = line if self.probes.against_time else (fit.time, fit.values)
            plots.append(Plot(signal.title, "m", signal.time, signal.values, window, None, line, self.probes.unit))
        return plots


def read_cuts(columns: Columns, overrides: Overrides, ys: Sequence[float], xs: Sequence[float]) -> CutRecord:
    findings, probes = columns.findings, read_probes(columns)
    if (across := positions(columns, probes, ys, "y")) is None:
        cure = f"Give {named('probe_y_m', 'Y1,Y2,…')} in metres from the centreline."
        raise findings.refusal("MISSING_PROBES", f"the file does not say where the probes stood. {cure}", "probe_y_m")
    if xs and not probes.against_time:
        problem = f"the record is against x already. Leave out {named('probe_x_m')}."
        raise findings.refusal("FIELD_INVALID", problem, "probe_x_m")
    offsets = (probes.against_time and positions(columns, probes, xs, "x")) or [0.0] * len(across)
    offsets = [offset - offsets[0] for offset in offsets]
    speed, steady = wave_speed(columns, probes, overrides)
    # A probe farther along the tank sees the same waves later.
    delays = [offset / speed for offset in offsets]
    if (window := overrides.window) is None:
        aligned = [
            Signal("", each.time - delay, each.values) for each, delay in zip(probes.signals, delays, strict=True)
        ]
        window = disturbed_span(aligned)
        if steady and window[0] > probes.span[0]:
            passage = window[0] - _KELVIN_COTANGENT * min(map(abs, across)) / speed
            window = (window[0], min(window[1], _end_of_steady_waves(passage, steady, probes.span)))
        if window != probes.span:
            findings.note(
                "WINDOW", f"The steady waves are taken to run from {window[0]:.4g} to {window[1]:.4g} {probes.unit}."
            )
    windows = [(window[0] + delay, window[1] + delay) for delay in delays]
    cuts = []
    for signal, y, offset, own in zip(probes.signals, across, offsets, windows, strict=True):
        part = screened(signal, own, findings, probes.unit)
        if probes.against_time:
            part = Signal(part.title, offset - speed * part.time[::-1], part.values[::-1])
        cuts.append(Cut(y, part))
    sizes = [float(np.std(cut.signal.values)) for cut in cuts]
    if min(sizes) < _DEAD * np.median(sizes):
        problem = f"the {cuts[np.argmin(sizes)].signal.title} shows hardly any of the waves that the others do."
        cure = f"Check its unit, or name the others with {named('column', 'wave=A,B')}."
        raise findings.refusal("PROBE_DEAD", f"{problem} {cure}")
    return CutRecord(probes, speed, cuts, windows, offsets)


def wave_speed(columns: Columns, probes: ProbeRecords, overrides: Overrides) -> tuple[float, Span | None]:
    """The speed [m/s] and, if the record has the carriage's own, when it was steady."""
    if probes.against_time and carriage_speed(columns) is not None:
        tow = find_tow(columns, None, Overrides(overrides.speed, zeroed=True))
        return tow.speed.value, tow.window
    if overrides.speed is None and columns.has("speed"):
        return stated_speed(columns, abs(float(np.nanmedian(columns.values("speed"))))), None
    return stated_speed(columns, overrides.speed), None


def _end_of_steady_waves(passage: float, steady: Span, record: Span) -> float:
    """When the waves of the start or of the stop reach the probes, at half the model's speed (Insel, 6.4.3)."""
    margin = 0.02 * (record[1] - record[0])
    from_start = 2 * passage - steady[0] if steady[0] > record[0] + margin else math.inf
    from_stop = steady[1] + 2 * (steady[1] - passage) if steady[1] < record[1] - margin else math.inf
    return min(from_start, from_stop)
