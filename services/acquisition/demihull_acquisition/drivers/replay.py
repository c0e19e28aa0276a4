"""Plays a recorded file as if it were a device."""

import math
import threading
from pathlib import Path

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull_acquisition.drivers.interface import READ_S, Block, Cause, Driver, Loss, Setup, Tow
from demihull_acquisition.drivers.replay_files import read_columns
from demihull_acquisition.rig.parts import Device, Rig
from demihull_acquisition.rig.section import BadKeyError, Section, Text

# A longer step is a gap, in a file whose times are even and in one whose times wander.
_GAP_STEPS, _UNEVEN_GAP_STEPS = 1.5, 5.0


class Replay(Driver):
    class Options(Section):
        file: str
        time: Text = ""
        loop: bool = False

    class Input(Section):
        input: Text

    simulated = True
    nan_means = Loss(Cause.GARBLED, "the file has no values here")

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._turn = threading.Lock()

    @classmethod
    def check(cls, rig: Rig, device: Device) -> None:
        try:
            _samples(rig, device)
        except InvalidInputError as error:
            raise BadKeyError(f"devices.{device.name}.file", error.template) from None

    def open(self) -> None:
        self._times, self._values = _samples(self.setup.rig, self.setup.device)
        self._at_rest = max(1, int(np.searchsorted(self._times, self.setup.rig.file.run.zero_s)))
        self._departure = math.inf
        self._play(len(self._times), self.clock.now())

    def prepare(self, tow: Tow) -> None:
        """The file's first rows give the zeros, and are repeated until the run is armed."""
        with self._turn:
            self._play(self._at_rest, self.clock.now())

    def armed(self, moment: float) -> None:
        self._departure = moment

    def read(self) -> Block | None:
        self.clock.nap(READ_S)
        with self._turn:
            now = self.clock.now()
            block = self._take(min(now, departure := self._departure))
            if now >= departure:
                self._departure = math.inf
                self._play(len(self._times), departure, once=not self.options.loop)
            elif block and block.last:
                self._play(self._at_rest, float(block.times[-1]) + 1 / self.rate)
            return block

    def close(self) -> None:
        pass

    def _play(self, rows: int, origin: float, *, once: bool = False) -> None:
        self._rows, self._origin, self._once, self._played = rows, origin, once, 0

    def _take(self, until: float) -> Block | None:
        rows, period = self._rows, self._times[self._rows - 1] + 1 / self.rate
        laps, rest = divmod(until - self._origin, period)
        due = int(laps) * rows + int(np.searchsorted(self._times[:rows], rest))
        if (due := min(due, rows) if self._once else due) <= self._played:
            return None
        lap, row = np.divmod(np.arange(self._played, due), rows)
        self._played = due
        return Block(self._origin + lap * period + self._times[row], self._values[row], self._once and due == rows)


def _samples(rig: Rig, device: Device) -> tuple[Floats, Floats]:
    """Times from 0, and the channels' values. A hole in the times gets a row of NaN, and so is a gap."""
    path = rig.path.parent / Path(device.options.file).expanduser()
    times, values = read_columns(path, [channel.input.input for channel in device.channels], device.options.time)
    if times is None:
        times = np.arange(len(values)) / device.rate
    # Rows with none of these channels belong to another device of the same table.
    ours, whole = np.isfinite(values).any(axis=1), np.asarray(np.isfinite(values).all(axis=1))
    # The first row may give the zeros and the last ends the run, so they must be whole ones.
    ours &= np.logical_or.accumulate(whole) & np.logical_or.accumulate(whole[::-1])[::-1]
    times, values = times[ours], values[ours]
    if len(times) < 2 or not np.all((steps := np.diff(times)) > 0):
        raise InvalidInputError(f"{path}: it needs two rows or more, with times in seconds that rise. Mend it.")
    if not 0.9 < (ratio := float(np.median(steps)) * device.rate) < 1.1:
        raise BadKeyError(f"devices.{device.name}.rate_hz", f"the file's rate is {device.rate / ratio:.4g}. Give that.")
    is_even = np.mean(np.abs(steps * device.rate / ratio - 1) < 0.1) > 0.9
    holes = np.flatnonzero(steps > (_GAP_STEPS if is_even else _UNEVEN_GAP_STEPS) / device.rate) + 1
    times = np.insert(times, holes, times[holes - 1] + 1 / device.rate)
    return times - times[0], np.insert(values, holes, np.nan, axis=0)
