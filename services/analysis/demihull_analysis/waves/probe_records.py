"""Finds the wave probes of a record, and when the waves reach them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.wording import named
from demihull_analysis.findings import Span
from demihull_analysis.records.columns import Columns
from demihull_analysis.records.recording import Channel, number_in
from demihull_analysis.signals.faults import without_spikes
from demihull_analysis.signals.signal import Signal, white_noise

_OTHER_ROLES = ("time", "position", "speed", "resistance", "side_force", "sinkage", "trim", "temperature")
_COUNTERS = {"", "index", "sample", "row", "unnamed_0"}
# No tank has waves like these, so a larger number that names no unit is not in metres.
_HIGHEST_RMS_M = 0.2
_STILL_SHARE = 0.06


@dataclass(frozen=True, eq=False)
class ProbeRecords:
    channels: list[Channel]
    signals: list[Signal]
    """Elevation [m], against time or x."""
    against_time: bool

    @property
    def unit(self) -> str:
        return "s" if self.against_time else "m"

    @property
    def span(self) -> Span:
        return min(each.span[0] for each in self.signals), max(each.span[1] for each in self.signals)


def read_probes(columns: Columns) -> ProbeRecords:
    """The columns named as probes or, if none is, all that have no other role."""
    findings = columns.findings
    channels = columns.candidates("wave") or [
        each for each in columns.unclaimed(*_OTHER_ROLES) if not each.heading or "_".join(each.words) not in _COUNTERS
    ]
    if not channels:
        columns.channels("wave")
    has_x = columns.is_chosen("position") or any(each.words == ("x",) for each in columns.candidates("position"))
    against_time = columns.has_times and (columns.is_chosen("time") or not has_x)
    if not against_time and not columns.has("position"):
        raise findings.refusal(
            "MISSING_COLUMN",
            f"no column is known to be x or the time (there are {columns.listed(columns.recording.channels)}). Name "
            f"it x_m or time_s, or give {named('column', 'position=NAME')} or {named('column', 'time=NAME')}.",
        )
    x = None if against_time else columns.values("position")
    signals = []
    for channel in channels:
        title = f"probe {columns.listed([channel])}"
        signal = columns.against(columns.times_of(channel) if x is None else x, columns.in_si(channel, "wave"), title)
        if (size := float(np.std(signal.values))) > _HIGHEST_RMS_M and not (channel.unit or columns.has_unit("wave")):
            problem = f"the {title} names no unit, and in metres its waves would be {size:.3g} m rms."
            cure = f"Give {named('unit', 'wave=mm')}, or whichever unit it is."
            raise findings.refusal("UNIT_DOUBTFUL", f"{problem} {cure}")
        if not np.ptp(signal.values):
            problem = f"the {title} never moves. Leave it out by naming the others with {named('column', 'wave=A,B')}."
            raise findings.refusal("PROBE_DEAD", problem)
        signals.append(signal)
    return ProbeRecords(channels, signals, against_time)


def positions(columns: Columns, probes: ProbeRecords, given: Sequence[float], axis: str) -> list[float] | None:
    """[m] along "x" or "y": as they are given, or else as the file has them."""
    if given and len(given) != len(probes.channels):
        raise columns.findings.refusal(
            "PROBE_COUNT",
            f"{len(given)} positions are given for {len(probes.channels)} probes ({columns.listed(probes.channels)}). "
            f"Give one for each, or pick the probes with {named('column', 'wave=A,B')}.",
            f"probe_{axis}_m",
        )
    stated = [number_in(channel.attributes, f"{axis}_m") for channel in probes.channels]
    return list(given) or (None if None in stated else [each for each in stated if each is not None])


def disturbed_span(signals: Sequence[Signal]) -> Span:
    """From the first wave at any probe to the last, if the water is still for a while before or after."""
    starts, ends = zip(*map(_disturbed, signals), strict=True)
    return min(starts), max(ends)


def _disturbed(signal: Signal) -> Span:
    thin = without_spikes(signal).thinned(2000)
    time, values = thin.time, thin.values
    band = max(_STILL_SHARE * np.ptp(values) / 2, 5 * white_noise(values))
    least = max(len(time) // 25, 5)

    def still_count(ordered: Floats) -> int:
        count = int(np.argmax(np.abs(ordered - np.median(ordered[:least])) > band))
        return count if count >= least else 0

    first, last = still_count(values), still_count(values[::-1])
    return float(time[first]) if first else signal.span[0], float(time[-1 - last]) if last else signal.span[1]
