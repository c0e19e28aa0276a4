"""Reads a case: a TOML file of hulls, their places and the conditions. See docs/reference/predict.md, "Case files"."""

import difflib
import math
import tomllib
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from demihull.files import read_input
from demihull.runtime.errors import InvalidInputError
from demihull.tables.decoding import decode
from demihull_cli.conditions import CONDITIONS, Conditions, attitude_or_path
from demihull_cli.hull_options import could_name_a_hull, is_file

FORMAT_VERSION = 1
MOST_HULLS = 32
_MOST_BYTES = 2**21

IMPORT_KEYS: dict[str, type] = {
    **dict.fromkeys(("waterline", "draught", "displacement", "scale"), float),
    **dict.fromkeys(("units", "bow", "up"), str),
}
_PLACE_KEYS = dict.fromkeys(("x", "y", "sinkage", "trim"), float)
_HULL_KEYS = {"file": str, **_PLACE_KEYS, **IMPORT_KEYS}
_CASE_KEYS = {"format_version": int, "title": str, "hull": list, "powering": dict} | {
    name: c.kind for name, c in CONDITIONS.items()
}
_KIND_NAMES = {
    dict: "a table headed [powering]",
    float: "a number",
    int: "a whole number",
    str: "text in quotes",
    list: "tables headed [[hull]]",
}

file_finder: ContextVar[Callable[[str], str] | None] = ContextVar("file_finder", default=None)
"""The console sets this to stand in for `beside`, so that an uploaded file cannot name one of the server's."""


@dataclass(frozen=True)
class CaseHull:
    """`source` is a file or a stored hull's name, and `options` are under the names of IMPORT_KEYS."""

    source: str
    options: Mapping[str, Any] = field(default_factory=dict)
    x: float = 0.0
    y: float = 0.0
    sinkage: float = 0.0
    trim: float = 0.0


@dataclass(frozen=True)
class Case:
    title: str
    hulls: tuple[CaseHull, ...]
    conditions: Conditions = field(default_factory=Conditions)
    powering: Mapping[str, Any] = field(default_factory=dict)
    """The [powering] table, as written."""


def read_case(source: str) -> Case:
    """The case in a TOML file, or else a case of the one hull that `source` names."""
    path = Path(source)
    if path.suffix.lower() != ".toml":
        return Case("", (CaseHull(source),))
    return case_of(read_toml(path), path)


def read_toml(path: Path) -> dict[str, Any]:
    data = read_input(path, _MOST_BYTES, if_too_large="Give the speeds as a range.")
    if not data.strip():
        raise _refusal(f"{path}: the file is empty. Give it a [[hull]] table with a `file`.")
    try:
        return tomllib.loads(decode(data, str(path)).replace("\r\n", "\n").replace("\r", "\n"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = "Write a path with / or in single quotes." if "\\" in str(error) or "hex" in str(error) else "Mend it."
        raise _refusal(f"{path}: the file is not TOML, or is cut off: {error}. {hint}") from None


def case_of(document: dict[str, Any], path: Path) -> Case:
    """`path` is the file that held the document."""
    if isinstance(version := document.get("format_version"), int) and version != FORMAT_VERSION:
        raise _refusal(f"{path}: the case has format {version!r}, and this release reads {FORMAT_VERSION}. Upgrade.")
    if isinstance(document.get("hull"), dict):
        document["hull"] = [document["hull"]]
    for name in {"froude", "speed"} & document.keys():
        listed = document[name] if isinstance(document[name], list) else [document[name]]
        document[name] = ",".join(map(str, listed))
    values = checked_keys(document, _CASE_KEYS, str(path))
    tables = values.pop("hull", [])
    if not tables:
        raise _refusal(f"{path}: the case has no hull. Give it a [[hull]] table with a `file`.")
    if len(tables) > MOST_HULLS:
        raise _refusal(f"{path}: the case has {len(tables):,} hulls, and the limit is {MOST_HULLS}. Leave some out.")
    hulls = tuple(_hull(table, path, f"{path}, hull {number}") for number, table in enumerate(tables, 1))
    given = {name: value for name, value in values.items() if name in CONDITIONS}
    if "attitude" in given:
        given["attitude"] = attitude_or_path(given["attitude"], lambda name: beside(path, name))
    conditions = Conditions.given(given, lambda name: f"{path}: `{name}`")
    return Case(values.get("title", path.stem), hulls, conditions, values.get("powering", {}))


def checked_keys(table: Mapping[str, Any], kinds: Mapping[str, type], place: str) -> dict[str, Any]:
    """The table, once each key is known to `kinds` and has a value of that kind, where `object` is any."""
    values = {}
    for written, value in table.items():
        key = written.lower().replace("-", "_")
        if key not in kinds:
            near = difflib.get_close_matches(key, kinds, 1, 0.75)
            cure = f"Did you mean `{near[0]}`?" if near else f"The keys here are {', '.join(kinds)}."
            if key in _CASE_KEYS:
                cure = "Move it above the first table."
            raise _refusal(f"{place}: there is no key `{written[:40]}` here. {cure}")
        if key in values:
            raise _refusal(f"{place}: `{key}` is given twice. Keep one.")
        if kinds[key] is float and type(value) is int and abs(value) < 2**63:
            value = float(value)
        if kinds[key] is not object and type(value) is not kinds[key]:
            raise _refusal(f"{place}: `{written}` is {str(value)[:40]!r}. Give {_KIND_NAMES[kinds[key]]}.")
        values[key] = value
    return values


def beside(path: Path, source: str) -> str:
    """A hull as the file at `path` names it: by a path from that file's folder, or by its stored name."""
    if find := file_finder.get():
        return find(source)
    for spelling in (source, source.replace("\\", "/")):
        if is_file(found := str(path.parent / spelling)):
            return found
    return source if could_name_a_hull(source) and not is_file(source) else str(path.parent / source)


def _hull(table: object, path: Path, place: str) -> CaseHull:
    values = checked_keys(table, _HULL_KEYS, place) if isinstance(table, dict) else {}
    if not values.get("file"):
        raise _refusal(f"{place}: there is no `file`. Give the hull's file, or the name of a stored hull.")
    position = {key: values.pop(key) for key in _PLACE_KEYS if key in values}
    for key, value in position.items():
        if not math.isfinite(value):
            raise _refusal(f"{place}: `{key}` is {value}. Give a finite number.")
    return CaseHull(beside(path, values.pop("file")), values, **position)


def _refusal(message: str) -> InvalidInputError:
    return InvalidInputError(message, reason="CASE_INVALID")
