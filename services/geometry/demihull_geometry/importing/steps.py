"""The steps from a file's triangles to hulls afloat.

An error's message lacks the file's name, and starts in lower case.
"""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

import numpy as np

from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.importing import axes
from demihull_geometry.importing.axes import Direction
from demihull_geometry.importing.bow import points_astern
from demihull_geometry.importing.mending.bodies import Bridge, find_bridge, side_by_side, under_bridge
from demihull_geometry.importing.mending.doubles import without_doubles
from demihull_geometry.importing.mending.halves import made_whole, mirrored
from demihull_geometry.importing.mending.outer import outer_surface, require_body
from demihull_geometry.importing.mending.scenery import without_scenery
from demihull_geometry.importing.options import Options, Remarks
from demihull_geometry.importing.placing import Body, PlacedHulls, afloat
from demihull_geometry.importing.units import metres_per_unit
from demihull_geometry.importing.waterline import waterline_height
from demihull_geometry.mesh.cutting import X, Y, area_vectors, criss_crossed, lengths
from demihull_geometry.mesh.surface import Mesh, RawSurface, Skin, joined
from demihull_geometry.mesh.topology import welded

_MOST_LAYERS = 50
"""Times the area of its bounding box. A ship with all its decks and frames has far less."""
_SIGNS_OF_COPIES = ("HULL_LEAKS", "NOT_A_HULL", "HULL_IN_PIECES", "WATERLINE_UNKNOWN")
"""Copies that weave through each other leave holes and slits, which give these refusals."""


def craft_of(raw: RawSurface, options: Options) -> PlacedHulls:
    """The hulls in a file, placed about their middle from port to starboard."""
    remarks = Remarks(list(raw.warnings), list(raw.notes))
    mesh = Mesh(raw.vertices, raw.faces) if raw.from_offsets else _cleaned(raw, remarks)
    bow, up = axes.lie(require_body(mesh), raw, options, remarks)
    unit = metres_per_unit(float(mesh.size[bow.axis]), raw.metres_per_unit, options, remarks)
    mesh = mesh.transformed(unit * axes.rotation(bow, up))

    def attempt(surface: Mesh, *notes: Notice) -> PlacedHulls | InvalidInputError:
        try:
            said = Remarks(list(remarks.warnings), [*remarks.notes, *notes])
            return _craft(surface, raw, options, (bow, up), unit, said)
        except InvalidInputError as error:
            return error

    outcome = attempt(mesh)
    # Only a faulty surface is searched for copies, which is slow, and could take a thin part for one.
    if not raw.from_offsets and _faults(outcome):
        bodies = side_by_side(mesh)
        if (single := [without_doubles(body) for body in bodies]) != bodies:
            note = Notice("DOUBLES_DROPPED", "Some of the surface is there twice, and one copy was left out.")
            retried = attempt(joined(single), note)
            if _is_better(retried, outcome):
                outcome = retried
    if isinstance(outcome, InvalidInputError):
        raise outcome
    return outcome


def _faults(outcome: PlacedHulls | InvalidInputError) -> int:
    """How badly the surface was mended: 0 for well, 1 for doubtfully and 2 for not at all."""
    if isinstance(outcome, InvalidInputError):
        return 2 * (outcome.reason in _SIGNS_OF_COPIES)
    return int(any(each.code in ("HULL_LEAKS", "HOLES_FILLED") for hull in outcome.hulls for each in hull.warnings))


def _is_better(new: PlacedHulls | InvalidInputError, old: PlacedHulls | InvalidInputError) -> bool:
    if isinstance(old, InvalidInputError) or isinstance(new, InvalidInputError):
        return isinstance(old, InvalidInputError) and _faults(new) < _faults(old)
    # What was only doubted is nearly right, so a volume far from it means that true surface was lost.
    volumes = [sum(hydrostatics(craft.hulls[place.hull].skin).volume for place in craft.places) for craft in (new, old)]
    return _faults(new) < _faults(old) and max(volumes) < 1.04 * min(volumes)


def _craft(
    mesh: Mesh, raw: RawSurface, options: Options, lie: tuple[Direction, Direction], unit: float, remarks: Remarks
) -> PlacedHulls:
    """Of a mesh in metres, turned by the file's directions of the bow and of up, whose signs may yet be wrong."""
    bow, up = lie
    pieces = [mirrored(mesh, 0.0)] if raw.from_offsets else made_whole(side_by_side(mesh), remarks)
    bridges = [None if raw.from_offsets else find_bridge(piece) for piece in pieces]
    if not options.up and not any(bridges) and axes.is_capsized(max(pieces, key=_length), up):
        up = -up
        remarks.note("UP_INFERRED", f"The hull is open towards {up}, which is taken as up. {axes.IF_NOT_UP}")
        pieces = [piece.transformed(axes.CAPSIZE) for piece in reversed(pieces)]
        bridges = [None if raw.from_offsets else find_bridge(piece) for piece in pieces]

    def floated(meshes: Sequence[Mesh], said: Remarks) -> tuple[list[Body], float]:
        bodies = [Body(mesh) if raw.from_offsets else _mended(mesh, said) for mesh in meshes]
        if not (options.bow or raw.bow) and points_astern(max((b.mesh for b in bodies), key=_length), bow, said):
            bodies = [body.turned_about() for body in bodies]
        height = waterline_height(bodies, raw, options, unit * up.sign, said)
        if not (options.up or raw.up or raw.from_offsets):
            axes.doubt_up(max((body.mesh for body in bodies), key=_length), height, up, said)
        return bodies, height

    roof = min((bridge.roof for bridge in bridges if bridge), default=None)
    if roof is None:
        return _described(*floated(pieces, remarks), remarks)
    refusal = None
    try:
        bodies, height = floated(_split(pieces, bridges), said := deepcopy(remarks))
        if height < roof:
            said.note("BRIDGE_LEFT_OUT", f"What joins the hulls, {roof - height:.3g} m above the water, was left out.")
            return _described(bodies, height, said)
    except InvalidInputError as error:
        refusal = error
    # The tunnel may be under water, as between twin keels.
    bodies, height = floated(pieces, remarks)
    if height < roof:
        raise refusal or _bridge_awash()
    remarks.warn(
        "TUNNEL_UNDER_WATER",
        f"A tunnel runs through the hull with its roof {height - roof:.3g} m under water. The whole is solved as one "
        "hull, by its total thickness. If it is a multihull, check the waterline.",
    )
    try:
        return _described(bodies, height, remarks)
    except InvalidInputError as error:
        raise _bridge_awash() if error.reason == "HULL_LEAKS" else error from None


