"""How a hull is named and floated, and the loading of that hull."""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import partial
from pathlib import Path
from typing import Annotated, Self, TypedDict

from demihull import units as unit_table
from demihull.cases.forms import Number, Text
from demihull.cases.inputs import Input, Values, above_zero, among, fill, inputs_of, within, without_unit
from demihull.client import Client
from demihull.hull_names import long_name
from demihull.notices import notify
from demihull.runtime.errors import InvalidInputError, NotFoundError
from demihull.runtime.notice_messages import notices_of
from demihull.sessions import Session
from demihull.v1.common_pb2 import Placement
from demihull.v1.geometry_pb2 import Hull, ImportHullResponse, ImportOptions
from demihull.wording import command, named

FLOTATION = ("waterline", "draught", "displacement")
_LONGEST_NAME = 100
_AXES = ("+x", "-x", "+y", "-y", "+z", "-z")


def _axis(text: str, label: str) -> str:
    if not re.fullmatch("[+-]?[xyzXYZ]", text):
        raise InvalidInputError(f"{label} is {text!r}. Give an axis of the file: x, y or z, with a sign if need be.")
    return text


class ImportInputs(TypedDict, total=False):
    waterline: Annotated[Number, Input("Hull", "waterline", "Its height, in the file's own z and units.", "Z")]
    draught: Annotated[Number, Input("Hull", "draught_m", "From the keel, after scaling.", parse=above_zero)]
    displacement: Annotated[
        Number, Input("Hull", "displacement_kg", "The mass that the file's hulls float.", parse=above_zero)
    ]
    units: Annotated[
        Text,
        Input("Hull", "units", "The file's: m, cm, mm, ft or in.", "UNIT", choices=unit_table.spellings("length")[:5]),
    ]
    scale: Annotated[Number, Input("Hull", "scale", "Multiplies every length.", "FACTOR", parse=above_zero)]
    bow: Annotated[
        Text, Input("Hull", "bow", "The file's axis to the bow, such as -x.", "AXIS", parse=_axis, choices=_AXES)
    ]
    up: Annotated[Text, Input("Hull", "up", "The file's axis upwards, such as y.", "AXIS", parse=_axis, choices=_AXES)]


class HullInputs(ImportInputs, total=False):
    density: Annotated[
        Number,
        Input("Hull", "density_kg_m3", "Of the water. Default: sea water at 15 °C.", parse=within(500, 2000, "kg/m³")),
    ]


IMPORT = inputs_of(ImportInputs)


@dataclass(frozen=True)
class HeldHull:
    """A hull that Python holds. The service may forget it, or be another by now, so it can be made again."""

    loaded: ImportHullResponse
    make: Callable[[Session], ImportHullResponse]
    density: float | None = None
    """Of the water that it was given [kg/m³]."""
    files: tuple[str, ...] = ()
    """That it comes from."""
    aliases: Mapping[str, str] = dataclass_field(default_factory=dict, compare=False)
    """Those given to an earlier upload of the same file, by hull. They head nothing: they may be another client's."""

    @classmethod
    def just_made(
        cls,
        loaded: ImportHullResponse,
        make: Callable[[Session], ImportHullResponse],
        density: float | None = None,
        files: tuple[str, ...] = (),
    ) -> Self:
        """From a file or from parameters, and not asked for by a name."""
        aliases = {hull.name: hull.alias for hull in loaded.hulls if hull.alias}
        for hull in loaded.hulls:
            hull.ClearField("alias")
        return cls(loaded, make, density, files, aliases)

    def __repr__(self) -> str:
        return self.loaded.hulls[0].display_name or self.loaded.hulls[0].name

    def present_in(self, session: Session) -> ImportHullResponse:
        with suppress(NotFoundError):
            for hull in self.loaded.hulls:
                session.client("geometry").geometry.get_hull(hull.name)
            return self.loaded
        if [hull.name for hull in self.make(session).hulls] != [hull.name for hull in self.loaded.hulls]:
            raise NotFoundError(f"{self}: the hull is no longer in memory, and its file has changed. Read it again.")
        return self.loaded


Source = str | HeldHull
"""A string is a file or, if there is none, a stored hull's name."""


