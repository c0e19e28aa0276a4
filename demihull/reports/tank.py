"""The towing tank's rigs, runs and calibrations, as text, tables and documents."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from google.protobuf.timestamp_pb2 import Timestamp
from numpy.polynomial.polynomial import polyval

from demihull.reports.documents import Document, Sheet, as_document, sheet_of
from demihull.reports.text import Block, Listing
from demihull.v1.acquisition_pb2 import Calibration, Rig, RigChannel, RigDevice, TankRun

_RESULTS = (
    ("Speed", "speed_m_s", "m/s", 1.0),
    ("Speed between the switches", "switch_speed_m_s", "m/s", 1.0),
    ("Resistance", "resistance_n", "N", 1.0),
    ("Wave-pattern resistance", "wave_pattern_resistance_n", "N", 1.0),
    ("Sinkage", "sinkage_m", "mm", 1000.0),
    ("Trim", "trim_deg", "deg", 1.0),
    ("Side force", "side_force_n", "N", 1.0),
    ("Yaw moment", "yaw_moment_n_m", "N m", 1.0),
)
_RUN_FIELDS = (
    *("name", "rig", "state", "simulated", "create_time", "samples", "lost_samples", "delivery"),
    *(field for _, field, *_ in _RESULTS),
    "resistance_uncertainty_n",
)
_CONDITION_FIELDS = ("variant", "heel_deg", "yaw_deg", "displacement_kg", "water_temperature_c", "campaign", "note")
_CALIBRATION_FIELDS = ("name", "rig", "channel", "create_time", "simulated", "unit", "raw_unit", "standard_error")
_POWERS = ("", "·raw", "·raw²", "·raw³")


def run_document(run: TankRun) -> Document:
    """Protobuf's JSON has 64-bit counts as text, which a script would not compare with 0."""
    document = as_document(run)
    for holder in (document, *document["gaps"]):
        holder.update({key: int(holder[key]) for key in ("samples", "lost_samples") if key in holder})
    return document


def runs_sheet(runs: Sequence[TankRun]) -> Sheet:
    rows = (each | each["conditions"] for each in map(run_document, runs))
    return sheet_of(rows, (*_RUN_FIELDS, *_CONDITION_FIELDS))


def runs_listing(runs: Sequence[TankRun]) -> Listing:
    headings = ["Run", "Rig", "Armed", "State", "Variant", "Speed [m/s]", "Resistance [N]", "Lost", "Warnings"]
    rows = [
        [
            run.name,
            run.rig.removeprefix("rigs/"),
            _local(run.create_time),
            _state(run) + ", simulated" * run.simulated + ", unsent" * (run.delivery == run.DELIVERY_WAITING),
            run.conditions.variant,
            _figure(run, "speed_m_s"),
            _figure(run, "resistance_n"),
            f"{run.lost_samples:,}",
            str(sum(notice.code != "SIMULATED" for notice in run.warnings)),
        ]
        for run in runs
    ]
    return Listing([headings, *rows], left=range(5))


def rigs_listing(rigs: Sequence[Rig]) -> Listing:
    rows = [[rig.name.removeprefix("rigs/"), _standing(rig), rig.title] for rig in rigs]
    return Listing([["Rig", "State", "Title"], *rows], left=range(3))


def rig_blocks(rig: Rig) -> list[Block]:
    devices = [[each.name, each.driver, f"{each.rate_hz:g}", _state(each), each.fault] for each in rig.devices]
    channels = [
        [each.name, each.device, each.kind, each.calibrated_unit, _calibration_of(each), _zero_of(each)]
        for each in rig.channels
    ]
    return [
        f"{rig.name} ({_standing(rig)})  {rig.title}".strip(),
        "",
        Listing([["Device", "Driver", "Rate [Hz]", "State", ""], *devices], left=(0, 1, 3, 4)),
        "",
        Listing([["Channel", "Device", "Kind", "Unit", "Calibration", "Zero"], *channels], left=range(5)),
    ]


def calibration_blocks(calibration: Calibration) -> list[Block]:
    unit, raw_unit = calibration.unit, calibration.raw_unit
    rows = [
        [f"{point.applied:g}", f"{point.raw:.6g}", f"{point.raw_scatter:.2g}", f"{point.residual:+z.3g}"]
        for point in calibration.points
    ]
    headings = [f"Applied [{unit}]", f"Raw [{raw_unit}]", f"Scatter [{raw_unit}]", f"Residual [{unit}]"]
    error = f", standard error {calibration.standard_error:.2g} {unit}" * calibration.HasField("standard_error")
    fit = f"{calibration.channel} [{unit}] = {_formula(calibration)}{error}{' (simulated)' * calibration.simulated}"
    return [Listing([headings, *rows], left=()), fit]


