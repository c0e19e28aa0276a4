"""Reads, looks at, exports and keeps hulls."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from demihull.cases.case_file import files_named
from demihull.cases.forms import File, Form, Names, Number, Text, as_list
from demihull.cases.hulls import (
    HeldHull,
    HullInputs,
    as_called,
    check_alias,
    import_options,
    is_file,
    load_hull,
    stored_hull,
)
from demihull.cases.inputs import Input, Values, choice, finite
from demihull.files import check_output, write_output
from demihull.hull_names import long_name
from demihull.notices import announce, note, notify, warn
from demihull.reports.hulls.tables import separation_of, title_of
from demihull.reports.page import is_page
from demihull.reports.rounding import rounded
from demihull.runtime.errors import InvalidInputError, NotFoundError
from demihull.runtime.notice_messages import notices_of
from demihull.sessions import Session, current_session
from demihull.v1 import geometry_pb2
from demihull.wording import named
from demihull.workflows.declaring import workflow
from demihull.workflows.hull_results import BulbParameters, Hull, HullArgument, Hydrostatics, StoredHulls

ExportFormat = Literal["stl", "csv", "michlet"]
Format = Annotated[Text, Input("Output", "", "stl, csv or michlet. Default: by the output's extension.")]

_FORMAT_OF_SUFFIX: dict[str, ExportFormat] = {".stl": "stl", ".csv": "csv", ".mlt": "michlet"}
# A copy, since the caller may go on to change the array.
_Array = Annotated[ArrayLike, Form(str, "ArrayLike", lambda value: np.array(value, dtype=float))]
_OF_ARRAYS = {
    "waterline": "Its height, in the arrays' own z and units. Default 0.",
    "units": "The arrays': m (default), cm, mm, ft or in.",
    "bow": "The axis to the bow. Default +x.",
    "up": "The axis upwards. Default z.",
}


@workflow()
def read_hull(hull: HullArgument, **inputs: Unpack[HullInputs]) -> Hull:
    """Read a hull from a mesh, a CAD file or a table of offsets, or take a stored one.

    Returns:
        The hull, with its hydrostatics. Look at its `notes` for what was assumed.
    """
    return Hull(loaded_hull(hull, inputs))


@workflow(**_OF_ARRAYS)
def hull_from_offsets(
    x: Annotated[_Array, Input("", "", "Of each station, forward.", unit="m")],
    z: Annotated[_Array, Input("", "", "Of each height, upwards.", unit="m")],
    y: Annotated[_Array, Input("", "", "Half-breadths, as y[station, height].", unit="m")],
    **inputs: Unpack[HullInputs],
) -> Hull:
    """Make a hull from a grid of offsets. Unless you say otherwise, it floats at z = 0."""
    return _from_arrays(partial(_imported, "import_offsets", (x, z, y, import_options(inputs))), inputs)


@workflow(**_OF_ARRAYS)
def hull_from_mesh(
    vertices: Annotated[_Array, Input("", "", "x, y and z of each, as [n, 3].", unit="m")],
    faces: Annotated[_Array, Input("", "", "The vertices of each triangle, counted from 0, as [m, 3].")],
    **inputs: Unpack[HullInputs],
) -> Hull:
    """Make a hull from a mesh of triangles. Unless you say otherwise, it floats at z = 0."""
    return _from_arrays(partial(_imported, "import_mesh", (vertices, faces, import_options(inputs))), inputs)


@workflow()
def info(
    hull: HullArgument,
    *,
    lcg: Annotated[Number, Input("Hull", "lcg_m", "Trim to this centre of gravity, forward of mid-waterline.")] = None,
    vcg: Annotated[Number, Input("Hull", "vcg_m", "Its height above the keel. Default: the buoyancy's.")] = None,
    **inputs: Unpack[HullInputs],
) -> Hydrostatics:
    """Give a hull's hydrostatics, at any draught or floated to a mass and LCG."""
    if vcg is not None and lcg is None:
        cause = "only affects how the hull trims to its centre of gravity"
        raise InvalidInputError(f"{named('vcg')} {cause}. Give {named('lcg')} too.")
    held, trimmed = loaded_hull(hull, inputs), None
    if lcg is not None:
        only, geometry = only_hull(hull, held), current_session().client("geometry").geometry
        trimmed = geometry.float_hull(as_called(only), lcg=finite(lcg, named("lcg")), vcg=vcg, density=held.density)
        trimmed.warnings.extend([warning for warning in only.warnings if warning not in trimmed.warnings])
    return Hydrostatics(held, trimmed)


@workflow()
def show(
    hull: HullArgument,
    *,
    output: Annotated[File, Input("Output", "", "Default: NAME-hull.html in the current folder.", "FILE.html")] = None,
    **inputs: Unpack[HullInputs],
) -> Path:
    """Write a page with the hull's lines, area curve and a 3D view, and give its path."""
    page = Path(output or f"{Path(Path(str(hull)).name.removesuffix('.gz')).stem}-hull.html")
    check_output(page, inputs=list(files_named(hull)))
    if output is None and page.exists() and not is_page(page):
        cause = "this file exists, and demihull did not write it"
        raise InvalidInputError(f"{page}: {cause}. Name the page with {named('output')}.")
    read = Hull(loaded_hull(hull, inputs))
    write_output(page, read._page().html(notices_of(each for one in read.message.hulls for each in one.warnings)))
    return page


