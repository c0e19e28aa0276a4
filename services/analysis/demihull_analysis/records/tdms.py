"""National Instruments' TDMS files."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from demihull.tables.binary import damaged, tidy_attributes
from demihull.tables.tdms import TdmsChannels
from demihull_analysis.records.binary import UNIT_KEYS, channel_of, within_limit
from demihull_analysis.records.preamble import with_known_keys
from demihull_analysis.records.recording import TIMING_KEYS, Channel, Recording, number_in
from demihull_analysis.records.units import factor_of


def read_tdms(data: bytes, file_name: str) -> Recording:
    with damaged(file_name, "TDMS"):
        source = TdmsChannels(data, file_name)
        file = source.file
        of_groups = with_known_keys({key: value for group in file.groups() for key, value in group.properties.items()})
        facts = {key: value for key, value in of_groups.items() if key not in TIMING_KEYS}
        facts |= with_known_keys(file.properties) | {"cut_off": file.file_status.incomplete_final_segment}
        return Recording(within_limit(_channels(source), file_name), facts)


def _channels(source: TdmsChannels) -> Iterator[Channel]:
    members = [(group, each) for group in source.file.groups() if group.name != "raw" for each in group.channels()]
    starts = [member.properties["wf_start_time"] for _, member in members if "wf_start_time" in member.properties]
    first = min(starts, default=None)
    for group, member in members:
        if not source.holds_numbers(group, member) or member.dtype.kind == "b":
            continue
        attributes = tidy_attributes({**group.properties, **member.properties})
        if step := number_in(attributes, "wf_increment"):
            second = factor_of(str(attributes.get("wf_xunit_string", "")), "time") or 1.0
            late = (member.properties["wf_start_time"] - first) if "wf_start_time" in attributes else np.timedelta64(0)
            offset = second * (number_in(attributes, "wf_start_offset") or 0.0)
            attributes |= {"dt": second * step, "start_s": late / np.timedelta64(1, "s") + offset}
        units = (attributes.get(key) for key in ("unit_string", "ni_unitdescription", *UNIT_KEYS))
        unit = "s" if member.dtype.kind == "M" else str(next(filter(None, units), ""))
        yield channel_of(member.name, unit, len(member), partial(source.values, group, member), group.name, attributes)
