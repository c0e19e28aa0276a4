"""Reads and amends the description of a run."""

from collections import Counter

from demihull.notices import Notice
from demihull.runtime.notice_messages import notice_messages
from demihull.v1.acquisition_pb2 import Rig, RigChannel, TankRun
from demihull.wording import command
from demihull_acquisition.conversion import Scale
from demihull_acquisition.rig.kinds import si_factor

UNDER_WAY = (TankRun.STATE_ARMED, TankRun.STATE_RECORDING)
_DRIFT_SHARE = 0.01


def copy_of(run: TankRun) -> TankRun:
    copy = TankRun()
    copy.CopyFrom(run)
    return copy


def channels_of(holder: TankRun | Rig, device: int) -> list[RigChannel]:
    """In the order of the device's columns."""
    return [channel for channel in holder.channels if channel.device == holder.devices[device].name]


def scale_of(channel: RigChannel) -> Scale:
    return Scale(
        tuple(channel.calibration.coefficients) or (0.0, 1.0),
        channel.zero.raw if channel.HasField("zero") else None,
        channel.lowpass_hz or None,
        channel.notch_hz or None,
    )


def scales_of(holder: TankRun | Rig, device: int) -> list[Scale]:
    return [scale_of(channel) for channel in channels_of(holder, device)]


def warn(run: TankRun, code: str, template: str) -> None:
    run.warnings.extend(new for new in notice_messages([Notice(code, template)]) if new not in run.warnings)


def withdraw(run: TankRun, *beginnings: str) -> None:
    """Takes out the warnings whose codes begin so."""
    for index in reversed(range(len(run.warnings))):
        if run.warnings[index].code.startswith(beginnings):
            del run.warnings[index]


def is_analysable(run: TankRun) -> bool:
    return bool(run.samples) and (run.HasField("wave_cut_end_s") or any(c.kind == "resistance" for c in run.channels))


def conclude(run: TankRun, state: TankRun.State.ValueType) -> None:
    """For a run that was triggered."""
    run.state = state
    if state == TankRun.STATE_INTERRUPTED:
        warn(run, "INTERRUPTED", f"The gateway stopped during the run. It has its samples up to {run.end_s:.2f} s.")
    for (device, cause), count in Counter((gap.device, gap.cause) for gap in run.gaps).items():
        gaps = [gap for gap in run.gaps if (gap.device, gap.cause) == (device, cause)]
        lost, first = sum(gap.lost_samples for gap in gaps), gaps[0]
        where = f"from {first.start_s:.2f} to {first.end_s:.2f} s"
        where = where if count == 1 else f"in {count:,} gaps, the first {where}"
        warn(run, "GAP", f"The device {device} lost {lost:,} samples {where}: {first.message}.")
    judge_channels(run)
    if is_analysable(run):
        run.delivery = TankRun.DELIVERY_WAITING


def judge_channels(run: TankRun) -> None:
    """Works out anew what depends on the calibrations."""
    withdraw(run, "UNCALIBRATED", "CALIBRATION_LAPSED", "BEYOND_CALIBRATION", "ZERO_DRIFT")
    if bare := [each.name for each in run.channels if not each.HasField("calibration")]:
        message = f"There is no calibration for {', '.join(bare[:12])}{', …' * (len(bare) > 12)}, so values are raw."
        warn(run, "UNCALIBRATED", f"{message} See {command('tank calibrate')} and {command('tank recalibrate')}.")
    for channel in run.channels:
        scale, unit = scale_of(channel), channel.unit
        if channel.lapsed_calibration and not channel.calibration.name:
            message = f"{channel.lapsed_calibration} is not used, since {channel.name} now has another input or unit."
            warn(run, "CALIBRATION_LAPSED", f"{message} Calibrate it again.")
        if (points := [point.raw for point in channel.calibration.points]) and run.samples:
            margin = (max(points) - min(points)) / 10
            # A straight line is safer to extend than a curve.
            margin *= 10 if len(channel.calibration.coefficients) == 2 else 1
            if channel.raw_least < min(points) - margin or channel.raw_greatest > max(points) + margin:
                message = f"{channel.name} read from {channel.raw_least:.3g} to {channel.raw_greatest:.3g}"
                span = f"{min(points):.3g} to {max(points):.3g} {channel.raw_unit}"
                warn(run, "BEYOND_CALIBRATION", f"{message}, far beyond its calibration, from {span}.")
        if channel.HasField("zero") and channel.HasField("zero_after"):
            after = channel.zero_after
            channel.drift = scale.value(after.raw)
            peak = max(abs(scale.value(channel.raw_least)), abs(scale.value(channel.raw_greatest)))
            # Water that has not calmed shows as scatter, and is no drift.
            scatter = abs(scale.value(after.raw + after.raw_scatter) - channel.drift)
            limit = channel.drift_limit if unit == channel.calibrated_unit else 0.0
            if abs(channel.drift) > (limit := limit or max(_DRIFT_SHARE * peak, scatter)):
                message = f"The zero of {channel.name} drifted by {channel.drift:+.3g} {unit}"
                warn(
                    run, "ZERO_DRIFT", f"{message}, and the limit is {limit:.3g}. Check the gauge, and repeat the run."
                )
    _judge_resistance_drift(run)


def _judge_resistance_drift(run: TankRun) -> None:
    """A drift that is small for the gauge can still be large for a slow run."""
    gauges = [each for each in run.channels if each.kind == "resistance" and each.HasField("drift")]
    drift = sum(each.drift * (si_factor(each.kind, each.unit) or 0.0) for each in gauges)
    if run.resistance_n and (share := abs(drift) / run.resistance_n) > _DRIFT_SHARE:
        message = f"The resistance's zero drifted by {share:.1%} of the result, and the limit is {_DRIFT_SHARE:.0%}."
        warn(run, "ZERO_DRIFT_IN_RESULT", f"{message} The uncertainty does not allow for that.")
