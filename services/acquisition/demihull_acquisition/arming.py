"""What is done at rest, before a run and after it."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack

from demihull import __version__
from demihull.runtime.errors import FailedPreconditionError
from demihull.runtime.offices import acting_for, current_office
from demihull.v1 import acquisition_pb2 as pb
from demihull.v1.common_pb2 import Water
from demihull.wording import named
from demihull_acquisition import runs
from demihull_acquisition.drivers import Tow
from demihull_acquisition.recording.averaging import Reading, await_devices, read_means
from demihull_acquisition.recording.recorder import Recorder
from demihull_acquisition.recording.sequencer import set_valves
from demihull_acquisition.recording.session import Session
from demihull_acquisition.rig.kinds import si_factor
from demihull_acquisition.run_store import RunStore

_AT_REST_M_S = 0.03


def arm(
    session: Session, rig: pb.Rig, request: pb.ArmRunRequest, store: RunStore, on_end: Callable[[], None]
) -> tuple[pb.TankRun, Recorder]:
    run = _new_run(session, rig, request.conditions)
    devices, conditions, office = range(len(session.readers)), run.conditions, current_office()
    await_devices(session, devices)
    temperature = run.water.temperature_c if run.water.HasField("temperature_c") else None
    tow = Tow(
        conditions.planned_speed_m_s or None,
        conditions.yaw_deg,
        temperature,
        (conditions.rake_y_m, conditions.rake_z_m),
    )
    for device, reader in zip(run.devices, session.readers, strict=True):
        device.rate_hz = reader.driver.rate
        reader.driver.prepare(tow)
    if session.rig.file.wake:
        _first_valves(session)

    def keep(ended: pb.TankRun) -> None:
        with acting_for(office):
            store.end(ended)
        on_end()

    recorder = Recorder(session, run)
    with ExitStack() as stack:
        try:
            _note_temperature(run, take_zeros(session, run.channels))
            # Or a busy computer would give virtual gauges minutes to drift, and a replay would lose its first rows.
            if all(device.simulated for device in session.rig.devices):
                stack.enter_context(session.clock.stopped())
            runs.judge_channels(run)
            _check_room(session, run, store)
            journal = store.begin(run, request.request_id)
        except BaseException:
            session.forget(recorder)
            raise
        armed = runs.copy_of(run)
        store.follow(run.name, recorder.snapshot)
        recorder.arm(journal, request.duration_s or None, keep)
        if request.start:
            recorder.start()
        moment = session.clock.now()
        for reader in session.readers:
            reader.driver.armed(moment)
    return armed, recorder


def read_at_rest(session: Session, channels: Sequence[pb.RigChannel]) -> dict[str, Reading]:
    """Refuses if the rig can tell that the carriage is moving."""
    seconds = session.rig.file.run.zero_s
    readings = read_means(session, range(len(session.readers)), seconds)
    for channel in channels:
        if seconds and channel.kind == "speed" and (factor := si_factor("speed", channel.unit)):
            scale, reading = runs.scale_of(channel), readings[channel.name]
            speed = factor * scale.calibrated(reading.mean)
            # A carriage that stops and turns back has a mean of nothing.
            unsteadiness = abs(factor * scale.calibrated(reading.mean + reading.scatter) - speed)
            if abs(speed) > _AT_REST_M_S or unsteadiness > 2 * _AT_REST_M_S:
                raise FailedPreconditionError(
                    f"Rig {session.rig.name}: {channel.name} reads {speed:.3g} ± {unsteadiness:.2g} m/s, so no zeros "
                    "can be taken. Wait until the carriage is at rest, or mend that channel's offset.",
                    reason="CARRIAGE_MOVING",
                )
    return readings


def take_zeros(session: Session, channels: Sequence[pb.RigChannel]) -> dict[str, Reading]:
    """Sets the zero of each channel that has one, and returns what all of them read."""
    readings = read_at_rest(session, channels)
    for channel, configured in zip(channels, session.rig.channels, strict=True):
        if configured.is_zeroed and session.rig.file.run.zero_s:
            channel.zero.CopyFrom(_rest_reading(readings[channel.name]))
    return readings


def check_comparable(run: pb.TankRun, newest: Sequence[pb.TankRun], rig: pb.Rig) -> None:
    """Refuses a drift check that would say nothing of `run`."""
    wirings = {(channel.name, channel.wiring) for channel in rig.channels}
    if run.name not in [each.name for each in newest]:
        problem = f"is not the latest run on {run.rig}. Check that one"
    elif not {(channel.name, channel.wiring) for channel in run.channels} <= wirings:
        problem = "has channels that the rig file no longer has. Put them back"
    elif not any(channel.HasField("zero") for channel in run.channels):
        problem = "took no zeros. Give run.zero_s in the rig file"
    else:
        return
    raise FailedPreconditionError(f"There can be no drift check, since {run.name} {problem}.", reason="NO_DRIFT_CHECK")


def note_drift(run: pb.TankRun, readings: Mapping[str, Reading]) -> None:
    for channel in run.channels:
        if channel.HasField("zero"):
            channel.zero_after.CopyFrom(_rest_reading(readings[channel.name]))
    runs.judge_channels(run)


def _new_run(session: Session, rig: pb.Rig, given: pb.RunConditions) -> pb.TankRun:
    tank = session.rig.file.tank
    run = pb.TankRun(
        rig=rig.name,
        state=pb.TankRun.STATE_ARMED,
        simulated=rig.simulated,
        conditions=pb.RunConditions(**session.rig.file.model.model_dump()),
        devices=rig.devices,
        channels=rig.channels,
        version=__version__,
    )
    run.conditions.MergeFrom(given)
    run.create_time.GetCurrentTime()
    temperature = given.water_temperature_c if given.HasField("water_temperature_c") else tank.water_temperature_c
    run.water.MergeFrom(
        Water(temperature_c=temperature, salinity_g_kg=tank.salinity_g_kg, width_m=tank.width_m, depth_m=tank.depth_m)
    )
    if run.simulated:
        runs.warn(run, "SIMULATED", "This run is simulated, not measured.")
    return run


def _first_valves(session: Session) -> None:
    try:
        set_valves(session, 0)
    except Exception as error:
        message = f"Rig {session.rig.name}: the valves cannot be set ({error}). Check wake.valves, and their wiring."
        raise FailedPreconditionError(" ".join(message.split()), reason="DEVICE_FAULTY") from error


def _note_temperature(run: pb.TankRun, readings: Mapping[str, Reading]) -> None:
    thermometer = next((each for each in run.channels if each.kind == "temperature" and each.unit == "degC"), None)
    if thermometer and not run.conditions.HasField("water_temperature_c"):
        if 0 <= (measured := runs.scale_of(thermometer).calibrated(readings[thermometer.name].mean)) <= 40:
            run.water.temperature_c = round(measured, 2)
        else:
            message = f"{thermometer.name} reads {measured:.3g} °C, which is not from 0 to 40, and is not used."
            runs.warn(run, "THERMOMETER_DOUBTED", message)
    if run.water.HasField("temperature_c"):
        run.conditions.water_temperature_c = run.water.temperature_c
    else:
        message = f"The water's temperature is not recorded. Give {named('water_temperature_c')}."
        runs.warn(run, "NO_TEMPERATURE", message)


def _check_room(session: Session, run: pb.TankRun, store: RunStore) -> None:
    flow = sum(8 * device.rate * (len(device.channels) + 1) for device in session.rig.devices)
    if (seconds := shutil.disk_usage(store.folder).free / flow) < (longest := session.rig.file.run.longest_s):
        runs.warn(run, "DISK_LOW", f"The disk has room for {seconds:.0f} s, and a run may last {longest:g} s.")


def _rest_reading(reading: Reading) -> pb.RestReading:
    return pb.RestReading(raw=reading.mean, raw_scatter=reading.scatter)
