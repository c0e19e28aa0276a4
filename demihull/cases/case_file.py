"""Reads a case: a TOML file of hulls, their places and the conditions. See docs/reference/predict.md, "Case files"."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from demihull.cases.conditions import CONDITIONS, Conditions, attitude_or_path
from demihull.cases.hulls import IMPORT, HeldHull, Source, could_name_a_hull, is_file
from demihull.cases.inputs import among
from demihull.cases.toml_tables import Keys, as_list_text, case_refusal, read_toml
from demihull.runtime.errors import InvalidInputError
from demihull.wording import quoted

FORMAT_VERSION = 1
MOST_HULLS = 32

_PLACE = ("x", "y", "sinkage", "trim")
TOP_KEYS = {"format_version": int, "title": str, "hull": list, "powering": dict}
TOP_KEYS |= {name: each.kind for name, each in CONDITIONS.items()}
_CASE = Keys(TOP_KEYS)
_HULL = Keys(
    {"file": str, **dict.fromkeys(_PLACE, float)} | {name: each.kind for name, each in IMPORT.items()}, TOP_KEYS
)

file_finder: ContextVar[Callable[[str], str] | None] = ContextVar("file_finder", default=None)
"""The console sets this to stand in for `beside`, so that an uploaded file cannot name one of the server's."""


@dataclass(frozen=True)
class CaseHull:
    """A hull in its place. `options` are under the names of ImportInputs."""

    source: Source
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


def is_case_file(source: str) -> bool:
    return Path(source).suffix.lower() == ".toml"


def read_case(source: str) -> Case:
    """The case in a TOML file, or else a case of the one hull that `source` names."""
    return case_of(read_toml(Path(source)), Path(source)) if is_case_file(source) else Case("", (CaseHull(source),))


def case_of(document: dict[str, Any], path: Path) -> Case:
    """`path` is the file that held the document."""
    if isinstance(version := document.get("format_version"), int) and version != FORMAT_VERSION:
        raise case_refusal(
            f"{path}: the case has format {version!r}, and this release reads {FORMAT_VERSION}. Upgrade."
        )
    if isinstance(document.get("hull"), dict):
        document["hull"] = [document["hull"]]
    for name in {"froude", "speed"} & document.keys():
        document[name] = as_list_text(document[name])
    values = _CASE.checked(document, str(path))
    tables = values.pop("hull", [])
    if not tables:
        raise case_refusal(f"{path}: the case has no hull. Give it a [[hull]] table with a {quoted('file')}.")
    if len(tables) > MOST_HULLS:
        raise case_refusal(
            f"{path}: the case has {len(tables):,} hulls, and the limit is {MOST_HULLS}. Leave some out."
        )
    hulls = tuple(_hull(table, path, f"{path}, hull {number}") for number, table in enumerate(tables, 1))
    given = among(values, CONDITIONS)
    if "attitude" in given:
        given["attitude"] = attitude_or_path(given["attitude"], lambda name: beside(path, name))
    conditions = Conditions.given(given, lambda name: f"{path}: {quoted(name)}")
    return Case(values.get("title", path.stem), hulls, conditions, values.get("powering", {}))


def beside(path: Path, source: str) -> str:
    """A hull as the file at `path` names it: by a path from that file's folder, or by its stored name."""
    if find := file_finder.get():
        return find(source)
    for spelling in (source, source.replace("\\", "/")):
        if is_file(found := str(path.parent / spelling)):
            return found
    return source if could_name_a_hull(source) and not is_file(source) else str(path.parent / source)


def files_named(value: object, holder: Path | None = None, depth: int = 2) -> Iterator[str]:
    """Every text in `value`, or in the cases and studies that it names, that may be a file to be read."""
    if isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from files_named(each, holder, depth)
    elif isinstance(value, CaseHull | HeldHull):
        yield from files_named(value.source if isinstance(value, CaseHull) else value.files)
    elif isinstance(value, str | Path) and len(str(value)) < 4096 and "\0" not in str(value):
        yield (found := beside(holder, str(value)) if holder else str(value))
        if depth and is_case_file(found):
            with suppress(InvalidInputError):
                yield from files_named(read_toml(Path(found)), Path(found), depth - 1)


def checked_place(position: Mapping[str, float], place: str) -> dict[str, Any]:
    for key, value in position.items():
        if not math.isfinite(value):
            raise case_refusal(f"{place}: {quoted(key)} is {value}. Give a finite number.")
    return dict(position)


def _hull(table: object, path: Path, place: str) -> CaseHull:
    values = _HULL.checked(table, place) if isinstance(table, dict) else {}
    if not values.get("file"):
        raise case_refusal(
            f"{place}: there is no {quoted('file')}. Give the hull's file, or the name of a stored hull."
        )
    position = checked_place({key: values.pop(key) for key in _PLACE if key in values}, place)
    return CaseHull(beside(path, values.pop("file")), values, **position)