def calibrations_sheet(calibrations: Sequence[Calibration]) -> Sheet:
    powers = [f"coefficient_{power}" for power in range(len(_POWERS))]
    rows = (as_document(each) | dict(zip(powers, each.coefficients, strict=False)) for each in calibrations)
    return sheet_of(rows, (*_CALIBRATION_FIELDS, *powers, "note"))


def calibrations_listing(calibrations: Sequence[Calibration]) -> Listing:
    """Give them newest first."""
    rows = [
        [
            each.name,
            each.channel,
            _local(each.create_time),
            f"{_formula(each)} {each.unit}",
            str(len(each.points)),
            f"{each.standard_error:.2g}" * each.HasField("standard_error"),
            _change(each, calibrations[index + 1 :]),
            f"{'(simulated) ' * each.simulated}{each.note}",
        ]
        for index, each in enumerate(calibrations)
    ]
    headings = ["Calibration", "Channel", "Made", "Fit", "Points", "Error", "Gain change", "Note"]
    return Listing([headings, *rows], left=(0, 1, 2, 3, 7))


def run_blocks(run: TankRun) -> list[Block]:
    given = run.conditions
    condition = [
        given.variant,
        f"heel {given.heel_deg:g}°, yaw {given.yaw_deg:g}°",
        f"{given.displacement_kg:g} kg" * given.HasField("displacement_kg"),
        f"water {given.water_temperature_c:g} °C" * given.HasField("water_temperature_c"),
    ]
    lines: list[Block] = [
        f"{run.name} on {run.rig}: {_state(run)}{', SIMULATED' * run.simulated}",
        ", ".join(filter(None, condition)),
        *filter(None, [given.note]),
    ]
    if run.samples:
        lines.append(
            f"{run.samples:,} samples from {run.start_s:z.2f} to {run.end_s:z.2f} s, {run.lost_samples:,} lost"
        )
    uncertainty = f" ± {run.resistance_uncertainty_n:.2g}" * run.HasField("resistance_uncertainty_n")
    results = [
        [title, figure, f"{uncertainty * (field == 'resistance_n')} {unit}".strip()]
        for title, field, unit, factor in _RESULTS
        if (figure := _figure(run, field, factor))
    ]
    drifts = [f"{each.name} {each.drift:+z.2g} {each.unit}" for each in run.channels if each.HasField("drift")]
    lines += ["", Listing(results, left=(0, 2))] if results else []
    lines += ["", f"Drift of the zeros: {', '.join(drifts)}"] if drifts else []
    lines += [f"Wake rake: {len(run.rake_steps)} steps"] if run.rake_steps else []
    return lines + ([f"Analysis: {', '.join(run.results)}"] if run.results else [])


def _state(holder: TankRun | RigDevice) -> str:
    return holder.State.Name(holder.state).removeprefix("STATE_").lower()  # type: ignore[arg-type]


def _figure(run: TankRun, field: Any, factor: float = 1.0) -> str:
    return f"{getattr(run, field) * factor:z.4f}" if run.HasField(field) else ""


def _standing(rig: Rig) -> str:
    return (f"busy with {rig.run}" if rig.run else "busy" if rig.busy else "free") + ", simulated" * rig.simulated


def _calibration_of(channel: RigChannel) -> str:
    return (channel.calibration.name or "rig file") if channel.HasField("calibration") else "NONE"


def _zero_of(channel: RigChannel) -> str:
    zero = channel.zero
    return f"{zero.raw:z.4f} ± {zero.raw_scatter:.4f} {channel.raw_unit}" * channel.HasField("zero")


def _formula(calibration: Calibration) -> str:
    terms = [f"{value:.6g}{power}" for value, power in zip(calibration.coefficients, _POWERS, strict=False)]
    return " + ".join(reversed(terms)).replace("+ -", "- ")


def _change(calibration: Calibration, earlier: Iterable[Calibration]) -> str:
    """Of the mean gain over its points, since the last one that is like it."""
    ends = [pick(point.raw for point in calibration.points) for pick in (min, max)]
    for each in earlier:
        if (each.channel, each.unit, each.wiring) == (calibration.channel, calibration.unit, calibration.wiring):
            now, before = (polyval(ends, fit.coefficients) @ [-1, 1] for fit in (calibration, each))
            return f"{now / before - 1:+z.2%}" if before else ""
    return ""


def _local(moment: Timestamp) -> str:
    return f"{datetime.fromtimestamp(moment.seconds):%Y-%m-%d %H:%M}"