@workflow()
def export(
    hull: HullArgument,
    *,
    output: Annotated[File, Input("Output", "", "A .stl, .csv or .mlt file.")],
    format: Format = None,
    **inputs: Unpack[HullInputs],
) -> Path:
    """Write a hull as STL, as a CSV of offsets or as Michlet's in.mlt.

    Lengths are in metres, and the waterline is at z = 0.
    """
    check_output(path := Path(str(output)), inputs=list(files_named(hull)))
    file_format, one = export_format(path, format), one_of_the_hulls(hull, loaded_hull(hull, inputs))
    notify("warning", *notices_of(one.warnings))
    write_output(path, current_session().client("geometry").geometry.export_hull(one.name, file_format))
    return path


@workflow()
def measure_bulb(
    hull: HullArgument,
    *,
    fore_perpendicular: Annotated[
        Number, Input("Bulb", "fore_perpendicular_m", "Forward of midships. Default: the waterline's fore end.")
    ] = None,
    perpendicular_length: Annotated[
        Number, Input("Bulb", "perpendicular_length_m", "Default: from the waterline's aft end.")
    ] = None,
    **inputs: Unpack[HullInputs],
) -> BulbParameters:
    """Give Kracht's six parameters of a bulbous bow."""
    only = only_hull(hull, loaded_hull(hull, inputs))
    bulb = (
        current_session()
        .client("geometry")
        .design.measure_bulb(
            only.name, fore_perpendicular_m=fore_perpendicular, perpendicular_length_m=perpendicular_length
        )
    )
    notify("warning", *notices_of(bulb.warnings))
    return BulbParameters(title_of(only), bulb)


@workflow()
def name(
    hull: HullArgument,
    alias: Annotated[Text, Input("", "", 'Any text without a slash. "" takes the name away.', "NAME")],
    **inputs: Unpack[HullInputs],
) -> StoredHulls:
    """Keep a hull under a name, which then works wherever a file does.

    A hull that is given by a name of yours is renamed. Any other keeps the names that it has.
    """
    check_alias(alias := alias or "")
    held = load_hull(current_session()._storing_nothing(), hull, import_options(inputs))  # type: ignore[arg-type]
    one = one_of_the_hulls(hull, held)
    notify("warning", *notices_of(one.warnings))
    if not alias:
        former = one.alias or held.aliases.get(one.name, "")
        if not former and current_session().client("geometry").geometry.get_hull(one.name).alias:
            raise InvalidInputError(
                f"{hull}: this shape is stored under a name. To take that away, give it in place of the file."
            )
    else:
        former = one.alias if one.alias == str(hull).removeprefix("hulls/") and isinstance(hull, str) else ""
    return StoredHulls([give_alias(one, alias, former)], single=True)


@workflow()
def list_hulls() -> StoredHulls:
    """List the stored hulls, newest first."""
    return StoredHulls(list(current_session().client("geometry").geometry.list_hulls()))


@workflow()
def delete(names: Annotated[Names, Input("", "", "As they are listed.", "NAME...")]) -> None:
    """Forget stored hulls. The files that they came from are left alone, and queued work goes on."""
    client = current_session().client("geometry")
    # All are looked up first, so that a slip in one name deletes nothing.
    given = {each: stored_hull(client, each) for each in as_list(names)}
    for each in given:
        with suppress(NotFoundError):  # Two of the names may be one hull's.
            client.geometry.delete_hull(each)
        announce(f"Deleted {each}.")


def loaded_hull(source: Any, values: Values) -> HeldHull:
    return load_hull(current_session(), source, import_options(values))


def export_format(output: Path, chosen: str | None = None) -> ExportFormat:
    """The `chosen` format, or else that of the extension."""
    formats = {str(each): each for each in _FORMAT_OF_SUFFIX.values()}
    if chosen is not None:
        return formats[choice(chosen, formats, named("format"))]
    if output.suffix.lower() not in _FORMAT_OF_SUFFIX:
        cure = f"Change it, or add {named('format')}."
        raise InvalidInputError(f"{output}: the extension is not .stl, .csv or .mlt. {cure}")
    return _FORMAT_OF_SUFFIX[output.suffix.lower()]


def only_hull(source: object, held: HeldHull) -> geometry_pb2.Hull:
    if len(hulls := held.loaded.hulls) > 1:
        raise InvalidInputError(
            f"{source}: the file holds {len(hulls)} different hulls, and this works on one. "
            f"In place of the file, give {' or '.join(hull.name for hull in hulls)}."
        )
    return hulls[0]


def one_of_the_hulls(source: object, held: HeldHull) -> geometry_pb2.Hull:
    """The file's hull, for a function that cannot keep its twin."""
    hull, places = only_hull(source, held), held.loaded.placements
    if len(places) > 1:
        warn(
            "ONE_OF_LIKE_HULLS",
            f"{source} holds {len(places)} like hulls, and this takes one of them. "
            f"Their outer centrelines are {rounded(separation_of(places))} m apart: see {named('separation')}.",
        )
    return hull


def give_alias(hull: geometry_pb2.Hull, alias: str, former: str = "") -> geometry_pb2.Hull:
    """In place of `former`, or else beside any that it has."""
    upload = long_name(hull.name, hull.display_name)
    kept = current_session().client("geometry").geometry.name_hull(former or upload, alias)
    if former not in ("", alias):
        note("HULL_RENAMED", f"this hull was called {former}, and no longer is.")
    if is_file(alias):
        warn("NAME_IS_A_FILE", f"{alias} is also a file here, and commands take a file before a stored hull.")
    return kept


def _imported(method: str, arguments: tuple[Any, ...], session: Session) -> Any:
    return getattr(session.client("geometry").geometry, method)(*arguments, temporary=not session.keeps_hulls)


def _from_arrays(make: Callable[[Session], geometry_pb2.ImportHullResponse], values: Values) -> Hull:
    held = HeldHull.just_made(make(current_session()), make, values.get("density"))
    for hull in held.loaded.hulls:
        notify("note", *notices_of(hull.notes))
    return Hull(held)
