"""The virtual tank, as a driver."""

import math
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from demihull.arrays import Floats
from demihull.hydro.water import STANDARD_TEMPERATURE
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_acquisition.drivers.interface import READ_S, Block, Cause, Driver, Loss, Setup, Tow
from demihull_acquisition.rig.parts import Channel, Device, Rig
from demihull_acquisition.rig.section import BadKeyError, Positive, Section, Text
from demihull_acquisition.virtual import model
from demihull_acquisition.virtual.carriage import Carriage
from demihull_acquisition.virtual.converter import RANGE_V, Faults, VirtualConverter

_Share = Annotated[float, Field(ge=0, le=1)]
_SLOWEST_M_S = 0.2
_REST_S = 3.0
_CAM_M, _SWITCH_V = 0.3, 5.0
# Of the full scale. It is what a zero is for.
_BIAS = 0.004


class VirtualTank(Driver):
    class Options(Section):
        hull: str = ""
        hull_units: Text = ""
        draught_m: Positive | None = None
        scale: Positive | None = None
        separation_m: Positive | None = None
        method: Literal["default", "linear"] = "default"
        travel_m: Positive = 60.0
        ramp_m: Positive = 10.0
        noise: _Share = 4e-4
        hum: _Share = 2e-4
        hum_hz: Positive = 50.0
        drift: _Share = 1e-6
        bits: Annotated[int, Field(ge=4, le=32)] = 12
        tube_lag_s: Positive = 0.2
        buffer_s: Positive = 2.0
        seed: Annotated[int, Field(ge=0)] = 0

    class Input(Section):
        full_scale: float | None = None

    raw_unit = "V"
    simulated = True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        options, self._channels = self.options, setup.device.channels
        faults = Faults(options.noise, options.hum, options.hum_hz, options.drift, options.bits)
        self._converter = VirtualConverter(len(self._channels), faults, options.seed)
        self._gains = np.array([_gain(channel) for channel in self._channels])
        self._offsets = np.array([channel.keys.offset for channel in self._channels])
        self._biases = np.array([_BIAS * RANGE_V * (c.is_zeroed and c.kind != "speed") for c in self._channels])
        self._turn = threading.Lock()
        self._tow = Tow(None, 0.0, setup.rig.file.tank.water_temperature_c, (0.0, 0.0))
        self._towing: tuple[model.SteadyTow, Carriage] | None = None
        self._departure, self._warmed = math.inf, 0.0
        self._applied: dict[int, float] = {}
        self._valves = 0, 0, -math.inf
        """The step, the one before it, and when they changed."""

    @classmethod
    def check(cls, rig: Rig, device: Device) -> None:
        options, key = device.options, f"devices.{device.name}"
        if options.hull and not _hull_file(rig, device).is_file():
            raise BadKeyError(f"{key}.hull", f"there is no file {options.hull!r}. Give its path from the rig file.")
        if 2 * options.ramp_m >= options.travel_m:
            raise BadKeyError(f"{key}.ramp_m", f"two ramps leave nothing of {options.travel_m:g} m. Shorten them.")
        for channel in device.channels:
            key, x = f"channels.{channel.name}", channel.keys.x_m
            if channel.input.full_scale == 0 or not (channel.input.full_scale or channel.coefficients):
                raise BadKeyError(f"{key}.full_scale", f"a virtual gauge needs it. Give its {channel.unit} at 10 V.")
            if channel.kind in ("switch", "wave") and not options.ramp_m < (x or 0) < options.travel_m - options.ramp_m:
                problem = f"it must lie between the ramps, from {options.ramp_m:g} to"
                raise BadKeyError(f"{key}.x_m", f"{problem} {options.travel_m - options.ramp_m:g} m. Give it so.")

    def open(self) -> None:
        self._taken = math.ceil(self.clock.now() * self.rate)

    def close(self) -> None:
        pass

    def prepare(self, tow: Tow) -> None:
        towing = None
        if self.options.hull:
            from demihull_acquisition.virtual.predicting import predict_tow

            if (tow.speed or 0) < _SLOWEST_M_S:
                raise InvalidInputError(
                    f"Rig {self.setup.rig.name}: the virtual carriage needs a speed of {_SLOWEST_M_S:g} m/s or more. "
                    f"Give {named('planned_speed_m_s')}.",
                    reason="MISSING_SPEED",
                    field="conditions.planned_speed_m_s",
                )
            carriage = Carriage(tow.speed or 0, self.options.travel_m, self.options.ramp_m)
            towing = predict_tow(self.setup, _hull_file(self.setup.rig, self.setup.device), tow, carriage), carriage
        with self._turn:
            self._tow, self._towing, self._departure, self._warmed = tow, towing, math.inf, self.clock.now()

    def armed(self, moment: float) -> None:
        with self._turn:
            self._departure = moment + _REST_S

    def load(self, column: int, value: float | None) -> None:
        with self._turn:
            self._applied = {} if value is None else {column: value}

    def write(self, valves: Mapping[str, bool]) -> None:
        wake = self.setup.rig.file.wake
        assert wake
        with self._turn:
            self._valves = wake.steps.index(list(map(int, valves.values()))), self._valves[0], self.clock.now()

    def read(self) -> Block | Loss | None:
        self.clock.nap(READ_S)
        with self._turn:
            due = math.floor(self.clock.now() * self.rate) + 1
            if due - self._taken > max(1, self.options.buffer_s * self.rate * self.clock.speed_up):
                self._taken = due
                return Loss(Cause.OVERRUN, f"it was not read for {self.options.buffer_s:g} s, and its buffer filled")
            if due <= self._taken:
                return None
            times, self._taken = np.arange(self._taken, due, dtype=np.float64) / self.rate, due
            volts = (self._true_values(times) - self._offsets) / self._gains + self._biases
            over = self._departure + self._towing[1].duration + _REST_S if self._towing else math.inf
            if is_last := bool(times[-1] >= over):
                self._towing = None
            return Block(times, self._converter.read(volts, times, times - self._warmed), is_last)

    def _true_values(self, times: Floats) -> Floats:
        """In each channel's own unit."""
        values = np.zeros((len(times), len(self._channels)))
        since = times - self._departure
        loads = model.loads(*self._towing, since) if self._towing and since[-1] > 0 else None
        temperature = self._tow.water_temperature
        for column, channel in enumerate(self._channels):
            if column in self._applied:
                values[:, column] = self._applied[column]
            elif channel.kind == "temperature":
                values[:, column] = STANDARD_TEMPERATURE if temperature is None else temperature
            elif loads:
                values[:, column] = self._in_si(channel, loads, since) / channel.si_factor
        return values

    def _in_si(self, channel: Channel, loads: Mapping[str, Floats], since: Floats) -> Floats | float:
        assert self._towing
        tow, keys, x = self._towing[0], channel.keys, channel.keys.x_m or 0.0
        match channel.kind:
            case "resistance":
                return loads["resistance"] / sum(each.kind == "resistance" for each in self.setup.rig.channels)
            case "switch":
                return np.where((x <= loads["position"]) & (loads["position"] < x + _CAM_M), _SWITCH_V, 0.0)
            case "wave":
                return model.elevation(*self._towing, x, keys.y_m or 0.0, since)
            case "fore_sinkage" | "aft_sinkage":
                return np.asarray(loads["sinkage"] - x * np.tan(np.radians(loads["trim"])))
            case "total_head":
                step, before, switched = self._valves
                tubes = [(tube.y_m, tube.z_m) for tube in keys.tubes] or [(keys.y_m or 0.0, keys.z_m or 0.0)]
                shift = self._tow.rake_offset
                new, old = (
                    model.total_head(tow, tubes[at][0] + shift[0], tubes[at][1] + shift[1]) for at in (step, before)
                )
                lag = np.exp(-np.maximum(since + self._departure - switched, 0) / self.options.tube_lag_s)
                return np.asarray((new + (old - new) * lag) * (loads["speed"] / tow.speed) ** 2)
        return loads.get(channel.kind, 0.0)


def _gain(channel: Channel) -> float:
    """The gauge's true one, which the rig file's need not be."""
    return float(channel.input.full_scale / RANGE_V if channel.input.full_scale else channel.keys.gain or 1.0)


def _hull_file(rig: Rig, device: Device) -> Path:
    return rig.path.parent / Path(device.options.hull).expanduser()