def craft_of_case(hulls: Sequence[tuple[RawSurface, float, float]], options: Options) -> PlacedHulls:
    """Hulls that come each with its own surface and its x and y [m], and that state their units, axes and waterline."""
    _refuse_lie(options, "the case")
    skins = {raw: skin_of(raw) for raw, _, _ in hulls}
    scale = options.scale or 1.0
    bodies = [Body(Mesh(scale * skins[raw].vertices, skins[raw].faces), scale * x, scale * y) for raw, x, y in hulls]
    remarks = Remarks([each for raw in skins for each in raw.warnings], [each for raw in skins for each in raw.notes])
    if scale != 1:
        message = f"{named('scale')} applies to the hulls and their places, and not to the speeds or depth."
        remarks.warn("CASE_SCALED", message)
    return afloat(bodies, waterline_height(bodies, hulls[0][0], options, scale, remarks), remarks)


def craft_of_skin(skin: Skin, options: Options, warnings: Sequence[Notice] = ()) -> PlacedHulls:
    """A stored hull at another scale or waterline."""
    _refuse_lie(options, "a stored hull")
    remarks = Remarks(list(warnings))
    scale = metres_per_unit(float(skin.size[X]), None, replace(options, units="m"), remarks)
    body = Body(Mesh(scale * skin.vertices, skin.faces))
    stated = RawSurface(skin.vertices, skin.faces, waterline=0.0)
    return afloat([body], waterline_height([body], stated, options, scale, remarks), remarks).about_its_middle()


def skin_of(raw: RawSurface, options: Options | None = None) -> Skin:
    """The skin of a surface that holds one hull."""
    (hull,) = craft_of(raw, options or Options()).hulls
    return hull.skin


def _length(mesh: Mesh) -> float:
    return float(mesh.size[X])


def _cleaned(raw: RawSurface, remarks: Remarks) -> Mesh:
    # Before welding, whose tolerance a speck far away would widen.
    whole = Mesh(raw.vertices, raw.faces)
    mesh = without_scenery(whole)
    if dropped := len(whole.faces) - len(mesh.faces):
        remarks.note("STRAYS_DROPPED", f"{dropped:,} faces of planes or small things about the hull were left out.")
    mesh = welded(mesh.vertices, mesh.faces)
    if lengths(area_vectors(mesh.triangles)).sum() > _MOST_LAYERS * 2 * (mesh.size @ np.roll(mesh.size, 1)):
        raise criss_crossed()
    return mesh


def _mended(mesh: Mesh, remarks: Remarks) -> Body:
    body = Body.around_centreplane(require_body(mesh))
    return replace(body, mesh=outer_surface(body.mesh, remarks))


def _split(pieces: Sequence[Mesh], bridges: Sequence[Bridge | None]) -> list[Mesh]:
    split = [under_bridge(piece, bridge) if bridge else [piece] for piece, bridge in zip(pieces, bridges, strict=True)]
    return [hull for hulls in split for hull in hulls]


def _described(bodies: Sequence[Body], height: float, remarks: Remarks) -> PlacedHulls:
    craft = afloat(sorted(bodies, key=lambda body: -body.y), height, remarks)
    port, starboard = craft.places[0].y, craft.places[-1].y
    if len(craft.places) > 1:
        message = (
            f"The file holds {len(craft.places)} hulls, whose outer centreplanes are {port - starboard:.4g} m apart."
        )
        note = Notice("HULLS_SPLIT", message)
    elif abs(port) > 0.01 * craft.hulls[0].skin.size[Y]:
        message = f"The hull lies {abs(port):.4g} m off the file's centreline, and is taken as a single hull."
        if 2 * abs(port) > craft.hulls[0].skin.size[Y]:
            message += f" If it is one of a pair, predict with {named('separation', f'{2 * abs(port):.6g}')}."
        note = Notice("OFF_CENTRELINE", message)
    else:
        return craft.about_its_middle()
    return PlacedHulls(
        [replace(hull, notes=(*hull.notes, note)) for hull in craft.hulls], craft.places
    ).about_its_middle()


def _refuse_lie(options: Options, source: str) -> None:
    for option, value in (("units", options.units), ("bow", options.bow), ("up", options.up)):
        if value:
            raise InvalidInputError(
                f"{source} is already in metres, upright and bow forward. Leave out {named(option)}.",
                reason="OPTION_INVALID",
                field=f"header.options.{option}",
            )


def _bridge_awash() -> InvalidInputError:
    return InvalidInputError(
        f"the water reaches what joins the hulls. Give a smaller {named('draught')} or {named('displacement')}, or a "
        f"lower {named('waterline')}.",
        reason="WATERLINE_OFF_HULL",
    )
