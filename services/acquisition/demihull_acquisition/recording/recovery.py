"""Completes the description of a run whose gateway died."""

from pathlib import Path

from demihull.runtime.errors import FailedPreconditionError
from demihull.v1.acquisition_pb2 import TankRun
from demihull_acquisition import runs
from demihull_acquisition.recording.journal import read_description, read_frames


def recovered(stored: TankRun, journal: Path) -> TankRun:
    try:
        description = read_description(journal)
    except FailedPreconditionError as error:
        stored.state = TankRun.STATE_INTERRUPTED
        runs.warn(stored, "INTERRUPTED", f"The gateway stopped during the run. {error.template}")
        return stored
    run = stored if description is None else TankRun.FromString(description)
    if run.state not in runs.UNDER_WAY:
        return run
    run.samples = 0
    columns = [runs.channels_of(run, device) for device in range(len(run.devices))]
    latest: dict[str, float] = {}
    for frame in read_frames(journal):
        run.start_s = min(run.start_s, frame.times[0]) if run.samples else frame.times[0]
        run.end_s = max(run.end_s, frame.times[-1]) if run.samples else frame.times[-1]
        run.samples += frame.raw.size
        is_first = (name := run.devices[frame.device].name) not in latest
        latest[name] = float(frame.times[-1])
        for channel, least, most in zip(columns[frame.device], frame.raw.min(0), frame.raw.max(0), strict=True):
            channel.raw_least = least if is_first else min(channel.raw_least, least)
            channel.raw_greatest = most if is_first else max(channel.raw_greatest, most)
    if run.state == TankRun.STATE_ARMED and not run.samples:
        run.state = TankRun.STATE_CANCELLED
        return run
    for device, channels in zip(run.devices, columns, strict=True):
        for gap in run.gaps:
            if gap.device == device.name and latest.get(gap.device, gap.start_s) <= gap.start_s <= run.end_s:
                more = round(max(0.0, run.end_s - gap.end_s) * device.rate_hz) * len(channels)
                gap.end_s = max(gap.end_s, run.end_s)
                gap.lost_samples += more
                run.lost_samples += more
    runs.conclude(run, TankRun.STATE_INTERRUPTED)
    return run
