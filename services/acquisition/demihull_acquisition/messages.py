"""A rig, and its calibrations, as messages."""

from collections.abc import Mapping

import numpy as np

from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages
from demihull.v1 import acquisition_pb2 as pb
from demihull_acquisition.calibration import fit_calibration
from demihull_acquisition.rig.parts import Channel, Rig

RIG_PREFIX = "rigs/"


def rig_message(rig: Rig, calibrations: Mapping[str, pb.Calibration]) -> pb.Rig:
    """Without how it stands. `calibrations` are the newest of each channel."""
    return pb.Rig(
        name=RIG_PREFIX + rig.name,
        title=rig.file.title,
        simulated=rig.simulated,
        devices=[pb.RigDevice(name=each.name, driver=each.driver, rate_hz=each.rate) for each in rig.devices],
        channels=[_channel_message(rig, channel, calibrations.get(channel.name)) for channel in rig.channels],
        triggered=rig.file.run.start is not None,
        sha256=rig.sha256,
        speed_up=rig.file.speed_up,
    )


def channel_named(rig: Rig, name: str, field: str = "channel") -> Channel:
    if channel := rig.channel(name):
        return channel
    names = ", ".join(channel.name for channel in rig.channels[:30])
    message = f"Rig {rig.name} has no channel {name!r}. Choose from {names}."
    raise InvalidInputError(message, reason="CHANNEL_UNKNOWN", field=field)


def fitted_calibration(rig: Rig, request: pb.CreateCalibrationRequest) -> pb.Calibration:
    channel = channel_named(rig, request.channel)
    raw, applied, scatter = np.array([(each.raw, each.applied, each.raw_scatter) for each in request.points]).T
    fit = fit_calibration(raw, applied, scatter, request.degree or 1, channel.unit)
    calibration = _blank_calibration(rig, channel)
    calibration.MergeFrom(
        pb.Calibration(
            coefficients=fit.coefficients.tolist(),
            points=request.points,
            standard_error=fit.standard_error,
            note=request.note,
        )
    )
    for point, residual in zip(calibration.points, fit.residuals, strict=True):
        point.residual = residual
    calibration.warnings.extend(notice_messages(fit.warnings))
    calibration.create_time.GetCurrentTime()
    return calibration


def suits(calibration: pb.Calibration, channel: pb.RigChannel) -> bool:
    return (calibration.unit, calibration.raw_unit, calibration.wiring) == (
        channel.calibrated_unit,
        channel.raw_unit,
        channel.wiring,
    )


def _blank_calibration(rig: Rig, channel: Channel) -> pb.Calibration:
    return pb.Calibration(
        rig=RIG_PREFIX + rig.name,
        channel=channel.name,
        unit=channel.unit,
        raw_unit=channel.raw_unit,
        wiring=channel.wiring,
        simulated=rig.devices[rig.place(channel.name)[0]].simulated,
    )


def _channel_message(rig: Rig, channel: Channel, newest: pb.Calibration | None) -> pb.RigChannel:
    keys = channel.keys
    message = pb.RigChannel(
        name=channel.name,
        device=keys.device,
        kind=channel.kind,
        unit=channel.unit,
        calibrated_unit=channel.unit,
        raw_unit=channel.raw_unit,
        wiring=channel.wiring,
        x_m=keys.x_m,
        y_m=keys.y_m,
        z_m=keys.z_m,
        lowpass_hz=keys.lowpass_hz,
        notch_hz=keys.notch_hz,
        drift_limit=keys.drift_limit,
    )
    if newest and suits(newest, message):
        message.calibration.CopyFrom(newest)
        return message
    message.lapsed_calibration = newest.name if newest else ""
    if channel.coefficients:
        message.calibration.CopyFrom(_blank_calibration(rig, channel))
        message.calibration.coefficients.extend(channel.coefficients)
    else:
        message.unit = channel.raw_unit
    return message
