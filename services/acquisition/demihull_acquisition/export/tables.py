"""CSV: a run's samples, or its wake rake's means, under comments that describe the run."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter

import numpy as np

from demihull.runtime.errors import FailedPreconditionError
from demihull.tables import csv_text
from demihull.v1.acquisition_pb2 import RakeStep
from demihull_acquisition.export.content import Content, channel_facts
from demihull_acquisition.recording.averaging import Moments
from demihull_acquisition.rig.kinds import HEADS, si_factor

_CELLS_AT_ONCE = 50_000


def sample_table(content: Content, *, raw: bool) -> Iterator[bytes]:
    """A row for each time. A device's cells are empty where it has no sample."""
    channels = content.run.channels
    described = [
        f"channel {each.name}: " + " | ".join(f"{key} {value}" for key, value in channel_facts(each).items())
        for each in channels
    ]
    yield _comments(content, [f"values: {'raw' if raw else 'calibrated'}", *described])
    units = [each.raw_unit if raw else each.unit for each in channels]
    headings = [f"{each.name} [{unit}]" if unit else each.name for each, unit in zip(channels, units, strict=True)]
    yield csv_text(["time [s]", *headings], []).encode()
    widths = [len(content.channels(device)) for device in range(len(content.run.devices))]
    blanks = ["," * (width - 1) for width in widths]
    merged = heapq.merge(*(_cells(content, device, raw) for device in range(len(widths))))
    lines = (
        ",".join([repr(time), *(dict(enumerate(blanks)) | {device: text for _, device, text in cells}).values()])
        for time, cells in groupby(merged, itemgetter(0))
    )
    while batch := list(islice(lines, _CELLS_AT_ONCE // sum(widths))):
        yield "\n".join([*batch, ""]).encode()


def wake_table(content: Content) -> Iterator[bytes]:
    """A row for each place of a tube, as `demihull analyse wake` takes them."""
    run, rows = content.run, []
    if not (steps := [step for step in run.rake_steps if step.settled]):
        raise FailedPreconditionError(
            f"{run.name} has no settled step of a wake rake. See its warnings, and [wake] in docs/reference/rigs.md.",
            reason="NO_RAKE_STEPS",
        )
    kinds = {channel.name: channel.kind for channel in run.channels}
    for step in steps:
        means = _means_in_si(content, step)
        speed = next((means[name] for name in means if kinds[name] == "speed"), None)
        speed = speed or run.switch_speed_m_s or run.conditions.planned_speed_m_s or None
        places: dict[tuple[float, float], dict[str, str]] = {}
        for tube in step.tubes:
            places.setdefault((tube.y_m, tube.z_m), {})[kinds[tube.channel]] = tube.channel
        for (y, z), read in places.items():
            heads = [means.get(read.get(kind, "")) for kind in HEADS]
            if heads != [None, None]:
                rows.append([f"{next(iter(read.values()))}/{step.step}", y, z, speed, *heads])
    yield _comments(content, [])
    yield csv_text(["tube", "y [m]", "z [m]", "speed [m/s]", "total_head [Pa]", "static_head [Pa]"], rows).encode()


def _means_in_si(content: Content, step: RakeStep) -> dict[str, float]:
    """Of the calibrated channels that have samples in the step."""
    means = {}
    for device in range(len(content.run.devices)):
        moments = Moments()
        for part in content.parts(device):
            first, last = np.searchsorted(part.times, (step.start_s, step.end_s))
            if first < last:
                moments.add(part.values[first:last])
        for column, channel in enumerate(content.channels(device)):
            if moments.count and (factor := si_factor(channel.kind, channel.unit)):
                means[channel.name] = factor * float(moments.mean[column])
    return means


def _cells(content: Content, device: int, raw: bool) -> Iterator[tuple[float, int, str]]:
    for part in content.parts(device):
        for time, row in zip(part.times.round(9).tolist(), (part.raw if raw else part.values).tolist(), strict=True):
            yield time, device, ",".join(map(repr, row))


def _comments(content: Content, more: Iterable[str]) -> bytes:
    facts = [
        f"{key}: {str(value).lower() if isinstance(value, bool) else value}" for key, value in content.facts().items()
    ]
    lines = [*facts, *(f"gap: {gap}" for gap in content.gaps()), *more]
    # A spreadsheet would start a new cell at these, and that cell could be a formula.
    return "".join(f"# {line.translate(str.maketrans(',;', '  '))}\n" for line in lines).encode()
