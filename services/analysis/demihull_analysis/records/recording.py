"""A file's channels, whatever its format. Values are read only when they are asked for."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from demihull.arrays import Floats
from demihull.tables import Row

RATE_KEYS = ("rate_hz", "sample_rate_hz", "sample_rate", "sampling_rate", "fs")
TIMING_KEYS = frozenset((*RATE_KEYS, "dt", "start_s"))
_YES = {"true", "yes", "1", "1.0"}


def _no_texts() -> list[str]:
    return []


@dataclass(frozen=True, eq=False)
class Channel:
    heading: str
    """As the file has it."""
    words: tuple[str, ...]
    """Of its name, in lower case and without the unit."""
    unit: str
    count: int
    read: Callable[[], Floats]
    """NaN marks a gap. Clock times come as seconds."""
    texts: Callable[[], list[str]] = _no_texts
    group: str = ""
    """Channels of one group share their times."""
    attributes: Mapping[str, object] = field(default_factory=dict)
    """`kind`, `x_m`, `y_m`, `rate_hz` and `start_s` are understood."""
    is_clock: bool = False
    rows: Sequence[Row] = ()
    """Those of a table, for messages."""
    doubt: str = ""
    """What to warn of if it is used: the rest of a sentence that starts with its heading."""

    def place(self, index: int) -> str:
        return f"row {self.rows[index].number}" if self.rows else f"sample {index + 1:,}"


@dataclass(frozen=True, eq=False)
class Recording:
    channels: list[Channel]
    attributes: Mapping[str, object]


def number_in(attributes: Mapping[str, object], *keys: str) -> float | None:
    """The finite number under the first of these keys that has one."""
    for key in keys:
        try:
            value = float(str(attributes.get(key)).replace(",", "."))
        except ValueError:
            continue
        if math.isfinite(value):
            return value
    return None


def is_set(attributes: Mapping[str, object], key: str) -> bool:
    return str(attributes.get(key)).strip().lower() in _YES
