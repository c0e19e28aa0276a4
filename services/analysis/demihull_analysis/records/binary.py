"""Makes channels of a binary file's arrays."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named, quoted
from demihull_analysis.limits import MAX_CHANNELS
from demihull_analysis.records.recording import Channel, number_in
from demihull_analysis.records.units import split_heading

UNIT_KEYS = ("unit", "units", "unit_string", "ni_unitdescription")
NAMES_KEYS = ("columns", "channels", "names", "column_names", "channel_names", "labels", "headers", "header")
_FACTORS = ("scale", "gain", "slope", "factor", "scaling_factor", "calibration_factor", "scalefactor", "sensitivity")
_OFFSETS = ("offset", "intercept")
# A wider one is a picture or a grid.
_WIDEST_UNNAMED = 100


def within_limit(channels: Iterable[Channel], file_name: str) -> list[Channel]:
    if len(found := list(islice(channels, MAX_CHANNELS + 1))) > MAX_CHANNELS:
        raise InvalidInputError(
            f"{file_name}: there are more than {MAX_CHANNELS} channels. Export one run.", reason="LIMIT_EXCEEDED"
        )
    return found


def channel_of(
    heading: str,
    unit: str,
    count: int,
    read: Callable[[], Floats],
    group: str,
    attributes: Mapping[str, object],
    doubt: str = "",
) -> Channel:
    # netCDF's times are "seconds since 2026-01-05".
    words, unit = split_heading(heading[:200], re.sub(" since .*", "", unit[:40]))
    return Channel(heading[:200], words, unit, count, read, group=group, attributes=attributes, doubt=doubt)


def columns_of(
    name: str, shape: Sequence[int], names: Sequence[str], units: Sequence[str]
) -> Iterator[tuple[str, str, int, Any]]:
    """The heading, unit, length and index of a vector, or of each channel in a matrix, whichever way it lies."""
    if len(shape) == 1 or (len(shape) == 2 and min(shape) <= 1):
        yield name, units[0] if len(units) == 1 else "", max(shape) if all(shape) else 0, ...
    elif len(shape) == 2 and (len(names) in shape or min(shape) <= _WIDEST_UNNAMED):
        by_column = len(names) == shape[1] if len(names) in shape else shape[0] >= shape[1]
        count, width = shape if by_column else reversed(shape)
        for index in range(width):
            heading = names[index] if len(names) == width else f"{name} {index + 1}"
            unit = units[index] if len(units) == width else units[0] if len(units) == 1 else ""
            yield heading, unit, count, (slice(None), index) if by_column else index


def doubt_of(attributes: Mapping[str, object], *more: str) -> str:
    """Of a channel that seems to have a scale, when no convention says whether that is already in its values."""
    for key in (*_FACTORS, *_OFFSETS, *more):
        if number_in(attributes, key) not in (None, int(key not in (*_OFFSETS, "add_offset"))):
            return f"comes with {quoted(key)}, which is not applied. If it should be, give a factor as {named('unit')}."
    return ""


def first_of(mapping: Mapping[str, Any], keys: Iterable[str]) -> Any:
    return next((mapping[key] for key in keys if key in mapping), "")
