"""Picks a record's channels by role, and gives them in SI units against one clock."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull.runtime.errors import InvalidInputError
from demihull.tables.headers import squeezed
from demihull.tables.sheet import shown
from demihull.units import temperature_scale
from demihull.wording import named
from demihull_analysis.findings import Findings
from demihull_analysis.limits import MAX_SAMPLES, MAX_SAMPLES_IN_USE
from demihull_analysis.records.clock import mended_times, unit_of_stamps
from demihull_analysis.records.recording import RATE_KEYS, Channel, Recording, number_in
from demihull_analysis.records.roles import ROLES, fitness
from demihull_analysis.records.units import factor_of, unit_among
from demihull_analysis.signals.signal import FEWEST_SAMPLES, Signal

_LARGEST = 1e20
_COEFFICIENTS = ("total_coefficient", "wave_pattern_coefficient")


@dataclass(frozen=True)
class Choice:
    """The user's word on a role."""

    role: str
    columns: Sequence[str] = ()
    unit: str = ""


class Columns:
    def __init__(
        self, recording: Recording, choices: Iterable[Choice], findings: Findings, rate: float | None = None
    ) -> None:
        self.recording, self.findings, self._rate = recording, findings, rate
        self._choices = {choice.role: choice for choice in choices}
        self._times: dict[Channel, Floats] = {}
        self._samples_read = 0
        self._used: set[Channel] = set()
        for role in self._choices.keys() - ROLES.keys():
            raise findings.refusal("ROLE_UNKNOWN", f"{shown(role)} is no role. Choose from {', '.join(ROLES)}.")
        self._chosen = {
            role: [self._named(name) for name in choice.columns]
            for role, choice in self._choices.items()
            if choice.columns
        }

    def candidates(self, role: str) -> list[Channel]:
        """The channels that the user chose, or else those that fit best."""
        if role in self._chosen:
            return self._chosen[role]
        scores = {channel: fitness(channel, role) for channel in self._free()}
        best = max(scores.values(), default=0)
        return [channel for channel, score in scores.items() if 0 < score == best]

    def has(self, role: str) -> bool:
        return bool(self.candidates(role))

    def is_chosen(self, role: str) -> bool:
        return role in self._choices

    def has_unit(self, role: str) -> bool:
        """Whether the user gave one."""
        return bool(self._choices.get(role, Choice(role)).unit)

    def unclaimed(self, *roles: str) -> list[Channel]:
        """The channels of numbers that none of these roles could have."""
        return [
            channel
            for channel in self._free()
            if channel.count
            and not any(fitness(channel, role) for role in roles)
            and not (channel.attributes.get("is_text") or channel.attributes.get("kind"))
        ]

    def unused(self) -> list[Channel]:
        """The channels of numbers that have not been read so far."""
        channels = self.recording.channels
        return [
            each for each in channels if each.count and each not in self._used and not each.attributes.get("is_text")
        ]

    def channels(self, role: str) -> list[Channel]:
        """One channel, or those whose forces the user asked to have added."""
        found = self.candidates(role)
        what = role.replace("_", " ")
        if not found:
            headings = self.listed(self.recording.channels)
            unread = self.recording.attributes.get("unread")
            headings += f", and {unread[0]}, which only MATLAB can read" if isinstance(unread, list) and unread else ""
            problem = f"no column is known to be the {what} (there are {headings})."
            raise self.findings.refusal("MISSING_COLUMN", f"{problem} Give {named('column', f'{role}=NAME')}.")
        if len(found) > 1 and (role not in self._chosen or ROLES[role].quantity != "force"):
            problem = f"the {what} is ambiguous: it could be {self.listed(found)}."
            raise self.findings.refusal("AMBIGUOUS_COLUMN", f"{problem} Choose with {named('column', f'{role}=NAME')}.")
        return found

    def values(self, role: str, density: float | None = None) -> Floats:
        """With a `density`, a pressure may be a head of the tank's water."""
        parts = [self.in_si(channel, role, density) for channel in self.channels(role)]
        if len({len(part) for part in parts}) > 1:
            raise self.findings.refusal("BAD_TABLE", f"the {role} channels differ in length. Choose one of them.")
        return np.asarray(np.sum(parts, axis=0))

    def texts(self, role: str) -> list[str]:
        self._used.add(channel := self.channels(role)[0])
        return channel.texts() or [f"{value:g}" for value in self._read(channel)]

    def signal(self, role: str) -> Signal:
        channel = self.channels(role)[0]
        return self.against(self.times_of(channel), self.values(role), role.replace("_", " "))

    def optional_signal(self, role: str) -> Signal | None:
        """A doubt about a channel that nobody asked for costs only that channel."""
        if not self.has(role):
            return None
        try:
            return self.signal(role)
        except InvalidInputError as error:
            if self.is_chosen(role) or error.reason == "LIMIT_EXCEEDED":
                raise
            cause = error.template.partition(": ")[2]
            self.findings.warn("CHANNEL_LEFT_OUT", f"The {role.replace('_', ' ')} is left out: {cause}")
            return None

    def against(self, abscissa: Floats, values: Floats, title: str) -> Signal:
        """In rising order and without the gaps."""
        if len(abscissa) != len(values):
            raise self.findings.refusal("BAD_TABLE", f"the {title} and its x differ in length. Export it again.")
        known = np.isfinite(abscissa) & np.isfinite(values)
        if known.sum() < FEWEST_SAMPLES:
            problem = f"the record is too short: the {title} has {known.sum()} samples, and needs {FEWEST_SAMPLES}."
            raise self.findings.refusal("RECORD_TOO_SHORT", f"{problem} Give the whole record.")
        order = np.argsort(abscissa[known], kind="stable")
        return Signal(title, abscissa[known][order], values[known][order])

    def in_si(self, channel: Channel, role: str, density: float | None = None) -> Floats:
        what, quantity = role.replace("_", " "), ROLES[role].quantity
        unit = self._choices.get(role, Choice(role)).unit or channel.unit or unit_among(channel.words, quantity)
        if quantity == "force" and any(fitness(channel, each) for each in _COEFFICIENTS):
            problem = f"{self.listed([channel])} is a coefficient, not a force."
            cure = f"Choose a column of forces, or leave out {named('column')} and give the model's length and area."
            raise self.findings.refusal("UNIT_DOUBTFUL", f"{problem} {cure}")
        factor = _number(unit) if role in self._choices else None
        factor = factor or (factor_of(unit, quantity) if unit else 1.0)
        if factor is None and density and (head := factor_of(unit, "length")):
            factor = head * density * GRAVITY
        if factor is None:
            raise self.findings.refusal(
                "UNKNOWN_UNIT",
                f"the {what}, {self.listed([channel])}, is in {shown(unit)}, which is no known unit of {quantity}. "
                f"Give its unit or its calibration factor with {named('unit', f'{role}=…')}.",
            )
        assumed = "" if unit or quantity == "ratio" else f" (taken as {_assumed(quantity)})"
        self.findings.columns.setdefault(what, {})[self.listed([channel]) + assumed] = None
        if channel.doubt and not self.has_unit(role):
            self.findings.warn("CHANNEL_DOUBTFUL", f"{self.listed([channel])} {channel.doubt}")
        scale = temperature_scale(unit) if quantity == "temperature" else None
        return factor * self._read(channel) + (scale[1] if scale else 0.0)

    @property
    def has_times(self) -> bool:
        return bool(self._rate or self.has("time") or any(self._step(each) for each in self.recording.channels))

    def times_of(self, channel: Channel) -> Floats:
        """Seconds from the record's first sample."""
        if clock := self._clock_of(channel):
            return self._clock_times(clock) - self._origin
        if step := self._step(channel):
            self._check_size(channel)
            return (number_in(channel.attributes, "start_s") or 0.0) - self._origin + step * np.arange(channel.count)
        for each in self.recording.channels:
            if each.attributes.get("is_text") and fitness(replace(each, attributes={}), "time") > 1:
                each.read()  # It names the first cell that is no number.
        raise self.findings.refusal(
            "MISSING_COLUMN",
            f"no column is known to be the time (there are {self.listed(self.recording.channels)}). Give "
            f"{named('column', 'time=NAME')}, or the sampling rate with {named('rate_hz')}.",
        )

    def listed(self, channels: Sequence[Channel]) -> str:
        names = [shown(each.heading) if each.heading else f"column {self._number_of(each)}" for each in channels[:12]]
        return ", ".join(names or ["none"]) + (", …" if len(channels) > 12 else "")

    @cached_property
    def _origin(self) -> float:
        clocks = {self._clock_of(channel): channel for channel in self.recording.channels if channel.count}
        stepped = [each for each in self.recording.channels if self._step(each) and not self._clock_of(each)]
        starts = [float(np.nanmin(self._clock_times(clock))) for clock in clocks if clock]
        return min(starts + [number_in(each.attributes, "start_s") or 0.0 for each in stepped], default=0.0)

    @cached_property
    def _clocks(self) -> list[Channel]:
        clocks = [] if self._rate else self.candidates("time")
        # Beside another clock of its length, a bare T is a thrust, a draught or a temperature.
        sure = {clock.count for clock in clocks if clock.heading != "T"}
        return [clock for clock in clocks if clock.heading != "T" or clock.unit or clock.count not in sure]

    def _clock_of(self, channel: Channel) -> Channel | None:
        clocks = [clock for clock in self._clocks if clock.count == channel.count]
        clocks = [clock for clock in clocks if clock.group == channel.group] or ([] if self._step(channel) else clocks)
        # A logger may give both the time of day and the time elapsed.
        return min(clocks, key=lambda clock: not clock.unit, default=None)

    def _clock_times(self, clock: Channel) -> Floats:
        if clock not in self._times:
            time = self.in_si(clock, "time")
            known = np.isfinite(time)
            if known.sum() < 2:
                raise self.findings.refusal(
                    "RECORD_TOO_SHORT", "the record is too short: it has no two times. Add more."
                )
            if not (clock.unit or unit_among(clock.words, "time") or self.has_unit("time")):
                time *= unit_of_stamps(time[known][0], np.ptp(time[known]) / known.sum(), self.findings)
            time[known] = mended_times(time[known], self.findings, lambda at: clock.place(np.flatnonzero(known)[at]))
            self._times[clock] = time
        return self._times[clock]

    def _step(self, channel: Channel) -> float | None:
        rate = (
            self._rate or number_in(channel.attributes, *RATE_KEYS) or number_in(self.recording.attributes, *RATE_KEYS)
        )
        step = number_in(channel.attributes, "dt") if not self._rate else None
        step = step or (1 / rate if rate else None)
        return step if step and 0 < step < 1e6 else None

    def _read(self, channel: Channel) -> Floats:
        self._check_size(channel)
        self._used.add(channel)
        values = channel.read()
        return np.where(np.abs(values) < _LARGEST, values, np.nan)

    def _check_size(self, channel: Channel) -> None:
        self._samples_read += channel.count
        if channel.count > MAX_SAMPLES or self._samples_read > MAX_SAMPLES_IN_USE:
            problem = f"the limit is {MAX_SAMPLES:,} samples in a channel and {MAX_SAMPLES_IN_USE:,} in all."
            raise self.findings.refusal("LIMIT_EXCEEDED", f"{problem} Export a part of it, or at a lower rate.")

    def _free(self) -> list[Channel]:
        taken = {channel for channels in self._chosen.values() for channel in channels}
        return [channel for channel in self.recording.channels if channel not in taken]

    def _number_of(self, channel: Channel) -> int:
        return self.recording.channels.index(channel) + 1

    def _named(self, name: str) -> Channel:
        channels, key = self.recording.channels, squeezed(name)
        found = (
            [each for each in channels if name in (each.heading, f"{each.group.strip('/')}/{each.heading}")]
            or [each for each in channels if key and key in (squeezed(each.heading), "".join(each.words))]
            or [each for each in channels if name == str(self._number_of(each))]
        )
        if len(found) != 1:
            raise self.findings.refusal(
                "AMBIGUOUS_COLUMN" if found else "MISSING_COLUMN",
                f"{len(found) or 'no'} columns are named {shown(name)} (there are {self.listed(channels)}). "
                "Give a heading, or a column's number.",
            )
        return found[0]


def _number(text: str) -> float | None:
    try:
        return value if math.isfinite(value := float(text)) and 1e-20 < abs(value) < _LARGEST else None
    except ValueError:
        return None


def _assumed(quantity: str) -> str:
    units = {"time": "s", "speed": "m/s", "length": "m", "force": "N", "moment": "N m", "pressure": "Pa"}
    return (units | {"angle": "degrees", "temperature": "°C"})[quantity]
