"""A driver as another package would write it. Its "count" input numbers the samples, so any that is missing shows."""

import math
from contextlib import contextmanager
from typing import ClassVar

import numpy as np

from demihull_acquisition.drivers import Block, DeviceError, Driver, Section


class Bench(Driver):
    class Input(Section):
        input: str

    raw_unit = "V"
    signals: ClassVar = {}
    """By input: a number, or a function of the rig's time."""
    unplugged: ClassVar = set()
    opened: ClassVar = {}

    def open(self):
        self._check_cable()
        self.opened[self.setup.device.name] = self
        self.taken = math.ceil(self.clock.now() * self.rate)

    def read(self):
        """Blocks have one size, however late they are read."""
        counts = self.taken + np.arange(math.ceil(self.rate / 100), dtype=float)
        self._check_cable()
        if counts[-1] > self.clock.now() * self.rate:
            self.clock.nap(0.005)
            return None
        self.taken += len(counts)
        times = counts / self.rate
        signals = [counts if each.input == "count" else self.signals.get(each.input, 0.0) for each in self.inputs]
        return Block(times, np.column_stack([each(times) if callable(each) else each + 0 * times for each in signals]))

    def close(self):
        self.opened.pop(self.setup.device.name, None)

    @contextmanager
    def time_held(self):
        """The rig's clock stands still, but for the seconds given to the function that this yields."""

        def advance(seconds):
            self.clock._limit += seconds

        self.clock.allow = lambda _: None
        with self.clock._lock:
            self.clock._limit = self.clock._now
        try:
            yield advance
        finally:
            self.clock._limit = math.inf
            del self.clock.allow

    def _check_cable(self):
        if self.setup.device.name in self.unplugged:
            raise DeviceError("its cable is out")
