"""The rules of a rig file that span several keys."""

from demihull.units import spellings
from demihull.wording import quoted
from demihull_acquisition.drivers import Driver
from demihull_acquisition.drivers.registry import driver_class
from demihull_acquisition.rig.kinds import HEADS, QUANTITIES, si_factor
from demihull_acquisition.rig.parts import Channel, Rig
from demihull_acquisition.rig.section import BadKeyError
from demihull_acquisition.rig.sections import Wake

MOST_SAMPLES_A_SECOND = 4e6
MOST_SAMPLES_BEFORE_TRIGGER = 3e7


def check_channel(channel: Channel, rate: float) -> None:
    key, keys = f"channels.{channel.name}", channel.keys
    if (quantity := QUANTITIES[channel.kind]) and not si_factor(channel.kind, channel.unit):
        problem = f"{channel.unit!r} is no unit of {channel.kind}" if channel.unit else "it is missing"
        raise BadKeyError(f"{key}.unit", f"{problem}. Choose from {', '.join(spellings(quantity))}.")
    if not (channel.unit + channel.raw_unit).isprintable():
        raise BadKeyError(f"{key}.unit", "it holds a character that does not print. Type it again.")
    if keys.gain == 0:
        raise BadKeyError(f"{key}.gain", f"it is 0. Give the {channel.unit} in one {channel.raw_unit}.")
    if keys.offset and channel.coefficients is None:
        raise BadKeyError(f"{key}.offset", "there is no gain to go with it. Add one.")
    for name, frequency in (("lowpass_hz", keys.lowpass_hz), ("notch_hz", keys.notch_hz)):
        if frequency and frequency >= rate / 2:
            problem = f"it is {frequency:g}, but must be under half the device's rate of {rate:g} Hz."
            raise BadKeyError(f"{key}.{name}", f"{problem} Lower it, or raise rate_hz.")
    if channel.kind == "wave" and keys.y_m is None:
        raise BadKeyError(f"{key}.y_m", "it is missing. Give the probe's distance to port of the tank's centreline.")
    if channel.kind in ("fore_sinkage", "aft_sinkage") and keys.x_m is None:
        raise BadKeyError(f"{key}.x_m", "it is missing. Give the post's distance forward of the centre of gravity.")
    if keys.tubes and channel.kind not in HEADS:
        raise BadKeyError(f"{key}.tubes", f"only a {' or '.join(HEADS)} channel has tubes. Delete them.")


def check_rig(rig: Rig) -> None:
    file = rig.file
    if file.speed_up != 1 and (real := [device.name for device in rig.devices if not device.simulated]):
        raise BadKeyError("speed_up", f"the device {real[0]} is real, and cannot run faster than time. Delete the key.")
    flow = sum(device.rate * len(device.channels) for device in rig.devices)
    if flow > MOST_SAMPLES_A_SECOND:
        problem = f"together they take {flow:,.0f} samples a second, and the limit is {MOST_SAMPLES_A_SECOND:,.0f}."
        raise BadKeyError("devices", f"{problem} Lower a rate_hz.")
    if flow * file.run.before_s > MOST_SAMPLES_BEFORE_TRIGGER:
        raise BadKeyError("run.before_s", f"at these rates it can be at most {MOST_SAMPLES_BEFORE_TRIGGER / flow:.1f}.")
    for probe in rig.channels:
        if probe.kind == "wave" and file.tank.width_m and abs(probe.keys.y_m or 0) > file.tank.width_m / 2:
            problem = f"it lies outside a tank {file.tank.width_m:g} m wide. Measure it from the centreline, in metres."
            raise BadKeyError(f"channels.{probe.name}.y_m", problem)
        if probe.keys.tubes and not file.wake:
            raise BadKeyError(f"channels.{probe.name}.tubes", "there are no valves to step. Add a [wake] table.")
    _check_triggers(rig)
    if file.wave_cut:
        _check_wave_cut(rig, file.wave_cut.from_m, file.wave_cut.to_m)
    if file.wake:
        _check_wake(rig, file.wake)


def _check_triggers(rig: Rig) -> None:
    run = rig.file.run
    for key, crossing in (("run.start", run.start), ("run.stop", run.stop)):
        if crossing and not rig.channel(crossing.channel):
            names = ", ".join(channel.name for channel in rig.channels[:20])
            raise BadKeyError(f"{key}.channel", f"there is no channel {crossing.channel!r}. Choose from {names}.")
        if crossing and (crossing.above is None) == (crossing.below is None):
            raise BadKeyError(key, f"it needs one level. Give either {quoted('above')} or {quoted('below')}.")
    if run.measured_length_m and not (run.start and run.stop):
        raise BadKeyError("run.measured_length_m", "it needs a switch at each end. Give run.start and run.stop.")
    if run.shortest_s >= run.longest_s:
        raise BadKeyError("run.shortest_s", f"it is not under longest_s, {run.longest_s:g}. Lower it.")


def _check_wave_cut(rig: Rig, start: float, end: float) -> None:
    if end <= start:
        raise BadKeyError("wave_cut.to_m", f"it is {end:g}, but must be beyond from_m, {start:g}.")
    if not rig.file.tank.width_m:
        raise BadKeyError("tank.width_m", "it is missing, and a wave cut needs it. Add it.")
    if not (probes := [channel for channel in rig.channels if channel.kind == "wave"]):
        raise BadKeyError("wave_cut", 'there is no channel of kind "wave". Add the probes, or delete this table.')
    if not (switch := rig.file.run.start and rig.channel(rig.file.run.start.channel)):
        raise BadKeyError("run.start", "it is missing, and a wave cut needs a switch to place the model. Add it.")
    for channel in (switch, *probes):
        if channel.keys.x_m is None:
            problem = "it is missing, and a wave cut needs it. Give its place along the tank."
            raise BadKeyError(f"channels.{channel.name}.x_m", problem)


def _check_wake(rig: Rig, wake: Wake) -> None:
    able = [each.name for each in rig.devices if driver_class(each.driver, each.name).write is not Driver.write]
    if wake.device not in able:
        raise BadKeyError(
            "wake.device", f"{wake.device!r} is no device that can switch valves. See docs/reference/drivers.md."
        )
    if len(set(wake.valves)) < len(wake.valves):
        raise BadKeyError("wake.valves", "a valve is named twice. Name each once.")
    for number, step in enumerate(wake.steps, 1):
        if len(step) != len(wake.valves):
            problem = f"it sets {len(step)} valves of {len(wake.valves)}. Give a 0 or 1 for each."
            raise BadKeyError(f"wake.steps[{number}]", problem)
    if wake.longest_settle_s < wake.settle_s:
        raise BadKeyError("wake.longest_settle_s", f"it is under settle_s, {wake.settle_s:g}. Raise it.")
    if not (heads := [channel for channel in rig.channels if channel.kind in HEADS]):
        raise BadKeyError("wake", 'there is no channel of kind "total_head". Add the rake, or delete this table.')
    for channel in heads:
        if len(channel.keys.tubes) != len(wake.steps):
            problem = f"there are {len(channel.keys.tubes)} for {len(wake.steps)} steps. Give one for each step."
            raise BadKeyError(f"channels.{channel.name}.tubes", problem)