def import_options(values: Values) -> ImportOptions:
    if len(given := among(values, FLOTATION)) > 1:
        raise InvalidInputError(
            f"{' and '.join(map(named, given))} each set how deep the hull floats. Give one of them."
        )
    return fill(ImportOptions(), inputs_of(HullInputs), values)


def load_hull(session: Session, source: Source, options: ImportOptions) -> HeldHull:
    """Tells the hull's notes."""
    if isinstance(source, str):
        # The working folder may have changed by the time that it is read again.
        files = (str(Path(source).absolute()),) if is_file(source) else ()
        again = partial(_load, next(iter(files), source), options)
        hold = HeldHull.just_made if files or _is_refloated(options) else HeldHull
        held = hold(_load(source, options, session), again, options.density_kg_m3 or None, files)
    elif {field.name for field, _ in options.ListFields()} <= {"density_kg_m3"}:
        source.present_in(session)
        held = replace(source, density=options.density_kg_m3 or source.density)
    else:
        options.MergeFrom(ImportOptions(density_kg_m3=(density := options.density_kg_m3 or source.density)))
        held = HeldHull.just_made(
            _load(source, options, session), partial(_load, source, options), density, source.files
        )
    for hull in held.loaded.hulls:
        notify("note", *notices_of(hull.notes))
    return held


def alone(hull: Hull) -> ImportHullResponse:
    return ImportHullResponse(hulls=[hull], placements=[Placement(hull=hull.name)])


def as_called(hull: Hull) -> str:
    """Its name for a call whose answer may name it, so that no other upload's name comes back."""
    return long_name(hull.name, hull.alias or hull.display_name)


def is_file(source: str) -> bool:
    """True for a pipe or a broken link too, and never an error."""
    return os.path.lexists(source) and not os.path.isdir(source)  # noqa: PTH112 (Path.is_dir can raise)


def could_name_a_hull(text: str) -> bool:
    return 0 < len(text) <= _LONGEST_NAME and text.isprintable() and "/" not in text.removeprefix("hulls/")


def check_alias(alias: str) -> None:
    if alias and (not could_name_a_hull(alias) or "/" in alias):
        raise InvalidInputError(f"{alias}: a hull's name is short, printable text without a slash. Choose another.")


def stored_hull(client: Client, name: str, *, missing: str = "no stored hull has this name") -> Hull:
    if could_name_a_hull(name):
        with suppress(NotFoundError):
            return client.geometry.get_hull(name)
    message = f"{name}: {missing}. Check its spelling, or see {command('hull list')}."
    raise NotFoundError(message, reason="HULL_NOT_FOUND")


def _load(source: Source, options: ImportOptions, session: Session) -> ImportHullResponse:
    client, temporary = session.client("geometry"), not session.keeps_hulls
    if isinstance(source, HeldHull):
        loaded = source.present_in(session)
        if len(loaded.placements) > 1 or loaded.speeds_m_s or loaded.HasField("water") or options.HasField("waterline"):
            what = "in the file's own z" if options.HasField("waterline") else "for the file, which holds a whole craft"
            option = named(without_unit(options.WhichOneof("flotation") or "scale"))
            raise InvalidInputError(f"{source}: {option} is {what}. Give it when you read the file, or give the file.")
        hull = loaded.hulls[0]
    elif is_file(source) and Path(source).suffix.lower() == ".toml":
        raise InvalidInputError(f"{source}: this is a case, and a hull is needed here. Give the hull's own file.")
    elif is_file(source) or not could_name_a_hull(source):
        return client.geometry.import_hull(source, options, temporary=temporary)
    else:
        is_folder = Path(source).is_dir()
        cause = "this is a folder, not a hull's file or name" if is_folder else "there is no such file or stored hull"
        hull = stored_hull(client, source, missing=cause)
    if given := [named(field) for field in ("units", "bow", "up") if getattr(options, field)]:
        raise InvalidInputError(
            f"{source}: a stored hull is already in metres, bow forward and upright. Leave out {' and '.join(given)}, "
            "or import its file again."
        )
    if _is_refloated(options):
        return client.geometry.reimport_hull(as_called(hull), options, temporary=temporary)
    return alone(hull)


def _is_refloated(options: ImportOptions) -> bool:
    return options.HasField("flotation") or options.HasField("scale")
