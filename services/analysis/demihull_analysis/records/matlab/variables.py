"""A MATLAB file's variables, whichever its version, and the channels among them."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull_analysis.records.binary import (
    NAMES_KEYS,
    UNIT_KEYS,
    channel_of,
    columns_of,
    doubt_of,
    first_of,
    within_limit,
)
from demihull_analysis.records.preamble import with_known_keys
from demihull_analysis.records.recording import TIMING_KEYS, Channel, Recording

_DATA_KEYS = ("data", "values", "value", "samples", "signal", "y")
_NAME_KEYS = ("name", "signalname", "label", *NAMES_KEYS, "colheaders", "colnames", "varnames", "variablenames")
_CATMAN = re.compile(r"(channel_\d+)_data")


@dataclass(frozen=True, eq=False)
class Numbers:
    shape: tuple[int, ...]
    read: Callable[[Any], Floats]
    """Takes an index."""


@dataclass(frozen=True)
class Opaque:
    """An object of one of MATLAB's classes, which are saved in a way that is not published."""

    kind: str


Variable: TypeAlias = "Numbers | Opaque | str | list[Variable] | dict[str, Variable] | None"
"""A list is a cell array, an array of structs, or rows of text."""


def recording_of(variables: dict[str, Variable], file_name: str) -> Recording:
    found = _Search()
    channels = within_limit(found.in_struct(variables, "", {}), file_name)
    if not channels or (found.opaque and len(channels) < 2):
        cause = f"{found.opaque[0]}, which only MATLAB can read" if found.opaque else "no vector or matrix of numbers"
        raise InvalidInputError(
            f"{file_name}: it holds {cause}. Save the columns as plain vectors, or write them as CSV with writetable.",
            reason="EMPTY_FILE",
        )
    return Recording(channels, with_known_keys(found.facts) | {"unread": found.opaque})


class _Search:
    def __init__(self) -> None:
        self.facts: dict[str, object] = {}
        self.opaque: list[str] = []

    def in_struct(self, fields: Mapping[str, Variable], path: str, timing: Mapping[str, object]) -> Iterator[Channel]:
        beside = {name.lower(): value for name, value in fields.items()}
        own = {
            name: f"{text} {''.join(_units_of(name, beside))}".strip()
            for name, value in beside.items()
            if (text := _scalar(value))
        }
        timing = {**timing, **{key: value for key, value in with_known_keys(own).items() if key in TIMING_KEYS}}
        self.facts |= own
        arrays = [name for name, value in beside.items() if isinstance(value, Numbers) and name not in own]
        doubt = doubt_of(own, "scale_factor", "add_offset")
        for name, value in fields.items():
            key = name.lower()
            if not isinstance(value, Numbers):
                yield from self._in_other(name, value, path, timing)
            elif key in arrays:
                names, units = _texts(first_of(beside, _NAME_KEYS)), _units_of(key, beside)
                if catman := _CATMAN.fullmatch(key):
                    header = _fields(beside.get(f"{catman[1]}_header"))
                    name, units = "".join(_texts(header.get("signalname"))) or name, _texts(header.get("unit"))
                elif key in _DATA_KEYS and (key != "y" or len(arrays) == 1 or len(names) == 1):
                    # The struct stands for one channel, or for one matrix.
                    name = (names[0] if len(names) == 1 else "") or path.rpartition("/")[2] or name
                    units = units or _texts(first_of(beside, UNIT_KEYS))
                elif len(value.shape) > 1 and min(value.shape) > 1:
                    units = units or _texts(first_of(beside, UNIT_KEYS))
                elif len(arrays) == 1 and not units and isinstance(unit := first_of(beside, UNIT_KEYS), str):
                    units = [unit]
                names = re.split(r"\s*[,;\t]\s*", names[0]) if len(names) == 1 else names
                units = re.split(r"\s*[,;\t]\s*", units[0]) if len(units) == 1 else units
                for heading, unit, count, index in columns_of(name, value.shape, names, units):
                    yield channel_of(heading, unit, count, partial(value.read, index), path, timing, doubt)

    def _in_other(self, name: str, value: Variable, path: str, timing: Mapping[str, object]) -> Iterator[Channel]:
        if isinstance(value, Opaque):
            self.opaque.append(f"the {value.kind[:40]} {name[:63]!r}")
        elif isinstance(value, dict):
            yield from self.in_struct(value, f"{path}/{name}", timing)
        elif isinstance(value, list):
            items = {f"{name}{number}": item for number, item in enumerate(value, 1) if not isinstance(item, str)}
            yield from self.in_struct(items, path, timing)


def _units_of(name: str, beside: Mapping[str, Variable]) -> list[str]:
    """From `drag_unit`, or from `units.drag`."""
    named = (f"{name}{joint}{key}" for key in ("unit", "units") for joint in ("_", ""))
    return _texts(first_of(beside, named) or _fields(first_of(beside, UNIT_KEYS)).get(name))


def _fields(value: Variable) -> dict[str, Variable]:
    return {name.lower(): each for name, each in value.items()} if isinstance(value, dict) else {}


def _texts(value: Variable) -> list[str]:
    items = value if isinstance(value, list) else [value] if value else []
    return [item[:20_000].strip() if isinstance(item, str) else "" for item in items] if value != {} else []


def _scalar(value: Variable) -> str:
    if isinstance(value, Numbers) and math.prod(value.shape) == 1:
        return str(value.read(...)[0])
    return value[:200].strip() if isinstance(value, str) else ""


def rows_of_text(codes: Any) -> Variable:
    """Of a matrix of UTF-16 codes."""
    rows = [np.ascontiguousarray(row, "<u2").tobytes().decode("utf-16-le", "replace") for row in codes[:2000]]
    texts: list[Variable] = [row.rstrip("\0 ") for row in rows]
    return texts if len(texts) > 1 else texts[0] if texts else ""
