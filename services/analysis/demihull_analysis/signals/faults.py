"""Flags clipping, spikes, gaps and mains hum."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from demihull.wording import named
from demihull_analysis.findings import Findings, Span
from demihull_analysis.signals.signal import FEWEST_SAMPLES, Signal

_SPIKE_DEVIATIONS = 7.0
_MOST_CLIPPED = 0.5
_MOST_MISSING = 0.5
_HUM_OVER_NEIGHBOURS = 8.0
_HUM_SHARE_OF_RANGE = 5e-4


def screened(signal: Signal, window: Span, findings: Findings, unit: str = "s") -> Signal:
    """The samples in the window, less any spikes. Each fault gets a warning, or a refusal if it leaves no sense."""
    part = signal.within(window)
    if len(part.time) < FEWEST_SAMPLES or not part.duration:
        raise findings.refusal(
            "RECORD_TOO_SHORT",
            f"the window from {window[0]:g} to {window[1]:g} {unit} is too short: it has {len(part.time)} samples of "
            f"the {signal.title}, which runs from {signal.time[0]:g} to {signal.time[-1]:g} {unit}. Give a longer one.",
        )
    _check_gaps(part, window, findings, unit)
    clean = without_spikes(part)
    if count := len(part.time) - len(clean.time):
        findings.warn("SPIKES", f"The {signal.title} has spikes, which were left out: {count} of its samples.")
    _check_clipping(clean, signal, findings)
    # Hum leaves a mean speed as it is, and a speed feeds every analysis of its record.
    if unit == "s" and signal.title != "speed":
        _check_hum(clean, float(np.ptp(signal.values)), findings)
    return clean


def without_spikes(signal: Signal) -> Signal:
    """Drops the samples that lie far from the median of their neighbours, as measured by how far the others do."""
    values = signal.values
    astray = np.abs(values - median_filter(values, 7, mode="mirror"))
    steps = np.abs(np.diff(values))
    # In a clean wave only the crests leave the median, so the steps between samples set a floor.
    scale = max(float(np.quantile(astray, 0.95)) / 2, float(np.quantile(steps, 0.95)) / 3, _resolution(signal) / 3)
    # At an end the median is of one side only, and lags a steep wave by two steps.
    astray[[0, -1]] /= 2
    kept = astray <= _SPIKE_DEVIATIONS * scale + 1e-3 * np.quantile(np.abs(values), 0.9)
    return replace(signal, time=signal.time[kept], values=values[kept])


def without_bursts(signal: Signal, window: Span, findings: Findings) -> Signal:
    """Drops what lies wildly far from a level that is steady in the window, such as a logger's −9999 for no reading."""
    if len((part := signal.within(window)).time) < FEWEST_SAMPLES:
        return signal
    low, middle, high = np.quantile(part.values, [0.1, 0.5, 0.9])
    wild = np.abs(signal.values - middle) > 20 * (high - low or np.inf) + 5 * abs(middle)
    wild &= (signal.time >= window[0]) & (signal.time <= window[1])
    if wild.any():
        findings.warn("SPIKES", f"The {signal.title} has wild values, which were left out: {wild.sum()} samples.")
    return replace(signal, time=signal.time[~wild], values=signal.values[~wild])


def _resolution(signal: Signal) -> float:
    """The converter's step, as far as it shows."""
    levels = np.unique(signal.values.astype(np.float32))
    return float(np.diff(levels).min()) if len(levels) > 2 else 1e-2 * float(np.abs(levels).min())


def _check_gaps(part: Signal, window: Span, findings: Findings, unit: str) -> None:
    steps = np.diff(np.r_[window[0], part.time, window[1]])
    missing = float(steps[steps > max(10 * part.step, 0.01 * part.duration)].sum())
    if missing > _MOST_MISSING * (window[1] - window[0]):
        problem = f"the {part.title} has no samples for {missing:.3g} {unit}, which is most of the window."
        raise findings.refusal("GAPS", f"{problem} Give another {named('window')}.")
    if missing:
        findings.warn("GAPS", f"The {part.title} has no samples for {missing:.3g} {unit} of the window.")


def clipped_share(part: Signal, whole: Signal) -> float:
    """Of the samples in `part`. A limit of the range shows as a heap of them at one extreme of the `whole` record."""
    # A drive holds the speed at its very limit on purpose.
    if part.title == "speed":
        return 0.0
    levels, counts = np.unique(part.values, return_counts=True)
    if len(levels) == 1:
        # A made-up record may be exactly constant. A real one that is noisy at rest is not.
        outside = whole.values[whole.values != levels[0]]
        is_noisy = len(outside) > 20 and np.mean(np.diff(np.sign(np.diff(outside))) != 0) > 0.3
        clipped = len(part.time) if is_noisy and levels[0] in (whole.values.min(), whole.values.max()) else 0
    else:
        extremes = [(0, 1, whole.values.min()), (-1, -2, whole.values.max())]
        clipped = sum(
            int(counts[end])
            for end, beside, limit in extremes
            if levels[end] == limit and len(levels) > 8 and counts[end] >= max(5, 4 * counts[beside])
        )
    return clipped / len(part.time)


def _check_clipping(part: Signal, whole: Signal, findings: Findings) -> None:
    if (share := clipped_share(part, whole)) > _MOST_CLIPPED:
        problem = f"the {part.title} is clipped: {share:.0%} of the window is at the limit of its range."
        raise findings.refusal("CLIPPED", f"{problem} Repeat the run with less gain.")
    if share > 0.002:
        findings.warn("CLIPPING", f"The {part.title} is clipped in {share:.1%} of the window, which biases it.")


def _check_hum(part: Signal, full_range: float, findings: Findings) -> None:
    count = round(part.duration / part.step) + 1
    if not 64 <= count <= 2 * len(part.time):
        return
    time = np.linspace(*part.span, count)
    taper, rate = np.hanning(count), (count - 1) / part.duration
    values = np.interp(time, part.time, part.values - part.values.mean())
    amplitude = 2 * np.abs(np.fft.rfft(values * taper)) / taper.sum()
    frequency = np.fft.rfftfreq(count, 1 / rate)
    for mains in (50, 60):
        seen_at = abs(mains - rate * round(mains / rate))
        apart = np.abs(frequency - seen_at)
        # At a low alias it cannot be told from the model's own motion.
        if seen_at < 8 or not (close := apart <= max(0.3, 1 / part.duration)).any():
            continue
        peak, beside = amplitude[close].max(), np.median(amplitude[apart <= max(4, 10 / part.duration)])
        if peak > max(_HUM_OVER_NEIGHBOURS * beside, _HUM_SHARE_OF_RANGE * full_range):
            alias = f", seen at {seen_at:.0f} Hz" if mains > rate / 2 + 1 else ""
            size = f"{100 * peak / full_range:.2g} % of the record's range"
            findings.warn("MAINS_HUM", f"The {part.title} has {mains} Hz mains hum{alias}. Its amplitude is {size}.")
