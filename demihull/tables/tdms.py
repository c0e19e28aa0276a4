"""The channels of one of National Instruments' TDMS files, within limits."""

import io
import logging
import re
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager
from nptdms.reader import TdmsReader
from nptdms.scaling import get_scaling

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.tables.binary import damaged
from demihull.tables.swelling import Allowance

_MOST_OBJECTS, _MOST_SCALES = 10_000, 8
_SCALE = re.compile(r"NI_Scale\[(\d+)\]_Scale_Type")

# It would print a damaged file's bytes.
log_manager.set_level(logging.ERROR)


class _Counter(TdmsReader):  # type: ignore[misc]
    """A segment of 28 bytes can repeat every object before it, and npTDMS visits each."""

    def __init__(self, data: bytes, file_name: str) -> None:
        super().__init__(io.BytesIO(data))
        self._allowance = Allowance(file_name, 200_000 + len(data) / 2, "channels and segments")

    def _update_object_metadata(self, segment: Any, *others: Any) -> None:
        self._allowance.spend(len(segment.ordered_objects))
        if max(len(segment.ordered_objects), len(self.object_metadata)) > _MOST_OBJECTS:
            raise self._allowance.refusal()
        super()._update_object_metadata(segment, *others)


class TdmsChannels:
    """Make it within `damaged`."""

    def __init__(self, data: bytes, name: str) -> None:
        _Counter(data, name).read_metadata()
        self._name, self._size = name, len(data)
        self.file = TdmsFile.open(io.BytesIO(data))

    def values(self, group: Any, channel: Any) -> Floats:
        """Scaled as the file says. Time stamps come as seconds from the first."""
        with damaged(self._name, "TDMS"), np.errstate(all="ignore"):
            if not self.holds_numbers(group, channel) or len(channel) > self._size:
                raise ValueError("There cannot be so many numbers.")
            levels = channel.properties, group.properties, self.file.properties
            if any(map(_scale_count, levels)) and get_scaling(*levels) is None:
                raise InvalidInputError(
                    f"{self._name}: the channel {channel.name[:80]!r} has a kind of scale that is not read. "
                    "Save it with its values scaled.",
                    reason="UNKNOWN_UNIT",
                )
            values = channel[:]
            if values.dtype.kind == "M":
                values = (values - values[:1]) / np.timedelta64(1, "s")
            return np.asarray(values, dtype=np.float64)

    def holds_numbers(self, group: Any, channel: Any) -> bool:
        # npTDMS makes room for as many scales as are claimed, and each may use the one before it twice.
        if max(map(_scale_count, (channel.properties, group.properties, self.file.properties))) > _MOST_SCALES:
            raise InvalidInputError(
                f"{self._name}: the channel {channel.name[:80]!r} has over {_MOST_SCALES} scales, which is the limit. "
                "Save it with its values scaled.",
                reason="LIMIT_EXCEEDED",
            )
        return channel.dtype.kind in "fiubM"


def _scale_count(properties: Any) -> int:
    """Of those that are still to be applied."""
    if properties.get("NI_Scaling_Status") == "scaled":
        return 0
    numbered = (int(found[1]) + 1 for found in map(_SCALE.match, properties) if found)
    return int(properties.get("NI_Number_Of_Scales", max(numbered, default=0)))
