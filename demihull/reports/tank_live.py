"""A rig's live channels as text."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from demihull.client import LiveSamples
from demihull.notices import warn
from demihull.reports.text import aligned, printable
from demihull.tables import csv_text
from demihull.v1.acquisition_pb2 import LiveUpdate, Rig
from demihull.wording import named

_FRAMES = 30
_STALE_S = 2.0
_BARS, _PLAIN_BARS = "▁▂▃▄▅▆▇█", "_.-~^"


class Board:
    """Each channel's mean over the latest frame, and over the frames before it."""

    def __init__(self, channels: Collection[str], *, in_ascii: bool = False) -> None:
        self._bars = _PLAIN_BARS if in_ascii else _BARS
        self._wanted, self._rig, self._skipped = channels, Rig(), 0
        self._fresh: defaultdict[str, list[np.ndarray]] = defaultdict(list)
        self._means: defaultdict[str, deque[float]] = defaultdict(lambda: deque(maxlen=_FRAMES))
        self._scatter: dict[str, float] = {}
        self._heard: dict[str, float] = {}

    def frames(self, updates: Iterable[LiveUpdate], step_s: float) -> Iterator[str]:
        due = time.monotonic() + step_s
        for update in updates:
            self._take(update)
            if time.monotonic() >= due:
                due = time.monotonic() + step_s
                yield "\n".join(self._frame())
        yield "\n".join(self._frame())

    def _take(self, update: LiveUpdate) -> None:
        self._skipped += update.skipped_samples
        if update.HasField("rig"):
            self._rig = update.rig
        for live in map(LiveSamples.of, update.blocks):
            self._heard[live.device] = time.monotonic()
            for channel, values in zip(live.channels, live.values.T, strict=True):
                self._fresh[channel].append(values)

    def _frame(self) -> list[str]:
        for channel, parts in self._fresh.items():
            values = np.concatenate(parts)
            self._means[channel].append(float(values.mean()))
            self._scatter[channel] = float(values.std())
        self._fresh.clear()
        rig, rows = self._rig, [["Channel", "Mean", "Scatter", "Unit", "Trend"]]
        silence = {device.name: _STALE_S + 2 / device.rate_hz for device in rig.devices}
        for each in (channel for channel in rig.channels if not self._wanted or channel.name in self._wanted):
            means = self._means[each.name]
            if means and time.monotonic() < self._heard[each.device] + silence[each.device]:
                figures = f"{means[-1]:z.4f}", f"{self._scatter[each.name]:.4f}"
                rows.append([each.name, *figures, each.unit, _trend(means, self._bars)])
            else:
                rows.append([each.name, "no signal", "", each.unit, ""])
        return [
            f"{rig.name}{' (SIMULATED)' * rig.simulated}: {f'{rig.run} is under way' if rig.run else 'no run'}",
            *aligned(rows, left=(0, 3, 4)),
            *(printable(f"The device {each.name} is faulty: {each.fault}.") for each in rig.devices if each.fault),
            *([f"This display has skipped {self._skipped:,} samples. A run has them."] if self._skipped else []),
        ]


def live_csv(updates: Iterable[LiveUpdate], rig: Rig, channels: Collection[str]) -> Iterator[str]:
    """Its text as it comes. There is a row for each sample of a device, with the other devices' cells empty."""
    shown = [each for each in rig.channels if not channels or each.name in channels]
    yield "# simulated: true\n" * rig.simulated
    yield csv_text(["time [s]", *(f"{each.name} [{each.unit}]" for each in shown)], [])
    for update in updates:
        if skipped := update.skipped_samples:
            warn("SKIPPED", f"{skipped:,} samples were skipped. Give a lower {named('rate')}, or record a run.")
        for live in map(LiveSamples.of, update.blocks):
            lines = []
            for moment, row in zip(live.time_s.tolist(), live.values.tolist(), strict=True):
                cells = dict(zip(live.channels, map(repr, row), strict=True))
                lines.append(",".join([str(round(moment, 9)), *(cells.get(each.name, "") for each in shown)]) + "\n")
            yield "".join(lines)


def _trend(means: Sequence[float], bars: str) -> str:
    least, span = min(means), max(means) - min(means)
    if not 0 < span < math.inf:
        return bars[0] * len(means)
    return "".join(bars[round((mean - least) / span * (len(bars) - 1))] for mean in means)
